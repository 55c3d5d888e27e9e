//! Image files into pixels.

mod ktx;
mod openexr;
mod radiance;

use std::fmt::Display;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use image::{
    ColorType, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, RgbImage,
};

use super::cache::{ByAddress, SourceFiles};
use super::limits::{self, at_most};
use super::progress::Progress;
use super::{files, panics};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum ImageSource {
    File(PathBuf),
    Embedded(ByAddress<EmbeddedImage>),
}

/// An image file inside a model file.
pub(super) struct EmbeddedImage {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl ImageSource {
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Embedded(image) => image.0.name.clone(),
        }
    }

    /// The image has at least one pixel.
    pub fn read(&self, sources: &mut SourceFiles) -> Result<DynamicImage> {
        let _progress = Progress::new("reading", &self.name(), None);
        let image = match self {
            Self::File(path) => {
                sources.note(path);
                files::read(path, limits::FILE_BYTES)
                    .and_then(|bytes| decode(&bytes, ImageFormat::from_path(path).ok()))
            }
            Self::Embedded(image) => decode(&image.0.bytes, None),
        };
        image.with_context(|| self.name())
    }
}

/// A finished picture. Any alpha is left out.
pub(crate) fn read_picture(path: &Path) -> Result<RgbImage> {
    let image = ImageSource::File(path.to_owned()).read(&mut SourceFiles::default())?;
    ensure!(
        ![ColorType::Rgb32F, ColorType::Rgba32F].contains(&image.color()),
        "{} holds radiance, and not a finished picture; render a .png",
        path.display()
    );
    if image.color().has_alpha() && image.to_rgba8().pixels().any(|pixel| pixel[3] < u8::MAX) {
        log::warn!("{}: its transparency is ignored", path.display());
    }
    Ok(image.into_rgb8())
}

/// The contents decide the format. Only TGA, which has no signature, needs `by_name`.
fn decode(bytes: &[u8], by_name: Option<ImageFormat>) -> Result<DynamicImage> {
    panics::as_errors(|| {
        if bytes.starts_with(ktx::SIGNATURE) {
            return ktx::decode(bytes);
        }
        if bytes.starts_with(radiance::SIGNATURE) {
            return radiance::decode(bytes);
        }
        let format = (image::guess_format(bytes).ok().or(by_name))
            .filter(ImageFormat::reading_enabled)
            .context("not a PNG, JPEG, WebP, KTX2, TGA, BMP, EXR or HDR image")?;
        if format == ImageFormat::OpenExr
            && let Some(grey) = openexr::decode_if_grey(bytes)?
        {
            return Ok(grey);
        }
        let reader = ImageReader::with_format(Cursor::new(bytes), format);
        read_pixels(reader.into_decoder())
    })
}

fn read_pixels(decoder: Result<impl ImageDecoder, ImageError>) -> Result<DynamicImage> {
    let explain = |error| match error {
        ImageError::Unsupported(error) => anyhow!("{error}"),
        other => damaged(other),
    };
    let decoder = decoder.map_err(explain)?;
    let (width, height) = decoder.dimensions();
    check_size(width.into(), height.into())?;
    DynamicImage::from_decoder(decoder).map_err(explain)
}

/// The decoders' errors repeat their causes, so only the outermost is kept.
fn damaged(error: impl Display) -> anyhow::Error {
    anyhow!("the image is damaged or cut short: {error}")
}

fn check_size(width: u64, height: u64) -> Result<()> {
    at_most(width.max(height), limits::IMAGE_SIDE, "pixels along a side")?;
    at_most(width * height, limits::IMAGE_PIXELS, "pixels")?;
    ensure!(width * height > 0, "the image has no pixels");
    Ok(())
}

/// Images of floating-point numbers are linear already; all others are sRGB.
pub(super) fn is_float(image: &DynamicImage) -> bool {
    matches!(image.color(), ColorType::Rgb32F | ColorType::Rgba32F)
}

/// Within what a half float holds; NaN becomes 0.
pub(super) fn clamp_to_half(value: f32) -> f32 {
    if value > 0.0 {
        value.min(half::f16::MAX.to_f32())
    } else {
        0.0
    }
}

pub(super) fn srgb_to_linear(value: f32) -> f32 {
    if value <= 0.04045 {
        value / 12.92
    } else {
        ((value + 0.055) / 1.055).powf(2.4)
    }
}

pub(super) fn linear_to_srgb(value: f32) -> f32 {
    if value <= 0.003_130_8 {
        value * 12.92
    } else {
        1.055 * value.powf(1.0 / 2.4) - 0.055
    }
}
