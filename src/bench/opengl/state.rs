//! The state that Vulkan keeps in a pipeline, and the commands that both renderers use.

use std::num::NonZeroU32;
use std::ops::Range;

use ash::vk::CompareOp;
use glow::{HasContext, ONE, TRIANGLES};

use super::Gl;
use crate::gpu::{Blend, DrawCount};

impl Gl {
    pub fn switch(&self, capability: u32, on: bool) {
        // SAFETY: the context is current, and OpenGL checks these values.
        unsafe {
            match on {
                true => self.enable(capability),
                false => self.disable(capability),
            }
        }
    }

    /// Depth is reversed: nearer is greater.
    pub fn depth(&self, test: Option<CompareOp>, write: bool) {
        self.switch(glow::DEPTH_TEST, test.is_some());
        // Both APIs number the comparisons in the same order.
        let function = glow::NEVER + test.unwrap_or(CompareOp::ALWAYS).as_raw() as u32;
        // SAFETY: the context is current, and OpenGL checks these values.
        unsafe {
            self.depth_func(function);
            self.depth_mask(write);
        }
    }

    pub fn blend(&self, blend: Blend) {
        self.switch(glow::BLEND, blend != Blend::Replace);
        let (source, target) = match blend {
            Blend::Replace => return,
            Blend::Add => (ONE, ONE),
            Blend::AddTimesTargetAlpha => (glow::DST_ALPHA, ONE),
            Blend::Over => (ONE, glow::ONE_MINUS_SRC_ALPHA),
            Blend::Multiply => (glow::ZERO, glow::SRC_COLOR),
        };
        // SAFETY: the context is current, and OpenGL checks these values.
        unsafe { self.blend_func(source, target) };
    }

    /// `culled` is `FRONT` or `BACK`.
    pub fn faces(&self, culled: Option<u32>, mirrored: bool) {
        self.switch(glow::CULL_FACE, culled.is_some());
        // SAFETY: the context is current, and OpenGL checks these values.
        unsafe {
            self.cull_face(culled.unwrap_or(glow::BACK));
            // The camera's y points down, which to OpenGL is one more mirror.
            self.front_face(if mirrored { glow::CCW } else { glow::CW });
        }
    }

    pub fn clear_color_to(&self, attachment: u32, color: [f32; 4]) {
        // SAFETY: the context is current, and a colour is the four floats that OpenGL reads.
        unsafe { self.clear_buffer_f32_slice(glow::COLOR, attachment, &color) };
    }

    /// Also zeroes the stencil, if there is one.
    pub fn clear_depth_to(&self, depth: f32) {
        // SAFETY: the context is current, and OpenGL checks these values.
        unsafe {
            self.depth_mask(true);
            self.clear_buffer_depth_stencil(glow::DEPTH_STENCIL, 0, depth, 0);
        }
    }

    pub fn vertices(&self, array: glow::VertexArray) {
        // SAFETY: the context is current, and made this array.
        unsafe { self.bind_vertex_array(Some(array)) };
    }

    /// Goes before each call that draws.
    pub fn count(&self, draws: usize) {
        (self.draws).update(|count| count + DrawCount::one_call(draws));
    }

    pub fn draw(&self, vertices: i32, instances: usize) {
        self.count(1);
        // SAFETY: the context is current, and the buffers have room for every instance.
        unsafe { self.draw_arrays_instanced(TRIANGLES, 0, vertices, instances as i32) };
    }

    pub fn draw_indexed(&self, indices: &Range<u32>, instances: &Range<u32>) {
        self.count(1);
        // SAFETY: the context is current. The importer has checked every index, and the bound
        // vertex array has an index buffer, so the offset is not taken for a pointer.
        unsafe {
            self.draw_elements_instanced_base_vertex_base_instance(
                TRIANGLES,
                indices.len() as i32,
                glow::UNSIGNED_INT,
                4 * indices.start as i32,
                instances.len() as i32,
                0,
                instances.start,
            )
        };
    }

    pub fn dispatch(&self, [x, y]: [u32; 2]) {
        // SAFETY: the context is current, and the caller has bound all that the program uses.
        unsafe { self.dispatch_compute(x, y, 1) };
    }

    pub fn barrier(&self, bits: u32) {
        if bits != 0 {
            // SAFETY: the context is current, and OpenGL checks these values.
            unsafe { self.memory_barrier(bits) };
        }
    }

    /// A capture shows what follows under `name`.
    pub fn begin_label(&self, name: &str) {
        if self.is_captured {
            // SAFETY: the context is current.
            unsafe { self.push_debug_group(glow::DEBUG_SOURCE_APPLICATION, 0, name) };
        }
    }

    pub fn end_label(&self) {
        if self.is_captured {
            // SAFETY: the context is current, and callers pair this with `begin_label`.
            unsafe { self.pop_debug_group() };
        }
    }

    /// `kind` is `TEXTURE`, `BUFFER` or `PROGRAM`.
    pub fn name(&self, kind: u32, object: NonZeroU32, name: &str) {
        if self.is_captured {
            // SAFETY: the context is current, and made the object.
            unsafe { self.object_label(kind, object.get(), Some(name)) };
        }
    }
}
