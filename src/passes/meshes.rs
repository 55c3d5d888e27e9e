//! The pipeline state and the commands that drawing a batch takes, whichever pass draws it.

use std::ops::Range;

use ash::vk::{CompareOp, CullModeFlags, PrimitiveTopology};

use super::{Frame, Pass, submission};
use crate::frame::{Encoder, PipelineId, VertexArrayId};
use crate::gpu::{Graphics, Stream};
use crate::scene::Submission;
use crate::shaders::{MESH_VERT, Shader, Specialization, constant, variant};
use crate::snapshot::Draw;
use crate::stage::{AlphaMode, Batch, Mesh, Shading, Topology};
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
    pub const PREVIOUS_POSITION: Stream = Stream::new(Rate::VERTEX, 11, &[VEC3]);
}

/// `fragment` includes `mesh_surface.glsl`.
pub(super) fn pipeline(
    frame: &Frame<'_>,
    batch: &Batch,
    fragment: Shader,
    constants: Specialization,
) -> Graphics {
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
    let ggx = matches!(material.shading, Shading::Ggx { .. });
    let is_cut_out = matches!(material.alpha, AlphaMode::Mask(_));
    let shaded_samples = if is_cut_out { frame.setup.samples } else { 1 };
    Graphics {
        streams,
        // A hole's edge lies within a triangle, where coverage cannot see it.
        sample_shading: is_cut_out,
        topology: match batch.mesh.topology {
            Topology::Points => PrimitiveTopology::POINT_LIST,
            Topology::Lines => PrimitiveTopology::LINE_LIST,
            Topology::Triangles => PrimitiveTopology::TRIANGLE_LIST,
        },
        constants: constants
            .with(constant::MAPS, map_mask(batch))
            .with(constant::BLINN_PHONG, !ggx)
            .with(constant::GGX, ggx)
            .with(constant::UNLIT, material.unlit)
            .with(constant::STRIPES, material.stripes > 0.0)
            .with(constant::SHADED_SAMPLES, shaded_samples)
            .with(constant::CUT_OUT, is_cut_out),
        // Depth is reversed: nearer is greater.
        depth_test: Some(CompareOp::GREATER),
        depth_write: true,
        ..Graphics::new(vertex, fragment.with(variant::DETAILED, detailed))
    }
}

/// A bit for each map that its material has.
pub(super) fn map_mask(batch: &Batch) -> u32 {
    let maps = (0..).zip(&batch.material.maps);
    maps.map(|(slot, map)| u32::from(map.is_some()) << slot)
        .sum()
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

pub(super) struct MeshPipelines {
    /// For each of a stage's batches, how to draw it, or `None` to leave it out.
    batches: Vec<Option<BatchPipeline>>,
    submission: Submission,
    frame_indices: Option<VertexArrayId>,
}

struct BatchPipeline {
    pipeline: PipelineId,
    two_sided: bool,
    /// The indices of each level of detail.
    lods: Vec<Range<u32>>,
    posed: Option<VertexArrayId>,
}

impl MeshPipelines {
    /// `state` gives the pipeline of each batch that `pass` is to draw.
    pub fn new(
        frame: &Frame<'_>,
        pass: &mut Pass,
        name: &str,
        state: impl Fn(&Batch) -> Option<Graphics>,
    ) -> Self {
        let batches = frame
            .stage
            .batches
            .iter()
            .enumerate()
            .map(|(index, batch)| {
                let pipeline = pass.pipeline(name, state(batch)?);
                let posed = frame.posed.as_ref().filter(|_| batch.rig.is_some());
                posed.inspect(|posed| pass.read_vertices(posed.buffer));
                Some(BatchPipeline {
                    pipeline,
                    two_sided: batch.material.two_sided,
                    lods: lod_ranges(&batch.mesh),
                    posed: posed.and_then(|posed| posed.arrays[index]),
                })
            });
        Self {
            batches: batches.collect(),
            submission: frame.stage.scene.render.submission,
            frame_indices: frame.frame_indices,
        }
    }

    pub fn draw(&self, cmd: &mut dyn Encoder, draws: &[Draw], faces: Faces) {
        let state = |draw: &Draw| (draw.batch, draw.mirrored, draw.indices.is_some());
        let draws = submission::part(draws, self.submission, cmd.part());
        for run in draws.chunk_by(|a, b| state(a) == state(b)) {
            if let Some(lods) = self.bind(cmd, &run[0], faces) {
                submission::submit(cmd, self.submission, run, lods);
            }
        }
    }

    /// Returns the indices of each level of detail, or `None` if there is nothing to draw.
    /// Each batch's buffers and material are imported under its index.
    fn bind(&self, cmd: &mut dyn Encoder, draw: &Draw, faces: Faces) -> Option<&[Range<u32>]> {
        let batch = self.batches[draw.batch].as_ref()?;
        let culled = match (faces, batch.two_sided) {
            (Faces::Back, false) => return None,
            (Faces::Back, true) => CullModeFlags::FRONT,
            (Faces::Front, _) | (Faces::Visible, false) => CullModeFlags::BACK,
            (Faces::All, _) | (Faces::Visible, true) => CullModeFlags::NONE,
        };
        cmd.bind_pipeline(batch.pipeline);
        cmd.bind_imported(draw.batch);
        let own_indices = self.frame_indices.filter(|_| draw.indices.is_some());
        for array in [batch.posed, own_indices].into_iter().flatten() {
            cmd.bind_vertex_array(array);
        }
        cmd.set_culling(culled, draw.mirrored);
        Some(&batch.lods)
    }
}
