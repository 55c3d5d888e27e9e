//! Compiles the GLSL in `shaders/` to SPIR-V, and writes the Rust that embeds it.
//!
//! `blur.comp` becomes the constant `BLUR_COMP`. For each line
//! `#pragma variant A B`, a shader is compiled once more with `A` and `B` defined.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use shaderc::{CompileOptions, Compiler, OptimizationLevel, ResolvedInclude, ShaderKind};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=shaders");
    match generate() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // shaderc's lines start with file and line number.
            error
                .to_string()
                .lines()
                .for_each(|line| println!("cargo::error={line}"));
            ExitCode::FAILURE
        }
    }
}

fn generate() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let compiler = Compiler::new()?;
    let mut paths = fs::read_dir("shaders")?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    paths.sort();

    let mut rust = String::new();
    for path in paths {
        let kind = match path.extension().and_then(|extension| extension.to_str()) {
            Some("vert") => ShaderKind::Vertex,
            Some("frag") => ShaderKind::Fragment,
            Some("comp") => ShaderKind::Compute,
            _ => continue,
        };
        let source = fs::read_to_string(&path)?;
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let variants = source
            .lines()
            .filter_map(|line| line.strip_prefix("#pragma variant "));
        for variant in [None].into_iter().chain(variants.map(Some)) {
            let name = variant.map_or(file.to_string(), |variant| {
                format!("{file}.{}", variant.replace(' ', ".").to_lowercase())
            });
            let spirv = compiler.compile_into_spirv(
                &source,
                kind,
                &format!("shaders/{file}"),
                "main",
                Some(&options(variant)?),
            )?;
            fs::write(out.join(format!("{name}.spv")), spirv.as_binary_u8())?;
            writeln!(
                rust,
                r#"pub const {}: Shader = Shader {{ name: "{name}", spirv: include_bytes!("{name}.spv") }};"#,
                name.replace('.', "_").to_uppercase(),
            )?;
        }
    }
    rust += &shared_numbers()?;
    fs::write(out.join("glsl.rs"), glsl_files()?)?;
    Ok(fs::write(out.join("shaders.rs"), rust)?)
}

fn options(variant: Option<&str>) -> Result<CompileOptions<'static>> {
    let mut options = CompileOptions::new()?;
    // Vulkan 1.1's SPIR-V is enough, and older tools and drivers read it.
    options.set_target_env(
        shaderc::TargetEnv::Vulkan,
        shaderc::EnvVersion::Vulkan1_1 as u32,
    );
    options.set_warnings_as_errors();
    if env::var_os("CARGO_FEATURE_SHADER_DEBUG").is_some() {
        options.set_generate_debug_info();
    } else {
        options.set_optimization_level(OptimizationLevel::Performance);
    }
    for name in variant.unwrap_or_default().split_whitespace() {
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

/// Each file's name and text, for the OpenGL renderers, whose driver compiles them.
fn glsl_files() -> Result<String> {
    let mut files = Vec::new();
    for folder in ["", "include/", "opengl/"] {
        for entry in fs::read_dir(format!("shaders/{folder}"))? {
            let entry = entry?;
            if let Ok(text) = fs::read_to_string(entry.path()) {
                files.push((format!("{folder}{}", entry.file_name().display()), text));
            }
        }
    }
    files.sort();
    Ok(format!("{files:?}"))
}

/// `#define SLOT_SKY 10` becomes `slot::SKY`, so that GLSL and Rust cannot disagree.
fn shared_numbers() -> Result<String> {
    let source = fs::read_to_string(Path::new("shaders/include/interface.glsl"))?;
    let mut rust = String::new();
    for (prefix, module) in [
        ("SLOT_", "slot"),
        ("OPTION_", "option"),
        ("LIMIT_", "limit"),
    ] {
        writeln!(rust, "pub mod {module} {{")?;
        for line in source.lines() {
            if let ["#define", name, value, ..] = line.split_whitespace().collect::<Vec<_>>()[..]
                && let Some(name) = name.strip_prefix(prefix)
            {
                writeln!(rust, "    pub const {name}: u32 = {value};")?;
            }
        }
        writeln!(rust, "}}")?;
    }
    Ok(rust)
}
