//! Shows one of the frame's buffers in place of the picture.

use ash::vk::Format;

use super::cull::{self, Tiles};
use super::finish;
use super::geometry::GBuffer;
use crate::frame::shaders::{self, limit, option, slot};
use crate::frame::{Frame, ImageId};
use crate::gpu::Options;
use crate::plan::Use;

/// In the order of `show_gbuffer.comp`.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Position,
    Normal,
    Albedo,
    Specular,
    Depth,
    LightCount,
    SideBySide,
}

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
    let (target, bounds, setup) = (target(frame, raw), frame.stage.bounds, frame.setup);
    let groups = setup.size.map(|side| side.div_ceil(limit::GROUP_SIDE));
    let mut pass = frame.compute("show");
    gbuffer.fetch(&mut pass);
    cull::bind(&mut pass, tiles);
    pass.storage_image(slot::TARGET, target, Use::StorageWrite);
    let options = super::shading::options(setup)
        .with(option::KIND, part as u32)
        .with(option::RAW, raw);
    let pipeline = pass.compute_pipeline(shaders::SHOW_GBUFFER_COMP, options);
    pass.record(move |cmd| {
        let [nearest, furthest] = cmd.snapshot.view.depths(&bounds);
        cmd.bind(pipeline);
        cmd.push(&[
            bounds.min.extend(nearest),
            bounds
                .size()
                .max(glam::Vec3::splat(bounds.size().max_element() * 1e-3))
                .extend(furthest),
        ]);
        cmd.dispatch(groups);
    });
    target
}

/// Without `uv_per_pixel`, `source` is of the picture's size.
pub(crate) fn image(
    frame: &mut Frame<'_>,
    source: ImageId,
    uv_per_pixel: Option<[f32; 2]>,
    raw: bool,
) -> ImageId {
    let (target, size) = (target(frame, raw), frame.setup.size);
    let grey = frame.format_of(source) == Format::R32G32_SFLOAT;
    let mut pass = frame.compute("show");
    match uv_per_pixel {
        Some(_) => pass.sample(slot::SOURCE, source),
        None => pass.fetch(slot::SOURCE, source),
    }
    pass.storage_image(slot::TARGET, target, Use::StorageWrite);
    let options = Options::default()
        .with(option::KIND, grey)
        .with(option::RAW, raw);
    pass.dispatch(
        shaders::SHOW_IMAGE_COMP,
        options,
        uv_per_pixel.unwrap_or(size.map(|side| 1.0 / side as f32)),
        size,
    );
    target
}
