//! Stencil light volumes, inside the lighting subpass.
//!
//! Marking counts the faces that lie behind each pixel's surface: back faces up, front
//! faces down. That leaves 1 only where the surface is inside the volume, and holds when
//! the camera is inside too, since faces that the near plane cuts off were never behind
//! anything. Shading then passes only there, and zeroes the stencil for the next batch.

use anyhow::Result;
use ash::vk::{self, CompareOp, CullModeFlags, Format, StencilOp, VertexInputRate};

use super::shading;
use crate::frame::streams::POSITION;
use crate::frame::{FeedId, FeedKind, PassBuilder, PipelineId, Recorder, shaders};
use crate::gpu::{Blend, Buffer, Graphics, Stencil, Stream};
use crate::snapshot::{LightData, VolumeMeshes, VolumeTransform};

const VEC4: Format = Format::R32G32B32A32_SFLOAT;
const TRANSFORMS: Stream = Stream {
    rate: VertexInputRate::INSTANCE,
    first_location: 1,
    formats: &[VEC4; 3],
};
const LIGHTS: Stream = Stream {
    rate: VertexInputRate::INSTANCE,
    first_location: 4,
    formats: &[VEC4; 4],
};

pub(super) struct StencilVolumes {
    mark: PipelineId,
    shade: PipelineId,
    meshes: VolumeMeshes,
    positions: Buffer,
    indices: Buffer,
    transforms: FeedId,
    lights: FeedId,
}

impl StencilVolumes {
    pub fn new(pass: &mut PassBuilder<'_, '_>) -> Result<Self> {
        let count = |depth_fail| Stencil {
            compare: CompareOp::ALWAYS,
            pass: StencilOp::KEEP,
            depth_fail,
        };
        let mark = Graphics {
            streams: &[POSITION, TRANSFORMS],
            depth_test: Some(CompareOp::GREATER),
            stencil: Some([
                count(StencilOp::DECREMENT_AND_WRAP),
                count(StencilOp::INCREMENT_AND_WRAP),
            ]),
            ..Graphics::new(shaders::VOLUME_VERT, None)
        };
        let marked = Stencil {
            compare: CompareOp::NOT_EQUAL,
            pass: StencilOp::ZERO,
            depth_fail: StencilOp::KEEP,
        };
        let shade = Graphics {
            streams: &[POSITION, TRANSFORMS, LIGHTS],
            options: shading::options(pass.frame.setup),
            stencil: Some([marked; 2]),
            blend: Blend::Add,
            ..Graphics::new(shaders::VOLUME_VERT_SHADED, shaders::VOLUME_FRAG)
        };
        let (mark, shade) = (
            pass.pipeline("mark volumes", mark),
            pass.pipeline("shade volumes", shade),
        );

        let (frame, meshes) = (&mut *pass.frame, VolumeMeshes::new());
        let count = frame.setup.local_lights as usize;
        Ok(Self {
            mark,
            shade,
            positions: frame.uploads.buffer(
                "volume positions",
                vk::BufferUsageFlags::VERTEX_BUFFER,
                &meshes.positions,
            )?,
            indices: frame.uploads.buffer(
                "volume indices",
                vk::BufferUsageFlags::INDEX_BUFFER,
                &meshes.indices,
            )?,
            meshes,
            transforms: frame.feed(
                "volume transforms",
                FeedKind::Vertices,
                count * size_of::<VolumeTransform>(),
                |now| bytemuck::cast_slice(&now.volumes.transforms),
            ),
            lights: frame.feed(
                "volume lights",
                FeedKind::Vertices,
                count * size_of::<LightData>(),
                |now| bytemuck::cast_slice(&now.volumes.lights),
            ),
        })
    }

    /// No barrier stands between the draws: rasterisation order covers stencil and blending.
    pub fn record(&self, cmd: &mut Recorder<'_>) {
        cmd.vertices(POSITION, &self.positions);
        cmd.fed_vertices(TRANSFORMS, self.transforms);
        cmd.fed_vertices(LIGHTS, self.lights);
        cmd.indices(&self.indices);
        for batch in &cmd.snapshot.volumes.batches {
            // Back faces are shaded, because they are still there with the camera inside.
            for (pipeline, culled) in [
                (self.mark, CullModeFlags::NONE),
                (self.shade, CullModeFlags::FRONT),
            ] {
                cmd.bind(pipeline);
                cmd.faces(culled, false);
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
