//! What each use of a resource means in stages, accesses and layouts.

use ash::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::masks::TESTS;
use super::{Layouts, Pass, PassKind, Resource, ResourceId, Scope};

/// What a pass needs an attachment to hold when it starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Start {
    /// Depth is the first number; stencil is cleared to 0.
    Clear([f32; 4]),
    /// Nothing: the pass writes every pixel that is read later.
    DontCare,
    /// What earlier passes left.
    Load,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Use {
    /// Colour attachment, written without blending.
    Color(Start),
    /// Colour attachment, blended into.
    Blend(Start),
    /// Depth and stencil attachment, tested and written.
    Depth(Start),
    /// Depth attachment, only tested.
    DepthTest,
    /// Depth is only tested; stencil is tested and written.
    DepthTestStencilWrite,
    /// Input attachment: the fragment's own pixel, and no other.
    Input,
    /// Any texel, through a sampler.
    Sampled,
    StorageRead,
    /// Overwrites all that is read later.
    StorageWrite,
    StorageReadWrite,
    TransferRead,
    /// The target of a copy.
    TransferWrite,
    /// The target of a clear or fill.
    Clear,
    VertexRead,
    IndexRead,
    /// The arguments of an indirect draw or dispatch.
    IndirectRead,
    UniformRead,
    HostRead,
    /// The presentation engine hands the image over.
    Acquire,
    Present,
}

/// One use that a pass declares.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ResourceUse {
    pub resource: ResourceId,
    pub usage: Use,
    /// The shader stages that make it. Attachments, copies and the like have stages of their own.
    pub stages: vk::PipelineStageFlags2,
}

impl ResourceUse {
    /// A use by the compute shader of a compute pass, or else by the fragment shader.
    pub fn new(resource: ResourceId, usage: Use, kind: PassKind) -> Self {
        let stages = match kind {
            PassKind::Compute => S::COMPUTE_SHADER,
            _ => S::FRAGMENT_SHADER,
        };
        Self {
            resource,
            usage,
            stages,
        }
    }
}

/// All that one pass does to one resource.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Access {
    pub resource: ResourceId,
    pub read: Scope,
    pub write: Scope,
    /// `UNDEFINED` for a buffer.
    pub layout: vk::ImageLayout,
    pub attachment: bool,
    pub start: Start,
    /// The first of the pass's uses of the resource.
    pub usage: Use,
}

impl Access {
    pub fn writes(&self) -> bool {
        self.write != Scope::NONE
    }

    /// What has to wait for earlier passes.
    pub fn scope(&self) -> Scope {
        self.read | self.write
    }

    /// What later passes have to wait for. Only writes have to be made available.
    pub fn outgoing(&self) -> Scope {
        // The host has finished reading by the time it submits more.
        Scope::new(self.read.stages & !S::HOST, A::NONE) | self.write
    }

    pub fn is_presentation(&self) -> bool {
        self.usage.is_presentation()
    }
}

pub(super) const COLOR_READ: Scope =
    Scope::new(S::COLOR_ATTACHMENT_OUTPUT, A::COLOR_ATTACHMENT_READ);
pub(super) const COLOR_WRITE: Scope =
    Scope::new(S::COLOR_ATTACHMENT_OUTPUT, A::COLOR_ATTACHMENT_WRITE);
const DEPTH_READ: Scope = Scope::new(TESTS, A::DEPTH_STENCIL_ATTACHMENT_READ);
const DEPTH_WRITE: Scope = Scope::new(TESTS, A::DEPTH_STENCIL_ATTACHMENT_WRITE);

impl Use {
    pub fn is_presentation(self) -> bool {
        matches!(self, Self::Acquire | Self::Present)
    }

    pub fn is_attachment(self) -> bool {
        self.is_color() || self.is_depth() || self == Self::Input
    }

    pub fn is_color(self) -> bool {
        matches!(self, Self::Color(_) | Self::Blend(_))
    }

    pub fn is_depth(self) -> bool {
        matches!(
            self,
            Self::Depth(_) | Self::DepthTest | Self::DepthTestStencilWrite
        )
    }

    pub fn reads(self) -> bool {
        self.scopes(S::ALL_COMMANDS).0 != Scope::NONE
    }

    pub fn writes(self) -> bool {
        self.scopes(S::ALL_COMMANDS).1 != Scope::NONE
    }

    fn start(self) -> Start {
        match self {
            Self::Color(start) | Self::Blend(start) | Self::Depth(start) => start,
            Self::StorageWrite | Self::TransferWrite | Self::Clear | Self::Acquire => {
                Start::DontCare
            }
            _ => Start::Load,
        }
    }

