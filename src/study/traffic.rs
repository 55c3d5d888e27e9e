//! What a tile-based GPU would move between its tiles and memory.

use ash::vk::{AttachmentLoadOp, AttachmentStoreOp};
use serde::Serialize;

use super::wording::bytes;
use crate::plan::{Plan, Style};

pub(super) const METHOD: &str = "Merged has subpasses wherever the passes allow; split has none. Each LOAD and STORE \
    of an attachment counts at its full size. Compression is left out, and so is all that \
    shaders sample or store themselves. On Apple GPUs, expect the split figure: MoltenVK \
    stores the attachments after every subpass.";

/// Bytes a frame, with the same passes as subpasses and as separate render passes.
#[derive(Default, Serialize)]
pub(super) struct Traffic {
    merged: Moved,
    split: Moved,
}

#[derive(Default, Serialize)]
struct Moved {
    loaded: u64,
    stored: u64,
    total: u64,
}

impl Traffic {
    pub fn new(plan: &Plan) -> Self {
        let moved = |subpasses| {
            Moved::new(&plan.restyled(Style {
                subpasses,
                ..plan.style
            }))
        };
        Self {
            merged: moved(true),
            split: moved(false),
        }
    }

    pub fn total(&self, subpasses: bool) -> u64 {
        if subpasses { &self.merged } else { &self.split }.total
    }

    /// Each variant's name, and its figures in words.
    pub fn rows(&self) -> [(&'static str, String); 2] {
        [("merged", &self.merged), ("split", &self.split)].map(|(name, moved)| {
            let [total, loaded, stored] = [moved.total, moved.loaded, moved.stored].map(bytes);
            (
                name,
                format!("{total} a frame: {loaded} loaded, {stored} stored"),
            )
        })
    }
}

impl Moved {
    fn new(plan: &Plan) -> Self {
        let mut moved = Self::default();
        let render_passes = plan
            .steps
            .iter()
            .filter_map(|step| step.render_pass.as_ref());
        for attachment in render_passes.flat_map(|render_pass| &render_pass.attachments) {
            let bytes = plan.resource(attachment.resource).bytes();
            if attachment.load == AttachmentLoadOp::LOAD {
                moved.loaded += bytes;
            }
            if attachment.store == AttachmentStoreOp::STORE {
                moved.stored += bytes;
            }
        }
        moved.total = moved.loaded + moved.stored;
        moved
    }
}
