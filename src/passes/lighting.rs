//! Subpass 1: reads the G-buffer through input attachments, and adds light to the HDR target.

use ash::vk;

use super::geometry::{self, GBuffer};
use super::shading::{LightInputs, LocalLights};
use super::stencil_volumes::StencilVolumes;
use super::{Frame, Pass, edges};
use crate::frame::ImageId;
use crate::gpu::{Blend, Graphics};
use crate::plan::{Start, Use};
use crate::scene::Lighting;
use crate::shaders::{LIGHTING_FRAG, LIGHTING_VERT, constant};

/// `emission` says whether the geometry subpass has written to `hdr`.
pub(crate) fn add(
    frame: &mut Frame<'_>,
    gbuffer: &GBuffer,
    inputs: &LightInputs,
    hdr: ImageId,
    emission: bool,
) {
    let setup = frame.setup;
    let stencil = frame.stage.scene.render.lighting == Lighting::Stencil && setup.local_lights > 0;
    let local = if stencil {
        LocalLights::None
    } else {
        inputs.local_lights()
    };
    let mut light_draws = inputs.draws(frame, local);

    let mut pass = Pass::raster("lighting");
    gbuffer.bind(&mut pass);
    let edges = (setup.samples > 1).then(|| edges::pipeline(&mut pass));
    let depth_use = if stencil || edges.is_some() {
        Use::DepthTestStencilWrite
    } else {
        Use::DepthTest
    };
    pass.attach(gbuffer.depth, depth_use);
    let start = if emission {
        Start::Load
    } else {
        geometry::background(frame)
    };
    let blends = emission || stencil || light_draws.len() > 1;
    pass.attach(
        hdr,
        if blends {
            Use::Blend(start)
        } else {
            Use::Color(start)
        },
    );
    inputs.bind(&mut pass);

    let mut draws = Vec::new();
    let mut add_draw = |name, constants, blend, lights| {
        let state = Graphics {
            constants,
            blend,
            // The triangle is infinitely far, so this passes exactly where there is a surface.
            depth_test: Some(vk::CompareOp::LESS),
            ..Graphics::new(LIGHTING_VERT, LIGHTING_FRAG)
        };
        let states = match edges {
            Some(_) => edges::split(&state).into(),
            None => vec![state],
        };
        draws.extend(
            states
                .into_iter()
                .map(|state| (pass.pipeline(name, state), lights)),
        );
    };
    if setup.occlusion {
        // Occlusion maps wait in the target's alpha, where only blending can reach them.
        let first = &mut light_draws[0];
        let ambient = (first.constants.clone())
            .with(constant::DIRECTIONAL, false)
            .with(constant::SHADOWS, false)
            .with(constant::LOCAL, false);
        add_draw("ambient", ambient, Blend::AddTimesTargetAlpha, first.lights);
        first.constants = first.constants.clone().with(constant::AMBIENT, false);
    }
    for (index, draw) in light_draws.into_iter().enumerate() {
        let blend = if emission || index > 0 {
            Blend::Add
        } else {
            Blend::Replace
        };
        add_draw("lights", draw.constants, blend, draw.lights);
    }
    let volumes = stencil.then(|| StencilVolumes::new(frame, &mut pass));

    pass.record(move |cmd, now| {
        if let Some(edges) = edges {
            cmd.labelled("edges", |cmd| edges::record(cmd, edges));
        }
        for (pipeline, lights) in &draws {
            cmd.bind_pipeline(*pipeline);
            cmd.push(lights);
            cmd.draw(3, 1);
        }
        if let Some(volumes) = &volumes {
            cmd.labelled("stencil volumes", |cmd| volumes.record(cmd, now));
        }
    });
    frame.add(pass);
}
