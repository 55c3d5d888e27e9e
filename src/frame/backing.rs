//! The Vulkan objects behind a graph's resources and host buffers.

use std::sync::Arc;

use anyhow::{Result, ensure};
use ash::vk::{self, BufferUsageFlags as B, DescriptorType, ImageUsageFlags as I};
use gpu_allocator::MemoryLocation;

use super::barriers::Handle;
use super::bindings::Bound;
use super::graph::Contents;
use super::{BindingResource, BufferId, FRAMES_IN_FLIGHT, Graph, HostBufferId, ImageId, Uploads};
use crate::gpu::{Buffer, Device, Image, UnboundImage};
use crate::plan::{Lifetime, Plan, ResourceId, Shape, Use};

/// A swapchain's images. It must outlive the frames that are compiled for it.
#[derive(Clone)]
pub(crate) struct WindowImages {
    pub format: vk::Format,
    pub images: Vec<(vk::Image, vk::ImageView)>,
}

pub(super) enum Backing {
    Image(Image),
    Buffers(Buffers),
    Window(WindowImages),
}

/// One buffer that all frames share, or one for each frame in flight.
pub(super) struct Buffers(pub Vec<Buffer>);

/// The memory that a frame's images take on `device`, but for a window's.
pub(crate) fn image_memory_bytes(device: &Arc<Device>, plan: &Plan) -> Result<u64> {
    let is_window = |id| {
        plan.passes
            .iter()
            .any(|pass| pass.uses_of(id).any(|usage| usage == Use::Acquire))
    };
    let slots = plan.slots.iter().filter(|slot| !is_window(slot[0]));
    slots
        .map(|slot| Ok(Image::memory_bytes(&images(device, plan, slot)?)))
        .sum()
}

/// The images among the resources of `slot`, with no memory yet.
fn images(device: &Arc<Device>, plan: &Plan, slot: &[ResourceId]) -> Result<Vec<UnboundImage>> {
    let images = slot.iter().filter_map(|&id| {
        let resource = plan.resource(id);
        let (mut usage, _) = usage_of(plan, id);
        if plan.is_transient(id) {
            usage |= I::TRANSIENT_ATTACHMENT;
        }
        Some(UnboundImage::new(
            device,
            &resource.name,
            resource.format(),
            resource.size()?,
            1,
            resource.samples(),
            usage,
        ))
    });
    images.collect()
}

/// Usage flags follow from the declared uses.
fn usage_of(plan: &Plan, id: ResourceId) -> (I, B) {
    let first_fill = (plan.resource(id).lifetime == Lifetime::Persistent).then_some(Use::Clear);
    let uses = plan.passes.iter().flat_map(|pass| pass.uses_of(id));
    let flags = uses.chain(first_fill).map(usage_flags);
    flags.fold((I::empty(), B::empty()), |a, b| (a.0 | b.0, a.1 | b.1))
}

impl Backing {
    /// One for each resource. `bindings` are those of all passes.
    pub fn all(
        device: &Arc<Device>,
        plan: &Plan,
        window: Option<&(ImageId, WindowImages)>,
        bindings: &[Bound],
    ) -> Result<Vec<Self>> {
        let mut backings = Vec::new();
        for slot in &plan.slots {
            let (id, resource) = (slot[0], plan.resource(slot[0]));
            if let Some((_, images)) = window.filter(|(image, _)| image.0 == id) {
                backings.push((id, Self::Window(images.clone())));
            } else if let Shape::Buffer { bytes } = resource.shape {
                let usage = BufferUsage::new(usage_of(plan, id).1, BufferId(id).into(), bindings);
                let mut users = plan.users(id, 0..plan.passes.len());
                let location = match users.any(|(_, access)| access.usage == Use::HostRead) {
                    true => MemoryLocation::GpuToCpu,
                    false => MemoryLocation::GpuOnly,
                };
                let buffers =
                    usage.allocate(device, &resource.name, bytes, location, resource.lifetime)?;
                backings.push((id, Self::Buffers(buffers)));
            } else {
                let images = Image::aliased(images(device, plan, slot)?)?;
                backings.extend(
                    slot.iter()
                        .copied()
                        .zip(images.into_iter().map(Self::Image)),
                );
            }
        }
        backings.sort_by_key(|(id, _)| id.0);
        Ok(backings.into_iter().map(|(_, backing)| backing).collect())
    }

    /// `window_image` is the image that the frame acquired.
    pub fn handle(&self, frame_index: usize, window_image: usize) -> Handle {
        match self {
            Self::Image(image) => Handle::Image(image.raw(), image.range),
            Self::Buffers(buffers) => Handle::Buffer(buffers.of(frame_index).raw()),
            Self::Window(window) => Handle::Image(
                window.images[window_image].0,
                Image::range(window.format, 1),
            ),
        }
    }

