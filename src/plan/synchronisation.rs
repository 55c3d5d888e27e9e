//! One barrier, subpass dependency or semaphore.

use std::ops::{BitOr, BitOrAssign};

use ash::vk;

use super::{Resource, ResourceId};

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

    pub fn stage_names(self) -> Vec<String> {
        flag_names(self.stages)
    }

    pub fn access_names(self) -> Vec<String> {
        flag_names(self.access)
    }
}

fn flag_names(flags: impl std::fmt::Debug) -> Vec<String> {
    match format!("{flags:?}").as_str() {
        "" => vec!["NONE".to_owned()],
        names => names.split(" | ").map(str::to_owned).collect(),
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
    /// An image, buffer or global memory barrier in `vkCmdPipelineBarrier2`.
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
    /// A global barrier inside a rendering instance, ahead of this pass.
    Inside(usize),
    /// A dependency between subpasses; from `None` is `VK_SUBPASS_EXTERNAL`.
    Dependency { from: Option<usize>, to: usize },
    /// A dependency from this subpass to `VK_SUBPASS_EXTERNAL`. The planner makes none.
    Exit(usize),
    /// The submission waits for the image that this pass acquired.
    Wait(usize),
    /// The submission signals that this pass may present.
    Signal(usize),
}

impl Place {
    /// The pass that it stands ahead of, or belongs to.
    pub fn pass(self) -> usize {
        let (Self::Before(pass)
        | Self::Inside(pass)
        | Self::Dependency { to: pass, .. }
        | Self::Exit(pass)
        | Self::Wait(pass)
        | Self::Signal(pass)) = self;
        pass
    }
}

/// One resource's part in a synchronisation.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Subject {
    pub resource: ResourceId,
    /// The resource's.
    pub name: String,
    pub is_image: bool,
    pub old_layout: vk::ImageLayout,
    pub new_layout: vk::ImageLayout,
    pub hazard: Hazard,
    /// The last pass to wait for; `None` if only a layout is needed.
    pub from: Option<usize>,
    /// Whether `from` ran in the frame before.
    pub previous_frame: bool,
    /// The other image through which `from` used the same memory.
    pub alias: Option<ResourceId>,
    /// The first pass that waits.
    pub to: usize,
}

/// An image or buffer that a [`Synchronisation`] is there for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyncResource {
    /// As in `explain`, captures and the validation layer's messages.
    pub name: String,
    /// The layout beforehand, such as `"UNDEFINED"`. A buffer has none.
    pub old_layout: Option<String>,
    /// The layout afterwards, which may be the same. A buffer has none.
    pub new_layout: Option<String>,
}

/// A barrier, subpass dependency or semaphore, and the reason for it.
#[derive(Clone, Debug, PartialEq)]
pub struct Synchronisation {
    pub(crate) id: String,
    pub(crate) kind: SyncKind,
    pub(crate) place: Place,
    pub(crate) src: Scope,
    pub(crate) dst: Scope,
    /// Whether its access masks apply to all memory: a `VkMemoryBarrier2`, or a dependency.
    pub(crate) global: bool,
    /// Whether a pixel waits only for the same pixel, so that a tile can stay on the chip.
    pub(crate) by_region: bool,
    /// Which of the calls of `vkCmdPipelineBarrier2` in its place holds it.
    pub(crate) call: usize,
    /// One, unless it is global: then all that it is there for, which may be nothing.
    pub(crate) subjects: Vec<Subject>,
    pub(crate) why: String,
}

impl Synchronisation {
    /// What an image or buffer barrier is on. A global one has none.
    pub(crate) fn subject(&self) -> Option<&Subject> {
        self.subjects.first().filter(|_| !self.global)
    }

    /// With no name, reason or subject yet. Inside a render pass it is by region.
    pub(crate) fn new(place: Place, src: Scope, dst: Scope) -> Self {
        let kind = match place {
            Place::Before(_) | Place::Inside(_) => SyncKind::Barrier,
            Place::Dependency { .. } | Place::Exit(_) => SyncKind::SubpassDependency,
            Place::Wait(_) | Place::Signal(_) => SyncKind::Semaphore,
        };
        Self {
            id: String::new(),
            kind,
            place,
            src,
            dst,
            global: kind == SyncKind::SubpassDependency,
            by_region: matches!(
                place,
                Place::Inside(_) | Place::Dependency { from: Some(_), .. }
            ),
            call: usize::from(kind == SyncKind::Barrier),
            subjects: Vec::new(),
            why: String::new(),
        }
    }

    /// In a call ahead of the image and buffer barriers in its place, so that they can chain to it.
    pub(crate) fn global(place: Place, src: Scope, dst: Scope) -> Self {
        Self {
            global: true,
            call: 0,
            ..Self::new(place, src, dst)
        }
    }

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

    /// The stages that it waits for, such as `["COMPUTE_SHADER"]`. An empty mask is `["NONE"]`.
    pub fn src_stages(&self) -> Vec<String> {
        self.src.stage_names()
    }

    /// The writes that it makes available, such as `["SHADER_STORAGE_WRITE"]`, or `["NONE"]`.
    pub fn src_access(&self) -> Vec<String> {
        self.src.access_names()
    }

    /// The stages that wait for it, or `["NONE"]`.
    pub fn dst_stages(&self) -> Vec<String> {
        self.dst.stage_names()
    }

    /// The accesses to which it makes those writes visible, or `["NONE"]`.
    pub fn dst_access(&self) -> Vec<String> {
        self.dst.access_names()
    }

    /// The images and buffers that it is there for, with their layouts.
    pub fn resources(&self) -> Vec<SyncResource> {
        self.subjects.iter().map(Subject::describe).collect()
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
    /// With no earlier pass to wait for yet.
    pub fn new(
        resources: &[Resource],
        resource: ResourceId,
        [old_layout, new_layout]: [vk::ImageLayout; 2],
        hazard: Hazard,
        to: usize,
    ) -> Self {
        Self {
            resource,
            name: resources[resource.0].name.clone(),
            is_image: resources[resource.0].size().is_some(),
            old_layout,
            new_layout,
            hazard,
            from: None,
            previous_frame: false,
            alias: None,
            to,
        }
    }

    pub fn changes_layout(&self) -> bool {
        self.old_layout != self.new_layout
    }

    pub fn describe(&self) -> SyncResource {
        let name = |layout| self.is_image.then(|| format!("{layout:?}"));
        SyncResource {
            name: self.name.clone(),
            old_layout: name(self.old_layout),
            new_layout: name(self.new_layout),
        }
    }
}
