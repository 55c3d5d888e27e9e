//! `afterglow render`.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use super::common::{Common, parse_finite};
use super::messages::WrongUsage;
use crate::renderer::file_format;
use crate::{RenderOptions, Renderer, files};

/// Render to a file, with no window or display
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  afterglow render party -o party.png
  afterglow render model.glb --size 1920x1080 -o model.jpg
  afterglow render volumes --lighting stencil --validate -o radiance.exr
  afterglow render party --frames 0..90 --fps 30 -o frame%04d.png
  afterglow render --drop-sync lighting:tile-masks --worst-case -o race.png")]
pub(super) struct Arguments {
    #[command(flatten)]
    pub common: Common,
    /// .png or .jpg for the picture; .exr or .hdr for radiance before post-processing
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// Render frames A to B-1; the output's name needs a number such as %04d
    #[arg(long, value_name = "A..B", value_parser = parse_frames)]
    pub frames: Option<Range<u32>>,
    /// Frames a second; frame n shows the time --time + n / fps
    #[arg(long, value_name = "N", default_value_t = 30.0, value_parser = parse_fps)]
    pub fps: f64,
    /// With --drop-sync: simulate the harm that is then allowed, so that it shows on any driver
    #[arg(long, requires = "drop_sync")]
    pub worst_case: bool,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        let (_, output) =
            file_format(&self.output).map_err(|error| WrongUsage(error.to_string()))?;
        let frames = self.frames.clone().unwrap_or(0..1);
        files::check_writable(&self.path(frames.start)?)?;
        let mut loader = crate::Loader::default();
        loader.is_hurried = frames.end == 1;
        let stage = self.common.load_stage_with(loader)?;
        let options = RenderOptions {
            output,
            worst_case: self.worst_case,
            ..self.common.render_options()
        };

        self.common.with_gpu(|gpu| {
            let mut renderer = Renderer::new(gpu, &stage, &options)?;
            if self.worst_case {
                log::info!("{}", renderer.simulation());
            }
            let time = |frame: u32| self.common.time + f64::from(frame) / self.fps;
            // A frame that depends on those before it needs them all, however the range is split.
            let first = if renderer.has_history() {
                0
            } else {
                frames.start
            };
            let progress = progress_bar(frames.end - first)?;
            for frame in first..frames.start {
                renderer.submit_at(time(frame))?;
                progress.inc(1);
            }
            renderer.render_each(frames.clone().map(time), |index, picture| {
                progress.inc(1);
                picture.save(self.path(frames.start + index as u32)?)
            })?;
            progress.finish_and_clear();
            Ok(())
        })
    }

    fn path(&self, frame: u32) -> Result<PathBuf> {
        if self.frames.is_none() {
            return Ok(self.output.clone());
        }
        match numbered(&self.output, frame) {
            Some(path) => Ok(path),
            None => bail!(WrongUsage("with --frames, the output's name needs a place for the number, as in -o frame%04d.png".to_owned())),
        }
    }
}

/// Fills in the last `%d` or `%04d`.
fn numbered(pattern: &Path, frame: u32) -> Option<PathBuf> {
    let pattern = pattern.to_str()?;
    pattern.rmatch_indices('%').find_map(|(at, _)| {
        let (digits, rest) = pattern[at + 1..].split_once('d')?;
        let width = if digits.is_empty() {
            0
        } else {
            usize::from(digits.parse::<u8>().ok()?)
        };
        Some(format!("{}{frame:0width$}{rest}", &pattern[..at]).into())
    })
}

fn progress_bar(frames: u32) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} frames, {eta} left")?;
    Ok(if frames > 1 {
        ProgressBar::new(frames.into()).with_style(style)
    } else {
        ProgressBar::hidden()
    })
}

fn parse_frames(text: &str) -> Result<Range<u32>> {
    let range = text
        .split_once("..")
        .and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    range
        .filter(|range| !range.is_empty())
        .context("expected A..B with A less than B, as in 0..90")
}

fn parse_fps(text: &str) -> Result<f64> {
    let fps = parse_finite(text)?;
    ensure!(fps > 0.0, "expected a number above 0");
    Ok(fps)
}
