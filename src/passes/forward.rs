//! Subpass 2: all that the G-buffer cannot hold, tested against the same depth with no copy.
//! In forward mode there is no G-buffer, and this draws the opaque surfaces too.

use std::ops::Range;

use ash::vk::CompareOp;

use super::markers::Markers;
use super::meshes::{self, Faces, MeshPipelines};
use super::outlines::Outlines;
use super::shading::LightInputs;
use super::{Frame, Pass, geometry, sky};
use crate::frame::{Encoder, ImageId, VertexArrayId};
use crate::gpu::{Blend, Graphics};
use crate::plan::{Start, Use};
use crate::scene::Lighting;
use crate::shaders::block::LightRange;
use crate::shaders::{FORWARD_FRAG, constant};
use crate::snapshot::Draw;
use crate::stage::{AlphaMode, Batch};

pub(crate) fn add(frame: &mut Frame<'_>, inputs: &LightInputs, hdr: ImageId, depth: ImageId) {
    let (stage, background) = (frame.stage, geometry::background(frame));
    let first = stage.scene.render.lighting == Lighting::Forward;
    let blended = stage
        .batches
        .iter()
        .any(|batch| batch.material.alpha == AlphaMode::Blend);
    // Occlusion was measured for the opaque surface behind a transparent one.
    let mut inputs = *inputs;
    inputs.ao = None;

    let mut pass = Pass::raster("forward");
    let opaque = first.then(|| LitMeshes::new(frame, &mut pass, &inputs, false));
    let sky = sky::pipeline(frame, &mut pass);
    let markers = Markers::new(frame, &mut pass);
    let transparent = blended.then(|| LitMeshes::new(frame, &mut pass, &inputs, true));
    let sorted = sorted_indices(frame);
    let outlines = Outlines::new(frame, &mut pass);
    if !first && !blended && sky.is_none() && markers.is_none() && outlines.is_none() {
        return;
    }
    pass.attach(
        hdr,
        Use::Blend(if first { background } else { Start::Keep }),
    );
    pass.attach(
        depth,
        match () {
            _ if first => geometry::CLEAR_DEPTH,
            _ if markers.is_some() => Use::Depth(Start::Keep),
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
                for (draw, indices) in now.transparent.chunks(1).zip(&now.sorted.ranges) {
                    if let (Some(array), Some(indices)) = (sorted, indices) {
                        transparent.record_sorted(cmd, &draw[0], array, indices);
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

/// The triangles of concave blended meshes, which each frame sorts anew.
fn sorted_indices(frame: &mut Frame<'_>) -> Option<VertexArrayId> {
    let bytes = frame.setup.sorting.most_triangles * size_of::<[u32; 3]>();
    (bytes > 0).then(|| {
        let indices = frame.per_frame_buffer("sorted triangles", bytes, |now| {
            bytemuck::cast_slice(&now.sorted.indices)
        });
        frame.vertex_array(&[], Some(indices))
    })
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
                    ..meshes::pipeline(batch, FORWARD_FRAG, constants)
                }
            };
            if blend == Blend::Over {
                let tints = MeshPipelines::new(frame.stage, |batch| {
                    (batch.material.transmission > 0.0)
                        .then(|| pass.pipeline("tint", state(batch, Blend::Multiply, true)))
                });
                all.push((draw.lights, tints));
            }
            let pipelines = MeshPipelines::new(frame.stage, |batch| {
                ((batch.material.alpha == AlphaMode::Blend) == blended)
                    .then(|| pass.pipeline("mesh", state(batch, blend, false)))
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

    fn record_sorted(
        &self,
        cmd: &mut dyn Encoder,
        draw: &Draw,
        array: VertexArrayId,
        indices: &Range<u32>,
    ) {
        for (lights, pipelines) in &self.0 {
            if pipelines.bind(cmd, draw, Faces::Visible).is_some() {
                cmd.push(lights);
                cmd.bind_vertex_array(array);
                cmd.draw_indexed(indices, &draw.instances);
            }
        }
    }
}
