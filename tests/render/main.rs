//! Rendered pictures against values worked out on the CPU, all under validation.

#[path = "../common/mod.rs"]
mod common;

mod card;
mod raster;
mod reference;
mod rig;
mod room;

mod bloom;
mod buffers;
mod effects;
mod files;
mod grading;
mod history;
mod instances;
mod lighting;
mod many_lights;
mod maps;
mod pairs;
mod shadows;
mod sky;
mod ssao;
mod styles;
mod submission;
mod swarms;
mod tone;
mod transparency;
#[cfg(feature = "runtime-glsl")]
mod user_passes;
