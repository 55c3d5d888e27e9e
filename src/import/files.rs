//! Reading files, and finding those whose paths were written on another machine.

use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{limits, text};
use crate::builtin;

/// The name in a path of the form `builtin:NAME`.
pub(super) fn builtin_name(path: &Path) -> Option<&str> {
    let (scheme, name) = path.to_str()?.split_once(':')?;
    scheme.eq_ignore_ascii_case("builtin").then_some(name)
}

/// In lower case; empty if there is none.
pub(super) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}

/// Without its folders.
pub(super) fn name(path: &Path) -> Cow<'_, str> {
    path.file_name().unwrap_or_default().to_string_lossy()
}

pub(super) fn directory_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    parent.unwrap_or(Path::new("."))
}

/// Fails unless `path` is an ordinary file of at most `limit` bytes.
pub(super) fn check(path: &Path, limit: u64) -> Result<()> {
    let metadata = fs::metadata(path).context("cannot read the file")?;
    // A device or a pipe might never end.
    ensure!(metadata.is_file(), "this is not an ordinary file");
    Ok(limits::at_most(metadata.len(), limit, "bytes")?)
}

/// The caller adds the path to an error.
pub(super) fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    if let Some(name) = builtin_name(path) {
        let bytes = builtin::file(name).map(Cow::into_owned);
        return bytes.context("no such file is built in");
    }
    check(path, limit)?;
    fs::read(path).context("cannot read the file")
}

pub(super) fn read_text(path: &Path, limit: u64) -> Result<String> {
    read(path, limit).map(text::decode)
}

/// The file at `written`, whatever its slashes and letter case.
pub(super) fn find(directory: &Path, written: &str) -> Option<PathBuf> {
    let exact = directory.join(written);
    if exact.is_file() {
        return Some(exact);
    }
    let root = if written.starts_with('/') {
        Path::new("/")
    } else {
        directory
    };
    descend(root, &steps(written))
}

/// As [`find`], and then by ever shorter tails of the path, beside the model or in a
/// `textures` folder there.
pub(super) fn find_by_tail(directory: &Path, written: &str) -> Option<PathBuf> {
    const LONGEST_TAIL: usize = 16;
    let written = written.trim_matches('"');
    find(directory, written).or_else(|| {
        let steps = steps(written);
        (steps.len().saturating_sub(LONGEST_TAIL)..steps.len())
            .find_map(|start| descend(directory, &steps[start..]))
            .or_else(|| descend(directory, &["textures", steps.last()?]))
    })
}

fn steps(written: &str) -> Vec<&str> {
    let steps = written.split(['/', '\\']);
    steps.filter(|step| !matches!(*step, "" | ".")).collect()
}

fn descend(root: &Path, steps: &[&str]) -> Option<PathBuf> {
    let found = steps.iter().try_fold(root.to_owned(), |folder, step| {
        let exact = folder.join(step);
        if exact.exists() {
            return Some(exact);
        }
        let wanted = step.to_lowercase();
        let entries = fs::read_dir(folder).ok()?.flatten();
        entries
            .filter(|entry| {
                text::decode_mixed(entry.file_name().as_encoded_bytes()).to_lowercase() == wanted
            })
            .map(|entry| entry.path())
            .min()
    });
    found.filter(|path| path.is_file())
}
