//! The ways to synchronise one and the same frame.

/// The planner's choices. No pass depends on them, and neither does the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Style {
    /// Raster passes share a render pass or a rendering instance wherever they can.
    pub subpasses: bool,
    pub rendering: Rendering,
    pub layouts: Layouts,
    pub barriers: Barriers,
    /// Images that are never alive together share memory.
    pub aliasing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rendering {
    /// Render pass objects, which change layouts and hold dependencies themselves.
    RenderPass,
    /// `vkCmdBeginRendering`, which does neither. In place of subpasses it has local read.
    #[allow(dead_code, reason = "the recorder is to offer it")]
    Dynamic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layouts {
    /// Each use has the layout that is made for it.
    Optimal,
    /// Every image stays in `GENERAL`, except to be discarded or presented.
    General,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Barriers {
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

impl From<bool> for Style {
    fn from(subpasses: bool) -> Self {
        Self {
            subpasses,
            ..Self::default()
        }
    }
}

impl Style {
    /// Dynamic rendering has them only with local read. Otherwise the shader samples instead.
    pub fn has_input_attachments(self) -> bool {
        self.subpasses || self.rendering == Rendering::RenderPass
    }
}
