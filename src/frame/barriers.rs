//! The one place that records pipeline barriers: those of a plan, as they are.

use ash::vk;

use crate::gpu::Commands;
use crate::plan::{Place, Plan, ResourceId};

#[derive(Clone, Copy)]
pub(super) enum Handle {
    Image(vk::Image, vk::ImageSubresourceRange),
    Buffer(vk::Buffer),
}

/// Records, in one call, the barriers ahead of the step that starts with `pass`.
pub(super) fn record(
    commands: &Commands,
    plan: &Plan,
    pass: usize,
    handle: impl Fn(ResourceId) -> Handle,
) {
    let (mut images, mut buffers) = (Vec::new(), Vec::new());
    for sync in plan
        .syncs
        .iter()
        .filter(|sync| sync.place == Place::Before(pass))
    {
        let subject = &sync.subjects[0];
        match handle(subject.resource) {
            Handle::Image(image, range) => images.push(
                vk::ImageMemoryBarrier2::default()
                    .src_stage_mask(sync.src.stages)
                    .src_access_mask(sync.src.access)
                    .dst_stage_mask(sync.dst.stages)
                    .dst_access_mask(sync.dst.access)
                    .old_layout(subject.old_layout)
                    .new_layout(subject.new_layout)
                    .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                    .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                    .image(image)
                    .subresource_range(range),
            ),
            Handle::Buffer(buffer) => buffers.push(
                vk::BufferMemoryBarrier2::default()
                    .src_stage_mask(sync.src.stages)
                    .src_access_mask(sync.src.access)
                    .dst_stage_mask(sync.dst.stages)
                    .dst_access_mask(sync.dst.access)
                    .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                    .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                    .buffer(buffer)
                    .size(vk::WHOLE_SIZE),
            ),
        }
    }
    if !images.is_empty() || !buffers.is_empty() {
        let info = vk::DependencyInfo::default()
            .image_memory_barriers(&images)
            .buffer_memory_barriers(&buffers);
        // SAFETY: the buffer is recording, outside a render pass, and the handles are live.
        unsafe { commands.device().cmd_pipeline_barrier2(commands.raw, &info) };
    }
}
