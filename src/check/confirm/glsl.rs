//! Shaders that touch just what a pass declares.

use std::collections::HashMap;

use anyhow::{Result, bail};
use ash::vk::{DescriptorType as D, PipelineStageFlags2 as S};

use crate::plan::{Resource, ResourceUse, Use};
use crate::shaders::Shader;

/// Those compiled so far, by their source.
#[derive(Default)]
pub(crate) struct Shaders(HashMap<(S, String), Shader>);

/// One shader's declarations, and the statements that use them.
#[derive(Default)]
pub(super) struct Source {
    declarations: String,
    reads: String,
    writes: String,
}

impl Source {
    /// Gives the use the binding `number`, and returns its type. `input` counts the input attachments so far.
    pub fn bind(
        &mut self,
        number: usize,
        input: usize,
        declared: &ResourceUse,
        resource: &Resource,
    ) -> Result<D> {
        let (usage, name) = (declared.usage, format!("r{number}"));
        let access = match (usage.reads(), usage.writes()) {
            (true, false) => "readonly",
            (false, true) => "writeonly",
            _ => "",
        };
        let block = format!("B{number} {{ vec4 {name}; }}");
        let (kind, declaration, read) = match (usage, resource.size()) {
            (Use::Input, _) => (
                D::INPUT_ATTACHMENT,
                format!(", input_attachment_index = {input}) uniform subpassInput {name}"),
                format!("subpassLoad({name})"),
            ),
            (Use::UniformRead, _) => (
                D::UNIFORM_BUFFER,
                format!(") uniform {block}"),
                name.clone(),
            ),
            (Use::Sampled, None) => bail!(
                "there is no stand-in for sampling the buffer `{}`",
                resource.name
            ),
            (Use::Sampled, _) => (
                D::COMBINED_IMAGE_SAMPLER,
                format!(") uniform sampler2D {name}"),
                format!("texelFetch({name}, ivec2(0), 0)"),
            ),
            (_, None) => (
                D::STORAGE_BUFFER,
                format!(") {access} buffer {block}"),
                name.clone(),
            ),
            _ if resource.has_depth() => bail!(
                "there is no stand-in for the depth image `{}` as a storage image",
                resource.name
            ),
            _ => (
                D::STORAGE_IMAGE,
                format!(", rgba8) uniform {access} image2D {name}"),
                format!("imageLoad({name}, ivec2(0))"),
            ),
        };
        self.declarations += &format!("layout(binding = {number}{declaration};\n");
        if usage.reads() {
            self.reads += &format!("sum += {read};\n");
        }
        match kind {
            D::STORAGE_BUFFER if usage.writes() => self.writes += &format!("{name} = sum;\n"),
            D::STORAGE_IMAGE if usage.writes() => {
                self.writes += &format!("imageStore({name}, ivec2(0), sum);\n")
            }
            _ => {}
        }
        Ok(kind)
    }

    pub fn attribute(&mut self, location: usize) {
        self.declarations += &format!("layout(location = {location}) in float a{location};\n");
        self.reads += &format!("sum += a{location};\n");
    }

    pub fn output(&mut self, location: usize) {
        self.declarations += &format!("layout(location = {location}) out vec4 o{location};\n");
        self.writes += &format!("o{location} = sum;\n");
    }
}

impl Shaders {
    pub(super) fn get(&mut self, stage: S, source: &Source) -> Result<Shader> {
        let Source {
            declarations,
            reads,
            writes,
        } = source;
        let position = if stage == S::VERTEX_SHADER {
            "gl_Position = sum;"
        } else {
            ""
        };
        let text = format!(
            "#version 450\n{declarations}void main() {{\nvec4 sum = vec4(0);\n{reads}{writes}{position}}}\n"
        );
        let key = (stage, text);
        if !self.0.contains_key(&key) {
            let shader = Shader::new("stand-in", compile(stage, &key.1)?)?;
            self.0.insert(key.clone(), shader);
        }
        Ok(self.0[&key].clone())
    }
}

/// Unoptimised, so that a read stays although nothing comes of it.
#[cfg(feature = "runtime-glsl")]
fn compile(stage: S, text: &str) -> Result<Vec<u8>> {
    let kind = match stage {
        S::VERTEX_SHADER => shaderc::ShaderKind::Vertex,
        S::FRAGMENT_SHADER => shaderc::ShaderKind::Fragment,
        _ => shaderc::ShaderKind::Compute,
    };
    thread_local!(static COMPILER: shaderc::Result<shaderc::Compiler> = shaderc::Compiler::new());
    COMPILER.with(|compiler| match compiler {
        Ok(compiler) => Ok(compiler
            .compile_into_spirv(text, kind, "stand-in", "main", None)?
            .as_binary_u8()
            .to_vec()),
        Err(error) => bail!("cannot start the shader compiler: {error}"),
    })
}

#[cfg(not(feature = "runtime-glsl"))]
fn compile(_: S, _: &str) -> Result<Vec<u8>> {
    bail!("--confirm compiles shaders, and this build is without the feature `runtime-glsl`")
}
