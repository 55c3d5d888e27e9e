//! Subpass 2: all that the G-buffer cannot hold, tested against the same depth with no copy.
//! In forward mode there is no G-buffer, and this draws the opaque surfaces too.

use ash::vk::CompareOp;

use super::markers::Markers;
use super::meshes::{self, Faces, MeshPipelines};
use super::outlines::Outlines;
use super::shading::LightInputs;
use super::{Frame, Pass, geometry, sky};
use crate::frame::{Encoder, ImageId};
use crate::gpu::{Blend, Graphics};
use crate::plan::{Start, Use};
use crate::scene::Lighting;
use crate::shaders::block::LightRange;
use crate::shaders::{FORWARD_FRAG, constant};
use crate::snapshot::Draw;
use crate::stage::Batch;

pub(crate) fn add(frame: &mut Frame<'_>, inputs: &LightInputs, hdr: ImageId, depth: ImageId) {
    let (stage, background) = (frame.stage, geometry::background(frame));
    let first = stage.scene.render.lighting == Lighting::Forward;
    let blended = stage.batches.iter().any(Batch::is_blended);
    // Occlusion was measured for the opaque surface behind a transparent one.
    let mut inputs = *inputs;
    inputs.ao = None;

    let mut pass = Pass::raster("forward");
    let opaque = first.then(|| LitMeshes::new(frame, &mut pass, &inputs, false));
    let sky = sky::pipeline(frame, &mut pass);
    let markers = Markers::new(frame, &mut pass);
    let transparent = blended.then(|| LitMeshes::new(frame, &mut pass, &inputs, true));
    let outlines = Outlines::new(frame, &mut pass);
    if !first && !blended && sky.is_none() && markers.is_none() && outlines.is_none() {
        return;
    }
    pass.attach(
        hdr,
        Use::Blend(if first { background } else { Start::Load }),
    );
    pass.attach(
        depth,
        match () {
            _ if first => geometry::CLEAR_DEPTH,
            _ if markers.is_some() => Use::Depth(Start::Load),
            _ if outlines.is_some() => Use::DepthTestStencilWrite,
            _ => Use::DepthTest,
        },
    );
    inputs.bind(&mut pass);

    pass.record(move |cmd, now| {
        if let Some(opaque) = &opaque {
            cmd.labelled("opaque", |cmd| {
                opaque.record(cmd, &now.opaque, Faces::Visible)
            });
        }
        if let Some(sky) = sky {
            cmd.labelled("sky", |cmd| sky::record(cmd, sky));
        }
        if let Some(markers) = &markers {
            cmd.labelled("markers", |cmd| markers.record(cmd, now));
        }
        if let Some(transparent) = &transparent {
            // Each gets all its light before the next is blended over it.
            cmd.labelled("transparent", |cmd| {
                for draw in now.transparent.chunks(1) {
                    if draw[0].indices.is_some() {
                        transparent.record(cmd, draw, Faces::Visible);
                        continue;
                    }
                    // Of a convex shape, the backs are what lies behind.
                    transparent.record(cmd, draw, Faces::Back);
                    transparent.record(cmd, draw, Faces::Front);
                }
            });
        }
        if let Some(outlines) = &outlines {
            cmd.labelled("outlines", |cmd| outlines.record(cmd, now));
        }
    });
    frame.add(pass);
}

/// For each draw that the lights are split among, its lights and its pipelines.
struct LitMeshes(Vec<(LightRange, MeshPipelines)>);

impl LitMeshes {
    fn new(frame: &Frame<'_>, pass: &mut Pass, inputs: &LightInputs, blended: bool) -> Self {
        let mut all = Vec::new();
        for (index, draw) in inputs
            .draws(frame, inputs.local_lights())
            .into_iter()
            .enumerate()
        {
            let constants = draw.constants.with(constant::BLENDED, blended);
            let (blend, depth_test) = match (blended, index) {
                (false, 0) => (Blend::Replace, CompareOp::GREATER),
                (false, _) => (Blend::Add, CompareOp::EQUAL),
                (true, 0) => (Blend::Over, CompareOp::GREATER),
                (true, _) => (Blend::Add, CompareOp::GREATER),
            };
            let state = |batch: &Batch, blend, tint| {
                let material = &batch.material;
                let constants = (constants.clone())
                    .with(constant::KEEPS_HIGHLIGHTS, material.keeps_highlights)
                    .with(constant::TRANSMITS, material.transmission > 0.0)
                    .with(constant::TINT, tint);
                Graphics {
                    blend,
                    depth_test: Some(depth_test),
                    depth_write: blend == Blend::Replace,
                    ..meshes::pipeline(frame, batch, FORWARD_FRAG, constants)
                }
            };
            if blend == Blend::Over {
                let tints = MeshPipelines::new(frame, pass, "tint", |batch| {
                    (batch.material.transmission > 0.0).then(|| state(batch, Blend::Multiply, true))
                });
                all.push((draw.lights, tints));
            }
            let pipelines = MeshPipelines::new(frame, pass, "mesh", |batch| {
                (batch.is_blended() == blended).then(|| state(batch, blend, false))
            });
            all.push((draw.lights, pipelines));
        }
        Self(all)
    }

    fn record(&self, cmd: &mut dyn Encoder, draws: &[Draw], faces: Faces) {
        for (lights, pipelines) in self.0.iter().filter(|_| !draws.is_empty()) {
            cmd.push(lights);
            pipelines.draw(cmd, draws, faces);
        }
    }
}
