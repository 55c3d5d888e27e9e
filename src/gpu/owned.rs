//! A Vulkan handle that has a name and is destroyed when dropped.

use std::sync::Arc;

use anyhow::{Context, Result};
use ash::prelude::VkResult;
use ash::vk;

use super::{Device, vulkan_error};

/// Whoever holds one keeps it until the GPU has finished with it; a fence decides when.
pub(crate) struct Owned<T: Object> {
    pub raw: T,
    pub device: Arc<Device>,
}

pub(crate) trait Object: vk::Handle + Copy {
    type Info<'a>;

    /// # Safety
    /// `info` must follow the specification's valid usage.
    unsafe fn create(device: &ash::Device, info: &Self::Info<'_>) -> VkResult<Self>;

    /// # Safety
    /// Nothing may use the object any more.
    unsafe fn destroy(self, device: &ash::Device);
}

impl<T: Object> Owned<T> {
    /// # Safety
    /// `info` must meet the specification's valid usage on `device`: its handles are live objects
    /// of that device, and its formats, sizes and features are ones that the device has.
    pub unsafe fn new(device: &Arc<Device>, name: &str, info: &T::Info<'_>) -> Result<Self> {
        // SAFETY: `info` is valid, as the caller promises.
        let raw = unsafe { T::create(device, info) }
            .map_err(vulkan_error)
            .with_context(|| format!("cannot create {name}"))?;
        device.name(raw, name);
        Ok(Self {
            raw,
            device: device.clone(),
        })
    }
}

impl Owned<vk::Semaphore> {
    pub fn semaphore(device: &Arc<Device>, name: &str) -> Result<Self> {
        // SAFETY: a binary semaphore asks nothing of the device.
        unsafe { Self::new(device, name, &vk::SemaphoreCreateInfo::default()) }
    }
}

impl Owned<vk::CommandPool> {
    /// For command buffers that are submitted once.
    pub fn command_pool(device: &Arc<Device>, name: &str) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(device.choices.queue_family);
        // SAFETY: the device was opened with a queue of this family.
        unsafe { Self::new(device, name, &info) }
    }
}

impl<T: Object> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: we own the handle, and its holder has waited for the GPU.
        unsafe { self.raw.destroy(&self.device) }
    }
}

macro_rules! objects {
    ($($handle:ident, $info:ident, $create:ident, $destroy:ident;)*) => {$(
        impl Object for vk::$handle {
            type Info<'a> = vk::$info<'a>;

            unsafe fn create(device: &ash::Device, info: &Self::Info<'_>) -> VkResult<Self> {
                // SAFETY: the caller promises that `info` is valid.
                unsafe { device.$create(info, None) }
            }

            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller promises that nothing uses it.
                unsafe { device.$destroy(self, None) }
            }
        }
    )*};
}

objects! {
    Buffer, BufferCreateInfo, create_buffer, destroy_buffer;
    BufferView, BufferViewCreateInfo, create_buffer_view, destroy_buffer_view;
    CommandPool, CommandPoolCreateInfo, create_command_pool, destroy_command_pool;
    DescriptorPool, DescriptorPoolCreateInfo, create_descriptor_pool, destroy_descriptor_pool;
    DescriptorSetLayout, DescriptorSetLayoutCreateInfo, create_descriptor_set_layout, destroy_descriptor_set_layout;
    Fence, FenceCreateInfo, create_fence, destroy_fence;
    Framebuffer, FramebufferCreateInfo, create_framebuffer, destroy_framebuffer;
    Image, ImageCreateInfo, create_image, destroy_image;
    ImageView, ImageViewCreateInfo, create_image_view, destroy_image_view;
    PipelineLayout, PipelineLayoutCreateInfo, create_pipeline_layout, destroy_pipeline_layout;
    QueryPool, QueryPoolCreateInfo, create_query_pool, destroy_query_pool;
    RenderPass, RenderPassCreateInfo2, create_render_pass2, destroy_render_pass;
    Sampler, SamplerCreateInfo, create_sampler, destroy_sampler;
    Semaphore, SemaphoreCreateInfo, create_semaphore, destroy_semaphore;
    ShaderModule, ShaderModuleCreateInfo, create_shader_module, destroy_shader_module;
}

pub(crate) enum PipelineInfo<'a> {
    Graphics(&'a vk::GraphicsPipelineCreateInfo<'a>),
    Compute(&'a vk::ComputePipelineCreateInfo<'a>),
}

impl Object for vk::Pipeline {
    type Info<'a> = PipelineInfo<'a>;

    unsafe fn create(device: &ash::Device, info: &PipelineInfo<'_>) -> VkResult<Self> {
        let cache = vk::PipelineCache::null();
        // SAFETY: the caller promises that `info` is valid.
        let created = unsafe {
            match info {
                PipelineInfo::Graphics(info) => {
                    device.create_graphics_pipelines(cache, &[**info], None)
                }
                PipelineInfo::Compute(info) => {
                    device.create_compute_pipelines(cache, &[**info], None)
                }
            }
        };
        created
            .map(|pipelines| pipelines[0])
            .map_err(|(_, error)| error)
    }

    unsafe fn destroy(self, device: &ash::Device) {
        // SAFETY: the caller promises that nothing uses it.
        unsafe { device.destroy_pipeline(self, None) }
    }
}
