//! A small glowing ball at each light that asks for one, in one instanced draw.

use ash::vk::{CompareOp, CullModeFlags, Format, VertexInputRate};

use super::{Frame, Pass};
use crate::frame::{Encoder, PipelineId, VertexArrayId};
use crate::gpu::{Blend, Graphics, Stream};
use crate::shaders::{MARKER_FRAG, MARKER_VERT};
use crate::snapshot::{Marker, Snapshot};

pub(crate) const BALLS: Stream = Stream::new(
    VertexInputRate::INSTANCE,
    0,
    &[Format::R32G32B32A32_SFLOAT, Format::R32G32B32_SFLOAT],
);

pub(super) struct Markers {
    pipeline: PipelineId,
    balls: VertexArrayId,
}

impl Markers {
    pub fn new(frame: &mut Frame<'_>, pass: &mut Pass) -> Option<Self> {
        let count = Some(frame.setup.markers as usize).filter(|&count| count > 0)?;
        let state = Graphics {
            streams: &[BALLS],
            depth_test: Some(CompareOp::GREATER_OR_EQUAL),
            // Glass behind a ball must not be blended over it.
            depth_write: true,
            blend: Blend::Over,
            ..Graphics::new(MARKER_VERT, MARKER_FRAG)
        };
        let bytes = count * size_of::<Marker>();
        let balls = frame.per_frame_buffer("markers", bytes, |now| {
            bytemuck::cast_slice(&now.lights.markers)
        });
        Some(Self {
            pipeline: pass.pipeline("markers", state),
            balls: frame.vertex_array(&[(BALLS, balls)], None),
        })
    }

    pub fn record(&self, cmd: &mut dyn Encoder, now: &Snapshot) {
        cmd.bind_pipeline(self.pipeline);
        cmd.set_culling(CullModeFlags::NONE, false);
        cmd.bind_vertex_array(self.balls);
        cmd.draw(6, now.lights.markers.len() as u32);
    }
}
