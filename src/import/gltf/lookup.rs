//! Checked ways into a glTF's lists, ranges and extensions.

use anyhow::{Context, Result};
use gltf::json::validation::Checked;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub(super) fn slice(bytes: &[u8], start: u64, length: u64) -> Option<&[u8]> {
    let rest = bytes.get(usize::try_from(start).ok()?..)?;
    rest.get(..usize::try_from(length).ok()?)
}

pub(super) fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    let count = list.len();
    let problem = || format!("{what} index {index} is out of range; the file has {count}");
    list.get(index).with_context(problem)
}

/// `None` for a value that glTF does not define.
pub(super) fn known<T: Copy>(value: &Checked<T>) -> Option<T> {
    match value {
        Checked::Valid(value) => Some(*value),
        Checked::Invalid => None,
    }
}

/// One of the extensions that the `gltf` crate leaves as JSON.
pub(super) fn extension<T: DeserializeOwned>(
    others: Option<&Map<String, Value>>,
    name: &str,
) -> Result<Option<T>> {
    let json = others.and_then(|others| others.get(name));
    json.map(T::deserialize)
        .transpose()
        .context(name.to_owned())
}
