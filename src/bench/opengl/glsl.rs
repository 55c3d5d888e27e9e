//! Turns the Vulkan passes' GLSL into OpenGL's, a line at a time.
//!
//! Only declarations change, and each must start its line:
//!
//! | Vulkan | OpenGL |
//! | --- | --- |
//! | `#include` | the file's text |
//! | a specialisation constant | a constant |
//! | a set and a binding | the next free unit of its kind |
//! | push constants | a uniform block, so their layout must also hold as `std140` |
//! | an input attachment | a texture, fetched at the fragment's pixel |

use anyhow::{Context, Result};

use crate::shaders::{Binding, Shader, Specialization};

/// The name and the text of every file under `shaders/`.
const FILES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/glsl.rs"));

const PRELUDE: &str = "\
#define gl_VertexIndex gl_VertexID
#define subpassInput sampler2D
#define usubpassInput usampler2D
#define subpassLoad(attachment) texelFetch(attachment, ivec2(gl_FragCoord.xy), 0)
";

/// Where Vulkan finds a resource.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Slot {
    /// A descriptor set and a binding.
    Descriptor(u32, u32),
    Constants,
}

/// OpenGL numbers each of these apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum UnitKind {
    Texture,
    Image,
    UniformBlock,
    StorageBlock,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Unit {
    pub slot: Slot,
    pub kind: UnitKind,
    pub number: u32,
    /// For an image: `READ_ONLY`, `WRITE_ONLY` or `READ_WRITE`.
    pub access: u32,
}

/// Translates the shaders of one program, which share their units.
pub(super) struct Translator<'a> {
    pub version: u32,
    pub constants: &'a Specialization,
    pub units: Vec<Unit>,
}

impl Slot {
    /// Where `shader` has `binding`.
    pub fn of(shader: &Shader, Binding(name): Binding) -> Option<Self> {
        let info = shader
            .interface()
            .bindings
            .iter()
            .find(|info| info.name == name)?;
        Some(Self::Descriptor(info.set, info.number))
    }
}

impl Translator<'_> {
    /// Names are those of `build.rs`: `mesh.vert.colored` is `mesh.vert` with `COLORED` defined.
    pub fn shader(&mut self, name: &str) -> Result<String> {
        let parts: Vec<&str> = name.split('.').collect();
        let (file, defined) = parts.split_at_checked(2).context("it has no extension")?;
        let mut text = format!("#version {}\n{PRELUDE}", self.version);
        text.extend(
            defined
                .iter()
                .map(|word| format!("#define {}\n", word.to_uppercase())),
        );
        self.append(source(&file.join("."))?, &mut text)?;
        Ok(text)
    }

    fn append(&mut self, source_text: &str, text: &mut String) -> Result<()> {
        for line in source_text.lines() {
            let layout = line
                .strip_prefix("layout(")
                .and_then(|rest| rest.split_once(')'));
            if let Some(file) = line.strip_prefix("#include ") {
                self.append(
                    source(&format!("include/{}", file.trim_matches('"')))?,
                    text,
                )?;
            } else if let Some((qualifiers, declaration)) = layout {
                let translated = self.declaration(qualifiers, declaration);
                *text += &translated.with_context(|| format!("cannot translate `{line}`"))?;
            } else if !line.starts_with("#version") && !line.starts_with("#pragma variant") {
                *text += line;
            }
            text.push('\n');
        }
        Ok(())
    }

    fn declaration(&mut self, qualifiers: &str, declaration: &str) -> Option<String> {
        let mut list: Vec<&str> = qualifiers.split(',').map(str::trim).collect();
        let mut take = |key: &str| {
            let index = list
                .iter()
                .position(|qualifier| qualifier.starts_with(key))?;
            list.remove(index).rsplit(' ').next()
        };
        take("input_attachment_index");
        let slot = if take("constant_id").is_some() {
            return self.constant(declaration);
        } else if take("push_constant").is_some() {
            list.push("std140");
            Slot::Constants
        } else {
            match take("set") {
                Some(set) => Slot::Descriptor(set.parse().ok()?, take("binding")?.parse().ok()?),
                None => return Some(format!("layout({qualifiers}){declaration}")),
            }
        };
        let binding = format!("binding = {}", self.unit(slot, declaration));
        list.push(&binding);
        Some(format!("layout({}){declaration}", list.join(", ")))
    }

    fn constant(&self, declaration: &str) -> Option<String> {
        let (head, _) = declaration.split_once('=')?;
        let [_, kind, name] = Vec::from_iter(head.split_whitespace()).try_into().ok()?;
        Some(
            match self
                .constants
                .values()
                .iter()
                .find(|(known, _)| *known == name)
            {
                Some((_, bits)) if kind == "float" => format!("{head}= uintBitsToFloat({bits}u);"),
                Some((_, value)) => format!("{head}= {kind}({value}u);"),
                None => declaration.to_owned(),
            },
        )
    }

    fn unit(&mut self, slot: Slot, declaration: &str) -> u32 {
        // The last word before a block's members or the line's end is a name.
        let head = declaration.split(['{', ';']).next().unwrap_or_default();
        let has = |part| {
            head.split_whitespace()
                .rev()
                .skip(1)
                .any(|word| word.contains(part))
        };
        let kind = match () {
            _ if has("sampler") || has("subpassInput") => UnitKind::Texture,
            _ if has("image") => UnitKind::Image,
            _ if has("buffer") => UnitKind::StorageBlock,
            _ => UnitKind::UniformBlock,
        };
        let access = match () {
            _ if has("readonly") => glow::READ_ONLY,
            _ if has("writeonly") => glow::WRITE_ONLY,
            _ => glow::READ_WRITE,
        };
        let same_kind = self.units.iter().filter(|unit| unit.kind == kind);
        if let Some(known) = same_kind.clone().find(|unit| unit.slot == slot) {
            return known.number;
        }
        let number = same_kind.count() as u32;
        self.units.push(Unit {
            slot,
            kind,
            number,
            access,
        });
        number
    }
}

fn source(file: &str) -> Result<&'static str> {
    let found = FILES.iter().find(|(name, _)| *name == file);
    Ok(found
        .with_context(|| format!("there is no shaders/{file}"))?
        .1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shaders::constant;

    #[test]
    fn declarations_take_their_opengl_form() -> Result<()> {
        let constants = Specialization::default().with(constant::SPOTS, false);
        let mut translator = Translator {
            version: 430,
            constants: &constants,
            units: Vec::new(),
        };
        let mut text = String::new();
        translator.append(
            "layout(constant_id = 3) const bool SPOTS = true;\n\
             layout(constant_id = 0) const int RADIUS = 4;\n\
             layout(set = 1, binding = 1) uniform sampler2D image;\n\
             layout(input_attachment_index = 0, set = 0, binding = 4) uniform subpassInput a;\n\
             layout(set = 0, binding = 2, rgba16f) uniform image2D sampler_like;\n\
             layout(push_constant) uniform Constants { float image_side; } constants;",
            &mut text,
        )?;
        assert_eq!(
            text.lines().map(str::trim).collect::<Vec<_>>(),
            [
                "const bool SPOTS = bool(0u);",
                "const int RADIUS = 4;",
                "layout(binding = 0) uniform sampler2D image;",
                "layout(binding = 1) uniform subpassInput a;",
                "layout(rgba16f, binding = 0) uniform image2D sampler_like;",
                "layout(std140, binding = 0) uniform Constants { float image_side; } constants;",
            ]
        );
        Ok(())
    }
}
