//! Runs programs, and reads their JSON.

use std::process::{Command, Output};

use serde_json::Value;

/// `line` is split at spaces.
pub fn afterglow(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_afterglow"));
    command.args(line.split_whitespace());
    command
}

#[track_caller]
pub fn run(command: &mut Command, status: i32) -> Output {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{command:?}\n{stderr}");
    output
}

/// Standard output of a command that succeeds.
#[track_caller]
pub fn stdout(command: &mut Command) -> String {
    String::from_utf8(run(command, 0).stdout).unwrap()
}

/// Standard error of a command that fails with `status`.
#[track_caller]
pub fn stderr(command: &mut Command, status: i32) -> String {
    String::from_utf8(run(command, status).stderr).unwrap()
}

#[track_caller]
pub fn plan(options: &str) -> Value {
    serde_json::from_str(&stdout(&mut afterglow(&format!(
        "explain --validate --json {options}"
    ))))
    .unwrap()
}

#[track_caller]
pub fn items(array: &Value) -> &[Value] {
    array
        .as_array()
        .unwrap_or_else(|| panic!("{array} is no array"))
}

#[track_caller]
pub fn text(string: &Value) -> &str {
    string
        .as_str()
        .unwrap_or_else(|| panic!("{string} is no string"))
}

/// The text under `key` in each object of `array`.
#[track_caller]
pub fn column<'a>(array: &'a Value, key: &str) -> Vec<&'a str> {
    items(array).iter().map(|item| text(&item[key])).collect()
}

#[track_caller]
pub fn sync<'a>(report: &'a Value, id: &str) -> &'a Value {
    let found = items(&report["syncs"]).iter().find(|sync| sync["id"] == id);
    found.unwrap_or_else(|| panic!("no {id} in {:?}", column(&report["syncs"], "id")))
}
