//! The command buffers of one submission, with the fence that says when the GPU has finished them.

mod indirect;
mod secondary;

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::device::c_string;
use super::{Device, Owned, vulkan_error};
use indirect::IndirectMemory;
pub(crate) use indirect::{DrawCount, IndexedDraw};
pub(crate) use secondary::Inheritance;

/// Dropping it waits for the GPU, so drop it before anything that its commands use.
pub(crate) struct Commands {
    /// One for each batch.
    buffers: Vec<vk::CommandBuffer>,
    /// The index of the one that is recording.
    batch: Cell<usize>,
    pool: Owned<vk::CommandPool>,
    fence: Owned<vk::Fence>,
    pending: bool,
    indirect: RefCell<IndirectMemory>,
    /// Made as they are needed, and how many of them this recording has taken.
    secondaries: RefCell<Vec<Commands>>,
    used_secondaries: Cell<usize>,
    /// Since recording began.
    pub draws: Cell<DrawCount>,
    /// As in Vulkan, a command that fails says so when its buffer ends.
    failure: Cell<Option<anyhow::Error>>,
}

/// What one batch waits for, and what it signals.
#[derive(Default)]
pub(crate) struct Semaphores {
    pub waits: Vec<vk::SemaphoreSubmitInfo<'static>>,
    pub signals: Vec<vk::SemaphoreSubmitInfo<'static>>,
}

impl Commands {
    pub fn new(device: &Arc<Device>, name: &str, batches: usize) -> Result<Self> {
        Self::of_level(device, name, vk::CommandBufferLevel::PRIMARY, batches)
    }

    fn of_level(
        device: &Arc<Device>,
        name: &str,
        level: vk::CommandBufferLevel,
        batches: usize,
    ) -> Result<Self> {
        let pool = Owned::command_pool(device, name)?;
        let info = vk::CommandBufferAllocateInfo::default()
            .command_pool(pool.raw)
            .level(level)
            .command_buffer_count(batches.max(1) as u32);
        // SAFETY: the pool was just made, and frees the buffers with itself.
        let buffers = unsafe { device.allocate_command_buffers(&info) }.map_err(vulkan_error)?;
        buffers.iter().for_each(|&buffer| device.name(buffer, name));
        Ok(Self {
            buffers,
            batch: Cell::new(0),
            pool,
            // SAFETY: an unsignalled fence asks nothing of the device.
            fence: unsafe { Owned::new(device, name, &vk::FenceCreateInfo::default()) }?,
            pending: false,
            indirect: RefCell::default(),
            secondaries: RefCell::default(),
            used_secondaries: Cell::default(),
            draws: Cell::default(),
            failure: Cell::default(),
        })
    }

    /// The buffer that is recording.
    pub fn raw(&self) -> vk::CommandBuffer {
        self.buffers[self.batch.get()]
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

    /// Starts recording the first batch.
    pub fn begin(&mut self) -> Result<()> {
        self.wait()?;
        self.reset()?;
        self.begin_batch(0)
    }

    fn reset(&mut self) -> Result<()> {
        let flags = vk::CommandPoolResetFlags::empty();
        // SAFETY: the GPU has finished with the pool's buffers.
        unsafe { self.device().reset_command_pool(self.pool.raw, flags) }.map_err(vulkan_error)?;
        self.indirect.get_mut().reset();
        self.used_secondaries.take();
        self.draws.take();
        Ok(())
    }

    pub fn next_batch(&self) -> Result<()> {
        self.end_batch()?;
        self.begin_batch(self.batch.get() + 1)
    }

    fn begin_batch(&self, batch: usize) -> Result<()> {
        self.batch.set(batch);
        let info = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the buffer has not been begun since its pool was reset.
        unsafe { self.device().begin_command_buffer(self.raw(), &info) }.map_err(vulkan_error)
    }

    fn end_batch(&self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)?;
        // SAFETY: the buffer is recording, outside a render pass.
        unsafe { self.device().end_command_buffer(self.raw()) }.map_err(vulkan_error)
    }

    /// Ends the recording, and submits each batch that was recorded with its semaphores.
    pub fn submit(&mut self, semaphores: &[Semaphores]) -> Result<()> {
        self.end_batch()?;
        let recorded = self.buffers[..=self.batch.get()].iter();
        let buffers = Vec::from_iter(
            recorded.map(|&raw| [vk::CommandBufferSubmitInfo::default().command_buffer(raw)]),
        );
        let batches = buffers.iter().zip(semaphores).map(|(buffer, semaphores)| {
            vk::SubmitInfo2::default()
                .wait_semaphore_infos(&semaphores.waits)
                .command_buffer_infos(buffer)
                .signal_semaphore_infos(&semaphores.signals)
        });
        let (device, batches) = (self.device(), Vec::from_iter(batches));
        // SAFETY: the buffers are ended, the fence is unsignalled, and the queue is locked.
        unsafe { device.queue_submit2(*device.queue(), &batches, self.fence.raw) }
            .map_err(vulkan_error)?;
        self.pending = true;
        Ok(())
    }

    /// Where an indirect draw finds `draws`, which must fit in one call.
    pub fn indirect_arguments(&self, draws: &[IndexedDraw]) -> Option<(vk::Buffer, u64)> {
        let written = self.indirect.borrow_mut().write(self.device(), draws);
        written.map_err(|error| self.failure.set(Some(error))).ok()
    }

    /// Debuggers show what `record` records under `name`.
    pub fn labelled<T>(&self, name: &str, record: impl FnOnce() -> T) -> T {
        self.begin_label(name);
        let result = record();
        self.end_label();
        result
    }

    pub fn begin_label(&self, name: &str) {
        if let Some(debug) = &self.device().debug {
            let name = c_string(name);
            let label = vk::DebugUtilsLabelEXT::default().label_name(&name);
            // SAFETY: the buffer is recording.
            unsafe { debug.cmd_begin_debug_utils_label(self.raw(), &label) };
        }
    }

    /// A marker of its own in a debugger's list of events.
    pub fn insert_label(&self, text: &str) {
        if let Some(debug) = &self.device().debug {
            let text = c_string(text);
            let label = vk::DebugUtilsLabelEXT::default().label_name(&text);
            // SAFETY: the buffer is recording.
            unsafe { debug.cmd_insert_debug_utils_label(self.raw(), &label) };
        }
    }

    pub fn end_label(&self) {
        if let Some(debug) = &self.device().debug {
            // SAFETY: callers pair this with `begin_label`, within one batch.
            unsafe { debug.cmd_end_debug_utils_label(self.raw()) };
        }
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        // This fails only on a lost device, which has stopped working anyway.
        let _ = self.wait();
    }
}
