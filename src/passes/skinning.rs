//! Poses every animated mesh once, for the shadow maps and the G-buffer alike.
//!
//! Compute writes what vertex input reads, so the plan puts a barrier between the two.

use super::meshes::streams::{NORMAL, POSITION, PREVIOUS_POSITION, TANGENT};
use super::{Frame, Pass};
use crate::frame::{BufferId, VertexArrayId};
use crate::plan::Lifetime;
use crate::shaders::block::SkinningConstants;
use crate::shaders::{SKINNING_COMP, Specialization, binding, constant};
use crate::snapshot::pose_floats;
use crate::stage::Mesh;

/// A dispatch may have only 65,535 workgroups in a row.
const ROW: u32 = 1 << 16;

pub(crate) struct Posed {
    pub buffer: BufferId,
    /// For each batch that is animated, the streams that replace its mesh's.
    pub arrays: Vec<Option<VertexArrayId>>,
}

pub(crate) fn add(frame: &mut Frame<'_>) -> Option<Posed> {
    let (stage, with_previous) = (frame.stage, frame.setup.is_jittered);
    // Each stream, after the floats that a vertex has in those before it.
    let streams = [
        (POSITION, 0),
        (NORMAL, 3),
        (TANGENT, 6),
        (PREVIOUS_POSITION, 10),
    ];
    let (streams, floats) = if with_previous {
        (&streams[..], 13)
    } else {
        (&streams[..3], 10)
    };

    let (mut bind_poses, mut pose_end, mut output_end) = (Vec::new(), 0, 0);
    let jobs = Vec::from_iter(stage.batches.iter().map(|batch| {
        let (rig, mesh) = (batch.rig.as_ref()?, &batch.mesh);
        let job = SkinningConstants {
            vertices: mesh.positions.len() as u32,
            influences: mesh.deformation.influences_each as u32,
            joints: rig.joints.len() as u32,
            targets: mesh.deformation.targets.len() as u32,
            first_input: bind_poses.len() as u32,
            first_pose: pose_end,
            first_output: output_end,
        };
        append_bind_pose(&mut bind_poses, mesh);
        pose_end += 2 * pose_floats(rig, mesh) as u32;
        output_end += floats * job.vertices;
        Some(job)
    }));
    if output_end == 0 {
        return None;
    }

    // With a buffer for each frame in flight, posing need not wait for the frame before.
    let buffer = frame.buffer(
        "posed vertices",
        4 * u64::from(output_end),
        Lifetime::PerFrame,
    );
    let arrays = Vec::from_iter(jobs.iter().map(|job| {
        let job = job.as_ref()?;
        let offset = |before: u32| 4 * u64::from(job.first_output + before * job.vertices);
        Some(
            frame.vertex_array_in(
                buffer,
                streams
                    .iter()
                    .map(|&(stream, before)| (stream, offset(before))),
            ),
        )
    }));
    let poses = frame.per_frame_buffer("poses", 4 * pose_end as usize, |now| {
        bytemuck::cast_slice(&now.pose_floats)
    });

    let mut pass = Pass::compute("skinning");
    pass.bind(
        binding::BIND_POSES,
        frame.fixed_buffer("bind poses", &bind_poses),
    );
    pass.bind(binding::POSES, poses);
    pass.bind(binding::POSED, buffer);
    let constants = Specialization::default().with(constant::PREVIOUS, with_previous);
    let pipeline = pass.compute_pipeline(SKINNING_COMP, constants);
    pass.record(move |cmd, _| {
        cmd.bind_pipeline(pipeline);
        // Each writes a part of its own, so no barrier stands between them.
        for job in jobs.iter().flatten() {
            cmd.push(job);
            cmd.dispatch([job.vertices.min(ROW), job.vertices.div_ceil(ROW)]);
        }
    });
    frame.add(pass);
    Some(Posed { buffer, arrays })
}

/// As `skinning.comp` describes it.
fn append_bind_pose(floats: &mut Vec<f32>, mesh: &Mesh) {
    let deformation = &mesh.deformation;
    for vertex in 0..mesh.positions.len() {
        floats.extend(mesh.positions[vertex].to_array());
        floats.extend(mesh.normals[vertex].to_array());
        floats.extend(
            mesh.tangents
                .get(vertex)
                .copied()
                .unwrap_or_default()
                .to_array(),
        );
        floats.extend(
            deformation
                .influences_of(vertex)
                .iter()
                .flat_map(|&(joint, weight)| [joint as f32, weight]),
        );
        for target in &deformation.targets {
            floats.extend(bytemuck::cast::<_, [f32; 9]>(target[vertex]));
        }
    }
}
