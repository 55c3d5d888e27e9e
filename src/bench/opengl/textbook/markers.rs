//! The lights' glowing balls, in one instanced draw with the Vulkan renderer's shaders.

use anyhow::Result;
use ash::vk::CompareOp;

use super::super::glsl::Slot;
use super::super::objects::Buffer;
use super::super::program::Resource;
use super::{Gl, Program, program};
use crate::gpu::Blend;
use crate::passes::markers::BALLS;
use crate::shaders::block::Globals;
use crate::shaders::{Block, MARKER_VERT, binding};
use crate::snapshot::{Marker, Snapshot};

pub(super) struct Markers {
    program: Program,
    globals: Buffer,
    balls: Buffer,
    array: glow::VertexArray,
}

impl Markers {
    pub fn new(gl: &Gl, count: u32) -> Result<Self> {
        let balls = gl.buffer(count as usize * size_of::<Marker>(), glow::DYNAMIC_DRAW)?;
        Ok(Self {
            program: program(gl, "marker.vert", "marker.frag")?,
            globals: gl.buffer(size_of::<<Globals as Block>::Bytes>(), glow::DYNAMIC_DRAW)?,
            balls,
            array: gl.vertex_array(&[(BALLS, balls)], None)?,
        })
    }

    pub fn draw(&self, gl: &Gl, now: &Snapshot) {
        gl.fill(self.globals, &now.globals);
        gl.fill(self.balls, bytemuck::cast_slice(&now.lights.markers));
        self.program.activate(gl);
        if let Some(slot) = Slot::of(&MARKER_VERT, binding::GLOBALS) {
            self.program.bind(gl, slot, Resource::Buffer(self.globals));
        }
        gl.depth(Some(CompareOp::GREATER_OR_EQUAL), false);
        gl.blend(Blend::Over);
        gl.faces(None, false);
        gl.vertices(self.array);
        gl.draw(6, now.lights.markers.len());
    }
}
