//! What `check` finds, and how it is printed.

use std::fmt;

use serde::{Serialize, Serializer};

/// What is wrong with a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// The specification forbids the barrier.
    Invalid,
    /// An image is used, or said to be, in a layout that it is not in.
    Layout,
    /// Two accesses are not ordered, or a write is not visible.
    Hazard,
    /// The barrier could go.
    Redundant,
    /// The barrier could be narrower.
    TooWide,
}

impl FindingKind {
    /// The name in `check --json`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Invalid => "invalid",
            Self::Layout => "layout",
            Self::Hazard => "hazard",
            Self::Redundant => "redundant",
            Self::TooWide => "too-wide",
        }
    }

    /// Whether it makes the frame wrong, and not just slower.
    pub fn is_error(self) -> bool {
        self <= Self::Hazard
    }
}

impl Serialize for FindingKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// One thing that is wrong with a frame file. It displays as a compiler's message does.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub kind: FindingKind,
    /// The image or buffer, or `*` for a global barrier or a subpass dependency as a whole.
    pub resource: String,
    /// Which `[[step]]` it points at, from 1: the faulty barrier, or else the pass that lacks one.
    pub step: usize,
    /// That step's line, from 1.
    pub line: usize,
    /// A sentence or two on what can go wrong.
    pub why: String,
    /// What to do: a comment that says where, and then the TOML that belongs there.
    pub fix: String,
    #[serde(skip)]
    pub(super) file: String,
    #[serde(skip)]
    pub(super) excerpt: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = if self.kind.is_error() {
            "error"
        } else {
            "warning"
        };
        let Self {
            file,
            line,
            why,
            excerpt,
            ..
        } = self;
        writeln!(out, "{file}:{line}: {level}[{}]: {why}", self.kind.name())?;
        writeln!(out, "{line:>5} | {excerpt}")?;
        for (index, line) in self.fix.lines().enumerate() {
            writeln!(
                out,
                "{} {line}",
                if index == 0 { "   fix:" } else { "       " }
            )?;
        }
        Ok(())
    }
}
