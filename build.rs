//! Compiles the GLSL in `shaders/` to SPIR-V, and writes the Rust that `src/shaders` includes.
//!
//! | GLSL | Rust |
//! | --- | --- |
//! | the file `blur.comp` | `BLUR_COMP` |
//! | `#pragma variant LLVMPIPE`: it is compiled with and without `LLVMPIPE` defined | `variant::LLVMPIPE` |
//! | a resource named `source` | `binding::SOURCE` |
//! | a specialisation constant `RADIUS` | `constant::RADIUS`, with its type |
//! | beside a `uint` one named `CURVE`, `const uint CURVE_ACES = 0u, ...` | `constant::Curve::Aces` |
//! | a uniform or push-constant block `Globals` | the struct `block::Globals` |
//! | `#define LIMIT_BLUR_RUN 4` | `limit::BLUR_RUN` |

#[path = "src/shaders/spirv.rs"]
mod spirv;

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

use shaderc::{CompileOptions, Compiler, OptimizationLevel, ResolvedInclude, ShaderKind};
use spirq::ty::{DescriptorType, ScalarType, StructType, Type};
use spirq::var::Variable;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=shaders");
    match generate() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // shaderc's lines start with file and line number.
            for line in error.to_string().lines() {
                println!("cargo::error={line}");
            }
            ExitCode::FAILURE
        }
    }
}

/// The Rust so far: each item's code, by its module and name.
#[derive(Default)]
struct Items(BTreeMap<&'static str, BTreeMap<String, String>>);

impl Items {
    /// A name means the same in every shader, so that passes can share what includes declare.
    fn add(&mut self, module: &'static str, name: &str, code: String) -> Result<()> {
        let items = self.0.entry(module).or_default();
        if *items.entry(name.to_owned()).or_insert(code.clone()) != code {
            return Err(
                format!("another shader declares the {module} `{name}` differently").into(),
            );
        }
        Ok(())
    }
}

fn generate() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let (compiler, files) = (Compiler::new()?, glsl_files()?);
    let (mut rust, mut all, mut items) = (String::new(), Vec::new(), Items::default());
    for (file, source) in files.iter().filter(|(file, _)| !file.contains('/')) {
        let kind = match file.rsplit('.').next() {
            Some("vert") => ShaderKind::Vertex,
            Some("frag") => ShaderKind::Fragment,
            Some("comp") => ShaderKind::Compute,
            _ => continue,
        };
        let whole = with_includes(source, &files, &mut BTreeSet::new());
        let pragmas = whole
            .lines()
            .filter_map(|line| line.strip_prefix("#pragma variant "));
        let variants: Vec<&str> = pragmas.collect();
        for name in &variants {
            let code = format!("pub const {name}: Variant = Variant({name:?});");
            items.add("variant", name, code)?;
        }

        let mut modules = String::new();
        for mask in 0..1 << variants.len() {
            let defined = (0..variants.len()).filter(|bit| mask >> bit & 1 == 1);
            let defined: Vec<&str> = defined.map(|bit| variants[bit]).collect();
            let name = [&[file.as_str()], &defined[..]].concat().join(".");
            let name = name.to_lowercase();
            let compile = |optimise| -> Result<_> {
                let (path, options) = (format!("shaders/{file}"), options(&defined, optimise)?);
                Ok(compiler.compile_into_spirv(source, kind, &path, "main", Some(&options))?)
            };
            // The optimiser strips the names that reflection goes by.
            let (named, optimised) = (compile(false)?, compile(true)?);
            reflect(named.as_binary(), &whole, &mut items)
                .map_err(|error| format!("shaders/{file}: {error}"))?;
            fs::write(out.join(format!("{name}.named.spv")), named.as_binary_u8())?;
            fs::write(out.join(format!("{name}.spv")), optimised.as_binary_u8())?;
            write!(
                modules,
                r#"Module::built_in("{name}", include_bytes!("{name}.spv"), include_bytes!("{name}.named.spv")),"#
            )?;
        }
        let (name, count) = (file.replace('.', "_").to_uppercase(), 1 << variants.len());
        writeln!(
            rust,
            "pub const {name}: Shader = {{ static MODULES: [Module; {count}] = [{modules}]; \
             Shader::built_in(&{variants:?}, &MODULES) }};"
        )?;
        all.push(name);
    }
    let (count, all) = (all.len(), all.join(", "));
    writeln!(rust, "pub const ALL: [Shader; {count}] = [{all}];")?;

    for line in files["include/limits.glsl"].lines() {
        if let Some((name, value)) = line
            .strip_prefix("#define LIMIT_")
            .and_then(|rest| rest.split_once(' '))
        {
            items.add("limit", name, format!("pub const {name}: u32 = {value};"))?;
        }
    }
    for (module, items) in items.0 {
        let code = Vec::from_iter(items.into_values()).join("\n");
        writeln!(
            rust,
            "pub mod {module} {{\nuse crate::shaders::typed::*;\n{code}\n}}"
        )?;
    }
    // For the OpenGL renderers, whose driver compiles the text.
    fs::write(out.join("glsl.rs"), format!("{:?}", Vec::from_iter(files)))?;
    Ok(fs::write(out.join("shaders.rs"), rust)?)
}

