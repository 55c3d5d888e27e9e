//! Results go to standard output; warnings and errors to standard error.

use std::fmt;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Error, Result};
use log::{Level, LevelFilter, Log, Metadata, Record};

/// Arguments that parse, but make no sense together. It gives exit status 2.
#[derive(Debug)]
pub(super) struct WrongUsage(pub String);

impl fmt::Display for WrongUsage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for WrongUsage {}

struct Logger;

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target().starts_with("afterglow")
    }

    fn log(&self, record: &Record<'_>) {
        let label = match record.level() {
            Level::Error => "error: ",
            Level::Warn => "warning: ",
            _ => "",
        };
        if self.enabled(record.metadata()) {
            // With standard error closed, there is nobody left to tell.
            let _ = writeln!(io::stderr(), "{label}{}", record.args());
        }
    }

    fn flush(&self) {}
}

pub(super) fn install() {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(LevelFilter::Info);
    }
}

pub(super) fn report(error: &Error) -> ExitCode {
    log::error!("{error:#}");
    ExitCode::from(if error.is::<WrongUsage>() { 2 } else { 1 })
}

/// Unlike `println!`, it does not panic when a reader such as `head` has had enough.
pub(super) fn print(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}
