//! The temporal trail: the one image that a frame hands to the next.

use ash::vk::Format;

use crate::frame::shaders::{self, slot};
use crate::frame::{Frame, ImageId};
use crate::gpu::Options;
use crate::plan::{Life, Use};

/// Returns `hdr` itself if `share` is 0.
pub(crate) fn add(frame: &mut Frame<'_>, hdr: ImageId, share: f32) -> ImageId {
    if share <= 0.0 {
        return hdr;
    }
    let size = frame.setup.size;
    let history = frame.sized_image(
        "trail history",
        Format::R32G32B32A32_SFLOAT,
        size,
        Life::History,
    );
    let mut pass = frame.compute("trail");
    pass.fetch(slot::SOURCE, hdr);
    pass.storage_image(slot::HISTORY, history, Use::StorageReadWrite);
    pass.dispatch(shaders::TRAIL_COMP, Options::default(), share, size);
    history
}
