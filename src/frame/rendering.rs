//! A planned render pass as an instance of dynamic rendering.
//!
//! The instance has all its passes' attachments from start to end. With local read, each pass
//! then says which of them its shaders' outputs and input attachments are.

use ash::vk;

use super::render_pass::{clear_value, size_of};
use crate::gpu::{Commands, DynamicTarget};
use crate::plan::{self, Plan};

pub(super) struct RenderingInstance {
    /// One for each pass.
    pub targets: Vec<DynamicTarget>,
    /// The attachments' views, once or for each of a window's images.
    views: Vec<Vec<vk::ImageView>>,
    /// The attachments, each with its index among the views.
    colors: Vec<(usize, plan::Attachment, vk::ClearValue)>,
    depth: Option<(usize, plan::Attachment, vk::ClearValue)>,
    size: [u32; 2],
}

impl RenderingInstance {
    pub fn new(plan: &Plan, planned: &plan::RenderPass, views: Vec<Vec<vk::ImageView>>) -> Self {
        let resource = |attachment: &plan::Attachment| plan.resource(attachment.resource);
        let attachments = planned.attachments.iter().enumerate();
        let (mut depth, mut colors): (Vec<_>, Vec<_>) = attachments
            .map(|(index, attachment)| (index, attachment.clone(), clear_value(plan, attachment)))
            .partition(|(_, attachment, _)| resource(attachment).has_depth());
        let depth = depth.pop();
        let depth_resource = depth
            .as_ref()
            .map(|(_, attachment, _)| resource(attachment));
        let subpasses = &planned.subpasses;
        // Validation layer 1.4.363 takes output 0 for attachment 0, whatever the locations say.
        // So the inputs go last, where it does not think that their readers write them.
        let inputs = || subpasses.iter().flat_map(|subpass| &subpass.inputs);
        colors.sort_by_key(|color| inputs().any(|input| input.0 as usize == color.0));
        let local_read = subpasses.len() > 1 || !subpasses[0].inputs.is_empty();

        let target = |subpass: &plan::Subpass| {
            let number_in = |list: &[(u32, vk::ImageLayout)], attachment: usize| {
                let position = list
                    .iter()
                    .position(|&(index, _)| index as usize == attachment);
                position.map_or(vk::ATTACHMENT_UNUSED, |position| position as u32)
            };
            let numbers =
                |list| Vec::from_iter(colors.iter().map(|color| number_in(list, color.0)));
            DynamicTarget {
                colors: Vec::from_iter(
                    colors
                        .iter()
                        .map(|(_, attachment, _)| resource(attachment).format()),
                ),
                depth: depth_resource
                    .map(|depth| depth.format())
                    .unwrap_or_default(),
                stencil: (depth_resource.filter(|depth| depth.has_stencil()))
                    .map(|depth| depth.format())
                    .unwrap_or_default(),
                local_read,
                locations: numbers(&subpass.colors),
                input_indices: numbers(&subpass.inputs),
                depth_input_index: (depth.as_ref()).map_or(vk::ATTACHMENT_UNUSED, |depth| {
                    number_in(&subpass.inputs, depth.0)
                }),
            }
        };
        Self {
            targets: subpasses.iter().map(target).collect(),
            views,
            colors,
            depth,
            size: size_of(plan, planned),
        }
    }

    /// Calls `subpass` with the number of each pass, inside the instance.
    pub fn record(
        &self,
        commands: &Commands,
        window_image: usize,
        is_secondary: bool,
        subpass: impl Fn(usize),
    ) {
        let (device, views) = (
            commands.device(),
            &self.views[window_image % self.views.len()],
        );
        let info = |(index, attachment, clear): &(usize, plan::Attachment, vk::ClearValue)| {
            vk::RenderingAttachmentInfo::default()
                .image_view(views[*index])
                .image_layout(attachment.final_layout)
                .load_op(attachment.load)
                .store_op(attachment.store)
                .clear_value(*clear)
        };
        let colors = Vec::from_iter(self.colors.iter().map(info));
        let depth = self.depth.as_ref().map(info).unwrap_or_default();
        let stencil = (self.depth.as_ref())
            .filter(|_| self.targets[0].stencil != vk::Format::UNDEFINED)
            .map(|planned| info(planned).store_op(planned.1.stencil_store))
            .unwrap_or_default();
        let [width, height] = self.size;
        let info = vk::RenderingInfo::default()
            .flags(match is_secondary {
                true => vk::RenderingFlags::CONTENTS_SECONDARY_COMMAND_BUFFERS,
                false => vk::RenderingFlags::empty(),
            })
            .render_area(vk::Extent2D { width, height }.into())
            .layer_count(1)
            .color_attachments(&colors)
            .depth_attachment(&depth)
            .stencil_attachment(&stencil);
        // SAFETY: no plan is made in a style that the device lacks, and this one's barriers have
        // put each attachment in its layout.
        unsafe { device.cmd_begin_rendering(commands.raw(), &info) };
        for (index, target) in self.targets.iter().enumerate() {
            if let Some(local_read) = device.local_read.as_ref().filter(|_| target.local_read) {
                // SAFETY: both have an entry for each colour attachment, as the pass's pipelines do.
                unsafe {
                    local_read.cmd_set_rendering_attachment_locations(
                        commands.raw(),
                        &target.location_info(),
                    );
                    local_read.cmd_set_rendering_input_attachment_indices(
                        commands.raw(),
                        &target.input_info(),
                    );
                }
            }
            subpass(index);
        }
        // SAFETY: this ends the instance that began above.
        unsafe { device.cmd_end_rendering(commands.raw()) };
    }
}
