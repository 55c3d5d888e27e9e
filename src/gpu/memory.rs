//! Buffers and images, with their memory.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};

use super::format::aspects;
use super::{Device, Owned, texel_bytes, vulkan_error};

struct Memory {
    allocation: Allocation,
    device: Arc<Device>,
}

impl Memory {
    fn new(
        device: &Arc<Device>,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Self> {
        let description = AllocationCreateDesc {
            name,
            requirements,
            location,
            linear,
            allocation_scheme: AllocationScheme::GpuAllocatorManaged,
        };
        let allocation = device
            .allocator()
            .allocate(&description)
            .map_err(|_| vulkan_error(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
        let allocation = allocation.with_context(|| {
            format!("cannot allocate {} MiB for {name}", requirements.size >> 20)
        })?;
        Ok(Self {
            allocation,
            device: device.clone(),
        })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Err(error) = self
            .device
            .allocator()
            .free(std::mem::take(&mut self.allocation))
        {
            log::warn!("cannot free device memory: {error}");
        }
    }
}

fn check_size(device: &Device, name: &str, bytes: u64) -> Result<()> {
    ensure!(
        bytes < device.max_allocation,
        "{name} needs {} MiB of device memory in one piece, and {} gives under {} MiB; try a smaller size or model",
        bytes >> 20,
        device.info.name,
        device.max_allocation >> 20
    );
    Ok(())
}

pub(crate) struct Buffer {
    view: Option<Owned<vk::BufferView>>,
    handle: Owned<vk::Buffer>,
    memory: Memory,
    pub bytes: u64,
}

impl Buffer {
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        bytes: u64,
        usage: vk::BufferUsageFlags,
        location: MemoryLocation,
    ) -> Result<Self> {
        // Vulkan has no empty buffers, but a scene may have no lights.
        let bytes = bytes.max(1).next_multiple_of(16);
        check_size(device, name, bytes)?;
        let handle = Owned::new(
            device,
            name,
            &vk::BufferCreateInfo::default().size(bytes).usage(usage),
        )?;
        // SAFETY: a query about the buffer that was just made.
        let requirements = unsafe { device.get_buffer_memory_requirements(handle.raw) };
        let memory = Memory::new(device, name, requirements, location, true)?;
        // SAFETY: the memory meets the requirements, and is freed after the buffer.
        unsafe {
            device.bind_buffer_memory(
                handle.raw,
                memory.allocation.memory(),
                memory.allocation.offset(),
            )
        }
        .map_err(vulkan_error)?;
        Ok(Self {
            view: None,
            handle,
            memory,
            bytes,
        })
    }

    /// Lets shaders read it as a texel buffer.
    pub fn with_view(mut self, name: &str, format: vk::Format) -> Result<Self> {
        let device = &self.handle.device;
        let (texels, most) = (
            self.bytes / texel_bytes(format),
            device.limits.max_texel_buffer_elements,
        );
        ensure!(
            texels <= most.into(),
            "{name} needs {texels} texels, and this device's texel buffers hold {most}"
        );
        let info = vk::BufferViewCreateInfo::default()
            .buffer(self.raw())
            .format(format)
            .range(vk::WHOLE_SIZE);
        self.view = Some(Owned::new(device, name, &info)?);
        Ok(self)
    }

    pub fn raw(&self) -> vk::Buffer {
        self.handle.raw
    }

    pub fn view(&self) -> Option<vk::BufferView> {
        self.view.as_ref().map(|view| view.raw)
    }

    /// Empty unless the host can see the memory, which is then coherent.
    pub fn mapped(&mut self) -> &mut [u8] {
        self.memory
            .allocation
            .mapped_slice_mut()
            .map_or(&mut [], |all| &mut all[..self.bytes as usize])
    }
}

pub(crate) struct Image {
    view: Owned<vk::ImageView>,
    /// Shaders see one aspect at a time.
    depth_view: Option<Owned<vk::ImageView>>,
    handle: Owned<vk::Image>,
    _memory: Memory,
    pub range: vk::ImageSubresourceRange,
}

impl Image {
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        format: vk::Format,
        [width, height]: [u32; 2],
        levels: u32,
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
            u64::from(width) * u64::from(height) * texel_bytes(format).next_power_of_two(),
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
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(usage);
        let handle = Owned::new(device, name, &info)?;
        // SAFETY: a query about the image that was just made.
        let mut requirements = unsafe { device.get_image_memory_requirements(handle.raw) };
        // A tiler backs such memory only if the attachment ever leaves the chip.
        let lazy = requirements.memory_type_bits & lazy_memory_types(device);
        if usage.contains(vk::ImageUsageFlags::TRANSIENT_ATTACHMENT) && lazy != 0 {
            requirements.memory_type_bits = lazy;
        }
        let memory = Memory::new(device, name, requirements, MemoryLocation::GpuOnly, false)?;
        // SAFETY: the memory meets the requirements, and is freed after the image.
        unsafe {
            device.bind_image_memory(
                handle.raw,
                memory.allocation.memory(),
                memory.allocation.offset(),
            )
        }
        .map_err(vulkan_error)?;

        let range = Self::range(format, levels);
        let depth_only = range.aspect_mask(vk::ImageAspectFlags::DEPTH);
        let has_stencil = range.aspect_mask.contains(vk::ImageAspectFlags::STENCIL);
        Ok(Self {
            view: Self::view_of(device, name, handle.raw, format, range)?,
            depth_view: has_stencil
                .then(|| {
                    Self::view_of(
                        device,
                        &format!("{name} without stencil"),
                        handle.raw,
                        format,
                        depth_only,
                    )
                })
                .transpose()?,
            handle,
            _memory: memory,
            range,
        })
    }

    pub fn range(format: vk::Format, levels: u32) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange::default()
            .aspect_mask(aspects(format))
            .level_count(levels)
            .layer_count(1)
    }

    pub fn view_of(
        device: &Arc<Device>,
        name: &str,
        image: vk::Image,
        format: vk::Format,
        range: vk::ImageSubresourceRange,
    ) -> Result<Owned<vk::ImageView>> {
        let info = vk::ImageViewCreateInfo::default()
            .image(image)
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(format)
            .subresource_range(range);
        Owned::new(device, name, &info)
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
