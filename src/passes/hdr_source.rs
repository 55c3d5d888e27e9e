//! How a full-size compute pass reads the HDR image.

use ash::vk::Format;

use crate::frame::shaders::slot;
use crate::frame::{ImageId, PassBuilder};
use crate::gpu::Shader;
use crate::plan::Use;

/// Binds `hdr` as the source, and picks the shader that reads it that way.
///
/// A CPU loads storage faster than it samples. A GPU samples, since storage use can cost an
/// attachment its compression.
pub(super) fn read(
    pass: &mut PassBuilder<'_, '_>,
    hdr: ImageId,
    [sampling, loading]: [Shader; 2],
) -> Shader {
    let frame = &pass.frame;
    if frame.device.choices.is_cpu && frame.format_of(hdr) == Format::R16G16B16A16_SFLOAT {
        pass.storage_image(slot::SOURCE, hdr, Use::StorageRead);
        loading
    } else {
        pass.fetch(slot::SOURCE, hdr);
        sampling
    }
}
