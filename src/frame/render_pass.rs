//! A planned render pass as Vulkan objects.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::backing::Backing;
use crate::gpu::{Commands, Device, Owned};
use crate::plan::{self, Place, Plan, Step};

pub(super) struct RenderPass {
    /// One, or one for each of a window's images.
    framebuffers: Vec<Owned<vk::Framebuffer>>,
    pub handle: Owned<vk::RenderPass>,
    pub name: String,
    pub size: [u32; 2],
    /// Equal for render passes that can share pipelines.
    pub compatibility: String,
    clears: Vec<vk::ClearValue>,
}

impl RenderPass {
    pub fn new(
        device: &Arc<Device>,
        plan: &Plan,
        step: &Step,
        planned: &plan::RenderPass,
        backings: &[Backing],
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
            .map(|attachment| attachment.format)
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
        let handle = Owned::new(device, &name, &info)?;

        let size = plan
            .resource(planned.attachments[0].resource)
            .size()
            .unwrap_or_default();
        let views: Vec<_> = planned
            .attachments
            .iter()
            .map(|attachment| backings[attachment.resource.0].attachment_views())
            .collect();
        let framebuffer = |index: usize| {
            let views: Vec<_> = views
                .iter()
                .map(|views| views[index % views.len()])
                .collect();
            let info = vk::FramebufferCreateInfo::default()
                .render_pass(handle.raw)
                .attachments(&views)
                .width(size[0])
                .height(size[1])
                .layers(1);
            Owned::new(device, &name, &info)
        };
        let framebuffers = (0..views.iter().map(Vec::len).max().unwrap_or(1))
            .map(framebuffer)
            .collect::<Result<_>>()?;
        let clears = planned
            .attachments
            .iter()
            .map(|attachment| clear_value(plan, attachment))
            .collect();
        Ok(Self {
            framebuffers,
            handle,
            name,
            size,
            compatibility,
            clears,
        })
    }

    /// Calls `subpass` with each number below `count`, inside that subpass.
    pub fn record(
        &self,
        commands: &Commands,
        window_image: usize,
        count: usize,
        mut subpass: impl FnMut(usize),
    ) {
        let device = commands.device();
        let [width, height] = self.size;
        let info = vk::RenderPassBeginInfo::default()
            .render_pass(self.handle.raw)
            .framebuffer(self.framebuffers[window_image % self.framebuffers.len()].raw)
            .render_area(vk::Extent2D { width, height }.into())
            .clear_values(&self.clears);
        // SAFETY: the buffer is recording, and the plan has put each attachment in its layout.
        unsafe { device.cmd_begin_render_pass(commands.raw, &info, vk::SubpassContents::INLINE) };
        for index in 0..count {
            if index > 0 {
                // SAFETY: the render pass has `count` subpasses.
                unsafe { device.cmd_next_subpass(commands.raw, vk::SubpassContents::INLINE) };
            }
            subpass(index);
        }
        // SAFETY: this is its last subpass.
        unsafe { device.cmd_end_render_pass(commands.raw) };
    }
}

fn description(plan: &Plan, attachment: &plan::Attachment) -> vk::AttachmentDescription2<'static> {
    let resource = plan.resource(attachment.resource);
    let (stencil_load, stencil_store) = match resource.has_stencil() {
        true => (attachment.load, attachment.store),
        false => (
            vk::AttachmentLoadOp::DONT_CARE,
            vk::AttachmentStoreOp::DONT_CARE,
        ),
    };
    vk::AttachmentDescription2::default()
        .format(resource.format())
        .samples(vk::SampleCountFlags::TYPE_1)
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
        let Place::Dependency { from, to } = sync.place else {
            return None;
        };
        (step.passes.contains(&to) && sync.is_recorded()).then(|| {
            let subpass = |pass: usize| (pass - step.passes.start) as u32;
            // By region: a pixel waits only for the same pixel, so a tile can stay on the chip.
            let flags = from.map_or(vk::DependencyFlags::empty(), |_| {
                vk::DependencyFlags::BY_REGION
            });
            let edge = vk::SubpassDependency2::default()
                .src_subpass(from.map_or(vk::SUBPASS_EXTERNAL, subpass))
                .dst_subpass(subpass(to))
                .dependency_flags(flags);
            let masks = vk::MemoryBarrier2::default()
                .src_stage_mask(sync.src.stages)
                .src_access_mask(sync.src.access)
                .dst_stage_mask(sync.dst.stages)
                .dst_access_mask(sync.dst.access);
            (edge, masks)
        })
    })
}

fn clear_value(plan: &Plan, attachment: &plan::Attachment) -> vk::ClearValue {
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
