//! Multi-draw indirect, from a buffer that is filled as the frame is recorded.

use std::cell::Cell;
use std::ptr;

use anyhow::Result;
use glow::{DRAW_INDIRECT_BUFFER, HasContext, STREAM_DRAW};

use super::{Buffer, Gl};
use crate::gpu::IndexedDraw;

const BYTES: usize = IndexedDraw::MOST_IN_A_CALL * size_of::<IndexedDraw>();

pub(super) struct IndirectDraws {
    buffer: Buffer,
    used: Cell<usize>,
}

impl IndirectDraws {
    pub fn new(gl: &Gl) -> Result<Self> {
        Ok(Self {
            buffer: gl.buffer(BYTES, STREAM_DRAW)?,
            used: Cell::new(0),
        })
    }

    pub fn draw(&self, gl: &Gl, draws: &[IndexedDraw]) {
        let bytes: &[u8] = bytemuck::cast_slice(draws);
        gl.count(draws.len());
        // SAFETY: the context is current, and each draw is as for `draw_indexed`. With a buffer
        // bound, the offset is not taken for a pointer.
        unsafe {
            gl.bind_buffer(DRAW_INDIRECT_BUFFER, Some(self.buffer.raw));
            if self.used.get() + bytes.len() > BYTES {
                // Orphaning: new storage spares a wait for the draws that read the old.
                gl.buffer_data_size(DRAW_INDIRECT_BUFFER, BYTES as i32, STREAM_DRAW);
                self.used.set(0);
            }
            let offset = self.used.replace(self.used.get() + bytes.len());
            gl.buffer_sub_data_u8_slice(DRAW_INDIRECT_BUFFER, offset as i32, bytes);
            let (offset, count) = (ptr::without_provenance(offset), draws.len() as i32);
            (gl.multi_draw)(glow::TRIANGLES, glow::UNSIGNED_INT, offset, count, 0);
        }
    }
}
