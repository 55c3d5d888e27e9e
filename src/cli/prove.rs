//! `afterglow prove`.

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use super::common::{Common, ensure_silent};
use super::messages::print;
use crate::Gpu;
use crate::gpu::Surface;
use crate::study::{Proof, ProvenFrame, with_redundant_barrier};

/// Remove each barrier and subpass dependency in turn, and show what breaks
#[derive(clap::Args)]
#[command(after_help = "\
The exit status is 1 if the whole plan has a hazard, or if any part of it is redundant.
With render.barriers=full, redundant parts are listed but are no fault.

Examples:
  afterglow prove
  afterglow prove --bits --size 320x180
  afterglow prove volumes --lighting stencil --window --json
  afterglow prove --add-redundant")]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
    /// Also remove each stage and access bit in turn
    #[arg(long)]
    bits: bool,
    /// Prove the viewer's frame, with its semaphores and batches; no window opens
    #[arg(long)]
    window: bool,
    /// Print JSON alone
    #[arg(long)]
    json: bool,
    /// Add a barrier that nothing needs, to see the proof fail
    #[arg(long, conflicts_with = "window")]
    add_redundant: bool,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        let proof = self.prove()?;
        print(&match self.json {
            true => serde_json::to_string_pretty(&proof)?,
            false => proof.to_text(),
        })?;
        let redundant = proof.redundant();
        ensure!(
            redundant.is_empty(),
            "the plan does not need: {}",
            redundant.join(", ")
        );
        Ok(())
    }

    fn prove(&self) -> Result<Proof> {
        let common = Common {
            validate: true,
            ..self.common.clone()
        };
        let stage = common.load_stage()?;
        let (gpu, surface) = match self.window {
            true => Surface::headless(&common.gpu_options())?,
            false => (Gpu::new(&common.gpu_options())?, None),
        };
        let frame = ProvenFrame {
            stage: &stage,
            options: &common.render_options(),
            time: common.time,
            window: self.window.then_some(surface.as_ref()),
        };
        let rewrite = if self.add_redundant {
            with_redundant_barrier
        } else {
            Ok
        };
        let bar = ProgressBar::no_length().with_style(ProgressStyle::with_template(
            "{wide_bar} {pos}/{len} removals",
        )?);
        let progress = |done: usize, all: usize| {
            bar.set_length(all as u64);
            bar.set_position(done as u64);
        };
        let proof = Proof::new(&gpu, frame, self.bits, &rewrite, progress);
        bar.finish_and_clear();

        let (proof, log) = (proof?, gpu.validation_log());
        drop((surface, gpu));
        ensure_silent(&log)?;
        Ok(proof)
    }
}
