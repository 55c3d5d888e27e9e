//! `afterglow view`, and a bare `afterglow`.

use anyhow::{Result, anyhow};
use clap::Parser;

use super::common::{Common, ensure_silent};
use super::{messages, render};
use crate::RenderOptions;
use crate::viewer::{Display, Document, Launch, Switches};

/// Open a window; also what a bare `afterglow` does
#[derive(Parser)]
#[command(after_help = "\
Examples:
  afterglow view gallery
  afterglow view model.glb
  afterglow view mine.toml          # reloads whenever the file is saved
  afterglow view volumes --lighting stencil --validate

The panel's Keys tab lists the keys.")]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
    /// Start with the animation paused
    #[arg(long)]
    paused: bool,
    /// Start with the panel hidden
    #[arg(long)]
    no_panel: bool,
    /// Draw as fast as possible, not at the display's rate
    #[arg(long)]
    no_vsync: bool,
    /// Close the window after this many frames
    #[arg(long, value_name = "FRAMES", value_parser = clap::value_parser!(u64).range(1..))]
    quit_after: Option<u64>,
    /// Print a line of JSON for each frame, with its time and settings
    #[arg(long)]
    frame_log: bool,
    /// Simulate the harm that a dropped synchronisation allows; the Sync tab drops others
    #[arg(long)]
    worst_case: bool,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        let display = Display::connect()
            .map_err(|error| anyhow!("{error}; `afterglow render` draws to a file without one"))?;
        self.run_on(display)
    }

    fn run_on(&self, display: Display) -> Result<()> {
        let common = self.common.clone();
        let overrides = move |scene: &mut _| common.apply_overrides(scene);
        let log = display.view(Launch {
            document: Document::new(&self.common.scene, overrides)?,
            gpu: self.common.gpu_options(),
            render: RenderOptions {
                worst_case: self.worst_case,
                ..self.common.render_options()
            },
            // A size that was asked for is in pixels, as for `render`. The default one
            // would be tiny on a dense display.
            scale_size: self.common.size.is_none(),
            switches: Switches {
                show: self.common.show,
                vsync: !self.no_vsync,
                panel: !self.no_panel,
                paused: self.paused,
                fullscreen: false,
            },
            time: self.common.time,
            quit_after: self.quit_after,
            frame_log: self.frame_log.then_some(messages::print),
        })?;
        ensure_silent(&log)
    }
}

/// Shows the default scene in whichever way this machine can.
pub(super) fn run_bare() -> Result<()> {
    #[derive(Parser)]
    struct Fallback {
        #[command(flatten)]
        render: render::Arguments,
    }
    match Display::connect() {
        Ok(display) => Arguments::parse_from(["view"]).run_on(display),
        Err(error) => {
            log::info!("{error}, so this renders party.png");
            Fallback::parse_from(["render", "-o", "party.png"])
                .render
                .run()
        }
    }
}
