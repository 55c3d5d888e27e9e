//! Screen-space ambient occlusion. It reads the depth of other pixels, which no subpass
//! can, so it splits the render pass between geometry and lighting.

use ash::vk::Format;

use super::geometry::GBuffer;
use super::{Frame, Pass};
use crate::frame::ImageId;
use crate::shaders::block::SsaoConstants;
use crate::shaders::{
    SSAO_BLUR_COMP, SSAO_COMP, SSAO_DEPTH_COMP, Specialization, binding, constant,
};

/// The default radius, as a fraction of the distance to the camera's target.
const RELATIVE_RADIUS: f32 = 0.05;

pub(crate) fn add(frame: &mut Frame<'_>, gbuffer: &GBuffer) -> ImageId {
    let (size, settings) = (frame.setup.size, frame.stage.scene.render);
    let ao = frame.image("ao", Format::R8_UNORM);
    let half_blurred = frame.image("ao half blurred", Format::R8_UNORM);
    let distances = frame.image("distances", Format::R32_SFLOAT);

    let mut pass = Pass::compute("ssao depth");
    pass.bind(binding::SOURCE, gbuffer.depth);
    pass.bind(binding::TARGET, distances);
    pass.dispatch(SSAO_DEPTH_COMP, Specialization::default(), (), size);
    frame.add(pass);

    let mut pass = Pass::compute("ssao");
    pass.bind(binding::SOURCE, distances);
    pass.bind(binding::GBUFFER_NORMAL, gbuffer.normal);
    pass.bind(binding::TARGET, ao);
    // The shader takes a negative radius as that fraction.
    let radius = settings.ssao_radius.unwrap_or(-RELATIVE_RADIUS);
    pass.dispatch(
        SSAO_COMP,
        Specialization::default(),
        SsaoConstants { radius },
        size,
    );
    frame.add(pass);

    for (name, source, target, vertical) in [
        ("ssao blur x", ao, half_blurred, false),
        ("ssao blur y", half_blurred, ao, true),
    ] {
        let mut pass = Pass::compute(name);
        pass.bind(binding::SOURCE, source);
        pass.bind(binding::DISTANCES, distances);
        pass.bind(binding::TARGET, target);
        let constants = Specialization::default().with(constant::VERTICAL, vertical);
        pass.dispatch(SSAO_BLUR_COMP, constants, (), size);
        frame.add(pass);
    }
    ao
}
