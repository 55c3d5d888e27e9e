//! Runs commands, and gives them a scratch folder.

#![allow(dead_code, reason = "each test binary uses its own part of this")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub const AFTERGLOW: &str = env!("CARGO_BIN_EXE_afterglow");

/// The arguments are split at white space.
pub fn afterglow(arguments: &str) -> Command {
    let mut command = Command::new(AFTERGLOW);
    command.args(arguments.split_whitespace());
    command
}

#[track_caller]
pub fn run(command: &mut Command) -> Outcome {
    let output = command.output();
    let output = output.unwrap_or_else(|error| panic!("{command:?}: {error}"));
    Outcome {
        status: output.status.code(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Standard output of a command that succeeds.
#[track_caller]
pub fn stdout(command: &mut Command) -> String {
    run(command).succeeds()
}

/// Standard error of a command that exits with `status`.
#[track_caller]
pub fn stderr(command: &mut Command, status: i32) -> String {
    run(command).exits(status).stderr
}

/// Removed when dropped.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names of its files, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
        let mut names: Vec<_> = entries.map(Result::unwrap).map(name).collect();
        names.sort();
        names
    }

    /// Runs `afterglow` here. The arguments are split at white space.
    pub fn run(&self, arguments: &str) -> Outcome {
        self.run_command(&mut afterglow(arguments))
    }

    pub fn run_command(&self, command: &mut Command) -> Outcome {
        run(command.current_dir(self))
    }
}

impl AsRef<Path> for Folder {
    fn as_ref(&self) -> &Path {
        self.0.path()
    }
}

#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{self:#?}");
        self
    }

    /// Returns standard output.
    #[track_caller]
    pub fn succeeds(self) -> String {
        self.exits(0).stdout
    }

    /// Exactly one error, which holds all of `words`, and nothing on standard output.
    #[track_caller]
    pub fn fails(&self, status: i32, words: &[&str]) {
        let errors = self
            .stderr
            .lines()
            .filter(|line| line.starts_with("error: "));
        let found = (self.status, errors.count(), self.stdout.as_str());
        assert_eq!(found, (Some(status), 1, ""), "{self:#?}");
        for word in words {
            assert!(self.stderr.contains(word), "no `{word}` in {self:#?}");
        }
    }
}
