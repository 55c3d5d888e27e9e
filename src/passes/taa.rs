//! Temporal anti-aliasing. `snapshot/temporal.rs` has the jitter, and each frame's weight.

use ash::vk::{CompareOp, Format};

use super::meshes::streams::{POSITION, PREVIOUS_POSITION, TRANSFORM};
use super::meshes::{Faces, MeshPipelines};
use super::resolve::ToneWeights;
use super::{Frame, Pass};
use crate::frame::{BindingResource, ImageId};
use crate::gpu::Graphics;
use crate::plan::{Lifetime, Start, Use};
use crate::shaders::block::{ReprojectConstants, TaaConstants};
use crate::shaders::{
    MOTION_FRAG, MOTION_VERT, REPROJECT_COMP, Specialization, TAA_COMP, binding, constant,
};
use crate::stage::Batch;

const FORMAT: Format = Format::R16G16B16A16_SFLOAT;

/// How animated surfaces have moved. For all others, depth and the two cameras tell.
pub(crate) fn add_motion(frame: &mut Frame<'_>, depth: ImageId) -> Option<ImageId> {
    let moves = |batch: &Batch| batch.rig.is_some() && batch.is_surface() && !batch.is_blended();
    if !frame.stage.batches.iter().any(moves) {
        return None;
    }
    let motion = frame.attachment("motion", FORMAT);
    let mut pass = Pass::raster("motion");
    pass.attach(motion, Use::Color(Start::Clear([0.0; 4])));
    pass.attach(depth, Use::DepthTest);
    let state = Graphics {
        streams: &[POSITION, TRANSFORM, PREVIOUS_POSITION],
        depth_test: Some(CompareOp::EQUAL),
        ..Graphics::new(MOTION_VERT, MOTION_FRAG)
    };
    let pipelines = MeshPipelines::new(frame, &mut pass, "motion", |batch| {
        moves(batch).then(|| state.clone())
    });
    pass.record(move |cmd, now| pipelines.draw(cmd, &now.opaque, Faces::Visible));
    frame.add(pass);
    Some(motion)
}

pub(crate) fn add(
    frame: &mut Frame<'_>,
    hdr: ImageId,
    depth: ImageId,
    motion: Option<ImageId>,
    weights: ToneWeights,
) -> ImageId {
    let size = frame.setup.size;
    let output = frame.sized_image("taa output", FORMAT, size, Lifetime::Persistent);
    let history = frame.image("reprojected history", FORMAT);

    let mut pass = Pass::compute("reproject");
    pass.bind(binding::SOURCE, BindingResource::Filtered(output));
    pass.bind(binding::DEPTH, depth);
    // A stand-in must have as many samples.
    pass.bind(binding::MOTION, motion.unwrap_or(depth));
    pass.bind(binding::TARGET, history);
    let constants = Specialization::default().with(constant::ANIMATED, motion.is_some());
    let pipeline = pass.compute_pipeline(REPROJECT_COMP, constants);
    pass.record(move |cmd, now| {
        cmd.bind_pipeline(pipeline);
        cmd.push(&ReprojectConstants {
            previous_from_world: now.temporal.previous_from_world,
        });
        cmd.dispatch(size);
    });
    frame.add(pass);

    let mut pass = Pass::compute("taa");
    pass.bind(binding::SOURCE, hdr);
    pass.bind(binding::HISTORY, history);
    pass.bind(binding::TARGET, output);
    weights.bind(&mut pass);
    let constants = weights.specialize(Default::default());
    let pipeline = pass.compute_pipeline(frame.hdr_reader(TAA_COMP, hdr), constants);
    pass.record(move |cmd, now| {
        cmd.bind_pipeline(pipeline);
        cmd.push(&TaaConstants {
            knee: weights.knee,
            current_weight: now.temporal.current_weight,
            moved: now.temporal.has_moved.into(),
        });
        cmd.dispatch(size);
    });
    frame.add(pass);
    output
}
