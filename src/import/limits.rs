//! The most that a scene may ask for. `docs/formats.md` lists the same figures.

use std::fmt;

pub(crate) use crate::scene::setting::MAGNITUDE;

pub(crate) const LIGHTS: u64 = 262_144;
pub(crate) const DIRECTIONAL_LIGHTS: u64 = 1024;
pub(crate) const SHADOWED_LIGHTS: u64 = 32;
pub(crate) const INSTANCES: u64 = 1_000_000;
pub(crate) const EFFECTS: u64 = 256;
pub(crate) const USER_SHADERS: u64 = 32;
pub(crate) const KERNEL_SIDE: usize = 9;
pub(crate) const SHININESS: f32 = 4096.0;
pub(crate) const INTENSITY: f32 = 1e15;

pub(crate) const SCENE_FILE_BYTES: u64 = 64 << 20;
pub(crate) const SHADER_BYTES: u64 = 4 << 20;
pub(crate) const FILE_BYTES: u64 = 2 << 30;
/// All the buffers of a glTF, with what is compressed in them expanded.
pub(crate) const BUFFER_BYTES: u64 = 4 << 30;
/// In one model.
pub(crate) const TRIANGLES: u64 = 50_000_000;
/// In one model.
pub(crate) const VERTICES: u64 = 50_000_000;
/// In a scene: each copy of a mesh that moves on its own counts, and each morph target.
pub(crate) const ANIMATED_VERTICES: u64 = 16_000_000;
/// In one mesh.
pub(crate) const MORPH_TARGETS: u64 = 1024;
/// The numbers in all the keys of one animation.
pub(crate) const KEY_VALUES: u64 = 64_000_000;
pub(crate) const POLYGON_CORNERS: u64 = 65_536;
pub(crate) const NODE_DEPTH: u64 = 1024;
pub(crate) const IMAGE_SIDE: u64 = 65_536;
pub(crate) const IMAGE_PIXELS: u64 = 16_384 * 16_384;
pub(crate) const LUT_CUBE_SIDE: u64 = 256;
pub(crate) const LUT_CURVE_ENTRIES: u64 = 65_536;

/// A limit was passed. That is an error even where other faults are only warnings.
#[derive(Debug)]
pub(crate) struct TooMany {
    count: u64,
    limit: u64,
    what: &'static str,
}

impl fmt::Display for TooMany {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { count, limit, what } = self;
        write!(formatter, "{count} {what} are over the limit of {limit}")
    }
}

impl std::error::Error for TooMany {}

pub(crate) fn at_most(count: u64, limit: u64, what: &'static str) -> Result<(), TooMany> {
    if count > limit {
        return Err(TooMany { count, limit, what });
    }
    Ok(())
}
