//! Vulkan layers take their settings from the environment. Changing a running process's
//! environment is unsound once it has threads, so the program starts itself again.

#![cfg_attr(
    target_os = "macos",
    allow(dead_code, reason = "macOS has no `capture`")
)]

use std::env;
use std::process::Command;

use anyhow::{Context, Result};

/// Comparing the values would not do: RenderDoc changes some of them as it loads.
const RELAUNCHED: &str = "AFTERGLOW_RELAUNCHED";

/// Returns `Ok` only in the process that was started with these values.
pub(super) fn with_environment(variables: &[(&str, &str)]) -> Result<()> {
    if env::var_os(RELAUNCHED).is_some() {
        return Ok(());
    }
    let relaunch = env::current_exe().and_then(|program| {
        let mut command = Command::new(program);
        replace_process(
            command
                .args(env::args_os().skip(1))
                .envs(variables.iter().copied())
                .env(RELAUNCHED, "1"),
        )
    });
    relaunch.context("cannot start afterglow again with the Vulkan layer's settings")
}

#[cfg(unix)]
fn replace_process(command: &mut Command) -> std::io::Result<()> {
    Err(std::os::unix::process::CommandExt::exec(command))
}

#[cfg(not(unix))]
fn replace_process(command: &mut Command) -> std::io::Result<()> {
    std::process::exit(command.status()?.code().unwrap_or(1))
}
