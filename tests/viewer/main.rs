//! The viewer in a real window, on a private Xvfb, driven by xdotool, under validation.
#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;

mod camera;
mod dropping;
mod experiments;
mod files;
mod harness;
mod panel;
mod starting;
mod window;
