//! `afterglow capture`.

#![cfg_attr(
    target_os = "macos",
    allow(unused, reason = "the command only refuses there")
)]

use std::path::PathBuf;
use std::{env, fs};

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
        let preload = opengl.and_then(|_| preload_with_renderdoc());
        let preload = preload.as_deref().map(|files| ("LD_PRELOAD", files));
        relaunch::with_environment(&[LAYER_SETTINGS, preload.as_slice()].concat())?;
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

/// On Linux, RenderDoc sees OpenGL's calls only if it is loaded first. The manifest of its Vulkan
/// layer says where it is. Without one, the capture reports that RenderDoc is missing.
fn preload_with_renderdoc() -> Option<String> {
    let own = env::home_dir().unwrap_or_default().join(".local/share");
    let system = ["/etc", "/usr/local/share", "/usr/share"].map(PathBuf::from);
    [own].into_iter().chain(system).find_map(|folder| {
        let manifest = folder.join("vulkan/implicit_layer.d/renderdoc_capture.json");
        let manifest: serde_json::Value = serde_json::from_slice(&fs::read(manifest).ok()?).ok()?;
        let library = manifest["layer"]["library_path"].as_str()?;
        let others = env::var("LD_PRELOAD").unwrap_or_default();
        Some(format!("{library} {others}"))
    })
}
