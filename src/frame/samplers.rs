//! Samplers, and blanks for the descriptors of features that are off.

use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, Filter, SamplerAddressMode as Address, SamplerMipmapMode as Mipmap};

use super::Uploads;
use crate::gpu::{Buffer, Descriptor, Device, Image, Owned};
use crate::stage::{Level, Sampling, Wrap};

pub(crate) struct Common {
    pub nearest: Owned<vk::Sampler>,
    pub bilinear: Owned<vk::Sampler>,
    /// Gives the share of four texels that leave a depth lit.
    pub shadow: Owned<vk::Sampler>,
    image: Image,
    depth: Image,
    words: Buffer,
    vectors: Buffer,
}

impl Common {
    pub(super) fn new(device: &Arc<Device>, uploads: &mut Uploads) -> Result<Self> {
        let clamped = |filter| {
            let info = vk::SamplerCreateInfo::default()
                .mag_filter(filter)
                .min_filter(filter);
            info.address_mode_u(Address::CLAMP_TO_EDGE)
                .address_mode_v(Address::CLAMP_TO_EDGE)
        };
        let shadow = clamped(Filter::LINEAR)
            .compare_enable(true)
            .compare_op(vk::CompareOp::GREATER_OR_EQUAL);
        let texel = [Level {
            width: 1,
            height: 1,
            bytes: vec![0; 4],
        }];
        let mut texels = |name, format| {
            uploads
                .buffer(name, vk::BufferUsageFlags::STORAGE_TEXEL_BUFFER, &[0u32; 4])?
                .with_view(name, format)
        };
        let words = texels("blank words", vk::Format::R32_UINT)?;
        let vectors = texels("blank vectors", vk::Format::R32G32B32A32_SFLOAT)?;
        Ok(Self {
            nearest: Owned::new(device, "nearest", &clamped(Filter::NEAREST))?,
            bilinear: Owned::new(device, "bilinear", &clamped(Filter::LINEAR))?,
            shadow: Owned::new(device, "shadow comparison", &shadow)?,
            image: uploads.image("blank image", vk::Format::R8G8B8A8_UNORM, &texel)?,
            depth: uploads.image("blank shadow map", vk::Format::D16_UNORM, &texel)?,
            words,
            vectors,
        })
    }

    pub fn blank_image(&self) -> Descriptor {
        Descriptor::sampled(self.image.shader_view(), self.nearest.raw)
    }

    pub fn blank_shadow_map(&self) -> Descriptor {
        let (sampler, image_view) = (self.shadow.raw, self.depth.shader_view());
        let image_layout = vk::ImageLayout::DEPTH_STENCIL_READ_ONLY_OPTIMAL;
        Descriptor::Image(
            vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
            vk::DescriptorImageInfo {
                sampler,
                image_view,
                image_layout,
            },
        )
    }

    /// A texel buffer of `uint`.
    pub fn blank_words(&self) -> Descriptor {
        Descriptor::Texels(self.words.view().unwrap_or_default())
    }

    /// A texel buffer of `vec4`.
    pub fn blank_vectors(&self) -> Descriptor {
        Descriptor::Texels(self.vectors.view().unwrap_or_default())
    }
}

pub(super) fn for_texture(device: &Arc<Device>, sampling: Sampling) -> Result<Owned<vk::Sampler>> {
    let filter = |nearest| {
        if nearest {
            Filter::NEAREST
        } else {
            Filter::LINEAR
        }
    };
    let [u, v] = sampling.wrap.map(|wrap| match wrap {
        Wrap::Repeat => Address::REPEAT,
        Wrap::Mirror => Address::MIRRORED_REPEAT,
        Wrap::Clamp => Address::CLAMP_TO_EDGE,
    });
    let smooth = !(sampling.nearest_mag || sampling.nearest_min || sampling.no_mips);
    let anisotropy = device.choices.anisotropy.filter(|_| smooth);
    let info = vk::SamplerCreateInfo::default()
        .mag_filter(filter(sampling.nearest_mag))
        .min_filter(filter(sampling.nearest_min))
        .mipmap_mode(if sampling.nearest_mip || sampling.no_mips {
            Mipmap::NEAREST
        } else {
            Mipmap::LINEAR
        })
        .address_mode_u(u)
        .address_mode_v(v)
        // A quarter keeps to the first level, yet still tells minifying from magnifying.
        .max_lod(if sampling.no_mips {
            0.25
        } else {
            vk::LOD_CLAMP_NONE
        })
        .anisotropy_enable(anisotropy.is_some())
        .max_anisotropy(anisotropy.unwrap_or(1.0));
    Owned::new(device, "texture sampler", &info)
}
