//! Ambient and directional light over the whole picture, then a stencil volume for each
//! point and spot light in view: a clear, a draw that marks and a draw that shades.

use std::ops::Range;

use anyhow::Result;
use ash::vk::CompareOp;
use glam::{Mat4, Vec3, Vec4};
use glow::{HasContext, KEEP};

use super::super::objects::{Framebuffer, Image};
use super::{Gl, Program, Space, program, textures};
use crate::gpu::Blend;
use crate::passes::meshes::streams;
use crate::scene::{Environment, LightKind};
use crate::snapshot::{Snapshot, VolumeMeshes};
use crate::stage::Lamp;

pub(super) struct Lights {
    framebuffer: Framebuffer,
    environment: Environment,
    no_vertices: glow::VertexArray,
    volumes: glow::VertexArray,
    shapes: [Range<u32>; 2],
    ambient: Program,
    directional: Program,
    mark: Program,
    point: Program,
    spot: Program,
}

impl Lights {
    pub fn new(gl: &Gl, environment: &Environment, hdr: Image, depth: Image) -> Result<Self> {
        let meshes = VolumeMeshes::new();
        let positions = (streams::POSITION, gl.buffer_of(&meshes.positions)?);
        Ok(Self {
            framebuffer: gl.framebuffer(&[hdr, depth])?,
            environment: environment.clone(),
            no_vertices: gl.vertex_array(&[], None)?,
            volumes: gl.vertex_array(&[positions], Some(gl.buffer_of(&meshes.indices)?))?,
            shapes: meshes.shapes,
            ambient: program(gl, "fullscreen.vert", "opengl/ambient.frag")?,
            directional: program(gl, "fullscreen.vert", "opengl/light.frag.directional")?,
            mark: program(gl, "opengl/volume.vert", "opengl/mark.frag")?,
            point: program(gl, "opengl/volume.vert", "opengl/light.frag")?,
            spot: program(gl, "opengl/volume.vert", "opengl/light.frag.spot")?,
        })
    }

    /// Leaves its framebuffer bound.
    pub fn draw(&self, gl: &Gl, now: &Snapshot, space: &Space, gbuffer: [Image; 3]) {
        gl.draw_to(self.framebuffer);
        let background = self
            .environment
            .background
            .min(Vec3::splat(half::f16::MAX.into()));
        gl.clear_color_to(0, background.extend(1.0).into());
        textures(gl, gbuffer);

        // The triangle is infinitely far, so this passes exactly where there is a surface.
        gl.depth(Some(CompareOp::LESS), false);
        gl.faces(None, false);
        gl.vertices(self.no_vertices);
        self.ambient.activate(gl);
        gl.uniform(0, self.environment.ambient);
        gl.draw(3, 1);

        gl.blend(Blend::Add);
        let (local, directional) = now.lights.lamps.split_at(now.lights.local() as usize);
        for lamp in directional {
            self.set_light(gl, lamp, space);
            gl.draw(3, 1);
        }

        gl.vertices(self.volumes);
        gl.switch(glow::STENCIL_TEST, true);
        for lamp in local {
            self.draw_volume(gl, lamp, space);
        }
        gl.switch(glow::STENCIL_TEST, false);
    }

    fn draw_volume(&self, gl: &Gl, lamp: &Lamp, space: &Space) {
        let (shape, [x, y, z]) = VolumeMeshes::around(lamp);
        let placed =
            Mat4::from_translation(space.eye) * Mat4::from_cols(x, y, z, Vec4::W).transpose();
        let draw = || {
            gl.uniform(0, space.clip_from_space * placed);
            gl.draw_indexed(&self.shapes[shape], &(0..1));
        };

        // Only a surface inside the volume hides its back face and not its front face.
        // SAFETY: the context is current, and OpenGL checks these values.
        unsafe {
            gl.clear(glow::STENCIL_BUFFER_BIT);
            gl.color_mask(false, false, false, false);
            gl.stencil_func(glow::ALWAYS, 0, 0xff);
            gl.stencil_op_separate(glow::BACK, KEEP, glow::INCR_WRAP, KEEP);
            gl.stencil_op_separate(glow::FRONT, KEEP, glow::DECR_WRAP, KEEP);
        }
        gl.depth(Some(CompareOp::GREATER), false);
        gl.faces(None, false);
        self.mark.activate(gl);
        draw();

        // Back faces, since those are still there when the camera is inside.
        // SAFETY: the context is current, and OpenGL checks these values.
        unsafe {
            gl.color_mask(true, true, true, true);
            gl.stencil_func(glow::NOTEQUAL, 0, 0xff);
            gl.stencil_op(KEEP, KEEP, KEEP);
        }
        gl.depth(None, false);
        gl.faces(Some(glow::FRONT), false);
        self.set_light(gl, lamp, space);
        draw();
    }

    fn set_light(&self, gl: &Gl, lamp: &Lamp, space: &Space) {
        let program = match lamp.kind {
            LightKind::Directional => &self.directional,
            LightKind::Point => &self.point,
            LightKind::Spot => &self.spot,
        };
        program.activate(gl);
        gl.uniform(1, space.eye);
        gl.uniform(2, lamp.radiance);
        if lamp.kind != LightKind::Point {
            gl.uniform(3, lamp.direction);
        }
        if lamp.kind != LightKind::Directional {
            gl.uniform(4, (lamp.position + space.eye).extend(lamp.range));
            gl.uniform(5, lamp.attenuation);
        }
        if lamp.kind == LightKind::Spot {
            let [inner, outer] = lamp.cone.map(f32::cos);
            // smoothstep needs its edges apart.
            gl.uniform(6, [outer, inner.max(outer + 1e-6)]);
        }
    }
}
