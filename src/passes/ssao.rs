//! Screen-space ambient occlusion. It reads the depth of other pixels, which no subpass
//! can, so it splits the render pass between geometry and lighting.

use ash::vk::Format;

use super::geometry::GBuffer;
use super::{Frame, Pass};
use crate::frame::ImageId;
use crate::plan::Lifetime;
use crate::shaders::block::SsaoConstants;
use crate::shaders::{
    SSAO_BLUR_COMP, SSAO_COMP, SSAO_DEPTH_COMP, SSAO_UPSAMPLE_COMP, Specialization, binding,
    constant,
};

/// The default radius, as a fraction of the distance to the camera's target.
const RELATIVE_RADIUS: f32 = 0.05;
/// Occlusion changes slowly, so a picture this high has it worked out for every fourth pixel.
const HALVED_FROM_ROWS: u32 = 360;

pub(crate) fn add(frame: &mut Frame<'_>, gbuffer: &GBuffer) -> ImageId {
    let settings = frame.stage.scene.render;
    let step = if frame.setup.size[1] >= HALVED_FROM_ROWS {
        2
    } else {
        1
    };
    let size = frame.setup.size.map(|side| side.div_ceil(step));
    let stepping = Specialization::default().with(constant::STEP, step as i32);
    let mut image = |name, format| frame.sized_image(name, format, size, Lifetime::Scratch);
    let ao = image(if step == 1 { "ao" } else { "small ao" }, Format::R8_UNORM);
    let half_blurred = image("ao half blurred", Format::R8_UNORM);
    let distances = image("distances", Format::R32_SFLOAT);

    let mut pass = Pass::compute("ssao depth");
    pass.bind(binding::DEPTH, gbuffer.depth);
    pass.bind(binding::TARGET, distances);
    pass.dispatch(SSAO_DEPTH_COMP, stepping.clone(), (), size);
    frame.add(pass);

    let mut pass = Pass::compute("ssao");
    pass.bind(binding::SOURCE, distances);
    pass.bind(binding::GBUFFER_NORMAL, gbuffer.normal);
    pass.bind(binding::TARGET, ao);
    // The shader takes a negative radius as that fraction.
    let radius = settings.ssao_radius.unwrap_or(-RELATIVE_RADIUS);
    pass.dispatch(SSAO_COMP, stepping.clone(), SsaoConstants { radius }, size);
    frame.add(pass);

    for (name, source, target, vertical) in [
        ("ssao blur x", ao, half_blurred, false),
        ("ssao blur y", half_blurred, ao, true),
    ] {
        let mut pass = Pass::compute(name);
        pass.bind(binding::SOURCE, source);
        pass.bind(binding::DISTANCES, distances);
        pass.bind(binding::TARGET, target);
        let constants = stepping.clone().with(constant::VERTICAL, vertical);
        pass.dispatch(SSAO_BLUR_COMP, constants, (), size);
        frame.add(pass);
    }
    if step == 1 {
        return ao;
    }

    let whole = frame.image("ao", Format::R8_UNORM);
    let mut pass = Pass::compute("ssao upsample");
    pass.bind(binding::SOURCE, ao);
    pass.bind(binding::DISTANCES, distances);
    pass.bind(binding::DEPTH, gbuffer.depth);
    pass.bind(binding::TARGET, whole);
    pass.dispatch(SSAO_UPSAMPLE_COMP, Specialization::default(), (), size);
    frame.add(pass);
    whole
}
