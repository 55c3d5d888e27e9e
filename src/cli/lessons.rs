//! `afterglow lessons`.

use anyhow::Result;

use super::messages::print;
use crate::check::lessons;

/// List the built-in frame files, each with one classic mistake, or print one for `check`
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  afterglow lessons
  afterglow lessons shadow-map > shadow.toml
  afterglow lessons ping-pong | afterglow check -")]
pub(super) struct Arguments {
    /// The lesson to print
    name: Option<String>,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        match &self.name {
            Some(name) => print(lessons::text(name)?),
            None => {
                lessons::titles().try_for_each(|(name, title)| print(&format!("{name:<21}{title}")))
            }
        }
    }
}
