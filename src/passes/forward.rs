//! Subpass 2: all that the G-buffer cannot hold, tested against the same depth with no copy.
//! In forward mode there is no G-buffer, and this draws the opaque surfaces too.

use ash::vk::CompareOp;

use super::markers::Markers;
use super::outlines::Outlines;
use super::shading::Sources;
use super::{geometry, meshes, sky};
use crate::frame::shaders::{self, option};
use crate::frame::{Faces, Frame, ImageId, PassBuilder, PipelineId, Recorder};
use crate::gpu::{Blend, Graphics};
use crate::plan::{Start, Use};
use crate::scene::Lighting;
use crate::snapshot::Draw;
use crate::stage::AlphaMode;

pub(crate) fn add(frame: &mut Frame<'_>, sources: &Sources, hdr: ImageId, depth: ImageId) {
    let (stage, background) = (frame.stage, geometry::background(frame));
    let first = stage.scene.render.lighting == Lighting::Forward;
    let blended = stage
        .batches
        .iter()
        .any(|batch| batch.material.alpha == AlphaMode::Blend);
    // Occlusion was measured for the opaque surface behind a transparent one.
    let mut sources = *sources;
    sources.ao = None;

    let mut pass = frame.raster("forward");
    let opaque = first.then(|| LitMeshes::new(&mut pass, &sources, false));
    let sky = sky::pipeline(&mut pass);
    let markers = Markers::new(&mut pass);
    let transparent = blended.then(|| LitMeshes::new(&mut pass, &sources, true));
    let outlines = Outlines::new(&mut pass);
    if !first && !blended && sky.is_none() && markers.is_none() && outlines.is_none() {
        return;
    }
    pass.image(
        hdr,
        Use::Blend(if first { background } else { Start::Keep }),
    );
    pass.image(
        depth,
        match () {
            _ if first => geometry::CLEAR_DEPTH,
            _ if markers.is_some() => Use::Depth(Start::Keep),
            _ if outlines.is_some() => Use::DepthTestStencilWrite,
            _ => Use::DepthTest,
        },
    );
    pass.use_materials();
    if first || blended {
        sources.bind(&mut pass);
    }

    pass.record(move |cmd| {
        if let Some(opaque) = &opaque {
            cmd.labelled("opaque", |cmd| {
                opaque.record(cmd, &cmd.snapshot.opaque, Faces::Visible)
            });
        }
        if let Some(sky) = sky {
            cmd.labelled("sky", |cmd| sky::record(cmd, sky));
        }
        if let Some(markers) = &markers {
            cmd.labelled("markers", |cmd| markers.record(cmd));
        }
        if let Some(transparent) = &transparent {
            // Each gets all its light before the next is blended over it.
            cmd.labelled("transparent", |cmd| {
                for draw in cmd.snapshot.transparent.chunks(1) {
                    // Of a convex shape, the backs are what lies behind.
                    transparent.record(cmd, draw, Faces::Back);
                    transparent.record(cmd, draw, Faces::Front);
                }
            });
        }
        if let Some(outlines) = &outlines {
            cmd.labelled("outlines", |cmd| outlines.record(cmd));
        }
    });
}

/// For each share of the lights, its range and each batch's pipeline.
struct LitMeshes(Vec<([u32; 2], Vec<Option<PipelineId>>)>);

impl LitMeshes {
    fn new(pass: &mut PassBuilder<'_, '_>, sources: &Sources, blended: bool) -> Self {
        let (stage, fragment) = (
            pass.frame.stage,
            [shaders::FORWARD_FRAG, shaders::FORWARD_FRAG_DETAILED],
        );
        let shares = sources
            .shares(pass.frame.setup, true)
            .into_iter()
            .enumerate();
        Self(
            shares
                .map(|(index, share)| {
                    let pipelines = stage.batches.iter().map(|batch| {
                        let state = meshes::pipeline(
                            batch,
                            fragment,
                            share.options.clone().with(option::BLENDED, blended),
                        );
                        let state = match (blended, index) {
                            (false, 0) => state,
                            (false, _) => Graphics {
                                blend: Blend::Add,
                                depth_test: Some(CompareOp::EQUAL),
                                depth_write: false,
                                ..state
                            },
                            (true, 0) => Graphics {
                                blend: Blend::Over,
                                depth_write: false,
                                ..state
                            },
                            (true, _) => Graphics {
                                blend: Blend::Add,
                                depth_write: false,
                                ..state
                            },
                        };
                        ((batch.material.alpha == AlphaMode::Blend) == blended)
                            .then(|| pass.pipeline("mesh", state))
                    });
                    (share.range, pipelines.collect())
                })
                .collect(),
        )
    }

    fn record(&self, cmd: &mut Recorder<'_>, draws: &[Draw], faces: Faces) {
        for (range, pipelines) in self.0.iter().filter(|_| !draws.is_empty()) {
            cmd.push(range);
            cmd.draw_meshes(draws, pipelines, faces);
        }
    }
}
