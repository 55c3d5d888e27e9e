//! Captures one frame through RenderDoc's in-application API.

use std::ffi::c_void;
use std::fs::{self, File};
use std::path::Path;
use std::{io, ptr};

use anyhow::{Context, Result, anyhow, ensure};
use renderdoc::{CaptureOption, RenderDoc, V112};
use tempfile::TempDir;

use crate::{Gpu, RenderOptions, Renderer, Stage, files};

const INSTALL: &str = if cfg!(windows) {
    "install RenderDoc, and if it came as an archive, let qrenderdoc register the layer"
} else {
    "install RenderDoc (Debian and Ubuntu: apt install renderdoc), and if it came as an archive, \
     run `renderdoccmd vulkanlayer --register --user`"
};

/// `gpu` must have been opened with RenderDoc's Vulkan layer switched on.
pub(crate) fn capture(
    gpu: &Gpu,
    stage: &Stage,
    options: &RenderOptions,
    time: f64,
    path: &Path,
) -> Result<()> {
    let capturer = Capturer::new()?;
    let mut renderer = Renderer::new(gpu, stage, options)?;
    let moment = renderer.moment(time)?;
    // Null stands for the only device.
    capturer.capture(ptr::null(), path, || renderer.render_unsettled(&moment))
}

pub(crate) struct Capturer {
    renderdoc: RenderDoc<V112>,
    folder: TempDir,
}

impl Capturer {
    pub fn new() -> Result<Self> {
        let mut renderdoc = RenderDoc::<V112>::new()
            .map_err(|_| anyhow!("RenderDoc's Vulkan layer is missing; {INSTALL}"))?;
        // Otherwise RenderDoc swallows the messages that --validate is there to hear.
        renderdoc.set_capture_option_u32(CaptureOption::DebugOutputMute, 0);
        // RenderDoc chooses the file's name itself, so it gets a folder of its own.
        let folder = tempfile::tempdir().context("cannot make a temporary folder for RenderDoc")?;
        let template = folder.path().join("afterglow");
        ensure!(
            template.to_str().is_some(),
            "RenderDoc cannot write to {}, which is not UTF-8",
            template.display()
        );
        renderdoc.set_capture_file_path_template(template);
        Ok(Self { renderdoc, folder })
    }

    /// Writes to `path` what `draw` does on `device`, which has no window.
    pub fn capture(
        mut self,
        device: *const c_void,
        path: &Path,
        draw: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        self.renderdoc.start_frame_capture(device, ptr::null());
        let drawn = draw();
        self.renderdoc.end_frame_capture(device, ptr::null());
        drawn?;

        let written = fs::read_dir(self.folder.path())?
            .next()
            .context("RenderDoc wrote no capture; its log may say why")??;
        files::replace(path, |file| {
            io::copy(&mut File::open(written.path())?, file)?;
            Ok(())
        })
    }
}
