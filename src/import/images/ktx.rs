//! KTX2: Basis Universal (ETC1S and UASTC) or plain texels. Only the largest level is read,
//! and it is expanded to RGBA, so it is drawn like any other image.

use std::io::Read;

use anyhow::{Context, Result, anyhow, bail, ensure};
use basisu::{DecodeFlags, TargetFormat, Transcoder};
use half::f16;
use image::{DynamicImage, ImageBuffer, Rgb32FImage, RgbImage, Rgba32FImage, RgbaImage};
use ktx2::{Format, Reader, SupercompressionScheme};

use super::{check_size, damaged};

pub(super) const SIGNATURE: &[u8] = b"\xabKTX 20\xbb";
/// Of a texel of four floats; no format takes more.
const MOST_TEXEL_BYTES: u64 = 16;

pub(super) fn decode(bytes: &[u8]) -> Result<DynamicImage> {
    let reader = Reader::new(bytes).map_err(damaged)?;
    let header = reader.header();
    let (width, height) = (header.pixel_width, header.pixel_height.max(1));
    check_size(width.into(), height.into())?;
    ensure!(
        header.pixel_depth <= 1 && header.layer_count <= 1 && header.face_count == 1,
        "a KTX2 must be one flat image, not an array, a cube map or a volume"
    );
    let level = reader.levels().next().context("the image has no levels")?;
    // The decoders allocate as much as the file claims.
    let length = level.uncompressed_byte_length;
    if length > u64::from(width) * u64::from(height) * MOST_TEXEL_BYTES {
        return Err(damaged(format!(
            "it claims {length} bytes for {width}x{height} pixels"
        )));
    }
    let Some(format) = header.format else {
        return transcode(bytes, width, height);
    };

    let mut texels = Vec::new();
    match header.supercompression_scheme {
        None => texels.extend(level.data),
        Some(SupercompressionScheme::Zstandard) => {
            let stream = ruzstd::StreamingDecoder::new(level.data).map_err(damaged)?;
            stream
                .take(length)
                .read_to_end(&mut texels)
                .map_err(damaged)?;
        }
        Some(other) => bail!("KTX2 supercompression with {other:?} is not supported"),
    }
    from_texels(format, width, height, texels)?.ok_or_else(|| damaged("it has too few texels"))
}

fn transcode(bytes: &[u8], width: u32, height: u32) -> Result<DynamicImage> {
    let explain = |error| match error {
        basisu::Error::Unsupported { source, .. } => anyhow!("Basis {source:?} is not supported"),
        other => damaged(format!("Basis Universal: {other:?}")),
    };
    let transcoder = Transcoder::new(bytes).map_err(explain)?;
    let texels = transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE);
    let image = RgbaImage::from_raw(width, height, texels.map_err(explain)?);
    Ok(image
        .ok_or_else(|| damaged("it has too few texels"))?
        .into())
}

/// `None` if there are too few.
fn from_texels(
    format: Format,
    width: u32,
    height: u32,
    bytes: Vec<u8>,
) -> Result<Option<DynamicImage>> {
    let halves = || {
        (bytes.as_chunks().0.iter())
            .map(|&b| f16::from_le_bytes(b).into())
            .collect()
    };
    let floats = || {
        (bytes.as_chunks().0.iter())
            .map(|&b| f32::from_le_bytes(b))
            .collect()
    };
    Ok(match format {
        Format::R8_UNORM | Format::R8_SRGB => {
            ImageBuffer::from_raw(width, height, bytes).map(DynamicImage::ImageLuma8)
        }
        Format::R8G8B8_UNORM | Format::R8G8B8_SRGB => {
            RgbImage::from_raw(width, height, bytes).map(Into::into)
        }
        Format::R8G8B8A8_UNORM | Format::R8G8B8A8_SRGB => {
            RgbaImage::from_raw(width, height, bytes).map(Into::into)
        }
        Format::R16G16B16_SFLOAT => Rgb32FImage::from_raw(width, height, halves()).map(Into::into),
        Format::R16G16B16A16_SFLOAT => {
            Rgba32FImage::from_raw(width, height, halves()).map(Into::into)
        }
        Format::R32G32B32_SFLOAT => Rgb32FImage::from_raw(width, height, floats()).map(Into::into),
        Format::R32G32B32A32_SFLOAT => {
            Rgba32FImage::from_raw(width, height, floats()).map(Into::into)
        }
        _ => bail!("KTX2 in the format {format:?} is not supported; use Basis Universal or RGBA"),
    })
}
