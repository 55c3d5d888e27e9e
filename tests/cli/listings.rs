//! `--help`, `devices` and `completions`.

use std::process::Command;

use serde_json::Value;

use crate::common::Folder;

/// Every command that `--help` lists.
fn commands(folder: &Folder) -> Vec<String> {
    let help = folder.run("--help").succeeds();
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next());
    let names: Vec<_> = names
        .filter(|name| *name != "help")
        .map(str::to_owned)
        .collect();
    assert!(names.contains(&"render".to_owned()), "{help}");
    names
}

#[test]
fn every_commands_help_has_examples_of_it() {
    let folder = Folder::new();
    for command in commands(&folder).into_iter().chain([String::new()]) {
        let help = folder.run(&format!("{command} --help")).succeeds();
        let (_, examples) = help.split_once("Examples:").expect(&help);
        assert!(examples.contains(&format!("afterglow {command}")), "{help}");
    }
}

#[test]
fn the_version_is_the_packages() {
    let version = Folder::new().run("--version").succeeds();
    assert_eq!(
        version.trim(),
        concat!("afterglow ", env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn completions_know_every_command() {
    let folder = Folder::new();
    let commands = commands(&folder);
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = folder.run(&format!("completions {shell}")).succeeds();
        assert!(
            commands.iter().all(|command| script.contains(command)),
            "{shell}"
        );
        folder.write(shell, script);
    }
    folder
        .run_command(Command::new("bash").args(["-n", "./bash"]))
        .succeeds();
}

#[test]
fn a_listed_device_can_be_chosen_by_index_or_name() {
    let folder = Folder::new();
    let text = folder.run("devices").succeeds();
    let devices: Vec<Value> =
        serde_json::from_str(&folder.run("devices --json").succeeds()).unwrap();
    let usable = |device: &&Value| device["missing"].as_array().unwrap().is_empty();
    let device = devices.iter().find(usable).unwrap();
    let (index, name) = (
        device["index"].to_string(),
        device["name"].as_str().unwrap(),
    );
    assert!(text.contains(&format!("{index}: {name}")), "{text}");
    for choice in [index, name.split(' ').next().unwrap().to_uppercase()] {
        let arguments =
            format!("render volumes --validate --size 1x1 --device {choice} -o out.png");
        folder.run(&arguments).succeeds();
    }
}
