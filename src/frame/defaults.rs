//! Samplers for the frame's images, and stand-ins for the bindings of features that are off.

use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as B, DescriptorType, Filter, Format, SamplerAddressMode};

use super::Uploads;
use super::uploads::MipLevel;
use crate::gpu::{Buffer, Descriptor, Device, Image, Owned};
use crate::shaders::BindingInfo;

pub(super) struct Defaults {
    pub nearest: Owned<vk::Sampler>,
    pub bilinear: Owned<vk::Sampler>,
    /// Gives the fraction of four texels that leave a depth lit.
    pub comparison: Owned<vk::Sampler>,
    image: Image,
    depth: Image,
    words: Buffer,
    vectors: Buffer,
}

impl Defaults {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let sampler = |name, filter, compares| {
            let info = vk::SamplerCreateInfo::default()
                .mag_filter(filter)
                .min_filter(filter)
                .address_mode_u(SamplerAddressMode::CLAMP_TO_EDGE)
                .address_mode_v(SamplerAddressMode::CLAMP_TO_EDGE)
                .compare_enable(compares)
                .compare_op(vk::CompareOp::GREATER_OR_EQUAL);
            // SAFETY: only comparison is optional, and no device is opened without it.
            unsafe { Owned::new(device, name, &info) }
        };
        let mut uploads = Uploads::new(device)?;
        let texel: [MipLevel; 1] = [([1, 1], &[0; 4])];
        let mut zeros = |name, format| {
            let usage = B::STORAGE_TEXEL_BUFFER | B::STORAGE_BUFFER;
            uploads
                .buffer(name, usage, &[0u32; 4])?
                .with_view(name, format)
        };
        let defaults = Self {
            nearest: sampler("nearest", Filter::NEAREST, false)?,
            bilinear: sampler("bilinear", Filter::LINEAR, false)?,
            comparison: sampler("shadow comparison", Filter::LINEAR, true)?,
            words: zeros("blank words", Format::R32_UINT)?,
            vectors: zeros("blank vectors", Format::R32G32B32A32_SFLOAT)?,
            image: uploads.image("blank image", Format::R8G8B8A8_UNORM, &texel)?,
            depth: uploads.image("blank shadow map", Format::D16_UNORM, &texel)?,
        };
        uploads.flush()?;
        Ok(defaults)
    }

    pub fn texture(&self) -> Descriptor {
        Descriptor::sampled(self.image.shader_view(), self.nearest.raw)
    }

    /// A descriptor of the type that `binding` has.
    pub fn descriptor(&self, binding: &BindingInfo) -> Descriptor {
        match binding.kind {
            DescriptorType::COMBINED_IMAGE_SAMPLER if binding.compares => {
                let info = vk::DescriptorImageInfo {
                    sampler: self.comparison.raw,
                    image_view: self.depth.shader_view(),
                    image_layout: vk::ImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
                };
                Descriptor::Image(binding.kind, info)
            }
            DescriptorType::COMBINED_IMAGE_SAMPLER => self.texture(),
            kind if binding.format == Some(Format::R32_UINT) => self.words.descriptor(kind),
            kind => self.vectors.descriptor(kind),
        }
    }
}
