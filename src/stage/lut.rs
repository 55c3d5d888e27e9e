//! Colour grades.

use glam::Vec3;

/// Applies `curves`, then `cube`; at least one is there.
#[derive(Debug, PartialEq)]
pub(crate) struct Lut {
    pub name: String,
    pub curves: Option<Curves>,
    pub cube: Option<Cube>,
}

/// One curve for each channel.
#[derive(Debug, PartialEq)]
pub(crate) struct Curves {
    /// The inputs that the first and the last entry stand for.
    pub domain: [Vec3; 2],
    /// At least two.
    pub entries: Vec<Vec3>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Cube {
    /// The inputs that the first and the last entry stand for.
    pub domain: [Vec3; 2],
    /// Entries along a side; at least two.
    pub size: u32,
    /// Red runs fastest, then green.
    pub entries: Vec<Vec3>,
}
