//! One barrier, subpass dependency or semaphore.

use std::ops::{BitOr, BitOrAssign};

use ash::vk;

use super::ResourceId;

/// Pipeline stages, and the memory accesses in them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Scope {
    pub stages: vk::PipelineStageFlags2,
    pub access: vk::AccessFlags2,
}

impl Scope {
    pub const NONE: Self = Self::new(vk::PipelineStageFlags2::NONE, vk::AccessFlags2::NONE);

    pub const fn new(stages: vk::PipelineStageFlags2, access: vk::AccessFlags2) -> Self {
        Self { stages, access }
    }

    pub fn contains(self, other: Self) -> bool {
        self.stages.contains(other.stages) && self.access.contains(other.access)
    }
}

impl BitOr for Scope {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self::new(self.stages | other.stages, self.access | other.access)
    }
}

impl BitOrAssign for Scope {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

/// The Vulkan object that does the ordering.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SyncKind {
    /// An image or buffer barrier in `vkCmdPipelineBarrier2`.
    Barrier,
    /// A `VkSubpassDependency2` of a render pass.
    SubpassDependency,
    /// A wait for, or a signal to, the presentation engine.
    Semaphore,
}

impl SyncKind {
    /// The name in `explain --json`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Barrier => "barrier",
            Self::SubpassDependency => "subpass-dependency",
            Self::Semaphore => "semaphore",
        }
    }
}

/// What could go wrong without a synchronisation. A layout change counts as a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Hazard {
    /// A read could see old data.
    ReadAfterWrite,
    /// An earlier write could land last.
    WriteAfterWrite,
    /// An earlier read could see new data.
    WriteAfterRead,
}

impl Hazard {
    /// The name in `explain --json`.
    pub fn name(self) -> &'static str {
        match self {
            Self::ReadAfterWrite => "read-after-write",
            Self::WriteAfterWrite => "write-after-write",
            Self::WriteAfterRead => "write-after-read",
        }
    }
}

/// Where a synchronisation is recorded. The numbers are indices of passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// A barrier ahead of the step that starts with this pass.
    Before(usize),
    /// A dependency between subpasses, by region; from `None` is `VK_SUBPASS_EXTERNAL`.
    Dependency { from: Option<usize>, to: usize },
    /// The submission waits for the image that this pass acquired.
    Wait(usize),
    /// The submission signals that this pass may present.
    Signal(usize),
}

/// One resource's part in a synchronisation.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Subject {
    pub resource: ResourceId,
    pub old_layout: vk::ImageLayout,
    pub new_layout: vk::ImageLayout,
    pub hazard: Hazard,
    /// The last pass to wait for; `None` if only a layout is needed.
    pub from: Option<usize>,
    /// Whether `from` ran in the frame before.
    pub previous_frame: bool,
    /// The first pass that waits.
    pub to: usize,
}

/// A barrier, subpass dependency or semaphore, and the reason for it.
#[derive(Clone, Debug, PartialEq)]
pub struct Sync {
    pub(crate) id: String,
    pub(crate) kind: SyncKind,
    pub(crate) place: Place,
    pub(crate) src: Scope,
    pub(crate) dst: Scope,
    /// One, but for a dependency, which covers all that passes between two subpasses.
    pub(crate) subjects: Vec<Subject>,
    pub(crate) why: String,
}

impl Sync {
    /// A readable name that stays the same from run to run.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The Vulkan object that does the ordering.
    pub fn kind(&self) -> SyncKind {
        self.kind
    }

    /// The gravest hazard that it prevents.
    pub fn hazard(&self) -> Hazard {
        let hazards = self.subjects.iter().map(|subject| subject.hazard);
        hazards.min().unwrap_or(Hazard::WriteAfterWrite)
    }

    /// One sentence on why it is there.
    pub fn why(&self) -> &str {
        &self.why
    }

    /// A render pass changes layouts between subpasses by itself. So a dependency there that
    /// has lost its masks is not recorded at all, and stays in the plan only for the model.
    pub(crate) fn is_recorded(&self) -> bool {
        let inner = matches!(self.place, Place::Dependency { from: Some(_), .. });
        !inner || (self.src, self.dst) != (Scope::NONE, Scope::NONE)
    }
}

impl Subject {
    pub fn changes_layout(&self) -> bool {
        self.old_layout != self.new_layout
    }
}
