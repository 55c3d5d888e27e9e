//! The images and buffers that passes hand to each other.

use ash::vk;

use crate::gpu::texel_bytes;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ResourceId(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Resource {
    pub name: String,
    pub shape: Shape,
    pub lifetime: Lifetime,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Image {
        format: vk::Format,
        size: [u32; 2],
        samples: u32,
    },
    Buffer {
        bytes: u64,
    },
}

/// What a resource has to do with the frames before and after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lifetime {
    /// Frames in flight share it, and each fills it anew.
    Scratch,
    /// Frames in flight share it, and each reads what the one before left.
    Persistent,
    /// No other frame on the queue touches it.
    PerFrame,
}

impl Shape {
    /// With one sample.
    pub fn image(format: vk::Format, size: [u32; 2]) -> Self {
        Self::Image {
            format,
            size,
            samples: 1,
        }
    }
}

impl Resource {
    pub fn format(&self) -> vk::Format {
        match self.shape {
            Shape::Image { format, .. } => format,
            Shape::Buffer { .. } => vk::Format::UNDEFINED,
        }
    }

    pub fn size(&self) -> Option<[u32; 2]> {
        match self.shape {
            Shape::Image { size, .. } => Some(size),
            Shape::Buffer { .. } => None,
        }
    }

    pub fn samples(&self) -> u32 {
        match self.shape {
            Shape::Image { samples, .. } => samples,
            Shape::Buffer { .. } => 1,
        }
    }

    /// With no padding.
    pub fn bytes(&self) -> u64 {
        match self.shape {
            Shape::Image {
                format,
                size: [width, height],
                samples,
            } => {
                [width, height, samples]
                    .map(u64::from)
                    .iter()
                    .product::<u64>()
                    * texel_bytes(format)
            }
            Shape::Buffer { bytes } => bytes,
        }
    }

    pub fn has_stencil(&self) -> bool {
        matches!(
            self.format(),
            vk::Format::D32_SFLOAT_S8_UINT
                | vk::Format::D24_UNORM_S8_UINT
                | vk::Format::D16_UNORM_S8_UINT
        )
    }

    pub fn has_depth(&self) -> bool {
        self.has_stencil()
            || matches!(
                self.format(),
                vk::Format::D32_SFLOAT | vk::Format::D16_UNORM | vk::Format::X8_D24_UNORM_PACK32
            )
    }
}
