//! The `afterglow` command as a user meets it.

#[path = "../common/mod.rs"]
mod common;

mod compare;
mod errors;
mod listings;
mod scenes;
