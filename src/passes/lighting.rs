//! Subpass 1: reads the G-buffer through input attachments, and adds light to the HDR target.

use ash::vk;

use super::geometry::{self, GBuffer};
use super::shading::Sources;
use super::stencil_volumes::StencilVolumes;
use crate::frame::shaders::{self, option, slot};
use crate::frame::{Frame, ImageId};
use crate::gpu::{Blend, Graphics, Options};
use crate::plan::{Start, Use};
use crate::scene::Lighting;

/// `emission` says whether the geometry subpass has written to `hdr`.
pub(crate) fn add(
    frame: &mut Frame<'_>,
    gbuffer: &GBuffer,
    sources: &Sources,
    hdr: ImageId,
    emission: bool,
) -> anyhow::Result<()> {
    let setup = frame.setup;
    let stencil = frame.stage.scene.render.lighting == Lighting::Stencil && setup.local_lights > 0;
    let start = if emission {
        Start::Keep
    } else {
        geometry::background(frame)
    };
    let mut shares = sources.shares(setup, !stencil);

    let mut pass = frame.raster("lighting");
    pass.input(slot::ALBEDO, gbuffer.albedo);
    pass.input(slot::NORMAL, gbuffer.normal);
    pass.input(slot::DEPTH, gbuffer.depth);
    pass.image(
        gbuffer.depth,
        if stencil {
            Use::DepthTestStencilWrite
        } else {
            Use::DepthTest
        },
    );
    let blends = emission || stencil || shares.len() > 1;
    pass.image(
        hdr,
        if blends {
            Use::Blend(start)
        } else {
            Use::Color(start)
        },
    );
    sources.bind(&mut pass);

    let mut draws = Vec::new();
    let mut draw = |name, options: Options, blend, range: [u32; 2]| {
        // The triangle is infinitely far, so this passes exactly where there is a surface.
        let depth_test = Some(vk::CompareOp::LESS);
        let state = Graphics {
            options,
            blend,
            depth_test,
            ..Graphics::new(shaders::LIGHTING_VERT, shaders::LIGHTING_FRAG)
        };
        draws.push((pass.pipeline(name, state), range));
    };
    if setup.occlusion {
        // Occlusion maps wait in the target's alpha, where only blending can reach them.
        let terms = [option::DIRECTIONAL, option::SHADOWS, option::LOCAL];
        let ambient = terms
            .into_iter()
            .fold(shares[0].options.clone(), |options, term| {
                options.with(term, false)
            });
        draw("ambient", ambient, Blend::AddTimesTargetAlpha, [0; 2]);
        shares[0].options = shares[0].options.clone().with(option::AMBIENT, false);
    }
    for (index, share) in shares.into_iter().enumerate() {
        draw(
            "lights",
            share.options,
            if emission || index > 0 {
                Blend::Add
            } else {
                Blend::Replace
            },
            share.range,
        );
    }
    let volumes = stencil
        .then(|| StencilVolumes::new(&mut pass))
        .transpose()?;

    pass.record(move |cmd| {
        for (pipeline, range) in &draws {
            cmd.bind(*pipeline);
            cmd.push(range);
            cmd.draw(3, 1);
        }
        if let Some(volumes) = &volumes {
            cmd.labelled("stencil volumes", |cmd| volumes.record(cmd));
        }
    });
    Ok(())
}
