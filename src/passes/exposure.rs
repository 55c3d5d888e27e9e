//! Automatic exposure. Its value stays on the GPU, so no frame waits for a read back.

use super::{Frame, Pass};
use crate::frame::{BufferId, ImageId};
use crate::plan::Lifetime;
use crate::shaders::{EXPOSURE_COMP, Specialization, binding};

pub(crate) fn buffer(frame: &mut Frame<'_>) -> BufferId {
    frame.buffer("exposure", 8, Lifetime::Persistent)
}

pub(crate) fn add(frame: &mut Frame<'_>, hdr: ImageId, exposure: BufferId) {
    let mut pass = Pass::compute("measure exposure");
    pass.bind(binding::SOURCE, hdr);
    pass.bind(binding::MEASURED_EXPOSURE, exposure);
    pass.dispatch(EXPOSURE_COMP, Specialization::default(), (), [1, 1]);
    frame.add(pass);
}
