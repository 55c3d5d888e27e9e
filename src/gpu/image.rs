//! Images with their views, alone in their memory or aliasing it.

use std::sync::Arc;

use anyhow::{Result, ensure};
use ash::vk;
use gpu_allocator::MemoryLocation;

use super::format::aspects;
use super::memory::{Memory, check_size};
use super::{Device, Owned, texel_bytes, vulkan_error};

/// An image that has no memory yet.
pub(crate) struct UnboundImage {
    handle: Owned<vk::Image>,
    name: String,
    format: vk::Format,
    levels: u32,
    requirements: vk::MemoryRequirements,
    is_lazy: bool,
}

pub(crate) struct Image {
    view: Owned<vk::ImageView>,
    /// Shaders see one aspect at a time.
    depth_view: Option<Owned<vk::ImageView>>,
    handle: Owned<vk::Image>,
    _memory: Arc<Memory>,
    pub range: vk::ImageSubresourceRange,
}

impl UnboundImage {
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        format: vk::Format,
        [width, height]: [u32; 2],
        levels: u32,
        samples: u32,
        usage: vk::ImageUsageFlags,
    ) -> Result<Self> {
        let limits = &device.limits;
        let most = limits
            .max_image_dimension2_d
            .min(limits.max_framebuffer_width)
            .min(limits.max_framebuffer_height);
        ensure!(
            width.max(height) <= most,
            "{name} would be {width}x{height}, and this device's images end at {most}x{most}"
        );
        check_size(
            device,
            name,
            u64::from(width)
                * u64::from(height * samples)
                * texel_bytes(format).next_power_of_two(),
        )?;
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(format)
            .extent(vk::Extent3D {
                width,
                height,
                depth: 1,
            })
            .mip_levels(levels)
            .array_layers(1)
            .samples(vk::SampleCountFlags::from_raw(samples))
            .usage(usage);
        // SAFETY: the size is within the limits, and each format and sample count is either
        // mandatory for its usage or one that `Choices` found on this device.
        let handle = unsafe { Owned::new(device, name, &info) }?;
        // SAFETY: a query about the image that was just made.
        let mut requirements = unsafe { device.get_image_memory_requirements(handle.raw) };
        // A tiler backs such memory only if the attachment ever leaves the chip.
        let lazy = requirements.memory_type_bits & lazy_memory_types(device);
        let is_lazy = usage.contains(vk::ImageUsageFlags::TRANSIENT_ATTACHMENT) && lazy != 0;
        if is_lazy {
            requirements.memory_type_bits = lazy;
        }
        Ok(Self {
            handle,
            name: name.to_owned(),
            format,
            levels,
            requirements,
            is_lazy,
        })
    }

    fn allocate(&self, requirements: vk::MemoryRequirements) -> Result<Arc<Memory>> {
        Memory::new(
            &self.handle.device,
            &self.name,
            requirements,
            MemoryLocation::GpuOnly,
            false,
        )
        .map(Arc::new)
    }

    /// Whether it can live in memory that meets `shared`. Lazily allocated memory is better still.
    fn can_share(&self, shared: &vk::MemoryRequirements) -> bool {
        !self.is_lazy && self.requirements.memory_type_bits & shared.memory_type_bits != 0
    }

    /// `memory` meets its requirements.
    fn bind(self, memory: Arc<Memory>) -> Result<Image> {
        let Self {
            handle,
            name,
            format,
            ..
        } = self;
        let (device, allocation) = (&handle.device, &memory.allocation);
        // SAFETY: the memory meets the requirements, and is freed after the image.
        unsafe { device.bind_image_memory(handle.raw, allocation.memory(), allocation.offset()) }
            .map_err(vulkan_error)?;

        let range = Image::range(format, self.levels);
        let view = |name: &str, range| {
            let info = vk::ImageViewCreateInfo::default()
                .image(handle.raw)
                .view_type(vk::ImageViewType::TYPE_2D)
                .format(format)
                .subresource_range(range);
            // SAFETY: the image has memory, this format and these aspects, and outlives the view.
            unsafe { Owned::new(device, name, &info) }
        };
        let depth_only = range.aspect_mask(vk::ImageAspectFlags::DEPTH);
        let has_stencil = range.aspect_mask.contains(vk::ImageAspectFlags::STENCIL);
        Ok(Image {
            view: view(&name, range)?,
            depth_view: has_stencil
                .then(|| view(&format!("{name} without stencil"), depth_only))
                .transpose()?,
            handle,
            _memory: memory,
            range,
        })
    }
}

/// What one allocation needs to serve all of `images` that can share it.
fn shared_requirements(images: &[UnboundImage]) -> vk::MemoryRequirements {
    let mut shared = vk::MemoryRequirements::default().memory_type_bits(!0);
    for image in images {
        if image.can_share(&shared) {
            shared.size = shared.size.max(image.requirements.size);
            shared.alignment = shared.alignment.max(image.requirements.alignment);
            shared.memory_type_bits &= image.requirements.memory_type_bits;
        }
    }
    shared
}

impl Image {
    /// Gives `images` the same memory, as far as the device allows. Whatever is written to one
    /// destroys the contents of the others.
    pub fn aliased(images: Vec<UnboundImage>) -> Result<Vec<Self>> {
        let requirements = shared_requirements(&images);
        let first = images.iter().find(|image| image.can_share(&requirements));
        let shared = first
            .map(|first| first.allocate(requirements))
            .transpose()?;
        let bind = |image: UnboundImage| match &shared {
            Some(shared) if image.can_share(&requirements) => image.bind(shared.clone()),
            _ => Self::new(image),
        };
        images.into_iter().map(bind).collect()
    }

    /// What `aliased` would allocate.
    pub fn memory_bytes(images: &[UnboundImage]) -> u64 {
        let shared = shared_requirements(images);
        let alone = images.iter().filter(|image| !image.can_share(&shared));
        shared.size + alone.map(|image| image.requirements.size).sum::<u64>()
    }

    /// Gives `image` memory of its own.
    pub fn new(image: UnboundImage) -> Result<Self> {
        let memory = image.allocate(image.requirements)?;
        image.bind(memory)
    }

    pub fn range(format: vk::Format, levels: u32) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange::default()
            .aspect_mask(aspects(format))
            .level_count(levels)
            .layer_count(1)
    }

    pub fn raw(&self) -> vk::Image {
        self.handle.raw
    }

    pub fn attachment_view(&self) -> vk::ImageView {
        self.view.raw
    }

    pub fn shader_view(&self) -> vk::ImageView {
        self.depth_view.as_ref().unwrap_or(&self.view).raw
    }
}

fn lazy_memory_types(device: &Device) -> u32 {
    // SAFETY: a plain query of the live device.
    let memory = unsafe {
        device
            .instance
            .raw
            .get_physical_device_memory_properties(device.physical)
    };
    let types = memory.memory_types_as_slice().iter().enumerate();
    types
        .filter(|(_, kind)| {
            kind.property_flags
                .contains(vk::MemoryPropertyFlags::LAZILY_ALLOCATED)
        })
        .map(|(index, _)| 1 << index)
        .sum()
}
