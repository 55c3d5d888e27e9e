//! What the window has to tell the user. The terminal is told too.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Error, Result};

const NEWS_LASTS: Duration = Duration::from_secs(3);

#[derive(Default)]
pub(super) struct Notices {
    /// Stays until it is dismissed, or something loads.
    pub error: Option<String>,
    news: Option<(String, Instant)>,
}

impl Notices {
    pub fn fail(&mut self, error: &Error) {
        log::error!("{error:#}");
        self.error = Some(format!("{error:#}"));
    }

    pub fn saved(&mut self, outcome: Result<PathBuf>) {
        match outcome {
            Ok(path) => {
                log::info!("saved {}", path.display());
                self.news = Some((format!("Saved {}", path.display()), Instant::now()));
            }
            Err(error) => self.fail(&error),
        }
    }

    pub fn news(&self) -> Option<&str> {
        let (text, since) = self.news.as_ref()?;
        (since.elapsed() < NEWS_LASTS).then_some(text)
    }
}
