//! The commands that a pass may record. Barriers are not among them.

use std::ops::Range;

use ash::vk;

use super::{BufferId, PipelineId, VertexArrayId};
use crate::gpu::IndexedDraw;
use crate::shaders::Block;

/// The top left pixel, and the one past the bottom right.
pub(crate) type Rect = [glam::UVec2; 2];

/// Vulkan's is in `recorder.rs`. `bench` has another, which runs the same passes on OpenGL.
///
/// A raster pass starts with its whole attachments as viewport and scissor, no culling and a
/// stencil reference of 0.
pub(crate) trait Encoder {
    /// Also binds what the pass has given to its shaders.
    fn bind_pipeline(&mut self, pipeline: PipelineId);
    /// `block` names the push-constant block that `bytes` are laid out for.
    fn push_bytes(&mut self, block: &str, bytes: &[u8]);
    /// Enough workgroups for this many invocations.
    fn dispatch(&mut self, invocations: [u32; 2]);

    fn set_viewport(&mut self, rect: Rect);
    fn set_scissor(&mut self, rect: Rect);
    /// To 0, which is infinitely far.
    fn clear_depth(&mut self, rect: Rect);
    /// A mirror turns counter-clockwise front faces clockwise.
    fn set_culling(&mut self, culled: vk::CullModeFlags, mirrored: bool);
    fn set_stencil_reference(&mut self, reference: u32);
    fn bind_vertex_array(&mut self, array: VertexArrayId);
    /// Binds the vertices, indices and descriptor set 1 that were imported under `index`.
    fn bind_imported(&mut self, index: usize);
    fn draw(&mut self, vertices: u32, instances: u32);
    fn draw_indexed(&mut self, indices: &Range<u32>, instances: &Range<u32>);
    /// One multi-draw indirect call, of at most `IndexedDraw::MOST_IN_A_CALL` draws.
    fn multi_draw_indexed(&mut self, draws: &[IndexedDraw]);

    /// Zeroes the first `bytes`, a multiple of 4.
    fn zero(&mut self, buffer: BufferId, bytes: u64);

    /// Its number among those that record the pass together, and how many they are.
    fn part(&self) -> [usize; 2] {
        [0, 1]
    }

    fn begin_label(&mut self, name: &str);
    fn end_label(&mut self);
}

impl dyn Encoder + '_ {
    pub fn push<T: Block>(&mut self, constants: &T) {
        let bytes = constants.bytes();
        if !bytes.as_ref().is_empty() {
            self.push_bytes(T::NAME, bytes.as_ref());
        }
    }

    /// Debuggers show what `record` records under `name`.
    pub fn labelled(&mut self, name: &str, record: impl FnOnce(&mut Self)) {
        self.begin_label(name);
        record(self);
        self.end_label();
    }
}
