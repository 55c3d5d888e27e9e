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
use crate::bench::{self, Case, Kind};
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
  afterglow capture volumes --lighting stencil -o stencil.rdc
  afterglow capture --renderer gl-matched -o opengl.rdc")]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
    /// Whose frame: a lighting mode of Vulkan's, or one of the two in OpenGL [default: the scene's]
    #[arg(long, value_name = "NAME", value_parser = super::bench::renderer(), conflicts_with = "lighting")]
    renderer: Option<Kind>,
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
        let Self {
            common,
            output,
            renderer,
        } = self;
        ensure!(
            output
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("rdc")),
            WrongUsage(format!(
                "cannot write {}: its name must end in .rdc",
                output.display()
            ))
        );
        let opengl = renderer.filter(|kind| kind.is_opengl());
        ensure!(
            opengl.is_none() || common.show.is_none() && common.drop_sync.is_none(),
            WrongUsage("the OpenGL renderers take neither --show nor --drop-sync".into())
        );
        files::check_writable(output)?;
        relaunch::with_environment(LAYER_SETTINGS)?;
        #[cfg(target_os = "linux")]
        if opengl.is_some() {
            preload_renderdoc(common)?;
        }
        let mut stage = common.load_stage()?;
        if let Some(Kind::Vulkan(mode)) = renderer {
            stage.scene.render.lighting = *mode;
        }
        common.with_gpu(|gpu| match opengl {
            Some(kind) => {
                let case = Case {
                    sweep: Default::default(),
                    stage,
                    size: common.size(),
                };
                bench::capture_opengl(gpu, kind, case, common.time, output)
            }
            None => study::capture(gpu, &stage, &common.render_options(), common.time, output),
        })
    }
}

/// RenderDoc sees OpenGL's calls only if it was loaded first. Its Vulkan layer shows where it is.
#[cfg(target_os = "linux")]
fn preload_renderdoc(common: &Common) -> Result<()> {
    const LIBRARY: &str = "librenderdoc.so";
    let preloaded = std::env::var("LD_PRELOAD").unwrap_or_default();
    if preloaded.contains(LIBRARY) {
        return Ok(());
    }
    let maps = common.with_gpu(|_| Ok(std::fs::read_to_string("/proc/self/maps")?))?;
    let mut files = maps.lines().filter_map(|line| line.get(line.find('/')?..));
    match files.find(|file| file.ends_with(LIBRARY)) {
        Some(file) => {
            // RenderDoc has switched its layer off for the programs that this one starts.
            let preload = format!("{file} {preloaded}");
            relaunch::with_environment(&[LAYER_SETTINGS, &[("LD_PRELOAD", &preload)]].concat())
        }
        // The capture will say that RenderDoc is missing.
        None => Ok(()),
    }
}
