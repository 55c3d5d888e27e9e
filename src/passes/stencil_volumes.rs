//! Stencil light volumes, inside the lighting subpass.
//!
//! Marking counts the faces that lie behind each pixel's surface: back faces up, front
//! faces down. That leaves 1 only where the surface is inside the volume, and holds when
//! the camera is inside too, since faces that the near plane cuts off were never behind
//! anything. Shading then passes only there, and zeroes the stencil for the next batch.

use ash::vk::{CompareOp, CullModeFlags, Format, StencilOp, VertexInputRate};

use super::edges::{self, EDGE_BIT};
use super::meshes::streams::POSITION;
use super::{Frame, Pass, shading};
use crate::frame::{Encoder, PipelineId, VertexArrayId};
use crate::gpu::{Blend, Graphics, Stencil, Stream};
use crate::shaders::{VOLUME_FRAG, VOLUME_VERT, variant};
use crate::snapshot::{LightData, Snapshot, VolumeMeshes, VolumeTransform};

const VEC4: Format = Format::R32G32B32A32_SFLOAT;
const TRANSFORMS: Stream = Stream::new(VertexInputRate::INSTANCE, 1, &[VEC4; 3]);
const LIGHTS: Stream = Stream::new(VertexInputRate::INSTANCE, 4, &[VEC4; 4]);

pub(super) struct StencilVolumes {
    mark: PipelineId,
    shade_edges: Option<PipelineId>,
    shade: PipelineId,
    meshes: VolumeMeshes,
    vertices: VertexArrayId,
}

impl StencilVolumes {
    pub fn new(frame: &mut Frame<'_>, pass: &mut Pass) -> Self {
        let is_multisampled = frame.setup.samples > 1;
        let count_bits = if is_multisampled { !EDGE_BIT } else { u8::MAX };
        let count = |depth_fail| Stencil {
            depth_fail,
            write_mask: count_bits,
            ..Stencil::IDLE
        };
        let mark = Graphics {
            streams: &[POSITION, TRANSFORMS],
            depth_test: Some(CompareOp::GREATER),
            stencil: Some([
                count(StencilOp::DECREMENT_AND_WRAP),
                count(StencilOp::INCREMENT_AND_WRAP),
            ]),
            ..Graphics::new(VOLUME_VERT, None)
        };
        let marked = Stencil {
            compare: CompareOp::NOT_EQUAL,
            pass: StencilOp::ZERO,
            compare_mask: count_bits,
            ..count(StencilOp::KEEP)
        };
        // The reference is the edge bit alone, so it is less than a marked edge and no other.
        let marked_edge = Stencil {
            compare: CompareOp::LESS,
            compare_mask: u8::MAX,
            ..marked
        };
        let shade = Graphics {
            streams: &[POSITION, TRANSFORMS, LIGHTS],
            constants: shading::light_constants(frame.setup),
            stencil: Some([marked; 2]),
            blend: Blend::Add,
            ..Graphics::new(VOLUME_VERT.with(variant::SHADED, true), VOLUME_FRAG)
        };

        let (meshes, count) = (VolumeMeshes::new(), frame.setup.local_lights as usize);
        let positions = frame.fixed_buffer("volume positions", &meshes.positions);
        let indices = frame.fixed_buffer("volume indices", &meshes.indices);
        let transforms = frame.per_frame_buffer(
            "volume transforms",
            count * size_of::<VolumeTransform>(),
            |now| bytemuck::cast_slice(&now.volumes.transforms),
        );
        let lights =
            frame.per_frame_buffer("volume lights", count * size_of::<LightData>(), |now| {
                bytemuck::cast_slice(&now.volumes.lights)
            });
        let streams = [
            (POSITION, positions),
            (TRANSFORMS, transforms),
            (LIGHTS, lights),
        ];
        Self {
            mark: pass.pipeline("mark volumes", mark),
            shade_edges: is_multisampled.then(|| {
                pass.pipeline(
                    "shade edges in volumes",
                    edges::per_sample(&shade, marked_edge),
                )
            }),
            shade: pass.pipeline("shade volumes", shade),
            meshes,
            vertices: frame.vertex_array(&streams, Some(indices)),
        }
    }

    /// No barrier stands between the draws: rasterisation order covers stencil and blending.
    pub fn record(&self, cmd: &mut dyn Encoder, now: &Snapshot) {
        cmd.bind_vertex_array(self.vertices);
        for batch in &now.volumes.batches {
            // Back faces are shaded, because they are still there with the camera inside.
            for (pipeline, culled) in [
                (Some(self.mark), CullModeFlags::NONE),
                (self.shade_edges, CullModeFlags::FRONT),
                (Some(self.shade), CullModeFlags::FRONT),
            ] {
                let Some(pipeline) = pipeline else { continue };
                cmd.bind_pipeline(pipeline);
                cmd.set_culling(culled, false);
                for (shape, instances) in self
                    .meshes
                    .shapes
                    .iter()
                    .zip(batch)
                    .filter(|(_, instances)| !instances.is_empty())
                {
                    cmd.draw_indexed(shape, instances);
                }
            }
        }
    }
}
