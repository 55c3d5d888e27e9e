//! Writing files so that a failure loses nothing.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// Fails now, before any long work, if `path` could not be written later.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    draft_for(path)
        .map(drop)
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Writes a temporary file beside `path`, and renames it once it is whole.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    // Through a symbolic link, it is the file behind it that is replaced.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let written = draft_for(&target).and_then(|mut draft| {
        write(draft.as_file_mut())?;
        draft.persist(&target).map_err(|failure| failure.error)?;
        Ok(())
    });
    written.with_context(|| format!("cannot write {}", path.display()))
}

pub(crate) fn replace_text(path: &Path, text: &str) -> Result<()> {
    replace(path, |file| Ok(file.write_all(text.as_bytes())?))
}

fn draft_for(path: &Path) -> Result<NamedTempFile> {
    ensure!(
        !path.exists() || path.is_file(),
        "it is not an ordinary file"
    );
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    ensure!(
        folder.is_dir(),
        "the folder {} does not exist",
        folder.display()
    );
    // Made like any other file, so that it gets the usual permissions and not private ones.
    let create = |path: &Path| {
        File::options()
            .read(true)
            .write(true)
            .create_new(true)
            .open(path)
    };
    Ok(tempfile::Builder::new()
        .prefix(".afterglow-")
        .make_in(folder, create)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_halfway_leaves_the_earlier_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.png");
        replace_text(&path, "earlier").unwrap();
        let failure = replace(&path, |file| {
            file.write_all(b"half")?;
            anyhow::bail!("the disk is full")
        });
        let message = format!("{:#}", failure.unwrap_err());
        assert!(message.ends_with("out.png: the disk is full"), "{message}");
        assert_eq!(fs::read_to_string(&path).unwrap(), "earlier");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