    /// One, or one for each of a window's images.
    pub fn attachment_views(&self) -> Vec<vk::ImageView> {
        match self {
            Self::Image(image) => vec![image.attachment_view()],
            Self::Window(window) => window.images.iter().map(|&(_, view)| view).collect(),
            Self::Buffers(_) => Vec::new(),
        }
    }
}

impl Buffers {
    pub fn for_host_buffer<D>(
        graph: &Graph<D>,
        id: HostBufferId,
        bindings: &[Bound],
        uploads: &mut Uploads,
    ) -> Result<Self> {
        // Vulkan wants some usage, even of a buffer that no shader turns out to read.
        let mut flags = B::TRANSFER_DST;
        for array in &graph.vertex_arrays {
            if array
                .streams
                .iter()
                .any(|&(_, buffer, _)| buffer == id.into())
            {
                flags |= B::VERTEX_BUFFER;
            } else if array.indices == Some(id) {
                flags |= B::INDEX_BUFFER;
            }
        }
        let usage = BufferUsage::new(flags, id.into(), bindings);
        let name = &graph.host_buffers[id.0].name;
        match graph.host_buffers[id.0].contents {
            Contents::Fixed(ref bytes) => {
                let buffer = uploads.buffer(name, usage.flags, bytes)?;
                Ok(Self(vec![usage.with_view(buffer, name)?]))
            }
            Contents::PerFrame { capacity, .. } => usage.allocate(
                uploads.device(),
                name,
                capacity as u64,
                MemoryLocation::CpuToGpu,
                Lifetime::PerFrame,
            ),
        }
    }

    pub fn of(&self, frame_index: usize) -> &Buffer {
        &self.0[frame_index % self.0.len()]
    }
}

struct BufferUsage {
    flags: B,
    /// The format in which shaders read it as a texel buffer, if they do.
    texels: Option<vk::Format>,
}

impl BufferUsage {
    /// Adds to `flags` what the shaders that `buffer` is bound to need.
    fn new(flags: B, buffer: BindingResource, bindings: &[Bound]) -> Self {
        let mut usage = Self {
            flags,
            texels: None,
        };
        for Bound { info, .. } in bindings.iter().filter(|bound| bound.target == buffer) {
            usage.texels = usage.texels.or(info.format);
            usage.flags |= match info.kind {
                DescriptorType::UNIFORM_BUFFER => B::UNIFORM_BUFFER,
                DescriptorType::STORAGE_TEXEL_BUFFER => B::STORAGE_TEXEL_BUFFER,
                _ => B::STORAGE_BUFFER,
            };
        }
        usage
    }

    /// Frames in flight share a buffer only if the host never touches it.
    fn allocate(
        &self,
        device: &Arc<Device>,
        name: &str,
        bytes: u64,
        location: MemoryLocation,
        lifetime: Lifetime,
    ) -> Result<Buffers> {
        let names = match lifetime {
            Lifetime::PerFrame => {
                Vec::from_iter((0..FRAMES_IN_FLIGHT).map(|index| format!("{name} {index}")))
            }
            _ => vec![name.to_owned()],
        };
        let buffer = |name: &String| {
            self.with_view(
                Buffer::new(device, name, bytes, self.flags, location)?,
                name,
            )
        };
        names.iter().map(buffer).collect::<Result<_>>().map(Buffers)
    }

    fn with_view(&self, buffer: Buffer, name: &str) -> Result<Buffer> {
        let most = buffer.device().limits.max_storage_buffer_range.into();
        ensure!(
            buffer.bytes <= most || !self.flags.contains(B::STORAGE_BUFFER),
            "{name} would take {} bytes, and this device's storage buffers end at {most}",
            buffer.bytes
        );
        match self.texels {
            Some(format) => buffer.with_view(name, format),
            None => Ok(buffer),
        }
    }
}

fn usage_flags(usage: Use) -> (I, B) {
    match usage {
        Use::Color(_) | Use::Blend(_) => (I::COLOR_ATTACHMENT, B::empty()),
        Use::Depth(_) | Use::DepthTest | Use::DepthTestStencilWrite => {
            (I::DEPTH_STENCIL_ATTACHMENT, B::empty())
        }
        Use::Input => (I::INPUT_ATTACHMENT, B::empty()),
        Use::Sampled => (I::SAMPLED, B::empty()),
        Use::StorageRead | Use::StorageWrite | Use::StorageReadWrite => (I::STORAGE, B::empty()),
        Use::TransferRead => (I::TRANSFER_SRC, B::TRANSFER_SRC),
        Use::TransferWrite | Use::Clear => (I::TRANSFER_DST, B::TRANSFER_DST),
        Use::VertexRead => (I::empty(), B::VERTEX_BUFFER),
        Use::IndexRead => (I::empty(), B::INDEX_BUFFER),
        Use::IndirectRead => (I::empty(), B::INDIRECT_BUFFER),
        Use::UniformRead => (I::empty(), B::UNIFORM_BUFFER),
        Use::HostRead | Use::Acquire | Use::Present => (I::empty(), B::empty()),
    }
}
