//! Images into the textures that materials sample.

use std::sync::Arc;

use anyhow::{Result, anyhow};
use glam::Vec3;
use image::imageops::{self, FilterType};
use image::{DynamicImage, GrayImage, Luma, Rgba, RgbaImage};

use super::cache::{Cache, SourceFiles};
use super::images::{self, ImageSource};
use super::limits::TooMany;
use super::mipmap;
use super::specular_glossiness::SpecularGlossiness;
use crate::stage::{Level, TexelFormat, Texture};

/// How far white stands above black in a bump map, in texture coordinates.
const BUMP_HEIGHT: f32 = 0.01;

/// How a texture is made from its images.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum TextureSource {
    /// Colour; any alpha is ignored.
    Color(ImageSource),
    ColorAndAlpha(ImageSource),
    /// A colour, or white, with the alpha of another image, or that image's grey.
    Cutout {
        color: Option<ImageSource>,
        alpha: ImageSource,
    },
    /// Numbers that are used as they are.
    Data(ImageSource),
    /// Normals, from an image that holds either them or heights.
    Bump(ImageSource),
    /// Red, green and blue, each from that channel of its own image, or else 1.
    Channels([Option<ImageSource>; 3]),
    ConvertedBaseColor(SpecularGlossiness),
    ConvertedMetalAndRoughness(SpecularGlossiness),
}

#[derive(Clone)]
pub(super) struct LoadedTexture {
    pub texture: Arc<Texture>,
    /// Whether a part of it is mostly transparent.
    pub has_holes: bool,
}

/// Remembers failures too, so that each is one warning however often the scene is loaded.
#[derive(Default)]
pub(super) struct Textures(Cache<TextureSource, Result<LoadedTexture, String>>);

impl Textures {
    /// For a map that the scene itself names.
    pub fn required(&mut self, source: &TextureSource) -> Result<LoadedTexture> {
        let loaded = self.0.get(source, |sources| source.make(sources).map(Ok))?;
        loaded.map_err(|problem| anyhow!(problem))
    }

    /// For a model's map, which it can do without.
    pub fn optional(&mut self, source: &TextureSource) -> Result<Option<LoadedTexture>> {
        let loaded = self.0.get(source, |sources| match source.make(sources) {
            Err(error) if !error.is::<TooMany>() => {
                log::warn!("{error:#}; going on without this texture");
                Ok(Err(format!("{error:#}")))
            }
            other => other.map(Ok),
        });
        Ok(loaded?.ok())
    }

    pub fn evict_unused(&mut self) {
        self.0.evict_unused();
    }
}

impl TextureSource {
    fn make(&self, sources: &mut SourceFiles) -> Result<LoadedTexture> {
        let mut names = Vec::new();
        let mut read = |source: &ImageSource| {
            names.push(source.name());
            source.read(sources)
        };
        let (image, format) = match self {
            Self::Color(source) => (opaque(read(source)?), TexelFormat::Srgb8),
            Self::ColorAndAlpha(source) => (read(source)?, TexelFormat::Srgb8),
            Self::Cutout { color, alpha } => {
                let color = color.as_ref().map(&mut read).transpose()?;
                (cutout(color, &read(alpha)?), TexelFormat::Srgb8)
            }
            Self::Data(source) => (opaque(read(source)?), TexelFormat::Linear8),
            Self::Bump(source) => (normals(read(source)?), TexelFormat::Linear8),
            Self::Channels(sources) => {
                let [red, green, blue] = sources
                    .each_ref()
                    .map(|s| s.as_ref().map(&mut read).transpose());
                (packed([red?, green?, blue?]), TexelFormat::Linear8)
            }
            Self::ConvertedBaseColor(source) => {
                (source.base_color(read)?.into(), TexelFormat::Srgb8)
            }
            Self::ConvertedMetalAndRoughness(source) => (
                source.metal_and_roughness(read)?.into(),
                TexelFormat::Linear8,
            ),
        };
        Ok(finish(names.join(" + "), image, format))
    }
}

fn finish(name: String, image: DynamicImage, format: TexelFormat) -> LoadedTexture {
    let (width, height) = (image.width(), image.height());
    let (format, bytes, has_holes) = if images::is_float(&image) {
        let texels = image.into_rgba32f();
        let halves = texels
            .iter()
            .map(|&v| half::f16::from_f32(images::clamp_to_half(v)));
        let bytes = halves.flat_map(half::f16::to_ne_bytes).collect();
        let has_holes = texels.pixels().any(|texel| texel[3] < 0.5);
        (TexelFormat::Half, bytes, has_holes)
    } else {
        let texels = image.into_rgba8();
        let has_holes = texels.pixels().any(|texel| texel[3] < 128);
        (format, texels.into_raw(), has_holes)
    };
    let largest = Level {
        width,
        height,
        bytes,
    };
    let texture = Arc::new(Texture {
        name,
        format,
        levels: mipmap::chain(largest, format),
    });
    LoadedTexture { texture, has_holes }
}

