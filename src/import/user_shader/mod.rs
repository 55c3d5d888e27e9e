//! `post.shaders`: reads each shader, and holds it to what a user's pass may ask for.

#[cfg(feature = "runtime-glsl")]
mod glsl;
mod parameters;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ash::vk::{DescriptorType, Format, ShaderStageFlags};

use super::cache::{Cache, SourceFiles};
use super::{files, limits, panics, text};
use crate::scene::Post;
use crate::shaders::{BindingInfo, ScalarKind, Shader};
use crate::stage::{UserBinding, UserPass};

#[derive(Default)]
pub(super) struct UserShaders {
    cache: Cache<PathBuf, (Shader, Vec<PathBuf>)>,
    /// All that the last `load` read or tried to, whether it failed or not.
    pub files: Vec<PathBuf>,
}

impl UserShaders {
    /// The passes that run. Those that `post.enabled` switches off are still checked.
    pub fn load(&mut self, post: &Post) -> Result<Vec<UserPass>> {
        self.files.clear();
        let mut passes = Vec::new();
        for (index, entry) in post.shaders.iter().enumerate() {
            let path = &entry.file;
            let mut load = || {
                let shader = self.read(path)?;
                let (parameters, time_offset) =
                    parameters::pack(shader.interface(), &entry.params)?;
                let stem = path.file_name().unwrap_or_default().to_string_lossy();
                let name = stem
                    .trim_start_matches("builtin:")
                    .split('.')
                    .find(|part| !part.is_empty())
                    .unwrap_or("shader");
                let name = name.replace(char::is_control, " ");
                anyhow::Ok(UserPass {
                    name,
                    on: entry.on,
                    shader,
                    parameters,
                    time_offset,
                })
            };
            passes
                .push(load().with_context(|| format!("post.shaders.{index}: {}", path.display()))?);
        }
        self.cache.evict_unused();
        Ok(if post.enabled { passes } else { Vec::new() })
    }

    fn read(&mut self, path: &PathBuf) -> Result<Shader> {
        let mut read = vec![path.clone()];
        let found = self.cache.get(path, |sources| {
            let shader = compile(path, sources, &mut read)?;
            Ok((shader, read.clone()))
        });
        self.files.extend(
            found
                .as_ref()
                .map_or(&read, |(_, files)| files)
                .iter()
                .cloned(),
        );
        Ok(found?.0)
    }
}

/// Adds the files that it includes to `read`.
fn compile(path: &Path, sources: &mut SourceFiles, read: &mut Vec<PathBuf>) -> Result<Shader> {
    sources.note(path);
    let spirv = match files::extension(path).as_str() {
        "spv" => files::read(path, limits::SHADER_BYTES)?,
        #[cfg(feature = "runtime-glsl")]
        _ => glsl::compile(path, &mut |included| {
            sources.note(included);
            read.push(included.to_owned());
        })?,
        #[cfg(not(feature = "runtime-glsl"))]
        _ => {
            let _ = read;
            bail!(
                "this build lacks the feature `runtime-glsl`; compile the shader with glslc, and name the .spv"
            )
        }
    };
    // The reflection crate indexes into whatever it is given.
    let shader = panics::as_errors(|| Shader::new(&path.display().to_string(), spirv))?;
    check(&shader)?;
    Ok(shader)
}

fn check(shader: &Shader) -> Result<()> {
    let interface = shader.interface();
    ensure!(
        interface.stage == ShaderStageFlags::COMPUTE,
        "it is not a compute shader"
    );
    let [x, y, z] = interface.workgroup_size;
    ensure!(
        x > 0 && y > 0 && z == 1,
        "its workgroup is {x}x{y}x{z}, but a picture has two dimensions"
    );
    interface
        .unused_bindings
        .iter()
        .try_for_each(check_binding)?;
    for (index, binding) in interface.bindings.iter().enumerate() {
        check_binding(binding)?;
        if let Some(other) = interface.bindings[..index]
            .iter()
            .find(|other| other.number == binding.number)
        {
            bail!(
                "`{}` and `{}` both have binding {}",
                other.name,
                binding.name,
                binding.number
            );
        }
    }
    let target = UserBinding::Target.name();
    ensure!(
        interface
            .bindings
            .iter()
            .any(|binding| binding.name == target),
        "it writes nothing; declare `uniform writeonly image2D {target}`"
    );
    Ok(())
}

fn check_binding(binding: &BindingInfo) -> Result<()> {
    let (name, known) = (&binding.name, UserBinding::ALL.map(UserBinding::name));
    ensure!(
        !name.is_empty(),
        "binding {} has no name; compile the SPIR-V with -g, or without -O, which strips names",
        binding.number
    );
    ensure!(
        known.contains(&name.as_str()),
        "unknown binding {}; {}",
        text::quoted(name),
        text::suggestion(name, &known)
    );
    ensure!(
        binding.set == 0,
        "`{name}` is in set {}, and only set 0 is bound",
        binding.set
    );
    if name == UserBinding::Target.name() {
        let format = binding.format.unwrap_or(Format::R16G16B16A16_SFLOAT);
        ensure!(
            binding.kind == DescriptorType::STORAGE_IMAGE
                && binding.is_plain_2d
                && binding.holds == Some(ScalarKind::Float)
                && !binding.reads
                && format == Format::R16G16B16A16_SFLOAT,
            "`{name}` must be a `writeonly image2D`, with no format or with rgba16f"
        );
    } else {
        ensure!(
            binding.kind == DescriptorType::COMBINED_IMAGE_SAMPLER
                && binding.is_plain_2d
                && binding.holds == Some(ScalarKind::Float)
                && !binding.compares,
            "`{name}` must be a `sampler2D`"
        );
    }
    Ok(())
}
