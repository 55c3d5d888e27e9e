//! One short file a pass: what it reads and writes, its pipelines, its draws.
//!
//! No pass records a barrier. It attaches and binds its resources, and the plan does the rest.
//! `renderer/recipe.rs` lists which of them make up a frame.

// Passes.
pub(crate) mod bloom;
pub(crate) mod compute_lighting;
pub(crate) mod contact_sheet;
pub(crate) mod cull;
pub(crate) mod effects;
pub(crate) mod exposure;
pub(crate) mod forward;
pub(crate) mod geometry;
pub(crate) mod lighting;
pub(crate) mod mean_lighting;
pub(crate) mod output;
pub(crate) mod resolve;
pub(crate) mod shadows;
pub(crate) mod show;
pub(crate) mod skinning;
pub(crate) mod ssao;
pub(crate) mod taa;
pub(crate) mod tone_map;
pub(crate) mod trail;
pub(crate) mod user;

// Draws within the lighting and forward passes.
mod edges;
pub(crate) mod markers;
mod outlines;
mod sky;
mod stencil_volumes;

// What several passes share.
mod context;
pub(crate) mod finish;
pub(crate) mod meshes;
pub(crate) mod shading;
mod submission;

pub(crate) use context::{Frame, Pass, SKY_IMAGE, SKY_REFLECTIONS};