fn opaque(image: DynamicImage) -> DynamicImage {
    match (image.has_alpha(), images::is_float(&image)) {
        (false, _) => image,
        (true, true) => image.into_rgb32f().into(),
        (true, false) => image.into_rgb8().into(),
    }
}

/// One channel as it is stored; a weighted luma would not keep a grey exact.
fn grey(image: &DynamicImage, channel: usize) -> GrayImage {
    let texels = image.to_rgba8();
    GrayImage::from_fn(image.width(), image.height(), |x, y| {
        Luma([texels[(x, y)][channel]])
    })
}

fn stretched(image: GrayImage, width: u32, height: u32) -> GrayImage {
    if image.dimensions() == (width, height) {
        return image;
    }
    imageops::resize(&image, width, height, FilterType::Triangle)
}

/// The size of the image with the most pixels.
fn finest<'a>(images: impl Iterator<Item = &'a DynamicImage>) -> (u32, u32) {
    let sizes = images.map(|image| (image.width(), image.height()));
    sizes
        .max_by_key(|(width, height)| width * height)
        .unwrap_or((1, 1))
}

fn cutout(color: Option<DynamicImage>, mask: &DynamicImage) -> DynamicImage {
    let (width, height) = finest(color.iter().chain([mask]));
    let alpha = Some(grey(mask, 3)).filter(|alpha| alpha.iter().any(|&a| a < u8::MAX));
    let alpha = stretched(alpha.unwrap_or_else(|| grey(mask, 0)), width, height);
    let color = match color {
        Some(color) if (color.width(), color.height()) == (width, height) => color,
        Some(color) => color.resize_exact(width, height, FilterType::Triangle),
        None => RgbaImage::from_pixel(width, height, Rgba([u8::MAX; 4])).into(),
    };
    if images::is_float(&color) {
        let mut texels = color.into_rgba32f();
        for (texel, &alpha) in texels.pixels_mut().zip(alpha.iter()) {
            texel[3] = f32::from(alpha) / 255.0;
        }
        return texels.into();
    }
    let mut texels = color.into_rgba8();
    for (texel, &alpha) in texels.pixels_mut().zip(alpha.iter()) {
        texel[3] = alpha;
    }
    texels.into()
}

fn packed(images: [Option<DynamicImage>; 3]) -> DynamicImage {
    let (width, height) = finest(images.iter().flatten());
    let mut texels = RgbaImage::from_pixel(width, height, Rgba([u8::MAX; 4]));
    for (channel, image) in (0..).zip(images) {
        // Reading the same channel also serves an image that is packed already.
        let values = image.map(|image| stretched(grey(&image, channel), width, height));
        for (texel, &value) in texels
            .pixels_mut()
            .zip(values.iter().flat_map(|v| v.iter()))
        {
            texel[channel] = value;
        }
    }
    texels.into()
}

fn normals(image: DynamicImage) -> DynamicImage {
    if holds_normals(&image) {
        return opaque(image);
    }
    let heights = image.into_luma16();
    let (width, height) = heights.dimensions();
    let at = |x: u32, y: u32| f32::from(heights[(x % width, y % height)][0]) / 65535.0;
    let texels = RgbaImage::from_fn(width, height, |x, y| {
        let rightwards = (at(x + 1, y) - at(x + width - 1, y)) * width as f32 / 2.0;
        let upwards = (at(x, y + height - 1) - at(x, y + 1)) * height as f32 / 2.0;
        let normal = Vec3::new(-rightwards, -upwards, 1.0 / BUMP_HEIGHT).normalize();
        let texel = (normal * 0.5 + 0.5).extend(1.0) * 255.0;
        Rgba(texel.round().as_u8vec4().into())
    });
    texels.into()
}

/// Whether most pixels are coloured and decode to a unit vector that leaves the surface.
fn holds_normals(image: &DynamicImage) -> bool {
    let texels = image.to_rgb8();
    let is_normal = |texel: &&image::Rgb<u8>| {
        let vector = Vec3::from(texel.0.map(f32::from)) / 127.5 - 1.0;
        vector.z > 0.0
            && (vector.length() - 1.0).abs() < 0.3
            && vector.max_element() - vector.min_element() > 0.1
    };
    texels.pixels().filter(is_normal).count() * 2 > texels.pixels().len()
}
