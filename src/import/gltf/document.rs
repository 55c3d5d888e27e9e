//! A glTF file's JSON and buffers.
//!
//! The `gltf` crate parses. Its validation and its readers panic on some damaged files, so
//! each index and range is checked here, at the moment that it is used.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gltf::json::{self, Index, Root};

use super::lookup::{item, slice};
use super::{meshopt_compression, parse};
use crate::import::cache::SourceFiles;
use crate::import::text::{self, quoted};
use crate::import::{files, limits};

pub(super) struct Document<'a> {
    pub path: &'a Path,
    pub root: Root,
    /// A GLB's own chunk, until [`Self::read_buffers`] has run.
    chunk: Option<Vec<u8>>,
    buffers: Vec<Vec<u8>>,
    /// The contents of the buffer views that are compressed.
    expanded: HashMap<usize, Vec<u8>>,
}

/// What a URI leads to.
pub(super) enum Resource {
    Bytes(Vec<u8>),
    File(PathBuf),
    Missing(String),
}

impl<'a> Document<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let bytes = files::read(path, limits::FILE_BYTES)?;
        let (json, chunk) = if bytes.starts_with(b"glTF") {
            split_glb(&bytes)?
        } else {
            (bytes, None)
        };
        Ok(Self {
            path,
            root: parse::parse(&text::decode(json))?,
            chunk,
            buffers: Vec::new(),
            expanded: HashMap::new(),
        })
    }

    pub fn read_buffers(&mut self, sources: &mut SourceFiles) -> Result<()> {
        let mut total = 0;
        for (index, buffer) in self.root.buffers.iter().enumerate() {
            if meshopt_compression::is_fallback(buffer) {
                self.buffers.push(Vec::new());
                continue;
            }
            let resource = buffer.uri.as_ref().map(|uri| self.resolve(uri, sources));
            let read = || match resource.transpose()? {
                None => self.chunk.take().context("it has no `uri`"),
                Some(Resource::Bytes(bytes)) => Ok(bytes),
                Some(Resource::File(path)) => files::read(&path, limits::FILE_BYTES)
                    .with_context(|| path.display().to_string()),
                Some(Resource::Missing(name)) => bail!("cannot find {}", quoted(&name)),
            };
            let bytes = { read }().with_context(|| format!("buffer {index}"))?;
            let (found, stated) = (bytes.len() as u64, buffer.byte_length.0);
            let name = buffer.uri.as_ref().filter(|uri| !uri.starts_with("data:"));
            let name = name.map_or_else(|| index.to_string(), |uri| quoted(uri));
            ensure!(
                found >= stated,
                "buffer {name} is cut short: it has {found} of its {stated} bytes"
            );
            total += found;
            limits::at_most(total, limits::BUFFER_BYTES, "bytes of buffers")?;
            self.buffers.push(bytes);
        }
        self.expanded = meshopt_compression::expand_views(&self.root, &self.buffers, total)?;
        Ok(())
    }

    pub fn buffer_bytes(&self) -> u64 {
        let all = self.buffers.iter().chain(self.expanded.values());
        all.map(|bytes| bytes.len() as u64).sum()
    }

    pub fn resolve(&self, uri: &str, sources: &mut SourceFiles) -> Result<Resource> {
        if uri.starts_with("data:") {
            let (_, data) = uri
                .split_once(";base64,")
                .context("its data is not base64")?;
            let bytes = STANDARD_NO_PAD.decode(data.trim_end_matches('='));
            return Ok(Resource::Bytes(bytes.context("its base64 is damaged")?));
        }
        let directory = files::directory_of(self.path);
        let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        // Some exporters do not escape, and a name may hold a `%` of its own.
        let find = |name: &str| files::find_by_tail(directory, name);
        let found = find(&name).or_else(|| find(uri));
        sources.note(&found.clone().unwrap_or_else(|| directory.join(&*name)));
        Ok(found.map_or_else(|| Resource::Missing(name.into_owned()), Resource::File))
    }

    /// A buffer view's bytes, and its stride if it has one.
    pub fn view(&self, index: Index<json::buffer::View>) -> Result<(&[u8], Option<usize>)> {
        let view = item(&self.root.buffer_views, index.value(), "buffer view")?;
        let stride = view.byte_stride.map(|stride| stride.0);
        if let Some(bytes) = self.expanded.get(&index.value()) {
            return Ok((bytes, stride));
        }
        let buffer = item(&self.buffers, view.buffer.value(), "buffer")?;
        let start = view.byte_offset.map_or(0, |offset| offset.0);
        let bytes = slice(buffer, start, view.byte_length.0)
            .with_context(|| format!("buffer view {index} reaches past the end of its buffer"))?;
        Ok((bytes, stride))
    }
}

fn split_glb(bytes: &[u8]) -> Result<(Vec<u8>, Option<Vec<u8>>)> {
    const HEADER: usize = 12;
    let stated = bytes.get(8..).and_then(<[u8]>::first_chunk);
    let stated = stated.map_or(HEADER, |&length| u32::from_le_bytes(length) as usize);
    let found = bytes.len();
    ensure!(stated >= HEADER, "the GLB's header is damaged");
    ensure!(
        found >= stated,
        "the file is cut short: it has {found} of its {stated} bytes"
    );
    let glb = gltf::Glb::from_slice(&bytes[..stated])
        .map_err(|error| anyhow::anyhow!("not a sound GLB of version 2: {error}"))?;
    Ok((glb.json.into_owned(), glb.bin.map(|bin| bin.into_owned())))
}
