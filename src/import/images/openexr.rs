//! OpenEXR files without R, G and B channels, which the `image` crate does not read.

use std::io::Cursor;

use anyhow::{Context, Result, bail, ensure};
use exr::meta::MetaData;
use exr::meta::header::Header;
use exr::prelude::{ReadChannels, ReadLayers, ReadSpecificChannel, Vec2};
use image::{DynamicImage, Rgba, Rgba32FImage};

use super::{check_size, damaged};
use crate::import::text::quoted;

/// `None` for an RGB image.
pub(super) fn decode_if_grey(bytes: &[u8]) -> Result<Option<DynamicImage>> {
    let meta = MetaData::read_from_buffered(bytes, false).map_err(damaged)?;
    let names = |header: &Header| -> Vec<String> {
        let channels = header.channels.list.iter();
        channels.map(|channel| channel.name.to_string()).collect()
    };
    let has = |header: &Header, name: &str| names(header).iter().any(|own| own == name);
    for header in &meta.headers {
        let size = header.layer_size;
        check_size(size.width() as u64, size.height() as u64)?;
    }
    if (meta.headers.iter()).any(|header| ["R", "G", "B"].iter().all(|name| has(header, name))) {
        return Ok(None);
    }
    let header = meta.headers.first().context("the image has no layers")?;
    ensure!(
        !has(header, "RY") && !has(header, "BY"),
        "luminance-chroma EXR is not supported; save it as RGB"
    );
    let mut channels = names(header);
    channels.retain(|name| name != "A");
    let grey = match &channels[..] {
        [only] => only.as_str(),
        _ if has(header, "Y") => "Y",
        _ => bail!(
            "an EXR needs the channels R, G and B, or a grey one, not {}",
            quoted(&names(header).join(", "))
        ),
    };

    let create = |size: Vec2<usize>, _: &_| Rgba32FImage::new(size.x() as u32, size.y() as u32);
    let set = |image: &mut Rgba32FImage, at: Vec2<usize>, (y, alpha): (f32, f32)| {
        image.put_pixel(at.x() as u32, at.y() as u32, Rgba([y, y, y, alpha]));
    };
    let reader = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level();
    let reader = reader
        .specific_channels()
        .required(grey)
        .optional("A", 1.0_f32);
    let reader = reader.collect_pixels(create, set).first_valid_layer();
    let image = (reader.all_attributes().non_parallel()).from_buffered(Cursor::new(bytes));
    Ok(Some(
        image
            .map_err(damaged)?
            .layer_data
            .channel_data
            .pixels
            .into(),
    ))
}
