//! Tells the library's errors apart.

use std::fmt;

use anyhow::{Error, Result};

/// What an [`Error`] is about.
///
/// ```
/// use afterglow::{ErrorKind, Scene};
///
/// let error = Scene::open("no such scene").unwrap_err();
/// assert_eq!(ErrorKind::of(&error), ErrorKind::Scene);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is no Vulkan loader, driver or validation layer, or no device that will do.
    NoDevice,
    /// The device lacks a feature that a setting needs. Another setting may work.
    Unsupported,
    /// The device ran out of memory, was lost, or failed in another way.
    Device,
    /// A scene, one of its settings or a file that it names cannot be used.
    Scene,
    /// Anything else, such as a picture that cannot be saved.
    Other,
}

impl ErrorKind {
    /// It survives any context that is added to `error`.
    pub fn of(error: &Error) -> Self {
        error
            .downcast_ref::<Kinded>()
            .map_or(Self::Other, |found| found.kind)
    }

    /// Gives `error` this kind unless it has one, and leaves its messages as they are.
    pub(crate) fn mark(self, error: Error) -> Error {
        match Self::of(&error) {
            Self::Other => Error::new(Kinded { kind: self, error }),
            _ => error,
        }
    }

    pub(crate) fn around<T>(self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().map_err(|error| self.mark(error))
    }
}

#[derive(Debug)]
struct Kinded {
    kind: ErrorKind,
    error: Error,
}

impl fmt::Display for Kinded {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.error)
    }
}

impl std::error::Error for Kinded {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.error.source()
    }
}
