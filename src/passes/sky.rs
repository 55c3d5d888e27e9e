//! The sky, drawn after the opaque surfaces so that only the pixels they left are shaded.

use ash::vk::{CompareOp, CullModeFlags};

use crate::frame::shaders::{self, slot};
use crate::frame::{PassBuilder, PipelineId, Recorder};
use crate::gpu::Graphics;

pub(super) fn pipeline(pass: &mut PassBuilder<'_, '_>) -> Option<PipelineId> {
    let [image, _] = pass
        .frame
        .assets
        .sky
        .filter(|_| pass.frame.stage.scene.environment.show_sky)?;
    pass.fixed(slot::SKY, image);
    // The triangle is as far away as the cleared depth.
    let state = Graphics {
        depth_test: Some(CompareOp::GREATER_OR_EQUAL),
        ..Graphics::new(shaders::FULLSCREEN_VERT, shaders::SKY_FRAG)
    };
    Some(pass.pipeline("sky", state))
}

pub(super) fn record(cmd: &mut Recorder<'_>, pipeline: PipelineId) {
    cmd.bind(pipeline);
    cmd.faces(CullModeFlags::NONE, false);
    cmd.draw(3, 1);
}
