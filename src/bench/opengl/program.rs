//! Linked shaders, and what they read.

use anyhow::{Context, Error, Result, ensure};
use glow::{HasContext, NativeUniformLocation, TEXTURE_2D, TEXTURE_BUFFER};

use super::Gl;
use super::glsl::{Slot, Translator, Unit, UnitKind};
use super::objects::{Buffer, Image};
use crate::shaders::Specialization;

pub(super) struct Program {
    raw: glow::Program,
    units: Vec<Unit>,
}

#[derive(Clone, Copy)]
pub(super) enum Resource {
    Image(Image),
    Buffer(Buffer),
}

impl Program {
    pub fn new(gl: &Gl, shaders: &[&str], constants: &Specialization) -> Result<Self> {
        let mut translator = Translator {
            version: (100 * gl.version().major + 10 * gl.version().minor).min(450),
            constants,
            units: Vec::new(),
        };
        // SAFETY: see `opengl/mod.rs`.
        let raw = unsafe { gl.create_program() }.map_err(Error::msg)?;
        for name in shaders {
            let attached = translator
                .shader(name)
                .and_then(|text| attach(gl, raw, name, &text));
            attached.with_context(|| format!("shaders/{name}"))?;
        }
        // SAFETY: see `opengl/mod.rs`.
        unsafe {
            gl.link_program(raw);
            ensure!(
                gl.get_program_link_status(raw),
                "cannot link {shaders:?}: {}",
                gl.get_program_info_log(raw)
            );
        }
        let units = translator.units;
        Ok(Self { raw, units })
    }

    pub fn activate(&self, gl: &Gl) {
        // SAFETY: see `opengl/mod.rs`.
        unsafe { gl.use_program(Some(self.raw)) };
    }

    /// Binds `resource` in whichever way the shaders have declared `slot`, if at all.
    pub fn bind(&self, gl: &Gl, slot: Slot, resource: Resource) {
        let (target, image, buffer) = match resource {
            Resource::Image(image) => (TEXTURE_2D, Some(image), None),
            Resource::Buffer(buffer) => (TEXTURE_BUFFER, buffer.texels, Some(buffer.raw)),
        };
        for unit in self.units.iter().filter(|unit| unit.slot == slot) {
            let number = unit.number;
            // SAFETY: see `opengl/mod.rs`.
            unsafe {
                match (unit.kind, image) {
                    (UnitKind::Texture, Some(image)) => gl.texture(number, target, image),
                    (UnitKind::Image, Some(Image { raw, format, .. })) => {
                        gl.bind_image_texture(number, Some(raw), 0, false, 0, unit.access, format)
                    }
                    (UnitKind::StorageBlock, _) => {
                        gl.bind_buffer_base(glow::SHADER_STORAGE_BUFFER, number, buffer)
                    }
                    (UnitKind::UniformBlock, _) => {
                        gl.bind_buffer_base(glow::UNIFORM_BUFFER, number, buffer)
                    }
                    (_, None) => {}
                }
            }
        }
    }
}

fn attach(gl: &Gl, program: glow::Program, name: &str, text: &str) -> Result<()> {
    let stage = match name.split('.').nth(1) {
        Some("vert") => glow::VERTEX_SHADER,
        Some("frag") => glow::FRAGMENT_SHADER,
        _ => glow::COMPUTE_SHADER,
    };
    // SAFETY: see `opengl/mod.rs`.
    unsafe {
        let shader = gl.create_shader(stage).map_err(Error::msg)?;
        gl.shader_source(shader, text);
        gl.compile_shader(shader);
        ensure!(
            gl.get_shader_compile_status(shader),
            gl.get_shader_info_log(shader)
        );
        gl.attach_shader(program, shader);
    }
    Ok(())
}

impl Gl {
    pub fn texture(&self, unit: u32, target: u32, image: Image) {
        // SAFETY: see `opengl/mod.rs`.
        unsafe {
            self.active_texture(glow::TEXTURE0 + unit);
            self.bind_texture(target, Some(image.raw));
        }
    }

    /// Sets a `float`, a vector or a `mat4` of the active program.
    pub fn uniform(&self, location: u32, value: impl bytemuck::Pod) {
        let (location, value) = (Some(&NativeUniformLocation(location)), [value]);
        let floats: &[f32] = bytemuck::cast_slice(&value);
        // SAFETY: see `opengl/mod.rs`. Each call is given whole values.
        unsafe {
            match floats.len() {
                1 => self.uniform_1_f32_slice(location, floats),
                2 => self.uniform_2_f32_slice(location, floats),
                3 => self.uniform_3_f32_slice(location, floats),
                4 => self.uniform_4_f32_slice(location, floats),
                _ => self.uniform_matrix_4_f32_slice(location, false, floats),
            }
        }
    }
}
