//! Compiles a user's GLSL.

use std::cell::RefCell;
use std::path::Path;

use anyhow::{Result, bail};
use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};

use crate::import::{files, limits};

const DEEPEST_INCLUDE: usize = 16;
/// Files that include each other twice would otherwise double at each level.
const MOST_INCLUDES: usize = 256;

/// `#include` looks beside the file that has it, and `note` hears of each file before it is read.
pub(super) fn compile(path: &Path, note: &mut dyn FnMut(&Path)) -> Result<Vec<u8>> {
    let read = |path: &Path| {
        let text = files::read_text(path, limits::SHADER_BYTES)?;
        if text.contains('\0') {
            bail!("this is not GLSL text; the name of a SPIR-V file must end in .spv");
        }
        Ok(text)
    };
    let includes = RefCell::new((note, 0));
    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    // Numbers do not matter, so they may be left out.
    options.set_auto_bind_uniforms(true);
    if cfg!(feature = "shader-debug") {
        options.set_generate_debug_info();
    }
    options.set_include_callback(|name, _, includer, depth| {
        let (note, count) = &mut *includes.borrow_mut();
        *count += 1;
        if depth > DEEPEST_INCLUDE || *count > MOST_INCLUDES {
            return Err(format!(
                "includes go over {DEEPEST_INCLUDE} deep, or number over {MOST_INCLUDES}"
            ));
        }
        let path = files::directory_of(Path::new(includer)).join(name);
        note(&path);
        Ok(ResolvedInclude {
            content: read(&path).map_err(|error| format!("{error:#}"))?,
            resolved_name: path.display().to_string(),
        })
    });
    let (source, name) = (read(path)?, path.display().to_string());
    match Compiler::new()?.compile_into_spirv(
        &source,
        ShaderKind::Compute,
        &name,
        "main",
        Some(&options),
    ) {
        Ok(spirv) => {
            for warning in spirv.get_warning_messages().lines() {
                log::warn!("{warning}");
            }
            Ok(spirv.as_binary_u8().to_vec())
        }
        // Each line starts with a file and a line number.
        Err(shaderc::Error::CompilationError(_, lines)) => {
            bail!("it does not compile:\n{}", lines.trim_end())
        }
        Err(error) => Err(error.into()),
    }
}
