//! Buffer views that are compressed with `EXT_` or `KHR_meshopt_compression`.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use gltf::json::{Buffer, Root};
use meshopt::ffi;
use serde::Deserialize;

use super::lookup::{extension, item, slice};
use crate::import::limits::{self, at_most};

const NAMES: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Stream {
    buffer: usize,
    #[serde(default)]
    byte_offset: u64,
    byte_length: u64,
    byte_stride: usize,
    count: u64,
    mode: Mode,
    #[serde(default)]
    filter: Filter,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Mode {
    Attributes,
    Triangles,
    Indices,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Filter {
    #[default]
    None,
    Octahedral,
    Quaternion,
    Exponential,
    Color,
}

/// Whether the buffer is only there for readers without the extension. It may have no data.
pub(super) fn is_fallback(buffer: &Buffer) -> bool {
    let mut own = (buffer.extensions.iter()).flat_map(|e| NAMES.map(|name| e.others.get(name)));
    own.any(|json| json.is_some_and(|json| json["fallback"] == true))
}

/// The contents of each compressed view, by its index. `total` is the bytes held already.
pub(super) fn expand_views(
    root: &Root,
    buffers: &[Vec<u8>],
    mut total: u64,
) -> Result<HashMap<usize, Vec<u8>>> {
    let name = |index: usize| move || format!("buffer view {index}");
    let mut streams = Vec::new();
    for (index, view) in root.buffer_views.iter().enumerate() {
        let others = view.extensions.as_ref().map(|e| &e.others);
        let found = NAMES
            .iter()
            .find_map(|name| extension::<Stream>(others, name).transpose());
        if let Some(stream) = found.transpose().with_context(name(index))? {
            stream.check().with_context(name(index))?;
            total += stream.count * stream.byte_stride as u64;
            at_most(total, limits::BUFFER_BYTES, "bytes of buffers")?;
            streams.push((index, stream));
        }
    }
    let expand = |(index, stream): (usize, Stream)| {
        Ok((index, stream.expand(buffers).with_context(name(index))?))
    };
    streams.into_iter().map(expand).collect()
}

impl Stream {
    fn check(&self) -> Result<()> {
        let (stride, count) = (self.byte_stride, self.count);
        let fits = match (self.mode, self.filter) {
            (Mode::Attributes, Filter::None | Filter::Exponential) => {
                stride % 4 == 0 && (4..=256).contains(&stride)
            }
            (Mode::Attributes, Filter::Octahedral | Filter::Color) => matches!(stride, 4 | 8),
            (Mode::Attributes, Filter::Quaternion) => stride == 8,
            (Mode::Triangles, Filter::None) => matches!(stride, 2 | 4) && count % 3 == 0,
            (Mode::Indices, Filter::None) => matches!(stride, 2 | 4),
            _ => false,
        };
        ensure!(
            fits,
            "meshopt's mode {:?} and filter {:?} do not allow {count} elements of {stride} bytes",
            self.mode,
            self.filter
        );
        match self.mode {
            Mode::Attributes => at_most(count, limits::VERTICES, "vertices")?,
            _ => at_most(count / 3, limits::TRIANGLES, "triangles")?,
        }
        Ok(())
    }

    fn expand(&self, buffers: &[Vec<u8>]) -> Result<Vec<u8>> {
        self.check()?;
        let source = slice(
            item(buffers, self.buffer, "buffer")?,
            self.byte_offset,
            self.byte_length,
        );
        let source = source.context("its meshopt stream reaches past the end of its buffer")?;
        let (count, stride) = (self.count as usize, self.byte_stride);
        let mut words = vec![0_u32; (count * stride).div_ceil(4)];
        let target = words.as_mut_ptr().cast();
        let decode = match self.mode {
            Mode::Attributes => ffi::meshopt_decodeVertexBuffer,
            Mode::Triangles => ffi::meshopt_decodeIndexBuffer,
            Mode::Indices => ffi::meshopt_decodeIndexSequence,
        };
        // SAFETY: `target` has room for `count` elements of `stride` bytes and is aligned for
        // 32-bit indices. The decoders check the stream against its length, and assert only
        // the strides and counts that have just been checked.
        let status = unsafe { decode(target, count, stride, source.as_ptr(), source.len()) };
        ensure!(status == 0, "its meshopt stream is damaged or cut short");
        // SAFETY: the filters work in place on the same `count` elements, whatever their values,
        // and `stride` is one that the filter allows.
        unsafe {
            match self.filter {
                Filter::None => {}
                Filter::Octahedral => ffi::meshopt_decodeFilterOct(target, count, stride),
                Filter::Quaternion => ffi::meshopt_decodeFilterQuat(target, count, stride),
                Filter::Exponential => ffi::meshopt_decodeFilterExp(target, count, stride),
                Filter::Color => ffi::meshopt_decodeFilterColor(target, count, stride),
            }
        }
        Ok(bytemuck::cast_slice(&words)[..count * stride].to_vec())
    }
}
