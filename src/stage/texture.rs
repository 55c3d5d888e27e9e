//! Images with their mipmaps, ready to upload.

/// Always four channels, since few devices sample three.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TexelFormat {
    Srgb8,
    Linear8,
    Half,
}

#[derive(Debug)]
pub(crate) struct Texture {
    pub name: String,
    pub format: TexelFormat,
    /// Largest first; each side is half the one before, rounded down, and at least 1.
    pub levels: Vec<Level>,
}

#[derive(Debug)]
pub(crate) struct Level {
    pub width: u32,
    pub height: u32,
    /// Rows from the top, tightly packed.
    pub bytes: Vec<u8>,
}

impl Texture {
    /// The levels that a device with this limit on an image's side can hold.
    pub fn levels_within(&self, max_side: u32) -> &[Level] {
        let too_large = |level: &&Level| level.width.max(level.height) > max_side;
        &self.levels[self.levels.iter().take_while(too_large).count()..]
    }
}
