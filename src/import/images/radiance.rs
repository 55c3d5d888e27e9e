//! Radiance HDR. The `image` crate reads one signature and one of the eight pixel orders, so
//! it is given that header, and its result is turned to the file's order.

use std::io::Read;

use anyhow::{Result, ensure};
use image::DynamicImage;
use image::codecs::hdr::HdrDecoder;

use super::{damaged, read_pixels};
use crate::import::text::quoted;

/// The name of the program that wrote the file follows: `RADIANCE`, `RGBE` or any other.
pub(super) const SIGNATURE: &[u8] = b"#?";

pub(super) fn decode(bytes: &[u8]) -> Result<DynamicImage> {
    let mut pixels = bytes;
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\n').map(|line| {
        pixels = &pixels[line.len()..];
        String::from_utf8_lossy(line.trim_ascii())
    });
    for line in lines.by_ref().take_while(|line| !line.is_empty()) {
        let format = line.strip_prefix("FORMAT=").map(str::trim);
        ensure!(
            format.is_none_or(|format| format == "32-bit_rle_rgbe"),
            "only RGBE is supported, not {}",
            quoted(&line)
        );
    }
    let resolution = lines.next().unwrap_or_default();
    let words: Vec<_> = resolution.split_whitespace().collect();
    let unreadable = || damaged(format!("{} is not a resolution", quoted(&resolution)));
    let [across, scanlines, along, length] = words[..] else {
        return Err(unreadable());
    };
    let (x, y, is_transposed) = match (across, along) {
        ("-Y" | "+Y", "-X" | "+X") => (along, across, false),
        ("-X" | "+X", "-Y" | "+Y") => (across, along, true),
        _ => return Err(unreadable()),
    };

    let header = format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {scanlines} +X {length}\n");
    let mut image = read_pixels(HdrDecoder::new(header.as_bytes().chain(pixels)))?;
    if is_transposed {
        image = image.rotate90().fliph();
    }
    if x == "-X" {
        image = image.fliph();
    }
    // Y points up the picture, so `-Y` starts at the top.
    Ok(if y == "+Y" { image.flipv() } else { image })
}
