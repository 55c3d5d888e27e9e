//! Automatic exposure. Its value stays on the GPU, so no frame waits for a read back.

use crate::frame::shaders::{self, slot};
use crate::frame::{BufferId, Frame, ImageId};
use crate::gpu::Options;
use crate::plan::{Life, Use};

pub(crate) fn add(frame: &mut Frame<'_>, hdr: ImageId) -> BufferId {
    let exposure = frame.buffer("exposure", 4, Life::History);
    let mut pass = frame.compute("measure exposure");
    pass.fetch(slot::SOURCE, hdr);
    pass.storage_buffer(slot::EXPOSURE, exposure, Use::StorageReadWrite);
    pass.dispatch(shaders::EXPOSURE_COMP, Options::default(), (), [1, 1]);
    exposure
}
