//! The built-in frame files, each with one classic mistake.

use anyhow::{Result, anyhow};

use super::names;

macro_rules! lessons {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../assets/lessons/", $name, ".toml")))),*]
    };
}

/// Each one's name and text, whose first line is its title.
const LESSONS: &[(&str, &str)] = lessons![
    "compute-to-vertex",
    "compute-to-indirect",
    "upload-to-sampling",
    "shadow-map",
    "shared-depth",
    "g-buffer",
    "ping-pong",
    "read-back",
    "acquire-present",
    "by-region",
    "lost-contents",
    "top-of-pipe",
    "wait-for-everything",
];

pub(crate) fn titles() -> impl Iterator<Item = (&'static str, &'static str)> {
    let title = |text: &'static str| {
        text.lines()
            .next()
            .unwrap_or_default()
            .trim_start_matches("# ")
    };
    LESSONS.iter().map(move |&(name, text)| (name, title(text)))
}

pub(crate) fn text(name: &str) -> Result<&'static str> {
    names::meaning(LESSONS, "lesson", name).map_err(|problem| anyhow!(problem))
}
