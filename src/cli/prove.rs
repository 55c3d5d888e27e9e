//! `afterglow prove`.

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};

use super::common::Common;
use super::messages::print;
use crate::study::{Proof, with_redundant_barrier};

/// Remove each barrier and subpass dependency in turn, and show what breaks
#[derive(clap::Args)]
#[command(after_help = "\
The exit status is 1 if the whole plan has a hazard, or if any part of it is redundant.

Examples:
  afterglow prove
  afterglow prove volumes --lighting stencil --json
  afterglow prove --add-redundant")]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
    /// Print JSON alone
    #[arg(long)]
    json: bool,
    /// Add a barrier that nothing needs, to see the proof fail
    #[arg(long)]
    add_redundant: bool,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        let common = Common {
            validate: true,
            ..self.common.clone()
        };
        let stage = common.load_stage()?;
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
        let proof = common.with_gpu(|gpu| {
            Proof::new(
                gpu,
                &stage,
                &common.render_options(),
                common.time,
                &rewrite,
                progress,
            )
        });
        bar.finish_and_clear();

        let proof = proof?;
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
}
