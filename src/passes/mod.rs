//! One short file a pass: what it reads and writes, its pipelines, its draws.
//!
//! No pass records a barrier. It says how it uses each resource, and the plan does the rest.
//! `renderer/recipe.rs` lists which of them make up a frame.

pub(crate) mod bloom;
pub(crate) mod compute_lighting;
pub(crate) mod contact_sheet;
pub(crate) mod cull;
pub(crate) mod display;
pub(crate) mod effects;
pub(crate) mod exposure;
pub(crate) mod finish;
pub(crate) mod forward;
pub(crate) mod geometry;
pub(crate) mod lighting;
pub(crate) mod markers;
pub(crate) mod meshes;
mod outlines;
pub(crate) mod output;
mod radiance;
pub(crate) mod shading;
pub(crate) mod shadows;
pub(crate) mod show;
mod sky;
pub(crate) mod ssao;
mod stencil_volumes;
pub(crate) mod trail;
