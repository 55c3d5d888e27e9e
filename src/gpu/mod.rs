//! Owned Vulkan objects, each freed by `Drop`. Nothing here knows about shading.

mod capabilities;
mod commands;
mod descriptors;
mod device;
mod format;
mod image;
mod instance;
mod memory;
mod owned;
mod pipeline;
mod presentation;
mod render_target;
mod surface;
mod swapchain;
mod validation;

pub(crate) use capabilities::Choices;
pub use capabilities::DeviceInfo;
pub(crate) use commands::{Commands, DrawCount, IndexedDraw, Inheritance, Semaphores};
pub(crate) use descriptors::{Descriptor, DescriptorSets, SetLayout};
pub(crate) use device::Device;
pub use device::{Gpu, GpuOptions};
pub(crate) use format::{encodes_srgb, texel_bytes};
pub(crate) use image::{Image, UnboundImage};
pub(crate) use instance::{Instance, vulkan_error};
pub(crate) use memory::Buffer;
pub(crate) use owned::Owned;
pub(crate) use pipeline::{
    Blend, Graphics, PUSH_CONSTANT_BYTES, Pipeline, Program, Stencil, Stream,
};
pub(crate) use render_target::{DynamicTarget, RenderTarget};
pub(crate) use surface::Surface;
pub(crate) use swapchain::Swapchain;
pub use validation::ValidationLog;
