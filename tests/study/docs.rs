//! Keeps what the manual quotes equal to what the commands print.
//!
//! A quotation is a `text` block after a line such as
//! `<!-- quote: explain party | barrier cull:tile-masks | subpass 1 -->`.
//! Each part after the command picks the first line that starts so, with all that is
//! indented below it. `AFTERGLOW_REWRITE_DOCS=1 cargo test --test study docs` renews them.

use std::collections::HashMap;
use std::{env, fs};

use crate::common::{Folder, afterglow, stdout};
use crate::json::{column, plan};

fn path(page: &str) -> String {
    format!("{}/docs/{page}.md", env!("CARGO_MANIFEST_DIR"))
}

/// `A > FILE && B` gives B what A prints. B may find fault with that.
fn output(command: &str) -> String {
    let Some(((first, file), second)) = command
        .split_once(" && ")
        .and_then(|(first, second)| Some((first.split_once(" > ")?, second)))
    else {
        return stdout(&mut afterglow(command));
    };
    let folder = Folder::new();
    folder.write(file, stdout(&mut afterglow(first)));
    folder.run(second).stdout
}

fn excerpt(printed: &str, start: &str) -> String {
    let depth = |line: &str| line.len() - line.trim_start().len();
    let mut lines = printed
        .lines()
        .skip_while(|line| !line.trim_start().starts_with(start));
    let first = lines
        .next()
        .unwrap_or_else(|| panic!("no line starts with `{start}` in:\n{printed}"));
    let below = lines.take_while(|line| depth(line) > depth(first));
    let all = [first].into_iter().chain(below);
    all.map(|line| format!("{}\n", &line[depth(first)..]))
        .collect()
}

#[test]
fn quoted_plans_are_the_real_ones() {
    ["synchronisation", "check"]
        .map(path)
        .iter()
        .for_each(|path| check_quotations(path));
}

fn check_quotations(path: &str) {
    let page = fs::read_to_string(path).unwrap();
    let (mut renewed, mut outputs) = (String::new(), HashMap::new());
    let mut rest = page.as_str();
    while let Some((before, after)) = rest.split_once("```text\n") {
        let marker = before.lines().last().unwrap();
        let quote = marker
            .strip_prefix("<!-- quote: ")
            .and_then(|marker| marker.strip_suffix(" -->"));
        let mut parts = quote
            .unwrap_or_else(|| panic!("a text block follows `{marker}`"))
            .split(" | ");
        let command = parts.next().unwrap();
        let printed = outputs.entry(command).or_insert_with(|| output(command));
        renewed += &format!("{before}```text\n");
        renewed.extend(parts.map(|start| excerpt(printed, start)));
        rest = &after[after.find("```").unwrap()..];
    }
    renewed += rest;
    assert!(!outputs.is_empty());

    if env::var_os("AFTERGLOW_REWRITE_DOCS").is_some() {
        return fs::write(path, renewed).unwrap();
    }
    for (number, (quoted, real)) in (1..).zip(page.lines().zip(renewed.lines())) {
        assert_eq!(
            quoted, real,
            "{path}: line {number} is stale; AFTERGLOW_REWRITE_DOCS=1 renews it"
        );
    }
}

#[test]
fn every_id_that_the_manual_drops_is_in_the_default_frame() {
    let (page, plan) = (
        fs::read_to_string(path("synchronisation")).unwrap(),
        plan("party"),
    );
    let ids = page
        .split("--drop-sync ")
        .skip(1)
        .filter_map(|rest| rest.split([' ', '`', '\n']).next());
    let ids: Vec<&str> = ids.filter(|&id| id != "ID").collect();
    assert!(!ids.is_empty());
    for id in ids {
        assert!(column(&plan["syncs"], "id").contains(&id), "{id}");
    }
}
