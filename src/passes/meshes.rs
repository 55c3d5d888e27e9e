//! The pipeline state and the commands that drawing a batch takes, whichever pass draws it.

use std::ops::Range;

use ash::vk::{CompareOp, CullModeFlags, PrimitiveTopology};

use crate::frame::{Encoder, PipelineId};
use crate::gpu::{Graphics, Stream};
use crate::shaders::{MESH_VERT, Shader, Specialization, constant, variant};
use crate::snapshot::Draw;
use crate::stage::{AlphaMode, Batch, Mesh, Shading, Stage, Topology};
use streams::{COLOR, NORMAL, POSITION, SHADING, TANGENT, TRANSFORM, UVS};

/// The vertex buffers of `mesh.vert`. A pipeline fetches only those that it lists.
pub(crate) mod streams {
    use ash::vk::{Format, VertexInputRate as Rate};

    use crate::gpu::Stream;

    const VEC3: Format = Format::R32G32B32_SFLOAT;
    const VEC4: Format = Format::R32G32B32A32_SFLOAT;
    pub const POSITION: Stream = Stream::new(Rate::VERTEX, 0, &[VEC3]);
    pub const TRANSFORM: Stream = Stream::new(Rate::INSTANCE, 1, &[VEC4; 3]);
    pub const NORMAL: Stream = Stream::new(Rate::VERTEX, 4, &[VEC3]);
    pub const SHADING: Stream = Stream::new(Rate::INSTANCE, 5, &[VEC4; 3]);
    pub const COLOR: Stream = Stream::new(Rate::VERTEX, 8, &[VEC4]);
    pub const UVS: Stream = Stream::new(Rate::VERTEX, 9, &[VEC4]);
    pub const TANGENT: Stream = Stream::new(Rate::VERTEX, 10, &[VEC4]);
}

/// `fragment` includes `mesh_surface.glsl`.
pub(super) fn pipeline(batch: &Batch, fragment: Shader, constants: Specialization) -> Graphics {
    let detailed = batch.is_detailed();
    let colored = detailed || !batch.mesh.colors.is_empty();
    let streams: &[Stream] = match (detailed, colored) {
        (true, _) => &[POSITION, TRANSFORM, NORMAL, SHADING, COLOR, UVS, TANGENT],
        (false, true) => &[POSITION, TRANSFORM, NORMAL, SHADING, COLOR],
        (false, false) => &[POSITION, TRANSFORM, NORMAL, SHADING],
    };
    let vertex = MESH_VERT
        .with(variant::COLORED, colored)
        .with(variant::DETAILED, detailed);
    let material = &batch.material;
    let maps = (0..)
        .zip(&material.maps)
        .map(|(slot, map)| u32::from(map.is_some()) << slot);
    let ggx = matches!(material.shading, Shading::Ggx { .. });
    Graphics {
        streams,
        topology: match batch.mesh.topology {
            Topology::Points => PrimitiveTopology::POINT_LIST,
            Topology::Lines => PrimitiveTopology::LINE_LIST,
            Topology::Triangles => PrimitiveTopology::TRIANGLE_LIST,
        },
        constants: constants
            .with(constant::MAPS, maps.sum())
            .with(constant::BLINN_PHONG, !ggx)
            .with(constant::GGX, ggx)
            .with(constant::UNLIT, material.unlit)
            .with(constant::STRIPES, material.stripes > 0.0)
            .with(
                constant::CUT_OUT,
                matches!(material.alpha, AlphaMode::Mask(_)),
            ),
        // Depth is reversed: nearer is greater.
        depth_test: Some(CompareOp::GREATER),
        depth_write: true,
        ..Graphics::new(vertex, fragment.with(variant::DETAILED, detailed))
    }
}

/// Where each level of detail is in a mesh's index buffer.
pub(crate) fn lod_ranges(mesh: &Mesh) -> Vec<Range<u32>> {
    let ranges = mesh.lods.iter().scan(0, |end, lod| {
        let start = std::mem::replace(end, *end + lod.indices.len() as u32);
        Some(start..*end)
    });
    ranges.collect()
}

/// Which faces of a mesh are drawn.
#[derive(Clone, Copy)]
pub(super) enum Faces {
    /// The fronts, and the backs too if the material is two-sided.
    Visible,
    All,
    Front,
    /// Nothing, unless the material is two-sided.
    Back,
}

/// For each of a stage's batches, how to draw it, or `None` to leave it out.
pub(super) struct MeshPipelines(Vec<Option<BatchPipeline>>);

struct BatchPipeline {
    pipeline: PipelineId,
    two_sided: bool,
    /// The indices of each level of detail.
    lods: Vec<Range<u32>>,
}

impl MeshPipelines {
    pub fn new(stage: &Stage, mut pipeline: impl FnMut(&Batch) -> Option<PipelineId>) -> Self {
        let batches = stage.batches.iter().map(|batch| {
            Some(BatchPipeline {
                pipeline: pipeline(batch)?,
                two_sided: batch.material.two_sided,
                lods: lod_ranges(&batch.mesh),
            })
        });
        Self(batches.collect())
    }

    pub fn draw(&self, cmd: &mut dyn Encoder, draws: &[Draw], faces: Faces) {
        for run in draws.chunk_by(|a, b| (a.batch, a.mirrored) == (b.batch, b.mirrored)) {
            let Some(lods) = self.bind(cmd, &run[0], faces) else {
                continue;
            };
            for draw in run {
                cmd.draw_indexed(&lods[draw.lod], &draw.instances);
            }
        }
    }

    /// Returns the indices of each level of detail, or `None` if there is nothing to draw.
    /// Each batch's buffers and material are imported under its index.
    pub fn bind(&self, cmd: &mut dyn Encoder, draw: &Draw, faces: Faces) -> Option<&[Range<u32>]> {
        let batch = self.0[draw.batch].as_ref()?;
        let culled = match (faces, batch.two_sided) {
            (Faces::Back, false) => return None,
            (Faces::Back, true) => CullModeFlags::FRONT,
            (Faces::Front, _) | (Faces::Visible, false) => CullModeFlags::BACK,
            (Faces::All, _) | (Faces::Visible, true) => CullModeFlags::NONE,
        };
        cmd.bind_pipeline(batch.pipeline);
        cmd.bind_imported(draw.batch);
        cmd.set_culling(culled, draw.mirrored);
        Some(&batch.lods)
    }
}
