//! A small glowing ball at each light that asks for one, in one instanced draw.

use ash::vk::{CompareOp, CullModeFlags, Format, VertexInputRate};

use crate::frame::{FeedId, FeedKind, PassBuilder, PipelineId, Recorder, shaders};
use crate::gpu::{Blend, Graphics, Stream};
use crate::snapshot::Marker;

pub(crate) const BALLS: Stream = Stream {
    rate: VertexInputRate::INSTANCE,
    first_location: 0,
    formats: &[Format::R32G32B32A32_SFLOAT, Format::R32G32B32_SFLOAT],
};

pub(super) struct Markers {
    pipeline: PipelineId,
    balls: FeedId,
}

impl Markers {
    pub fn new(pass: &mut PassBuilder<'_, '_>) -> Option<Self> {
        let count = Some(pass.frame.setup.markers as usize).filter(|&count| count > 0)?;
        let state = Graphics {
            streams: &[BALLS],
            depth_test: Some(CompareOp::GREATER_OR_EQUAL),
            // Glass behind a ball must not be blended over it.
            depth_write: true,
            blend: Blend::Over,
            ..Graphics::new(shaders::MARKER_VERT, shaders::MARKER_FRAG)
        };
        Some(Self {
            pipeline: pass.pipeline("markers", state),
            balls: pass.frame.feed(
                "markers",
                FeedKind::Vertices,
                count * size_of::<Marker>(),
                |now| bytemuck::cast_slice(&now.lights.markers),
            ),
        })
    }

    pub fn record(&self, cmd: &mut Recorder<'_>) {
        cmd.bind(self.pipeline);
        cmd.faces(CullModeFlags::NONE, false);
        cmd.fed_vertices(BALLS, self.balls);
        cmd.draw(6, cmd.snapshot.lights.markers.len() as u32);
    }
}
