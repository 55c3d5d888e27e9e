//! The Vulkan objects behind a plan's resources and a frame's feeds.

use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as B, ImageUsageFlags as I};
use gpu_allocator::MemoryLocation;

use super::barriers::Handle;
use super::{FRAMES_IN_FLIGHT, Feed, FeedKind};
use crate::gpu::{Buffer, Descriptor, Device, Image};
use crate::plan::{Life, Plan, ResourceId, Shape, Use};

/// A swapchain's images. It must outlive the frames that are compiled for it.
#[derive(Clone)]
pub(crate) struct WindowImages {
    pub format: vk::Format,
    pub images: Vec<(vk::Image, vk::ImageView)>,
}

pub(super) enum Backing {
    Image(Image),
    /// One that frames share, or one for each frame in flight.
    Buffers(Vec<Buffer>),
    Window(WindowImages),
}

impl Backing {
    /// Usage flags follow from the declared uses.
    pub fn new(device: &Arc<Device>, plan: &Plan, id: ResourceId) -> Result<Self> {
        let resource = plan.resource(id);
        let declared = plan.passes.iter().flat_map(|pass| pass.uses_of(id));
        let first_fill = (resource.life == Life::History).then_some(Use::Clear);
        let uses = declared.chain(first_fill);
        let (image_usage, buffer_usage) = uses
            .map(usage_flags)
            .fold((I::empty(), B::empty()), |a, b| (a.0 | b.0, a.1 | b.1));
        match resource.shape {
            Shape::Image { format, size } => {
                let transient = if plan.is_transient(id) {
                    I::TRANSIENT_ATTACHMENT
                } else {
                    I::empty()
                };
                Ok(Self::Image(Image::new(
                    device,
                    &resource.name,
                    format,
                    size,
                    1,
                    image_usage | transient,
                )?))
            }
            Shape::Buffer { bytes } if resource.life == Life::Private => {
                let name = |turn| format!("{} {turn}", resource.name);
                let buffers = (0..FRAMES_IN_FLIGHT).map(|turn| {
                    Buffer::new(
                        device,
                        &name(turn),
                        bytes,
                        buffer_usage,
                        MemoryLocation::GpuToCpu,
                    )
                });
                Ok(Self::Buffers(buffers.collect::<Result<_>>()?))
            }
            Shape::Buffer { bytes } => {
                let mut buffer = Buffer::new(
                    device,
                    &resource.name,
                    bytes,
                    buffer_usage,
                    MemoryLocation::GpuOnly,
                )?;
                if buffer_usage.contains(B::STORAGE_TEXEL_BUFFER) {
                    buffer = buffer.with_view(&resource.name, vk::Format::R32_UINT)?;
                }
                Ok(Self::Buffers(vec![buffer]))
            }
        }
    }

    /// `turn` is the frame in flight, and `window_image` the image that it acquired.
    pub fn handle(&self, turn: usize, window_image: usize) -> Handle {
        match self {
            Self::Image(image) => Handle::Image(image.raw(), image.range),
            Self::Buffers(buffers) => Handle::Buffer(buffers[turn % buffers.len()].raw()),
            Self::Window(window) => Handle::Image(
                window.images[window_image].0,
                Image::range(window.format, 1),
            ),
        }
    }

    pub fn attachment_views(&self) -> Vec<vk::ImageView> {
        match self {
            Self::Image(image) => vec![image.attachment_view()],
            Self::Window(window) => window.images.iter().map(|&(_, view)| view).collect(),
            Self::Buffers(_) => Vec::new(),
        }
    }

    pub fn descriptor(
        &self,
        turn: usize,
        kind: vk::DescriptorType,
        sampler: vk::Sampler,
        image_layout: vk::ImageLayout,
    ) -> Descriptor {
        match self {
            Self::Image(image) => Descriptor::Image(
                kind,
                vk::DescriptorImageInfo {
                    sampler,
                    image_view: image.shader_view(),
                    image_layout,
                },
            ),
            Self::Buffers(buffers) => buffer_descriptor(&buffers[turn % buffers.len()], kind),
            Self::Window(_) => unreachable!("a window's images are only ever attachments"),
        }
    }
}

pub(super) fn buffer_descriptor(buffer: &Buffer, kind: vk::DescriptorType) -> Descriptor {
    match buffer.view() {
        Some(view) if kind != vk::DescriptorType::STORAGE_BUFFER => Descriptor::Texels(view),
        _ => Descriptor::buffer(kind, buffer.raw()),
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
        Use::StorageRead => (I::STORAGE, B::STORAGE_TEXEL_BUFFER),
        Use::StorageWrite | Use::StorageReadWrite => (I::STORAGE, B::STORAGE_BUFFER),
        Use::TransferRead => (I::TRANSFER_SRC, B::TRANSFER_SRC),
        Use::TransferWrite | Use::Clear => (I::TRANSFER_DST, B::TRANSFER_DST),
        Use::VertexRead => (I::empty(), B::VERTEX_BUFFER),
        Use::IndexRead => (I::empty(), B::INDEX_BUFFER),
        Use::IndirectRead => (I::empty(), B::INDIRECT_BUFFER),
        Use::UniformRead => (I::empty(), B::UNIFORM_BUFFER),
        Use::HostRead | Use::Acquire | Use::Present => (I::empty(), B::empty()),
    }
}

impl Feed {
    /// One for each frame in flight.
    pub(super) fn buffers(&self, device: &Arc<Device>) -> Result<Vec<Buffer>> {
        let buffer = |turn| {
            let name = format!("{} {turn}", self.name);
            let new = |usage| {
                Buffer::new(
                    device,
                    &name,
                    self.capacity as u64,
                    usage,
                    MemoryLocation::CpuToGpu,
                )
            };
            match self.kind {
                FeedKind::Uniform => new(B::UNIFORM_BUFFER),
                FeedKind::Texels(format) => new(B::STORAGE_TEXEL_BUFFER)?.with_view(&name, format),
                FeedKind::Vertices => new(B::VERTEX_BUFFER),
            }
        };
        (0..FRAMES_IN_FLIGHT).map(buffer).collect()
    }
}
