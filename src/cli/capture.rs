//! `afterglow capture`.

#![cfg_attr(
    target_os = "macos",
    allow(unused, reason = "the command only refuses there")
)]

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::common::Common;
use super::messages::WrongUsage;
use super::relaunch;
use crate::{files, study};

const LAYER_SETTINGS: &[(&str, &str)] = &[
    ("ENABLE_VULKAN_RENDERDOC_CAPTURE", "1"),
    // RenderDoc 1.24 breaks this rule as it reads small images back. Afterglow cannot: it maps
    // only coherent memory, and so never names a range.
    (
        "VK_LAYER_MESSAGE_ID_FILTER",
        "VUID-VkMappedMemoryRange-size-01390",
    ),
];

/// Write a RenderDoc capture of one frame, with no window
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  afterglow capture -o frame.rdc && qrenderdoc frame.rdc
  afterglow capture volumes --lighting stencil -o stencil.rdc")]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
    /// The capture; its name must end in .rdc
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Arguments {
    #[cfg(target_os = "macos")]
    pub fn run(&self) -> Result<()> {
        anyhow::bail!("RenderDoc does not run on macOS, so `capture` needs Linux or Windows")
    }

    #[cfg(not(target_os = "macos"))]
    pub fn run(&self) -> Result<()> {
        let Self { common, output } = self;
        ensure!(
            output
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("rdc")),
            WrongUsage(format!(
                "cannot write {}: its name must end in .rdc",
                output.display()
            ))
        );
        files::check_writable(output)?;
        relaunch::with_environment(LAYER_SETTINGS)?;
        let stage = common.load_stage()?;
        common.with_gpu(|gpu| {
            study::capture(gpu, &stage, &common.render_options(), common.time, output)
        })
    }
}
