//! The ways to synchronise one and the same frame.

use serde::{Deserialize, Serialize};

/// The planner's choices. No pass depends on them, and neither does the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Style {
    /// Raster passes share a render pass or a rendering instance wherever they can.
    pub subpasses: bool,
    pub rendering: Rendering,
    pub layouts: Layouts,
    pub barriers: Barriers,
    /// Images that are never alive together share memory.
    pub aliasing: bool,
}

/// How raster passes begin and end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Rendering {
    /// Render pass objects, which change layouts and hold dependencies themselves.
    RenderPass,
    /// `vkCmdBeginRendering`, which does neither. In place of subpasses it has local read.
    Dynamic,
}

/// Which layouts images are kept in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Layouts {
    /// Each use has the layout that is made for it.
    Optimal,
    /// Every image stays in `GENERAL`, except to be discarded or presented.
    General,
}

/// How much each barrier orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Barriers {
    /// Only what a hazard calls for, with the narrowest masks.
    Minimal,
    /// All commands and all memory, between every two passes.
    Full,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            subpasses: true,
            rendering: Rendering::RenderPass,
            layouts: Layouts::Optimal,
            barriers: Barriers::Minimal,
            aliasing: false,
        }
    }
}

#[cfg(test)]
impl From<bool> for Style {
    fn from(subpasses: bool) -> Self {
        Self {
            subpasses,
            ..Self::default()
        }
    }
}
