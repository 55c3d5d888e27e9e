//! The command line: one file a command.

mod bench;
mod capture;
mod check;
mod common;
mod compare;
mod completions;
mod devices;
mod explain;
mod lessons;
mod messages;
mod prove;
mod relaunch;
mod render;
mod scenes;
mod view;

use std::process::ExitCode;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// A Vulkan deferred renderer that explains and proves every barrier it records.
#[derive(Parser)]
#[command(
    name = "afterglow",
    version,
    after_help = "\
Examples:
  afterglow view gallery
  afterglow render party -o party.png
  afterglow scenes gallery > mine.toml

`afterglow COMMAND --help` has the options and examples of each command."
)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    View(view::Arguments),
    Render(render::Arguments),
    Bench(bench::Arguments),
    Compare(compare::Arguments),
    Explain(explain::Arguments),
    Prove(prove::Arguments),
    Check(check::Arguments),
    Lessons(lessons::Arguments),
    Capture(capture::Arguments),
    Devices(devices::Arguments),
    Scenes(scenes::Arguments),
    Completions(completions::Arguments),
}

/// The whole of the `afterglow` command; not part of the library's interface.
///
/// # Safety
/// No other thread may have started. And `--drop-sync` makes a data race on the GPU on purpose.
pub unsafe fn run_command_line() -> ExitCode {
    messages::install();
    let command = Arguments::parse().command;
    // One picture gains nothing, and would pay in peak memory.
    if !matches!(&command, Some(Command::Render(render)) if render.frames.is_none()) {
        // SAFETY: the caller says that there is no other thread.
        unsafe { crate::heap::keep_freed_memory() };
    }
    match command.map_or_else(view::run_bare, run) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => messages::report(&error),
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::View(arguments) => arguments.run(),
        Command::Render(arguments) => arguments.run(),
        Command::Bench(arguments) => arguments.run(),
        Command::Compare(arguments) => arguments.run(),
        Command::Explain(arguments) => arguments.run(),
        Command::Prove(arguments) => arguments.run(),
        Command::Check(arguments) => arguments.run(),
        Command::Lessons(arguments) => arguments.run(),
        Command::Capture(arguments) => arguments.run(),
        Command::Devices(arguments) => arguments.run(),
        Command::Scenes(arguments) => arguments.run(),
        Command::Completions(arguments) => arguments.run(),
    }
}
