//! Typed arrays inside a glTF's buffers.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use gltf::json::accessor::{ComponentType, sparse::Sparse};
use gltf::json::{self, Index};

use super::document::Document;
use super::lookup::{item, known, slice};

/// Its ranges have been checked, so any element below `count` can be read.
pub(super) struct Accessor<'a> {
    pub count: usize,
    /// Components in an element.
    width: usize,
    component: ComponentType,
    normalized: bool,
    /// Empty for an accessor of zeros.
    bytes: &'a [u8],
    stride: usize,
    /// The elements that a sparse accessor replaces.
    replaced: HashMap<usize, &'a [u8]>,
}

impl<'a> Accessor<'a> {
    /// Its elements must have one of `widths` components.
    pub fn new(
        document: &'a Document,
        index: Index<json::Accessor>,
        widths: &[usize],
    ) -> Result<Self> {
        let accessor = item(&document.root.accessors, index.value(), "accessor")?;
        Self::checked(document, accessor, widths).with_context(|| format!("accessor {index}"))
    }

    /// Over elements that lie one after another, outside the file's buffers.
    pub fn packed(
        bytes: &'a [u8],
        component: ComponentType,
        width: usize,
        normalized: bool,
        widths: &[usize],
    ) -> Result<Self> {
        ensure!(widths.contains(&width), "its type does not suit its use");
        let stride = width * component.size();
        Ok(Self {
            count: bytes.len() / stride,
            width,
            component,
            normalized,
            bytes,
            stride,
            replaced: HashMap::new(),
        })
    }

    fn checked(document: &'a Document, json: &json::Accessor, widths: &[usize]) -> Result<Self> {
        let component = known(&json.component_type)
            .context("unknown componentType")?
            .0;
        let width = known(&json.type_).map(|kind| kind.multiplicity());
        let width = width.filter(|width| widths.contains(width));
        let width = width.context("its type does not suit its use")?;
        let (size, count) = (width * component.size(), json.count.0);
        let (bytes, stride) = match json.buffer_view {
            Some(view) => {
                let (bytes, stride) = document.view(view)?;
                let stride = stride.filter(|&stride| stride > 0).unwrap_or(size);
                ensure!(stride >= size, "its elements overlap");
                let start = json.byte_offset.map_or(0, |offset| offset.0);
                (elements(bytes, start, count, stride, size)?, stride)
            }
            None => {
                // Or a few bytes of JSON could ask for gigabytes of zeros.
                let is_plausible = count <= document.buffer_bytes().max(1 << 16);
                ensure!(is_plausible, "it has {count} elements but no buffer view");
                (&[][..], 0)
            }
        };
        let replaced = json
            .sparse
            .as_ref()
            .map(|sparse| replacements(document, sparse, size));
        let replaced = replaced.transpose()?.unwrap_or_default();
        ensure!(
            replaced.keys().all(|&index| (index as u64) < count),
            "a sparse index is out of range"
        );
        Ok(Self {
            count: count as usize,
            width,
            component,
            normalized: json.normalized,
            bytes,
            stride,
            replaced,
        })
    }

    /// The element's components, then ones: the alpha of an RGB colour.
    pub fn floats<const N: usize>(&self, index: usize) -> [f32; N] {
        let largest = match self.component {
            _ if !self.normalized => None,
            ComponentType::I8 => Some(f64::from(i8::MAX)),
            ComponentType::U8 => Some(f64::from(u8::MAX)),
            ComponentType::I16 => Some(f64::from(i16::MAX)),
            ComponentType::U16 => Some(f64::from(u16::MAX)),
            ComponentType::U32 | ComponentType::F32 => None,
        };
        std::array::from_fn(|at| match largest {
            _ if at >= self.width => 1.0,
            Some(largest) => (self.component(index, at) / largest).max(-1.0) as f32,
            None => self.component(index, at) as f32,
        })
    }

    /// Exact, also for 32-bit integers.
    pub fn component(&self, index: usize, at: usize) -> f64 {
        let element = match self.replaced.get(&index) {
            Some(element) => element,
            None if self.bytes.is_empty() => return 0.0,
            None => &self.bytes[index * self.stride..],
        };
        number(&element[at * self.component.size()..], self.component)
    }
}

fn number(bytes: &[u8], component: ComponentType) -> f64 {
    let two = || [bytes[0], bytes[1]];
    let four = || [bytes[0], bytes[1], bytes[2], bytes[3]];
    match component {
        ComponentType::I8 => bytes[0].cast_signed().into(),
        ComponentType::U8 => bytes[0].into(),
        ComponentType::I16 => i16::from_le_bytes(two()).into(),
        ComponentType::U16 => u16::from_le_bytes(two()).into(),
        ComponentType::U32 => u32::from_le_bytes(four()).into(),
        ComponentType::F32 => f32::from_le_bytes(four()).into(),
    }
}

fn elements(view: &[u8], start: u64, count: u64, stride: usize, size: usize) -> Result<&[u8]> {
    let length = count.checked_sub(1).map_or(0, |last| {
        last.saturating_mul(stride as u64)
            .saturating_add(size as u64)
    });
    slice(view, start, length)
        .with_context(|| format!("its {count} elements reach past the end of its buffer view"))
}

fn replacements<'a>(
    document: &'a Document,
    sparse: &Sparse,
    size: usize,
) -> Result<HashMap<usize, &'a [u8]>> {
    let Sparse {
        indices, values, ..
    } = sparse;
    let component = known(&indices.component_type)
        .context("unknown componentType")?
        .0;
    let packed = |view, start, size| -> Result<_> {
        let bytes = elements(document.view(view)?.0, start, sparse.count.0, size, size)?;
        Ok(bytes.chunks_exact(size))
    };
    let indices = packed(indices.buffer_view, indices.byte_offset.0, component.size())?;
    let values = packed(values.buffer_view, values.byte_offset.0, size)?;
    let indices = indices.map(|bytes| number(bytes, component) as usize);
    Ok(indices.zip(values).collect())
}
