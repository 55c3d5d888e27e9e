//! A command buffer, with the fence that says when the GPU has finished it.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::device::c_string;
use super::{Device, Owned, vulkan_error};

/// Dropping it waits for the GPU, so drop it before anything that its commands use.
pub(crate) struct Commands {
    pub raw: vk::CommandBuffer,
    pool: Owned<vk::CommandPool>,
    fence: Owned<vk::Fence>,
    pending: bool,
}

impl Commands {
    pub fn new(device: &Arc<Device>, name: &str) -> Result<Self> {
        let pool_info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.choices.queue_family);
        let pool = Owned::new(device, name, &pool_info)?;
        let info = vk::CommandBufferAllocateInfo::default()
            .command_pool(pool.raw)
            .command_buffer_count(1);
        // SAFETY: the pool was just made, and frees the buffer with itself.
        let raw = unsafe { device.allocate_command_buffers(&info) }.map_err(vulkan_error)?[0];
        device.name(raw, name);
        let fence = Owned::new(device, name, &vk::FenceCreateInfo::default())?;
        Ok(Self {
            raw,
            pool,
            fence,
            pending: false,
        })
    }

    pub fn device(&self) -> &Arc<Device> {
        &self.pool.device
    }

    /// Waits for the last submission, if there was one.
    pub fn wait(&mut self) -> Result<()> {
        if std::mem::take(&mut self.pending) {
            let (device, fences) = (self.device(), [self.fence.raw]);
            // SAFETY: the fence was submitted, and is reset only once it has signalled.
            unsafe {
                device
                    .wait_for_fences(&fences, true, u64::MAX)
                    .and_then(|()| device.reset_fences(&fences))
            }
            .map_err(vulkan_error)?;
        }
        Ok(())
    }

    pub fn begin(&mut self) -> Result<()> {
        self.wait()?;
        let device = self.device();
        let info = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the GPU has finished with the pool's one buffer.
        unsafe {
            device
                .reset_command_pool(self.pool.raw, vk::CommandPoolResetFlags::empty())
                .map_err(vulkan_error)?;
            device
                .begin_command_buffer(self.raw, &info)
                .map_err(vulkan_error)
        }
    }

    /// Ends the recording that `begin` started.
    pub fn submit(
        &mut self,
        waits: &[vk::SemaphoreSubmitInfo<'_>],
        signals: &[vk::SemaphoreSubmitInfo<'_>],
    ) -> Result<()> {
        let device = self.device();
        let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(self.raw)];
        let info = vk::SubmitInfo2::default()
            .wait_semaphore_infos(waits)
            .command_buffer_infos(&buffers)
            .signal_semaphore_infos(signals);
        // SAFETY: the buffer is recording, the fence is unsignalled, and the queue is locked.
        unsafe {
            device.end_command_buffer(self.raw).map_err(vulkan_error)?;
            device
                .queue_submit2(*device.queue(), &[info], self.fence.raw)
                .map_err(vulkan_error)?;
        }
        self.pending = true;
        Ok(())
    }

    /// Debuggers show what `record` records under `name`.
    pub fn labelled<T>(&self, name: &str, record: impl FnOnce() -> T) -> T {
        let Some(debug) = &self.device().debug else {
            return record();
        };
        let name = c_string(name);
        // SAFETY: the buffer is recording.
        unsafe {
            debug.cmd_begin_debug_utils_label(
                self.raw,
                &vk::DebugUtilsLabelEXT::default().label_name(&name),
            )
        };
        let result = record();
        // SAFETY: this closes the label above.
        unsafe { debug.cmd_end_debug_utils_label(self.raw) };
        result
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        // This fails only on a lost device, which has stopped working anyway.
        let _ = self.wait();
    }
}
