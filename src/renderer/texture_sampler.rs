//! The sampler that a material asks for.

use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, Filter, SamplerAddressMode as Address, SamplerMipmapMode as Mipmap};

use crate::gpu::{Device, Owned};
use crate::stage::{Sampling, Wrap};

pub(super) fn texture_sampler(
    device: &Arc<Device>,
    sampling: Sampling,
) -> Result<Owned<vk::Sampler>> {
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
    // SAFETY: `Choices` has an anisotropy only if the feature is enabled, and within its limit.
    unsafe { Owned::new(device, "texture sampler", &info) }
}
