//! `explain`, `prove` and `capture`, run as a user runs them.

#[path = "../common/mod.rs"]
mod common;

mod capture;
mod docs;
mod explain;
mod json;
mod prove;
mod styles;
