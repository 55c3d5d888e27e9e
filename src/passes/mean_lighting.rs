//! Multisampled lighting for a CPU driver, in two subpasses.
//!
//! In a multisampled subpass, lavapipe runs any shader that has an input attachment for every
//! sample, whatever the stencil says. So a subpass with one sample shades, and the next spreads its
//! result over the samples.

use ash::vk::CompareOp;

use super::geometry::{self, GBuffer};
use super::resolve::ToneWeights;
use super::shading::LightInputs;
use super::{Frame, Pass};
use crate::frame::ImageId;
use crate::gpu::{Blend, Graphics};
use crate::plan::{Start, Use};
use crate::scene::Lighting;
use crate::shaders::{
    FULLSCREEN_VERT, LIGHTING_VERT, MEAN_LIGHTING_FRAG, SPREAD_FRAG, binding, constant, variant,
};

/// Stencil volumes have to be drawn against the multisampled depth.
pub(crate) fn is_used(frame: &Frame<'_>) -> bool {
    let mode = frame.stage.scene.render.lighting;
    frame.setup.samples > 1 && frame.device.choices.is_cpu && mode != Lighting::Stencil
}

/// `emission` says whether the geometry subpass has written to `hdr`.
pub(crate) fn add(
    frame: &mut Frame<'_>,
    gbuffer: &GBuffer,
    inputs: &LightInputs,
    hdr: ImageId,
    emission: bool,
    weights: ToneWeights,
) {
    let format = frame.format_of(hdr);
    let light = frame.image("mean light", format);
    let draws = inputs.draws(frame, inputs.local_lights());

    let mut pass = Pass::raster("lighting");
    gbuffer.bind(&mut pass);
    inputs.bind(&mut pass);
    weights.bind(&mut pass);
    if emission {
        pass.bind(binding::SOURCE, hdr);
    }
    let usage = match draws.len() {
        1 => Use::Color(Start::DontCare),
        _ => Use::Blend(Start::DontCare),
    };
    pass.attach(light, usage);
    let draws = Vec::from_iter(draws.into_iter().enumerate().map(|(index, draw)| {
        let fragment = MEAN_LIGHTING_FRAG.with(variant::EMISSION, emission && index == 0);
        let state = Graphics {
            constants: (weights.specialize(draw.constants)).with(constant::KNEE, weights.knee),
            blend: if index > 0 {
                Blend::Add
            } else {
                Blend::Replace
            },
            ..Graphics::new(LIGHTING_VERT, fragment)
        };
        (pass.pipeline("lights", state), draw.lights)
    }));
    pass.record(move |cmd, _| {
        for (pipeline, lights) in &draws {
            cmd.bind_pipeline(*pipeline);
            cmd.push(lights);
            cmd.draw(3, 1);
        }
    });
    frame.add(pass);

    let mut pass = Pass::raster("spread light");
    pass.bind(binding::SOURCE, light);
    pass.attach(gbuffer.depth, Use::DepthTest);
    let start = match emission {
        true => Start::Load,
        false => geometry::background(frame),
    };
    pass.attach(hdr, Use::Color(start));
    let state = Graphics {
        depth_test: Some(CompareOp::LESS),
        ..Graphics::new(FULLSCREEN_VERT, SPREAD_FRAG)
    };
    let pipeline = pass.pipeline("spread light", state);
    pass.record(move |cmd, _| {
        cmd.bind_pipeline(pipeline);
        cmd.draw(3, 1);
    });
    frame.add(pass);
}
