//! `afterglow scenes`.

use anyhow::{Context, Result};

use super::messages::print;
use crate::builtin;

/// List the built-in scenes, or print one as TOML to start from
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  afterglow scenes\n  afterglow scenes party > mine.toml")]
pub(super) struct Arguments {
    /// The scene to print
    name: Option<String>,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        let Some(name) = &self.name else {
            return builtin::SCENES
                .iter()
                .try_for_each(|(name, about, _)| print(&format!("{name:<14}{about}")));
        };
        print(builtin::scene(name).with_context(|| {
            let names: Vec<&str> = builtin::SCENES.iter().map(|&(name, ..)| name).collect();
            format!(
                "there is no built-in scene `{name}`; there are: {}",
                names.join(", ")
            )
        })?)
    }
}