    /// What is read and what is written, when shaders run in the stages `shader`.
    pub fn scopes(self, shader: S) -> (Scope, Scope) {
        let none = Scope::NONE;
        let storage_read = Scope::new(shader, A::SHADER_STORAGE_READ);
        let storage_write = Scope::new(shader, A::SHADER_STORAGE_WRITE);
        match self {
            Self::Color(_) => (none, COLOR_WRITE),
            Self::Blend(_) => (COLOR_READ, COLOR_WRITE),
            Self::Depth(_) | Self::DepthTestStencilWrite => (DEPTH_READ, DEPTH_WRITE),
            Self::DepthTest => (DEPTH_READ, none),
            Self::Input => (
                Scope::new(S::FRAGMENT_SHADER, A::INPUT_ATTACHMENT_READ),
                none,
            ),
            // SHADER_SAMPLED_READ would do, but validation layer 1.3.239 books
            // sampling as a storage read and would report a false hazard.
            Self::Sampled => (Scope::new(shader, A::SHADER_READ), none),
            Self::StorageRead => (storage_read, none),
            Self::StorageWrite => (none, storage_write),
            Self::StorageReadWrite => (storage_read, storage_write),
            Self::TransferRead => (Scope::new(S::COPY, A::TRANSFER_READ), none),
            Self::TransferWrite => (none, Scope::new(S::COPY, A::TRANSFER_WRITE)),
            // The specification counts a buffer fill as a clear, and that layer as a copy.
            Self::Clear => (none, Scope::new(S::CLEAR | S::COPY, A::TRANSFER_WRITE)),
            Self::VertexRead => (
                Scope::new(S::VERTEX_ATTRIBUTE_INPUT, A::VERTEX_ATTRIBUTE_READ),
                none,
            ),
            Self::IndexRead => (Scope::new(S::INDEX_INPUT, A::INDEX_READ), none),
            Self::IndirectRead => (Scope::new(S::DRAW_INDIRECT, A::INDIRECT_COMMAND_READ), none),
            Self::UniformRead => (Scope::new(shader, A::UNIFORM_READ), none),
            Self::HostRead => (Scope::new(S::HOST, A::HOST_READ), none),
            Self::Acquire | Self::Present => (none, none),
        }
    }

    /// The same by the specification alone, with nothing added for a validation layer's sake.
    pub fn exact_scopes(self, shader: S) -> (Scope, Scope) {
        match self {
            Self::Sampled => (Scope::new(shader, A::SHADER_SAMPLED_READ), Scope::NONE),
            Self::Clear => (Scope::NONE, Scope::new(S::CLEAR, A::TRANSFER_WRITE)),
            _ => self.scopes(shader),
        }
    }

    fn layout(self, resource: &Resource, layouts: Layouts) -> vk::ImageLayout {
        match self {
            _ if resource.size().is_none() => L::UNDEFINED,
            Self::Acquire => L::UNDEFINED,
            Self::Present => L::PRESENT_SRC_KHR,
            _ if layouts == Layouts::General => L::GENERAL,
            Self::Color(_) | Self::Blend(_) => L::COLOR_ATTACHMENT_OPTIMAL,
            Self::Depth(_) => L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
            Self::DepthTestStencilWrite => L::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
            Self::DepthTest | Self::Input | Self::Sampled if resource.has_depth() => {
                L::DEPTH_STENCIL_READ_ONLY_OPTIMAL
            }
            Self::Input | Self::Sampled => L::SHADER_READ_ONLY_OPTIMAL,
            Self::TransferRead => L::TRANSFER_SRC_OPTIMAL,
            Self::TransferWrite | Self::Clear => L::TRANSFER_DST_OPTIMAL,
            _ => L::GENERAL,
        }
    }
}

/// One access for each resource, however many uses the pass has for it.
pub(super) fn accesses(pass: &Pass, resources: &[Resource], layouts: Layouts) -> Vec<Access> {
    let mut accesses: Vec<Access> = Vec::new();
    for declared in &pass.uses {
        let (resource, usage) = (declared.resource, declared.usage);
        let (read, write) = usage.scopes(declared.stages);
        let layout = usage.layout(&resources[resource.0], layouts);
        if let Some(access) = accesses
            .iter_mut()
            .find(|access| access.resource == resource)
        {
            access.read |= read;
            access.write |= write;
            access.attachment |= usage.is_attachment();
            if usage.is_depth() {
                // Depth that a shader also reads has the attachment's layout for both.
                access.layout = layout;
            } else if access.layout != layout && !pass.uses_of(resource).any(Use::is_depth) {
                access.layout = L::GENERAL;
            }
            if usage.start() == Start::Load && !access.attachment {
                access.start = Start::Load;
            }
        } else {
            let (attachment, start) = (usage.is_attachment(), usage.start());
            accesses.push(Access {
                resource,
                read,
                write,
                layout,
                attachment,
                start,
                usage,
            });
        }
    }
    accesses
}
