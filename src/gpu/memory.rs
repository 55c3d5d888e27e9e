//! Device memory, and buffers in it.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use ash::vk;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};

use super::{Descriptor, Device, Owned, texel_bytes, vulkan_error};

pub(super) struct Memory {
    pub allocation: Allocation,
    device: Arc<Device>,
}

impl Memory {
    pub fn new(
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

pub(super) fn check_size(device: &Device, name: &str, bytes: u64) -> Result<()> {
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
    pub fn device(&self) -> &Device {
        &self.handle.device
    }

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
        ensure!(!usage.is_empty(), "nothing uses {name}");
        let info = vk::BufferCreateInfo::default().size(bytes).usage(usage);
        // SAFETY: it has a usage, and a size from 1 byte to what the device can allocate.
        let handle = unsafe { Owned::new(device, name, &info) }?;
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
        // SAFETY: the length is within the limit, and every device has texel buffers of the
        // two formats that shaders name. The view is dropped before the buffer.
        self.view = Some(unsafe { Owned::new(device, name, &info) }?);
        Ok(self)
    }

    pub fn raw(&self) -> vk::Buffer {
        self.handle.raw
    }

    /// All of it, as a descriptor of this type.
    pub fn descriptor(&self, kind: vk::DescriptorType) -> Descriptor {
        match &self.view {
            Some(view) if kind == vk::DescriptorType::STORAGE_TEXEL_BUFFER => {
                Descriptor::Texels(view.raw)
            }
            _ => {
                let whole = vk::DescriptorBufferInfo::default().range(vk::WHOLE_SIZE);
                Descriptor::Buffer(kind, whole.buffer(self.raw()))
            }
        }
    }

    /// Empty unless the host can see the memory, which is then coherent.
    pub fn mapped(&mut self) -> &mut [u8] {
        self.memory
            .allocation
            .mapped_slice_mut()
            .map_or(&mut [], |all| &mut all[..self.bytes as usize])
    }
}
