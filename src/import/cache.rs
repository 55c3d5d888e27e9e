//! Keeps what was loaded for as long as its files stay the same and a scene uses it.

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use anyhow::Result;

pub(super) struct Cache<K, V>(HashMap<K, Entry<V>>);

struct Entry<V> {
    value: V,
    sources: SourceFiles,
    used: bool,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Cache<K, V> {
    /// `load` runs if there is no fresh value, and notes each file before it reads it.
    pub fn get(&mut self, key: &K, load: impl FnOnce(&mut SourceFiles) -> Result<V>) -> Result<V> {
        if let Some(entry) = self.0.get_mut(key)
            && entry.sources.are_unchanged()
        {
            entry.used = true;
            return Ok(entry.value.clone());
        }
        let mut sources = SourceFiles::default();
        let value = load(&mut sources)?;
        let entry = Entry {
            value: value.clone(),
            sources,
            used: true,
        };
        self.0.insert(key.clone(), entry);
        Ok(value)
    }

    /// Drops whatever was not asked for since the last call.
    pub fn evict_unused(&mut self) {
        self.0.retain(|_, entry| std::mem::take(&mut entry.used));
    }
}

/// The files that a value was made from, or would have been had they existed.
#[derive(Default)]
pub(super) struct SourceFiles(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

impl SourceFiles {
    pub fn note(&mut self, path: &Path) {
        self.0.push((path.to_owned(), stamp(path)));
    }

    fn are_unchanged(&self) -> bool {
        self.0.iter().all(|(path, then)| stamp(path) == *then)
    }
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// A key that is compared by address, however large its contents.
pub(super) struct ByAddress<T>(pub Arc<T>);

impl<T> Clone for ByAddress<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for ByAddress<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for ByAddress<T> {}

impl<T> Hash for ByAddress<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}
