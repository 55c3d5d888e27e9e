//! Files in; a [`Scene`](crate::Scene), and from it a [`Stage`](crate::Stage), out.
//!
//! `scene_file` reads and writes TOML. `loader` is the way from there: it has the numbers
//! checked, each model read by `obj` or `gltf`, and the results placed and dressed.

mod bare;
mod cache;
mod check;
mod files;
mod geometry;
mod gltf;
mod images;
pub(crate) mod limits;
mod loader;
mod lod;
mod lut;
mod material;
mod mipmap;
mod model;
mod normals;
mod obj;
mod placement;
mod progress;
mod scene_file;
mod sky;
mod tangents;
#[cfg(test)]
mod tests;
mod text;
mod texture;

pub use loader::Loader;
