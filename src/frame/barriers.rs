//! The one place that records pipeline barriers: those of a plan, as they are.

use ash::vk;

use crate::gpu::Commands;
use crate::plan::{Place, Plan, ResourceId, Synchronisation};

#[derive(Clone, Copy)]
pub(crate) enum Handle {
    Image(vk::Image, vk::ImageSubresourceRange),
    Buffer(vk::Buffer),
}

/// Records the barriers that stand at `place`.
pub(crate) fn record(
    commands: &Commands,
    plan: &Plan,
    place: Place,
    handle: impl Fn(ResourceId) -> Handle,
) {
    for call in plan.barrier_calls(place) {
        let (mut global, mut images, mut buffers) = (Vec::new(), Vec::new(), Vec::new());
        for sync in &call {
            let (src, dst) = (sync.src, sync.dst);
            let Some(subject) = sync.subject() else {
                global.push(memory_barrier(sync));
                continue;
            };
            match handle(subject.resource) {
                Handle::Image(image, range) => images.push(
                    vk::ImageMemoryBarrier2::default()
                        .src_stage_mask(src.stages)
                        .src_access_mask(src.access)
                        .dst_stage_mask(dst.stages)
                        .dst_access_mask(dst.access)
                        .old_layout(subject.old_layout)
                        .new_layout(subject.new_layout)
                        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                        .image(image)
                        .subresource_range(range),
                ),
                Handle::Buffer(buffer) => buffers.push(
                    vk::BufferMemoryBarrier2::default()
                        .src_stage_mask(src.stages)
                        .src_access_mask(src.access)
                        .dst_stage_mask(dst.stages)
                        .dst_access_mask(dst.access)
                        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                        .buffer(buffer)
                        .size(vk::WHOLE_SIZE),
                ),
            }
        }
        let info = vk::DependencyInfo::default()
            .dependency_flags(dependency_flags(call[0]))
            .memory_barriers(&global)
            .image_memory_barriers(&images)
            .buffer_memory_barriers(&buffers);
        // SAFETY: the buffer is recording and the handles are live. Within a rendering instance
        // a plan has only what local read allows there: global barriers, by region.
        unsafe {
            commands
                .device()
                .cmd_pipeline_barrier2(commands.raw(), &info)
        };
    }
}

pub(super) fn memory_barrier(sync: &Synchronisation) -> vk::MemoryBarrier2<'static> {
    vk::MemoryBarrier2::default()
        .src_stage_mask(sync.src.stages)
        .src_access_mask(sync.src.access)
        .dst_stage_mask(sync.dst.stages)
        .dst_access_mask(sync.dst.access)
}

pub(super) fn dependency_flags(sync: &Synchronisation) -> vk::DependencyFlags {
    match sync.by_region {
        true => vk::DependencyFlags::BY_REGION,
        false => vk::DependencyFlags::empty(),
    }
}
