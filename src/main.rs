//! The `afterglow` command.

fn main() -> std::process::ExitCode {
    // SAFETY: this is the only thread, and a race is what `--drop-sync` asks for.
    unsafe { afterglow::run_command_line() }
}
