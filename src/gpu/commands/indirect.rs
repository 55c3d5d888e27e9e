//! Memory for the arguments of indirect draws, which the CPU writes as it records them.
//!
//! Submitting makes the host's writes visible, so these need no barrier.

use std::ops::{Add, Range};
use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use gpu_allocator::MemoryLocation;

use crate::gpu::{Buffer, Device};

/// `VkDrawIndexedIndirectCommand`. OpenGL's has the same layout.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct IndexedDraw {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    vertex_offset: i32,
    first_instance: u32,
}

impl IndexedDraw {
    /// Every device with `multiDrawIndirect` takes this many in one call.
    pub const MOST_IN_A_CALL: usize = 65_535;

    pub fn new(indices: &Range<u32>, instances: &Range<u32>) -> Self {
        Self {
            index_count: indices.end - indices.start,
            instance_count: instances.end - instances.start,
            first_index: indices.start,
            vertex_offset: 0,
            first_instance: instances.start,
        }
    }
}

/// One call to the API may make many draws.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct DrawCount {
    pub draws: u64,
    pub calls: u64,
}

impl DrawCount {
    pub fn one_call(draws: usize) -> Self {
        let draws = draws as u64;
        Self { draws, calls: 1 }
    }
}

impl Add for DrawCount {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            draws: self.draws + other.draws,
            calls: self.calls + other.calls,
        }
    }
}

/// Fills one block after another, and makes them as it needs them.
#[derive(Default)]
pub(super) struct IndirectMemory {
    blocks: Vec<Buffer>,
    block: usize,
    offset: usize,
}

const BLOCK_BYTES: usize = IndexedDraw::MOST_IN_A_CALL * size_of::<IndexedDraw>();

impl IndirectMemory {
    /// The GPU must have finished with all that was written.
    pub fn reset(&mut self) {
        (self.block, self.offset) = (0, 0);
    }

    /// Returns the buffer and the offset that now hold the draws of one call.
    pub fn write(
        &mut self,
        device: &Arc<Device>,
        draws: &[IndexedDraw],
    ) -> Result<(vk::Buffer, u64)> {
        let bytes: &[u8] = bytemuck::cast_slice(draws);
        if self.offset + bytes.len() > BLOCK_BYTES {
            (self.block, self.offset) = (self.block + 1, 0);
        }
        if self.block == self.blocks.len() {
            self.blocks.push(Buffer::new(
                device,
                "indirect draws",
                BLOCK_BYTES as u64,
                vk::BufferUsageFlags::INDIRECT_BUFFER,
                MemoryLocation::CpuToGpu,
            )?);
        }
        let (block, start) = (&mut self.blocks[self.block], self.offset);
        self.offset += bytes.len();
        block.mapped()[start..self.offset].copy_from_slice(bytes);
        Ok((block.raw(), start as u64))
    }
}
