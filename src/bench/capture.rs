//! A RenderDoc capture of the frame that an OpenGL renderer draws in a benchmark.

use std::path::Path;

use anyhow::Result;

use super::contender::{Shot, Wait};
use super::{Case, Kind, OpenGl, common_features};
use crate::Gpu;
use crate::study::Capturer;

/// `gpu` must have been opened with RenderDoc's Vulkan layer switched on.
pub(crate) fn capture_opengl(
    gpu: &Gpu,
    kind: Kind,
    mut case: Case,
    time: f64,
    path: &Path,
) -> Result<()> {
    let capturer = Capturer::new()?;
    for note in common_features::restrict(&mut case, &[kind]) {
        log::warn!("{note}");
    }
    let opengl = OpenGl::open(gpu)?;
    let (mut contender, context) = opengl.start_for_capture(kind, &case)?;
    capturer.capture(context, path, || {
        contender
            .frame(Shot::still(time), Wait::ForThisFrame)
            .map(drop)
    })
}
