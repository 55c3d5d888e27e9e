//! The `afterglow` command.

fn main() -> std::process::ExitCode {
    afterglow::run_command_line()
}
