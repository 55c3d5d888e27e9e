//! A rendered frame in the host's memory.

use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use ash::vk::Format;
use half::f16;
use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageFormat, Rgb32FImage, RgbImage};

use super::Output;
use crate::files;

const JPEG_QUALITY: u8 = 92;

/// A rendered frame. Its pixels are RGB, in rows from the top.
#[derive(Clone, Debug, PartialEq)]
pub struct Picture(DynamicImage);

impl Picture {
    pub(crate) fn from_texels(format: Format, [width, height]: [u32; 2], bytes: &[u8]) -> Self {
        fn rgb<const N: usize, T>(
            bytes: &[u8],
            pixels: usize,
            channel: impl Fn([u8; N]) -> T,
        ) -> Vec<T> {
            let mut values = Vec::with_capacity(3 * pixels);
            for &[r, g, b, _] in &bytes.as_chunks::<N>().0.as_chunks::<4>().0[..pixels] {
                values.extend([r, g, b].map(&channel));
            }
            values
        }
        // Blending can overflow a half float.
        let half = |bits| f16::from_le_bytes(bits).to_f32().min(f16::MAX.to_f32());
        let pixels = width as usize * height as usize;
        let image = match format {
            Format::R8G8B8A8_UNORM => {
                RgbImage::from_vec(width, height, rgb(bytes, pixels, |[byte]| byte))
                    .map(DynamicImage::from)
            }
            Format::R16G16B16A16_SFLOAT => {
                Rgb32FImage::from_vec(width, height, rgb(bytes, pixels, half))
                    .map(DynamicImage::from)
            }
            _ => Rgb32FImage::from_vec(width, height, rgb(bytes, pixels, f32::from_le_bytes))
                .map(DynamicImage::from),
        };
        Self(image.unwrap_or_default())
    }

    pub(crate) fn from_rgb(image: RgbImage) -> Self {
        Self(image.into())
    }

    pub(crate) fn to_rgb(&self) -> RgbImage {
        self.0.to_rgb8()
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        [self.0.width(), self.0.height()]
    }

    /// The pixels of an [`Output::Picture`].
    pub fn bytes(&self) -> Option<&[u8]> {
        self.0.as_rgb8().map(|image| &image.as_raw()[..])
    }

    /// The pixels of an [`Output::Radiance`].
    pub fn radiance(&self) -> Option<&[f32]> {
        self.0.as_rgb32f().map(|image| &image.as_raw()[..])
    }

    /// Saves a picture as `.png` or `.jpg`, or radiance as `.exr` or `.hdr`.
    ///
    /// If that fails, a file that was already there stays whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let (format, output) = file_format(path)?;
        ensure!(
            (output == Output::Radiance) == self.radiance().is_some(),
            "{} needs a frame rendered with Output::{output:?}",
            path.display()
        );
        files::replace(path, |file| {
            let mut writer = BufWriter::new(file);
            match format {
                ImageFormat::Jpeg => self
                    .0
                    .write_with_encoder(JpegEncoder::new_with_quality(&mut writer, JPEG_QUALITY))?,
                _ => self.0.write_to(&mut writer, format)?,
            }
            Ok(writer.flush()?)
        })
    }
}

/// The format that a path's extension names, and what such a file holds.
pub(crate) fn file_format(path: &Path) -> Result<(ImageFormat, Output)> {
    let unknown = || {
        format!(
            "cannot write {}: its name must end in .png, .jpg, .exr or .hdr",
            path.display()
        )
    };
    match ImageFormat::from_path(path).ok().with_context(unknown)? {
        format @ (ImageFormat::Png | ImageFormat::Jpeg) => Ok((format, Output::Picture)),
        format @ (ImageFormat::OpenExr | ImageFormat::Hdr) => Ok((format, Output::Radiance)),
        _ => bail!(unknown()),
    }
}
