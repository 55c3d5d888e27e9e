//! What a graphics pipeline draws into.

use ash::vk;

pub(crate) enum RenderTarget {
    Subpass {
        render_pass: vk::RenderPass,
        subpass: u32,
        /// Its number of colour attachments.
        colors: usize,
    },
    Dynamic(DynamicTarget),
}

/// The attachments of a rendering instance, and what one pass makes of them.
#[derive(Clone, Debug)]
pub(crate) struct DynamicTarget {
    pub colors: Vec<vk::Format>,
    /// Each is `UNDEFINED` if there is none.
    pub depth: vk::Format,
    pub stencil: vk::Format,
    /// Without it, the outputs are the colour attachments in order, and there are no inputs.
    pub local_read: bool,
    /// For each colour attachment, the output that writes it and its input attachment index.
    /// Either may be `ATTACHMENT_UNUSED`.
    pub locations: Vec<u32>,
    pub input_indices: Vec<u32>,
    pub depth_input_index: u32,
}

impl RenderTarget {
    /// For each colour attachment, whether the pass writes it.
    pub(super) fn written_colors(&self) -> Vec<bool> {
        match self {
            Self::Subpass { colors, .. } => vec![true; *colors],
            Self::Dynamic(target) => Vec::from_iter(
                target
                    .locations
                    .iter()
                    .map(|&at| at != vk::ATTACHMENT_UNUSED),
            ),
        }
    }
}

impl DynamicTarget {
    pub(super) fn formats(&self) -> vk::PipelineRenderingCreateInfo<'_> {
        vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&self.colors)
            .depth_attachment_format(self.depth)
            .stencil_attachment_format(self.stencil)
    }

    pub fn location_info(&self) -> vk::RenderingAttachmentLocationInfoKHR<'_> {
        vk::RenderingAttachmentLocationInfoKHR::default()
            .color_attachment_locations(&self.locations)
    }

    pub fn input_info(&self) -> vk::RenderingInputAttachmentIndexInfoKHR<'_> {
        vk::RenderingInputAttachmentIndexInfoKHR::default()
            .color_attachment_input_indices(&self.input_indices)
            .depth_input_attachment_index(&self.depth_input_index)
            .stencil_input_attachment_index(&vk::ATTACHMENT_UNUSED)
    }
}
