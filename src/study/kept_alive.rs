//! What it costs to keep the G-buffer for the user's passes.

use anyhow::Result;
use ash::vk::AttachmentStoreOp;
use serde::Serialize;

use super::traffic::Traffic;
use super::wording::bytes;
use crate::gpu::Device;
use crate::plan::Plan;
use crate::renderer::{Destination, plan_of};
use crate::stage::UserBinding;
use crate::{RenderOptions, Stage};

/// Against the same frame without `post.shaders`.
#[derive(Serialize)]
pub(super) struct KeptAlive {
    /// The attachments that only they make a render pass store.
    stored: Vec<String>,
    added_attachment_bytes: u64,
    /// The images that hold the G-buffer's values in plain form.
    unpacked: Vec<String>,
    unpacked_bytes: u64,
}

impl KeptAlive {
    /// `None` unless one of the user's passes in `plan` reads the G-buffer.
    pub fn new(
        device: &Device,
        stage: &Stage,
        options: &RenderOptions,
        destination: &Destination,
        plan: &Plan,
    ) -> Result<Option<Self>> {
        let names = UserBinding::GBUFFER.map(|part| format!("unpacked {}", part.name()));
        let resources = plan.resources.iter();
        let unpacked = Vec::from_iter(resources.filter(|image| names.contains(&image.name)));
        if unpacked.is_empty() {
            return Ok(None);
        }
        let (mut stage, mut options) = (stage.clone(), options.clone());
        (stage.user_passes, options.drop_sync) = (Vec::new(), None);
        let without = plan_of(device, &stage, &options, destination)?;

        let mut stored = stores(plan);
        for name in stores(&without) {
            if let Some(index) = stored.iter().position(|other| *other == name) {
                stored.remove(index);
            }
        }
        let traffic = |plan: &Plan| Traffic::new(plan).total(plan.style.subpasses);
        Ok(Some(Self {
            stored,
            added_attachment_bytes: traffic(plan).saturating_sub(traffic(&without)),
            unpacked: unpacked.iter().map(|image| image.name.clone()).collect(),
            unpacked_bytes: unpacked.iter().map(|image| image.bytes()).sum(),
        }))
    }

    /// Labels, and what stands beside them.
    pub fn facts(&self) -> [(&'static str, String); 3] {
        let stored = match self.stored.is_empty() {
            true => "nothing more: this frame stores what they read anyway".to_owned(),
            false => self.stored.join(", "),
        };
        let (traffic, memory) = (
            bytes(self.added_attachment_bytes),
            bytes(self.unpacked_bytes),
        );
        [
            ("stored", stored),
            (
                "traffic",
                format!("{traffic} more a frame on a tile-based GPU"),
            ),
            (
                "images",
                format!("{memory} for {}", self.unpacked.join(", ")),
            ),
        ]
    }
}

/// An attachment's name for each time that it is stored.
fn stores(plan: &Plan) -> Vec<String> {
    let render_passes = plan.steps.iter().flat_map(|step| &step.render_pass);
    let attachments = render_passes.flat_map(|render_pass| &render_pass.attachments);
    attachments
        .filter(|attachment| attachment.store == AttachmentStoreOp::STORE)
        .map(|attachment| plan.resource(attachment.resource).name.clone())
        .collect()
}
