//! The sky, drawn after the opaque surfaces so that only the pixels they left are shaded.

use ash::vk::{CompareOp, CullModeFlags};

use super::{Frame, Pass, SKY_IMAGE};
use crate::frame::{BindingResource, Encoder, PipelineId};
use crate::gpu::Graphics;
use crate::shaders::{FULLSCREEN_VERT, SKY_FRAG, binding};

pub(super) fn pipeline(frame: &Frame<'_>, pass: &mut Pass) -> Option<PipelineId> {
    if frame.stage.sky.is_none() || !frame.stage.scene.environment.show_sky {
        return None;
    }
    pass.bind(binding::SKY, BindingResource::Imported(SKY_IMAGE));
    // The triangle is as far away as the cleared depth.
    let state = Graphics {
        depth_test: Some(CompareOp::GREATER_OR_EQUAL),
        ..Graphics::new(FULLSCREEN_VERT, SKY_FRAG)
    };
    Some(pass.pipeline("sky", state))
}

pub(super) fn record(cmd: &mut dyn Encoder, pipeline: PipelineId) {
    cmd.bind_pipeline(pipeline);
    cmd.set_culling(CullModeFlags::NONE, false);
    cmd.draw(3, 1);
}
