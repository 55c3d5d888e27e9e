//! The surroundings, as a picture and as a source of light.

mod faces;
mod filter;
mod panorama;
#[cfg(test)]
mod tests;

use std::iter::successors;

use glam::Vec3;
use image::Rgb32FImage;

use super::{TexelFormat, Texture};
use panorama::Panorama;

const REFLECTION_WIDTH: usize = 256;
const REFLECTION_LEVELS: usize = 6;
/// The smallest panorama that is integrated: on a coarser one the sun would visibly move.
const COARSEST_WIDTH: usize = 64;

/// Both textures are equirectangular and [`Half`](TexelFormat::Half):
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

impl Sky {
    /// NaN counts as black, and infinity as the half float that overflowed to it.
    pub fn usable_radiance(value: f32) -> f32 {
        const SUMMABLE: f32 = 1e15;
        match value {
            f32::INFINITY => half::f16::MAX.into(),
            0.0.. => value.min(SUMMABLE),
            _ => 0.0,
        }
    }

    /// The light is summed at full range; only the stored texels are clamped to half floats.
    /// The image must not be empty.
    pub fn from_panorama(name: &str, image: &Rgb32FImage) -> Self {
        let full = Panorama::from_image(image);
        let mirror = full.resized(REFLECTION_WIDTH, REFLECTION_WIDTH / 2);
        let at_width = |width: usize| mirror.resized(width, width / 2);

        let blurred = (1..REFLECTION_LEVELS).map(|level| {
            let width = REFLECTION_WIDTH >> level;
            let roughness = level as f32 / (REFLECTION_LEVELS - 1) as f32;
            filter::reflection(&at_width(width.max(COARSEST_WIDTH)), width, roughness).to_level()
        });
        let texture = |name, levels| Texture {
            name,
            format: TexelFormat::Half,
            levels,
        };
        let mipmaps = successors(Some(full), Panorama::halved).map(|level| level.to_level());
        Self {
            image: texture(name.to_owned(), mipmaps.collect()),
            reflections: texture(
                format!("{name} reflections"),
                [mirror.to_level()].into_iter().chain(blurred).collect(),
            ),
            irradiance: filter::irradiance(&mirror),
        }
    }

    /// Joins the faces +X, -X, +Y, -Y, +Z and -Z, laid out as in a Vulkan cube map.
    /// None may be empty.
    pub fn panorama_from_faces(faces: &[Rgb32FImage; 6]) -> Rgb32FImage {
        const WIDTHS: [u32; 2] = [256, 8192];
        let side = faces.iter().map(Rgb32FImage::width).fold(0, u32::max);
        let width = side.saturating_mul(4).clamp(WIDTHS[0], WIDTHS[1]);
        Self::paint(width, |direction| faces::sample(faces, direction))
    }

    /// A panorama, half as high as wide, of the radiance in each unit direction.
    pub fn paint(width: u32, radiance: impl Fn(Vec3) -> Vec3) -> Rgb32FImage {
        let directions = panorama::directions(width as usize, width as usize / 2);
        let mut image = Rgb32FImage::new(width, width / 2);
        for (pixel, direction) in image.pixels_mut().zip(directions) {
            pixel.0 = radiance(direction).to_array();
        }
        image
    }
}
