{
// ... `simulate` ...

// The display may still be showing the image that `lighting` draws into. For the waits of the
// batch that starts here:
let screen_image_acquired_wait = vk::SemaphoreSubmitInfo::default()
    .semaphore(screen_image_acquired)
    .stage_mask(vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT);

// ... `acquire` ...

// `geometry` reads `particles`, which `simulate` must have finished writing.
device.cmd_pipeline_barrier2(cmd, &vk::DependencyInfo::default()
    .buffer_memory_barriers(&[
        vk::BufferMemoryBarrier2::default()
            .src_stage_mask(vk::PipelineStageFlags2::COMPUTE_SHADER)
            .src_access_mask(vk::AccessFlags2::SHADER_STORAGE_WRITE)
            .dst_stage_mask(vk::PipelineStageFlags2::VERTEX_ATTRIBUTE_INPUT)
            .dst_access_mask(vk::AccessFlags2::VERTEX_ATTRIBUTE_READ)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .buffer(particles_buffer)
            .size(vk::WHOLE_SIZE),
    ]));

// Begin a render pass, created with:
// - `albedo`: load CLEAR, store STORE, from UNDEFINED to SHADER_READ_ONLY_OPTIMAL.
// - `screen`: load CLEAR, store STORE, from UNDEFINED to COLOR_ATTACHMENT_OPTIMAL.

// `geometry` draws into `albedo`, which needs its first layout.
let mut masks_2 = vk::MemoryBarrier2::default()
    .src_stage_mask(vk::PipelineStageFlags2::NONE)
    .src_access_mask(vk::AccessFlags2::NONE)
    .dst_stage_mask(vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT)
    .dst_access_mask(vk::AccessFlags2::COLOR_ATTACHMENT_WRITE);
let dependency_2 = vk::SubpassDependency2::default()
    .src_subpass(vk::SUBPASS_EXTERNAL)
    .dst_subpass(0)
    .push_next(&mut masks_2);

// `lighting` reads `albedo`, which `geometry` must have finished writing.
let mut masks_3 = vk::MemoryBarrier2::default()
    .src_stage_mask(vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT)
    .src_access_mask(vk::AccessFlags2::COLOR_ATTACHMENT_WRITE)
    .dst_stage_mask(vk::PipelineStageFlags2::FRAGMENT_SHADER
        | vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT)
    .dst_access_mask(vk::AccessFlags2::INPUT_ATTACHMENT_READ
        | vk::AccessFlags2::COLOR_ATTACHMENT_WRITE);
let dependency_3 = vk::SubpassDependency2::default()
    .src_subpass(0)
    .dst_subpass(1)
    .dependency_flags(vk::DependencyFlags::BY_REGION)
    .push_next(&mut masks_3);

// `screen` must not change layout while it is on display, so the change waits for the stage that
// the acquire semaphore holds back.
let mut masks_4 = vk::MemoryBarrier2::default()
    .src_stage_mask(vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT)
    .src_access_mask(vk::AccessFlags2::NONE)
    .dst_stage_mask(vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT)
    .dst_access_mask(vk::AccessFlags2::COLOR_ATTACHMENT_WRITE);
let dependency_4 = vk::SubpassDependency2::default()
    .src_subpass(vk::SUBPASS_EXTERNAL)
    .dst_subpass(1)
    .push_next(&mut masks_4);

// ... `geometry` ...

// ... `lighting` ...
// End the render pass.

// `screen` needs another layout to be presented, once `lighting` has finished writing it.
device.cmd_pipeline_barrier2(cmd, &vk::DependencyInfo::default()
    .image_memory_barriers(&[
        vk::ImageMemoryBarrier2::default()
            .src_stage_mask(vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT)
            .src_access_mask(vk::AccessFlags2::COLOR_ATTACHMENT_WRITE)
            .dst_stage_mask(vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT)
            .dst_access_mask(vk::AccessFlags2::NONE)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .old_layout(vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL)
            .new_layout(vk::ImageLayout::PRESENT_SRC_KHR)
            .image(screen_image)
            .subresource_range(vk::ImageSubresourceRange::default()
                .aspect_mask(vk::ImageAspectFlags::COLOR)
                .level_count(vk::REMAINING_MIP_LEVELS)
                .layer_count(vk::REMAINING_ARRAY_LAYERS)),
    ]));

// The display must not show the image before `lighting` has drawn it. For the signals of the batch
// that ends here:
let screen_image_rendered_signal = vk::SemaphoreSubmitInfo::default()
    .semaphore(screen_image_rendered)
    .stage_mask(vk::PipelineStageFlags2::COLOR_ATTACHMENT_OUTPUT);

// ... `present` ...
}
