//! Shows one of the frame's buffers in place of the picture.

use ash::vk::Format;
use glam::{UVec2, Vec2, Vec3};

use super::cull::{self, Tiles};
use super::geometry::GBuffer;
use super::{Frame, Pass, finish, shading};
use crate::frame::{BindingResource, ImageId};
use crate::shaders::block::{ShowGBufferConstants, ShowImageConstants};
use crate::shaders::constant::{self, Part};
use crate::shaders::{SHOW_GBUFFER_COMP, SHOW_IMAGE_COMP, Specialization, binding};

/// With `raw` it holds the values themselves, and else colours that stand for them.
fn target(frame: &mut Frame<'_>, raw: bool) -> ImageId {
    if raw {
        frame.image("shown values", Format::R32G32B32A32_SFLOAT)
    } else {
        finish::picture(frame)
    }
}

pub(crate) fn gbuffer(
    frame: &mut Frame<'_>,
    gbuffer: &GBuffer,
    tiles: Option<Tiles>,
    part: Part,
    raw: bool,
) -> ImageId {
    let (target, bounds, size) = (target(frame, raw), frame.stage.bounds, frame.setup.size);
    let mut pass = Pass::compute("show");
    gbuffer.bind(&mut pass);
    cull::bind(&mut pass, tiles);
    pass.bind(binding::TARGET, target);
    let constants = shading::surface_constants(frame.setup)
        .with(constant::PART, part)
        .with(constant::RAW, raw);
    let pipeline = pass.compute_pipeline(SHOW_GBUFFER_COMP, constants);
    pass.record(move |cmd, now| {
        let [nearest, furthest] = now.view.depths(&bounds);
        cmd.bind_pipeline(pipeline);
        cmd.push(&ShowGBufferConstants {
            scene_min: bounds.min,
            scene_size: bounds
                .size()
                .max(Vec3::splat(bounds.size().max_element() * 1e-3)),
            nearest,
            furthest,
        });
        cmd.dispatch(size);
    });
    frame.add(pass);
    target
}

/// Without `uv_per_pixel`, `source` is of the picture's size.
pub(crate) fn image(
    frame: &mut Frame<'_>,
    source: ImageId,
    uv_per_pixel: Option<Vec2>,
    raw: bool,
) -> ImageId {
    let (target, size) = (target(frame, raw), frame.setup.size);
    let (read, uv_per_pixel) = match uv_per_pixel {
        Some(given) => (BindingResource::Filtered(source), given),
        None => (
            BindingResource::Image(source),
            UVec2::from(size).as_vec2().recip(),
        ),
    };
    let mut pass = Pass::compute("show");
    pass.bind(binding::SOURCE, read);
    pass.bind(binding::TARGET, target);
    let constants = Specialization::default()
        .with(constant::GREY, frame.format_of(source) == Format::R8_UNORM)
        .with(constant::RAW, raw);
    pass.dispatch(
        SHOW_IMAGE_COMP,
        constants,
        ShowImageConstants { uv_per_pixel },
        size,
    );
    frame.add(pass);
    target
}
