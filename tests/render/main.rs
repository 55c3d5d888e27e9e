//! Rendered pictures against values worked out on the CPU, all under validation.

#[path = "../common/mod.rs"]
mod common;

#[path = "../import/fixtures.rs"]
#[allow(dead_code, reason = "only its glTF builder is needed here")]
mod fixtures;

mod card;
mod raster;
mod reference;
mod rig;
mod room;

mod animation;
mod antialiasing;
mod bloom;
mod buffers;
mod effects;
mod files;
mod grading;
mod history;
mod instances;
mod kept_shadows;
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
mod visibility;
