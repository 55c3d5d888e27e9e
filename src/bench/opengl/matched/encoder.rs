//! A pass's commands, as OpenGL calls.

use std::ops::Range;

use ash::vk::CullModeFlags;

use super::{Buffer, Gl, Objects, Pass, Resource, Slot, Vertices};
use crate::frame::{BufferId, Encoder, PipelineId, Rect, VertexArrayId};
use crate::gpu::{IndexedDraw, PUSH_CONSTANT_BYTES, Program};
use crate::passes;

pub(super) struct GlEncoder<'a> {
    gl: &'a Gl,
    declared: &'a passes::Pass,
    pass: &'a Pass,
    objects: &'a Objects,
    bound: Option<usize>,
    /// How often constants have been pushed, and the buffer that has the last.
    pushes: usize,
    constants: Option<Buffer>,
}

impl<'a> GlEncoder<'a> {
    pub fn new(
        gl: &'a Gl,
        declared: &'a passes::Pass,
        pass: &'a Pass,
        objects: &'a Objects,
    ) -> Self {
        Self {
            gl,
            declared,
            pass,
            objects,
            bound: None,
            pushes: 0,
            constants: None,
        }
    }

    /// Each program numbers its units in its own way, so this binds for the active one only.
    fn bind(&self, bindings: impl IntoIterator<Item = (Slot, Resource)>) {
        if let Some(pipeline) = self.bound {
            for (slot, resource) in bindings {
                self.pass.programs[pipeline].bind(self.gl, slot, resource);
            }
        }
    }

    fn bind_constants(&self) {
        self.bind(
            self.constants
                .map(|buffer| (Slot::Constants, Resource::Buffer(buffer))),
        );
    }
}

impl Encoder for GlEncoder<'_> {
    fn bind_pipeline(&mut self, PipelineId(pipeline): PipelineId) {
        if self.bound.replace(pipeline) == Some(pipeline) {
            return;
        }
        self.pass.programs[pipeline].activate(self.gl);
        self.bind(self.pass.bindings.iter().copied());
        self.bind_constants();
        if let Program::Graphics(state) = &self.declared.pipelines[pipeline].1 {
            self.gl.depth(state.depth_test, state.depth_write);
            self.gl.blend(state.blend);
        }
    }

    /// Most constants are the same in every frame, and then nothing is uploaded.
    fn push_bytes(&mut self, _: &str, bytes: &[u8]) {
        let mut buffers = self.pass.constants.borrow_mut();
        if buffers.len() == self.pushes {
            // A failure stays in OpenGL's error flag, which is read after the frame.
            let new = self
                .gl
                .buffer(PUSH_CONSTANT_BYTES as usize, glow::DYNAMIC_DRAW);
            buffers.extend(new.map(|buffer| (buffer, Vec::new())));
        }
        if let Some((buffer, contents)) = buffers.get_mut(self.pushes) {
            if contents != bytes {
                self.gl.fill(*buffer, bytes);
                bytes.clone_into(contents);
            }
            (self.pushes, self.constants) = (self.pushes + 1, Some(*buffer));
            self.bind_constants();
        }
    }

    fn dispatch(&mut self, [x, y]: [u32; 2]) {
        let program = self
            .bound
            .map(|pipeline| &self.declared.pipelines[pipeline].1);
        if let Some(Program::Compute(shader, _)) = program {
            let [width, height, _] = shader.interface().workgroup_size;
            self.gl.dispatch([x.div_ceil(width), y.div_ceil(height)]);
        }
    }

    // Only shadow maps need these three, and `bench` switches those off.
    fn set_viewport(&mut self, _: Rect) {}

    fn set_scissor(&mut self, _: Rect) {}

    fn clear_depth(&mut self, _: Rect) {}

    fn set_culling(&mut self, culled: CullModeFlags, mirrored: bool) {
        let culled = match culled {
            CullModeFlags::FRONT => Some(glow::FRONT),
            CullModeFlags::BACK => Some(glow::BACK),
            _ => None,
        };
        self.gl.faces(culled, mirrored);
    }

    /// A pass that uses the stencil is refused before it can record.
    fn set_stencil_reference(&mut self, _: u32) {}

    fn bind_vertex_array(&mut self, array: VertexArrayId) {
        match self.objects.vertex_arrays[array.0] {
            Vertices::Array(array) => self.gl.vertices(array),
            Vertices::Indices(buffer) => self.gl.indices(buffer),
        }
    }

    fn bind_imported(&mut self, index: usize) {
        let (mesh, material) = &self.objects.imported[index];
        self.gl.vertices(mesh.array);
        self.gl.indices(mesh.indices);
        self.bind(material.iter().copied());
    }

    fn draw(&mut self, vertices: u32, instances: u32) {
        self.gl.draw(vertices as i32, instances as usize);
    }

    fn draw_indexed(&mut self, indices: &Range<u32>, instances: &Range<u32>) {
        self.gl.draw_indexed(indices, instances);
    }

    fn multi_draw_indexed(&mut self, draws: &[IndexedDraw]) {
        let indirect = self.objects.indirect.as_ref();
        (indirect.expect("only indirect submission asks for this")).draw(self.gl, draws);
    }

    fn zero(&mut self, buffer: BufferId, bytes: u64) {
        if let Resource::Buffer(buffer) = self.objects.resources[buffer.0.0] {
            self.gl.zero(buffer, bytes);
        }
    }

    fn begin_label(&mut self, name: &str) {
        self.gl.begin_label(name);
    }

    fn end_label(&mut self) {
        self.gl.end_label();
    }
}
