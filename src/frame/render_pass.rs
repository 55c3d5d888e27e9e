//! A planned render pass as Vulkan objects.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::barriers::{dependency_flags, memory_barrier};
use crate::gpu::{Commands, Device, Owned, RenderTarget};
use crate::plan::{self, Place, Plan, Step};

pub(super) struct RenderPass {
    /// One, or one for each of a window's images.
    framebuffers: Vec<Owned<vk::Framebuffer>>,
    handle: Owned<vk::RenderPass>,
    size: [u32; 2],
    /// Equal for render passes that can share pipelines.
    pub compatibility: String,
    clears: Vec<vk::ClearValue>,
    /// The number of colour attachments in each subpass.
    colors: Vec<usize>,
}

impl RenderPass {
    /// `views` has the attachments of each framebuffer.
    pub fn new(
        device: &Arc<Device>,
        plan: &Plan,
        step: &Step,
        planned: &plan::RenderPass,
        views: impl Iterator<Item = Vec<vk::ImageView>>,
    ) -> Result<Self> {
        let name = plan.render_pass_name(step);
        let attachments: Vec<_> = planned
            .attachments
            .iter()
            .map(|attachment| description(plan, attachment))
            .collect();

        let references: Vec<_> = planned
            .subpasses
            .iter()
            .map(|subpass| {
                let reference = |&(index, layout): &(u32, vk::ImageLayout)| {
                    let has_depth = plan
                        .resource(planned.attachments[index as usize].resource)
                        .has_depth();
                    let aspect = if has_depth {
                        vk::ImageAspectFlags::DEPTH
                    } else {
                        vk::ImageAspectFlags::COLOR
                    };
                    vk::AttachmentReference2::default()
                        .attachment(index)
                        .layout(layout)
                        .aspect_mask(aspect)
                };
                let all = |list: &[(u32, vk::ImageLayout)]| {
                    list.iter().map(reference).collect::<Vec<_>>()
                };
                (
                    all(&subpass.colors),
                    all(&subpass.inputs),
                    subpass.depth.as_ref().map(reference),
                )
            })
            .collect();
        let subpasses: Vec<_> = references
            .iter()
            .zip(&planned.subpasses)
            .map(|((colors, inputs, depth), subpass)| {
                let description = vk::SubpassDescription2::default()
                    .color_attachments(colors)
                    .input_attachments(inputs)
                    .preserve_attachments(&subpass.preserved);
                depth.as_ref().map_or(description, |depth| {
                    description.depth_stencil_attachment(depth)
                })
            })
            .collect();

        let (edges, mut masks): (Vec<_>, Vec<_>) = dependencies(plan, step).unzip();
        let formats: Vec<_> = attachments
            .iter()
            .map(|attachment| (attachment.format, attachment.samples))
            .collect();
        let compatibility = format!("{formats:?} {:?} {edges:?} {masks:?}", planned.subpasses);
        let dependencies: Vec<_> = edges
            .into_iter()
            .zip(&mut masks)
            .map(|(edge, masks)| edge.push_next(masks))
            .collect();
        let info = vk::RenderPassCreateInfo2::default()
            .attachments(&attachments)
            .subpasses(&subpasses)
            .dependencies(&dependencies);
        // SAFETY: the planner gives each subpass layouts and dependencies that agree with its
        // attachments, and `Choices` has picked formats that the device can draw into.
        let handle = unsafe { Owned::new(device, &name, &info) }?;

        let size = size_of(plan, planned);
        let framebuffer = |views: Vec<vk::ImageView>| {
            let info = vk::FramebufferCreateInfo::default()
                .render_pass(handle.raw)
                .attachments(&views)
                .width(size[0])
                .height(size[1])
                .layers(1);
            // SAFETY: the views are of images of one size, made with these uses, that outlive it.
            unsafe { Owned::new(device, &name, &info) }
        };
        let framebuffers = views.map(framebuffer).collect::<Result<_>>()?;
        let clears = planned
            .attachments
            .iter()
            .map(|attachment| clear_value(plan, attachment))
            .collect();
        Ok(Self {
            framebuffers,
            handle,
            size,
            compatibility,
            clears,
            colors: Vec::from_iter(planned.subpasses.iter().map(|subpass| subpass.colors.len())),
        })
    }