/// Each file's text, by its path under `shaders/`.
fn glsl_files() -> Result<BTreeMap<String, String>> {
    let mut files = BTreeMap::new();
    for folder in ["", "include/", "opengl/"] {
        for entry in fs::read_dir(format!("shaders/{folder}"))? {
            let entry = entry?;
            if let Ok(text) = fs::read_to_string(entry.path()) {
                files.insert(format!("{folder}{}", entry.file_name().display()), text);
            }
        }
    }
    Ok(files)
}

/// `source`, and once each the files that it includes under any variant.
fn with_includes(
    source: &str,
    files: &BTreeMap<String, String>,
    seen: &mut BTreeSet<String>,
) -> String {
    let mut whole = source.to_owned();
    for name in source.lines().filter_map(|l| l.strip_prefix("#include ")) {
        let path = format!("include/{}", name.trim_matches('"'));
        if let Some(text) = files.get(&path).filter(|_| seen.insert(path.clone())) {
            whole += &with_includes(text, files, seen);
        }
    }
    whole
}

fn options(defined: &[&str], optimise: bool) -> Result<CompileOptions<'static>> {
    let mut options = CompileOptions::new()?;
    // Vulkan 1.1's SPIR-V is enough, and older tools and drivers read it.
    options.set_target_env(
        shaderc::TargetEnv::Vulkan,
        shaderc::EnvVersion::Vulkan1_1 as u32,
    );
    options.set_warnings_as_errors();
    if optimise && env::var_os("CARGO_FEATURE_SHADER_DEBUG").is_some() {
        options.set_generate_debug_info();
    } else if optimise {
        options.set_optimization_level(OptimizationLevel::Performance);
    }
    for name in defined {
        options.add_macro_definition(name, None);
    }
    options.set_include_callback(|name, _, _, _| {
        let resolved_name = format!("shaders/include/{name}");
        let content = fs::read_to_string(&resolved_name)
            .map_err(|error| format!("{resolved_name}: {error}"))?;
        Ok(ResolvedInclude {
            resolved_name,
            content,
        })
    });
    Ok(options)
}

