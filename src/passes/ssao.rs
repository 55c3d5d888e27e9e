//! Screen-space ambient occlusion. It reads the depth of other pixels, which no subpass
//! can, so it splits the render pass between geometry and lighting.

use ash::vk::Format;

use super::geometry::GBuffer;
use crate::frame::shaders::{self, option, slot};
use crate::frame::{Frame, ImageId};
use crate::gpu::Options;
use crate::plan::Use;

/// The default radius, as a share of the distance to the camera's target.
const RELATIVE_RADIUS: f32 = 0.05;

pub(crate) fn add(frame: &mut Frame<'_>, gbuffer: &GBuffer) -> ImageId {
    let size = frame.setup.size;
    // The shader takes a negative radius as that share.
    let radius = frame
        .stage
        .scene
        .render
        .ssao_radius
        .unwrap_or(-RELATIVE_RADIUS);
    let ao = frame.image("ao", Format::R32G32_SFLOAT);
    let half_blurred = frame.image("ao half blurred", Format::R32G32_SFLOAT);

    let distances = frame.image("distances", Format::R32_SFLOAT);
    let mut pass = frame.compute("ssao depth");
    pass.fetch(slot::SOURCE, gbuffer.depth);
    pass.storage_image(slot::TARGET, distances, Use::StorageWrite);
    pass.dispatch(shaders::SSAO_DEPTH_COMP, Options::default(), (), size);

    let mut pass = frame.compute("ssao");
    pass.storage_image(slot::SOURCE, distances, Use::StorageRead);
    pass.fetch(slot::NORMAL, gbuffer.normal);
    pass.storage_image(slot::TARGET, ao, Use::StorageWrite);
    pass.dispatch(shaders::SSAO_COMP, Options::default(), radius, size);

    for (name, source, target, vertical) in [
        ("ssao blur x", ao, half_blurred, false),
        ("ssao blur y", half_blurred, ao, true),
    ] {
        let mut pass = frame.compute(name);
        pass.storage_image(slot::SOURCE, source, Use::StorageRead);
        pass.storage_image(slot::TARGET, target, Use::StorageWrite);
        pass.dispatch(
            shaders::SSAO_BLUR_COMP,
            Options::default().with(option::VERTICAL, vertical),
            (),
            size,
        );
    }
    ao
}
