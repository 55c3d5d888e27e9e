//! The last subpass of a multisampled frame, after which nothing needs the samples.

use ash::vk::Format;

use super::{Frame, Pass};
use crate::frame::{BufferId, ImageId};
use crate::gpu::Graphics;
use crate::plan::{Start, Use};
use crate::scene::{Post, ToneMap};
use crate::shaders::block::ResolveConstants;
use crate::shaders::{FULLSCREEN_VERT, RESOLVE_FRAG, Specialization, binding, constant};

/// What `resolve.glsl` needs to know of the tone map. The default gives a plain mean.
#[derive(Clone, Copy, Default)]
pub(crate) struct ToneWeights {
    pub knee: f32,
    exposure: Option<BufferId>,
}

impl ToneWeights {
    /// `exposure` is where automatic exposure keeps its measurement.
    pub fn new(post: &Post, exposure: Option<BufferId>) -> Self {
        // The radiance that is shown as level 128, so that a mean is nearly one of levels.
        let middle_grey = match post.tonemap {
            ToneMap::Aces => 0.15,
            ToneMap::Reinhard => 0.27,
            ToneMap::Exposure => 0.24,
            ToneMap::Agx | ToneMap::None => 0.21,
        };
        Self {
            knee: post.exposure.fixed_factor() / middle_grey,
            exposure,
        }
    }

    pub(super) fn bind(&self, pass: &mut Pass) {
        pass.bind(binding::MEASURED_EXPOSURE, self.exposure);
    }

    pub(super) fn specialize(&self, constants: Specialization) -> Specialization {
        constants.with(constant::AUTO_EXPOSURE, self.exposure.is_some())
    }
}

/// Returns `hdr` itself if it has one sample.
pub(crate) fn add(frame: &mut Frame<'_>, hdr: ImageId, weights: ToneWeights) -> ImageId {
    if frame.samples_of(hdr) == 1 {
        return hdr;
    }
    let resolved = frame.image("resolved", Format::R16G16B16A16_SFLOAT);
    let mut pass = Pass::raster("resolve");
    pass.bind(binding::SOURCE, hdr);
    pass.attach(resolved, Use::Color(Start::DontCare));
    weights.bind(&mut pass);
    let state = Graphics {
        constants: weights.specialize(Specialization::default()),
        ..Graphics::new(FULLSCREEN_VERT, RESOLVE_FRAG)
    };
    let pipeline = pass.pipeline("resolve", state);
    pass.record(move |cmd, _| {
        cmd.bind_pipeline(pipeline);
        cmd.push(&ResolveConstants { knee: weights.knee });
        cmd.draw(3, 1);
    });
    frame.add(pass);
    resolved
}
