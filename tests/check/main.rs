//! `check`, `lessons` and `explain --frame-file`.

mod code;
mod command;
#[path = "../common/mod.rs"]
mod common;
mod errors;
mod lessons;
mod own_frame;
mod rules;
