//! Facts about the formats that we use.

use ash::vk::{Format, ImageAspectFlags};

pub(crate) fn texel_bytes(format: Format) -> u64 {
    match format {
        Format::R32G32B32A32_SFLOAT | Format::R32G32B32A32_UINT => 16,
        Format::R16G16B16A16_SFLOAT | Format::R32G32_SFLOAT | Format::R32G32_UINT => 8,
        // GPUs keep depth and stencil in planes of their own, with no padding.
        Format::D32_SFLOAT_S8_UINT => 5,
        Format::R32G32B32_SFLOAT => 12,
        Format::D16_UNORM => 2,
        Format::R8_UNORM => 1,
        _ => 4,
    }
}

pub(super) fn aspects(format: Format) -> ImageAspectFlags {
    match format {
        Format::D32_SFLOAT_S8_UINT | Format::D24_UNORM_S8_UINT => {
            ImageAspectFlags::DEPTH | ImageAspectFlags::STENCIL
        }
        Format::D32_SFLOAT | Format::D16_UNORM => ImageAspectFlags::DEPTH,
        _ => ImageAspectFlags::COLOR,
    }
}

/// Whether a window of this format gamma-encodes what is written to it.
pub(crate) fn encodes_srgb(format: Format) -> bool {
    matches!(
        format,
        Format::B8G8R8A8_SRGB | Format::R8G8B8A8_SRGB | Format::A8B8G8R8_SRGB_PACK32
    )
}
