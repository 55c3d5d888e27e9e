//! `afterglow completions`.

use anyhow::Result;
use clap::CommandFactory;

use super::messages::print;

/// Print a script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  afterglow completions bash > ~/.local/share/bash-completion/completions/afterglow
  afterglow completions fish > ~/.config/fish/completions/afterglow.fish")]
pub(super) struct Arguments {
    /// Your shell
    shell: clap_complete::Shell,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut super::Arguments::command(),
            "afterglow",
            &mut script,
        );
        print(&String::from_utf8_lossy(&script))
    }
}
