//! The surroundings, as a picture and as a source of light.

use glam::Vec3;

use super::Texture;

/// Both textures are equirectangular and [`Half`](super::TexelFormat::Half):
/// u = 0.5 + atan2(x, -z) / 2π and v = acos(y) / π.
#[derive(Debug)]
pub(crate) struct Sky {
    /// With all its mipmaps.
    pub image: Texture,
    /// Level i of n is the sky as a GGX surface of roughness i / (n - 1) mirrors it.
    pub reflections: Texture,
    /// Irradiance over π at a normal, as the factors of
    /// 1, y, z, x, xy, yz, 3z² - 1, xz and x² - y².
    pub irradiance: [Vec3; 9],
}
