//! Specular-glossiness materials, converted to the metallic-roughness ones that reflect the same.

use anyhow::Result;
use glam::{Vec3, Vec4};
use image::imageops::{self, FilterType};
use image::{DynamicImage, Rgba, RgbaImage};

use super::images::{ImageSource, linear_to_srgb, srgb_to_linear};

/// What a surface that is not a metal reflects head-on.
const DIELECTRIC: f32 = 0.04;

/// Diffuse with alpha, and specular with glossiness: two sRGB images, each times its factor.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SpecularGlossiness {
    images: [Option<ImageSource>; 2],
    /// As bits, so that they can be part of a key.
    factors: [[u32; 4]; 2],
    is_opaque: bool,
}

impl SpecularGlossiness {
    pub fn new(images: [Option<ImageSource>; 2], factors: [Vec4; 2], is_opaque: bool) -> Self {
        let factors = factors.map(|factor| factor.to_array().map(f32::to_bits));
        Self {
            images,
            factors,
            is_opaque,
        }
    }

    pub fn base_color(
        &self,
        read: impl FnMut(&ImageSource) -> Result<DynamicImage>,
    ) -> Result<RgbaImage> {
        self.convert(read, |diffuse, specular| {
            let (base, _) = to_metallic(diffuse.truncate(), specular.truncate());
            base.map(linear_to_srgb)
                .extend(if self.is_opaque { 1.0 } else { diffuse.w })
        })
    }

    pub fn metal_and_roughness(
        &self,
        read: impl FnMut(&ImageSource) -> Result<DynamicImage>,
    ) -> Result<RgbaImage> {
        self.convert(read, |diffuse, specular| {
            let (_, metallic) = to_metallic(diffuse.truncate(), specular.truncate());
            Vec4::new(1.0, 1.0 - specular.w, metallic, 1.0)
        })
    }

    /// At the size of the finer image. `texel` is given linear values.
    fn convert(
        &self,
        mut read: impl FnMut(&ImageSource) -> Result<DynamicImage>,
        texel: impl Fn(Vec4, Vec4) -> Vec4,
    ) -> Result<RgbaImage> {
        let [diffuse, specular] =
            (self.images.each_ref()).map(|source| source.as_ref().map(&mut read).transpose());
        let mut images = [diffuse?, specular?].map(|image| image.map(DynamicImage::into_rgba8));
        let finest = images.iter().flatten().max_by_key(|image| image.len());
        let (width, height) = finest.map_or((1, 1), RgbaImage::dimensions);
        for image in images.iter_mut().flatten() {
            if image.dimensions() != (width, height) {
                *image = imageops::resize(image, width, height, FilterType::Triangle);
            }
        }
        let linear: [f32; 256] = std::array::from_fn(|byte| srgb_to_linear(byte as f32 / 255.0));
        Ok(RgbaImage::from_fn(width, height, |x, y| {
            let [diffuse, specular] = [0, 1].map(|at| {
                let [r, g, b, a] = images[at]
                    .as_ref()
                    .map_or([u8::MAX; 4], |image| image[(x, y)].0);
                let color = Vec3::from([r, g, b].map(|byte| linear[usize::from(byte)]));
                color.extend(f32::from(a) / 255.0)
                    * Vec4::from(self.factors[at].map(f32::from_bits))
            });
            Rgba(
                (texel(diffuse, specular) * 255.0)
                    .round()
                    .as_u8vec4()
                    .into(),
            )
        }))
    }
}

/// The base colour and the metalness m whose diffuse and specular colours come nearest:
/// `base (1 - m) (1 - DIELECTRIC)` and `DIELECTRIC (1 - m) + base m`.
pub(super) fn to_metallic(diffuse: Vec3, specular: Vec3) -> (Vec3, f32) {
    let diffuse = diffuse * (1.0 - specular.max_element()) / (1.0 - DIELECTRIC);
    // With the base eliminated, the two equations are a quadratic in m.
    let (d, s) = (diffuse.max_element(), specular.max_element());
    let b = d + s - 2.0 * DIELECTRIC;
    let root = (b * b + 4.0 * DIELECTRIC * (s - DIELECTRIC))
        .max(0.0)
        .sqrt();
    let metallic = if s > DIELECTRIC {
        ((root - b) / (2.0 * DIELECTRIC)).clamp(0.0, 1.0)
    } else {
        0.0
    };
    // Their sum is the base itself.
    let base = diffuse + (specular - DIELECTRIC * (1.0 - metallic)).max(Vec3::ZERO);
    (base.min(Vec3::ONE), metallic)
}
