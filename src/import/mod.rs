//! Files in; a [`Scene`](crate::Scene), and from it a [`Stage`](crate::Stage), out.
//!
//! `scene_file` reads and writes TOML. `loader` checks a scene's numbers, reads each model
//! through `formats`, and applies each object's transform and material.

mod cache;
mod check;
mod files;
mod formats;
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
mod model_scene;
mod normals;
mod obj;
mod panics;
mod placement;
mod ply;
mod polygon;
mod progress;
mod repair;
mod scene_file;
mod sky;
mod specular_glossiness;
mod stl;
mod tangents;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod texture;
mod user_shader;

pub(crate) use formats::is_model;
pub(crate) use images::read_picture;
pub use loader::Loader;
