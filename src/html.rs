//! Small pieces of markup.

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use image::RgbImage;
use image::codecs::jpeg::JpegEncoder;

/// A `data:` URL that holds the picture.
pub(crate) fn jpeg_url(picture: &RgbImage) -> Result<String> {
    const QUALITY: u8 = 88;
    let mut bytes = Vec::new();
    picture.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, QUALITY))?;
    Ok(format!("data:image/jpeg;base64,{}", STANDARD.encode(bytes)))
}

pub(crate) fn facts(facts: impl IntoIterator<Item = (&'static str, String)>) -> String {
    let entries = each(facts, |(label, fact)| {
        format!("<dt>{label}</dt><dd>{}</dd>", escaped(&fact))
    });
    format!("<dl>{entries}</dl>")
}

pub(crate) fn each<T>(items: impl IntoIterator<Item = T>, html: impl FnMut(T) -> String) -> String {
    items.into_iter().map(html).collect()
}

/// The planner's sentences have names between backticks.
pub(crate) fn prose(text: &str) -> String {
    each(
        escaped(text).split('`').enumerate(),
        |(index, piece)| match index % 2 {
            0 => piece.to_owned(),
            _ => format!("<b>{piece}</b>"),
        },
    )
}

/// For text, and for attributes in double quotes.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
