//! The GPU's time for each pass, from timestamps.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use crate::gpu::{Commands, Device, Owned};

/// One frame's timestamps: its start, and the end of each pass.
pub(super) struct Timer {
    pool: Owned<vk::QueryPool>,
    count: u32,
}

impl Timer {
    /// `None` if the queue has no timestamps.
    pub fn new(device: &Arc<Device>, passes: usize) -> Result<Option<Self>> {
        let count = passes as u32 + 1;
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(count);
        let pool = (device.choices.timestamp_bits > 0)
            // SAFETY: there is at least one query, of a type that needs no feature.
            .then(|| unsafe { Owned::new(device, "pass timestamps", &info) })
            .transpose()?;
        Ok(pool.map(|pool| Self { pool, count }))
    }

    pub fn start(&self, commands: &Commands) {
        // SAFETY: the buffer is recording outside a render pass, and the GPU is done with the pool.
        unsafe {
            self.pool
                .device
                .cmd_reset_query_pool(commands.raw(), self.pool.raw, 0, self.count)
        };
        self.stamp(commands, 0);
    }

    pub fn end_pass(&self, commands: &Commands, pass: usize) {
        self.stamp(commands, pass as u32 + 1);
    }

    fn stamp(&self, commands: &Commands, index: u32) {
        // SAFETY: the buffer is recording, and `start` has reset the query.
        unsafe {
            self.pool.device.cmd_write_timestamp2(
                commands.raw(),
                vk::PipelineStageFlags2::ALL_COMMANDS,
                self.pool.raw,
                index,
            )
        };
    }

    /// Milliseconds for each pass, once the frame's fence has signalled.
    pub fn read(&self) -> Option<Vec<f64>> {
        let device = &self.pool.device;
        let mut ticks = vec![0u64; self.count as usize];
        // SAFETY: a finished frame has written every query, and `ticks` has room for all.
        unsafe {
            device.get_query_pool_results(
                self.pool.raw,
                0,
                &mut ticks,
                vk::QueryResultFlags::TYPE_64,
            )
        }
        .ok()?;
        // The counter wraps around within its valid bits.
        let valid = u64::MAX >> (64 - device.choices.timestamp_bits);
        let milliseconds = |pair: &[u64]| {
            (pair[1].wrapping_sub(pair[0]) & valid) as f64
                * f64::from(device.limits.timestamp_period)
                / 1e6
        };
        Some(ticks.windows(2).map(milliseconds).collect())
    }
}
