//! Stands in for the OpenGL renderers in a build without them.

use anyhow::{Result, bail};

use super::{Api, Case, Contender, Kind};
use crate::{Gpu, Picture};

/// It has no values, so only `open` can ever be called.
pub(super) enum OpenGl {}

impl OpenGl {
    pub fn open(_: &Gpu) -> Result<Self> {
        bail!("this program was built without the cargo feature `opengl`")
    }

    pub fn api(&self) -> Api {
        match *self {}
    }

    pub fn start_for_capture(
        &self,
        _: Kind,
        _: &Case,
    ) -> Result<(Box<dyn Contender>, *const std::ffi::c_void)> {
        match *self {}
    }

    pub fn start(&self, _: Kind, _: &Case, _: f64) -> Result<(Box<dyn Contender>, Picture)> {
        match *self {}
    }
}