fn reflect(module: &[u32], source: &str, items: &mut Items) -> Result<()> {
    let entry_points = spirv::entry_points(module, true)?;
    for variable in entry_points.iter().flat_map(|entry| &entry.vars) {
        let name = variable.name().unwrap_or_default();
        match variable {
            Variable::Descriptor { desc_ty, ty, .. } => {
                let constant = name.to_uppercase();
                let code = format!("pub const {constant}: Binding = Binding({name:?});");
                items.add("binding", name, code)?;
                if let (DescriptorType::UniformBuffer(), Type::Struct(block)) = (desc_ty, ty) {
                    add_block(block, items)?;
                }
            }
            Variable::PushConstant {
                ty: Type::Struct(block),
                ..
            } => add_block(block, items)?,
            Variable::SpecConstant { ty, .. } => {
                let (ty, declaration) =
                    enumeration(name, source).unwrap_or((rust_type(ty)?, String::new()));
                let code = format!(
                    "{declaration}pub const {name}: Constant<{ty}> = Constant::new({name:?});"
                );
                items.add("constant", name, code)?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// The name and the declaration of an enum of the values that `source` lists for `constant`.
fn enumeration(constant: &str, source: &str) -> Option<(String, String)> {
    let camel_case = |name: &str| -> String {
        let words = name.split('_');
        words
            .map(|word| word[..1].to_owned() + &word[1..].to_lowercase())
            .collect()
    };
    let lists = source.lines().filter_map(|l| l.strip_prefix("const uint "));
    let values: String = lists
        .flat_map(|list| list.split([',', ';']))
        .filter_map(|value| {
            value
                .trim()
                .strip_prefix(constant)?
                .strip_prefix('_')?
                .split_once(" = ")
        })
        .map(|(name, number)| format!("{} = {},", camel_case(name), number.trim_end_matches('u')))
        .collect();
    let name = camel_case(constant);
    let declaration = format!(
        "#[derive(Clone, Copy, Debug, PartialEq)] pub enum {name} {{ {values} }}\n\
         impl Scalar for {name} {{ fn bits(self) -> u32 {{ self as u32 }} }}\n"
    );
    (!values.is_empty()).then_some((name, declaration))
}

/// A struct that writes each field where the shader reads it, whatever Rust's own layout is.
fn add_block(block: &StructType, items: &mut Items) -> Result<()> {
    let (mut fields, mut writes, mut size) = (String::new(), String::new(), 0);
    for member in &block.members {
        let name = member.name.as_deref().unwrap_or_default();
        let (offset, ty) = (member.offset.unwrap_or_default(), rust_type(&member.ty)?);
        write!(fields, "pub {name}: {ty},")?;
        write!(writes, "put(&mut bytes, {offset}, &self.{name});")?;
        size = size.max(offset + member.ty.nbyte().unwrap_or_default());
    }
    let name = block.name.as_deref().unwrap_or_default();
    let code = format!(
        "#[derive(Clone, Copy, Debug)] pub struct {name} {{ {fields} }}\n\
         impl Block for {name} {{ const NAME: &str = {name:?}; type Bytes = [u8; {size}]; \
         fn bytes(&self) -> Self::Bytes {{ let mut bytes = [0; {size}]; {writes} bytes }} }}"
    );
    items.add("block", name, code)
}

fn rust_type(ty: &Type) -> Result<String> {
    let scalar = |scalar: &ScalarType| match *scalar {
        ScalarType::Boolean => Some(("bool", "B")),
        ScalarType::Float { bits: 32 } => Some(("f32", "")),
        ScalarType::Integer {
            bits: 32,
            is_signed,
        } => Some(if is_signed {
            ("i32", "I")
        } else {
            ("u32", "U")
        }),
        _ => None,
    };
    let name = match ty {
        Type::Scalar(ty) => scalar(ty).map(|(name, _)| name.to_owned()),
        Type::Vector(ty) => {
            scalar(&ty.scalar_ty).map(|(_, prefix)| format!("glam::{prefix}Vec{}", ty.nscalar))
        }
        Type::Matrix(ty) if (ty.nvector, ty.vector_ty.nscalar) == (4, 4) => {
            Some("glam::Mat4".to_owned())
        }
        // Without padding between the elements, as in Rust.
        Type::Array(ty) if ty.stride == ty.element_ty.nbyte() => {
            let element = rust_type(&ty.element_ty)?;
            ty.nelement.map(|count| format!("[{element}; {count}]"))
        }
        _ => None,
    };
    name.ok_or_else(|| format!("the type {ty} has no Rust type here").into())
}
