//! Multisampled lighting: once a pixel where its samples agree, and once a sample on edges.
//!
//! The first draw of the lighting subpass marks the edges with one bit of the stencil. Each draw
//! that shades then comes twice, and the stencil test gives either its own pixels.

use ash::vk::{CompareOp, StencilOp};

use super::Pass;
use crate::frame::{Encoder, PipelineId};
use crate::gpu::{Graphics, Stencil};
use crate::shaders::{EDGES_FRAG, EDGES_VERT, variant};

/// It is also the stencil reference throughout the subpass. Light volumes count in the bits below.
pub(super) const EDGE_BIT: u8 = 0x80;

pub(super) fn pipeline(pass: &mut Pass) -> PipelineId {
    let mark = Stencil {
        pass: StencilOp::REPLACE,
        ..Stencil::IDLE
    };
    let state = Graphics {
        depth_test: Some(CompareOp::LESS),
        stencil: Some([mark; 2]),
        ..Graphics::new(EDGES_VERT, EDGES_FRAG)
    };
    pass.pipeline("mark edges", state)
}

pub(super) fn record(cmd: &mut dyn Encoder, pipeline: PipelineId) {
    cmd.set_stencil_reference(EDGE_BIT.into());
    cmd.bind_pipeline(pipeline);
    cmd.draw(3, 1);
}

/// A draw over the whole picture, as one for the plain pixels and one for the edges.
pub(super) fn split(state: &Graphics) -> [Graphics; 2] {
    let test = |compare| Stencil {
        compare,
        compare_mask: EDGE_BIT,
        ..Stencil::IDLE
    };
    let per_pixel = Graphics {
        stencil: Some([test(CompareOp::NOT_EQUAL); 2]),
        ..state.clone()
    };
    [per_pixel, per_sample(state, test(CompareOp::EQUAL))]
}

pub(super) fn per_sample(state: &Graphics, stencil: Stencil) -> Graphics {
    Graphics {
        fragment: (state.fragment.clone()).map(|shader| shader.with(variant::PER_SAMPLE, true)),
        stencil: Some([stencil; 2]),
        sample_shading: true,
        ..state.clone()
    }
}