    /// What the pipelines of `subpass` draw into.
    pub fn target(&self, subpass: usize) -> RenderTarget {
        RenderTarget::Subpass {
            render_pass: self.handle.raw,
            subpass: subpass as u32,
            colors: self.colors[subpass],
        }
    }

    /// Calls `subpass` with the number of each subpass, inside it. Those that are `secondary` hold
    /// nothing but secondary command buffers.
    pub fn record(
        &self,
        commands: &Commands,
        window_image: usize,
        secondary: &[bool],
        subpass: impl Fn(usize),
    ) {
        let device = commands.device();
        let contents = |subpass: usize| match secondary[subpass] {
            true => vk::SubpassContents::SECONDARY_COMMAND_BUFFERS,
            false => vk::SubpassContents::INLINE,
        };
        let [width, height] = self.size;
        let info = vk::RenderPassBeginInfo::default()
            .render_pass(self.handle.raw)
            .framebuffer(self.framebuffers[window_image % self.framebuffers.len()].raw)
            .render_area(vk::Extent2D { width, height }.into())
            .clear_values(&self.clears);
        // SAFETY: the buffer is recording, and the plan has put each attachment in its layout.
        unsafe { device.cmd_begin_render_pass(commands.raw(), &info, contents(0)) };
        for index in 0..self.colors.len() {
            if index > 0 {
                // SAFETY: the render pass has another subpass.
                unsafe { device.cmd_next_subpass(commands.raw(), contents(index)) };
            }
            subpass(index);
        }
        // SAFETY: this is its last subpass.
        unsafe { device.cmd_end_render_pass(commands.raw()) };
    }
}

fn description(plan: &Plan, attachment: &plan::Attachment) -> vk::AttachmentDescription2<'static> {
    let resource = plan.resource(attachment.resource);
    let (stencil_load, stencil_store) = match resource.has_stencil() {
        true => (attachment.load, attachment.stencil_store),
        false => (
            vk::AttachmentLoadOp::DONT_CARE,
            vk::AttachmentStoreOp::DONT_CARE,
        ),
    };
    vk::AttachmentDescription2::default()
        .format(resource.format())
        .samples(vk::SampleCountFlags::from_raw(resource.samples()))
        .load_op(attachment.load)
        .store_op(attachment.store)
        .stencil_load_op(stencil_load)
        .stencil_store_op(stencil_store)
        .initial_layout(attachment.initial_layout)
        .final_layout(attachment.final_layout)
}

/// With synchronization2, a dependency's masks are in a memory barrier chained to it.
fn dependencies<'a>(
    plan: &Plan,
    step: &Step,
) -> impl Iterator<Item = (vk::SubpassDependency2<'a>, vk::MemoryBarrier2<'a>)> {
    plan.syncs.iter().filter_map(|sync| {
        let (from, to) = match sync.place {
            Place::Dependency { from, to } => (from, Some(to)),
            Place::Exit(from) => (Some(from), None),
            _ => return None,
        };
        let subpass = |pass: Option<usize>| {
            pass.map_or(vk::SUBPASS_EXTERNAL, |pass| {
                (pass - step.passes.start) as u32
            })
        };
        (step.passes.contains(&sync.place.pass()) && sync.is_recorded()).then(|| {
            let edge = vk::SubpassDependency2::default()
                .src_subpass(subpass(from))
                .dst_subpass(subpass(to))
                .dependency_flags(dependency_flags(sync));
            (edge, memory_barrier(sync))
        })
    })
}

pub(super) fn size_of(plan: &Plan, planned: &plan::RenderPass) -> [u32; 2] {
    // A frame file's raster step may have no attachment.
    let first = planned.attachments.first();
    first
        .and_then(|first| plan.resource(first.resource).size())
        .unwrap_or([1; 2])
}

pub(super) fn clear_value(plan: &Plan, attachment: &plan::Attachment) -> vk::ClearValue {
    if plan.resource(attachment.resource).has_depth() {
        vk::ClearValue {
            depth_stencil: vk::ClearDepthStencilValue {
                depth: attachment.clear[0],
                stencil: 0,
            },
        }
    } else {
        vk::ClearValue {
            color: vk::ClearColorValue {
                float32: attachment.clear,
            },
        }
    }
}
