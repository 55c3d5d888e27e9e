//! Notices that a file has been saved.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

const INTERVAL: Duration = Duration::from_millis(150);

type Stamp = Option<(SystemTime, u64)>;

/// It asks by path, which also works for editors that save by renaming.
pub(super) struct Watch {
    pub path: PathBuf,
    reported: Stamp,
    seen: Stamp,
    looked: Instant,
}

impl Watch {
    pub fn new(path: &Path) -> Self {
        let now = stamp(path);
        Self {
            path: path.to_owned(),
            reported: now,
            seen: now,
            looked: Instant::now(),
        }
    }

    pub fn has_changed(&mut self) -> bool {
        if self.looked.elapsed() < INTERVAL {
            return false;
        }
        self.looked = Instant::now();
        self.see(stamp(&self.path))
    }

    /// A file counts as saved once it has stopped changing: half of a scene may well parse.
    fn see(&mut self, now: Stamp) -> bool {
        let has_settled = std::mem::replace(&mut self.seen, now) == now && now.is_some();
        has_settled && std::mem::replace(&mut self.reported, now) != now
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok().filter(|found| found.is_file())?;
    Some((metadata.modified().ok()?, metadata.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_is_reported_once_and_only_when_it_is_over() {
        let mut watch = Watch::new(Path::new("no such file"));
        let lengths = [None, None, Some(0), Some(80), Some(80), Some(80)];
        let reports = lengths.map(|bytes| watch.see(bytes.map(|n| (SystemTime::UNIX_EPOCH, n))));
        assert_eq!(reports, [false, false, false, false, true, false]);
    }
}
