//! The temporal trail: each frame is mixed with the result of the one before.

use ash::vk::Format;

use super::{Frame, Pass};
use crate::frame::ImageId;
use crate::plan::Lifetime;
use crate::shaders::block::TrailConstants;
use crate::shaders::{Specialization, TRAIL_COMP, binding};

/// Returns `hdr` itself if `history_weight` is 0.
pub(crate) fn add(frame: &mut Frame<'_>, hdr: ImageId, history_weight: f32) -> ImageId {
    if history_weight <= 0.0 {
        return hdr;
    }
    let (size, format) = (frame.setup.size, Format::R32G32B32A32_SFLOAT);
    let history = frame.sized_image("trail history", format, size, Lifetime::Persistent);
    let mut pass = Pass::compute("trail");
    pass.bind(binding::SOURCE, hdr);
    pass.bind(binding::HISTORY, history);
    pass.dispatch(
        TRAIL_COMP,
        Specialization::default(),
        TrailConstants { history_weight },
        size,
    );
    frame.add(pass);
    history
}
