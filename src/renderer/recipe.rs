//! Which passes make up a frame, and in what order.

use anyhow::Result;
use ash::vk::Format;

use super::{Output, RenderOptions, Show};
use crate::frame::{Frame, ImageId};
use crate::passes::finish::Chain;
use crate::passes::shading::Sources;
use crate::passes::show::Part;
use crate::passes::{
    bloom, compute_lighting, cull, effects, exposure, forward, geometry, lighting, shadows, show,
    ssao, tone_map, trail,
};
use crate::scene::{Antialias, Exposure, Lighting, Post};

/// Half floats round after every blend, and more volumes than this could add up to 2%.
const MOST_HALF_FLOAT_BLENDS: u32 = 32;

/// Adds the passes, and returns the image that holds their result.
pub(crate) fn add_passes(frame: &mut Frame<'_>, options: &RenderOptions) -> Result<ImageId> {
    let raw = options.output == Output::Radiance;
    let post = frame.stage.scene.post.active();
    let part = match options.show {
        None if raw => return radiance(frame),
        None => return radiance(frame).and_then(|hdr| post_process(frame, hdr, &post)),
        Some(shown @ (Show::Bright | Show::Bloom)) => return show_bloom(frame, shown, &post, raw),
        Some(Show::Ao) => None,
        Some(Show::Position) => Some(Part::Position),
        Some(Show::Normal) => Some(Part::Normal),
        Some(Show::Albedo) => Some(Part::Albedo),
        Some(Show::Specular) => Some(Part::Specular),
        Some(Show::Depth) => Some(Part::Depth),
        Some(Show::LightCount) => Some(Part::LightCount),
        Some(Show::GBuffer) => Some(Part::SideBySide),
    };
    let tiles = if options.show == Some(Show::LightCount) {
        cull::add(frame)
    } else {
        None
    };
    let depth = frame.image("depth", frame.device.choices.depth);
    let gbuffer = geometry::add(frame, depth, None);
    Ok(match part {
        Some(part) => show::gbuffer(frame, &gbuffer, tiles, part, raw),
        None => {
            let ao = ssao::add(frame, &gbuffer);
            show::image(frame, ao, None, raw)
        }
    })
}

fn radiance(frame: &mut Frame<'_>) -> Result<ImageId> {
    let (settings, setup) = (frame.stage.scene.render, frame.setup);
    let mode = settings.lighting;
    let tiles = if mode == Lighting::Tiled {
        cull::add(frame)
    } else {
        None
    };
    let shadow_atlas = shadows::add(frame);
    let mut sources = Sources::new(frame, shadow_atlas, tiles);
    let hdr = frame.image("hdr", hdr_format(frame));
    let depth = frame.image("depth", depth_format(frame));

    if mode != Lighting::Forward {
        // With nothing to write there, the geometry subpass leaves the HDR target alone,
        // and lighting need not blend.
        let emission = setup.emission || setup.occlusion || mode == Lighting::Compute;
        let gbuffer = geometry::add(frame, depth, emission.then_some(hdr));
        sources.ao = settings.ssao.then(|| ssao::add(frame, &gbuffer));
        match mode {
            Lighting::Compute => compute_lighting::add(frame, &gbuffer, &sources, hdr),
            _ => lighting::add(frame, &gbuffer, &sources, hdr, emission)?,
        }
    }
    forward::add(frame, &sources, hdr, depth);
    Ok(hdr)
}

fn post_process(frame: &mut Frame<'_>, hdr: ImageId, post: &Post) -> Result<ImageId> {
    let hdr = trail::add(frame, hdr, post.trail);
    let bloom = (post.bloom.strength > 0.0).then(|| bloom::add(frame, hdr, &post.bloom));
    let exposure = (post.exposure == Exposure::Auto).then(|| exposure::add(frame, hdr));

    let fxaa = post.antialias == Antialias::Fxaa;
    let mut chain = Chain::new(post, 1 + usize::from(fxaa) + post.effects.len());
    let mut picture = tone_map::add(frame, &mut chain, post, hdr, bloom, exposure)?;
    if fxaa {
        picture = effects::add_fxaa(frame, &mut chain, picture)?;
    }
    for (index, effect) in post.effects.iter().enumerate() {
        picture = effects::add(frame, &mut chain, index, effect, picture)?;
    }
    Ok(picture)
}

fn show_bloom(frame: &mut Frame<'_>, shown: Show, post: &Post, raw: bool) -> Result<ImageId> {
    let settings = frame.stage.scene.post.bloom;
    let hdr = radiance(frame)?;
    let hdr = trail::add(frame, hdr, post.trail);
    if shown == Show::Bright {
        let bright = bloom::extract(frame, hdr, &settings, 1);
        return Ok(show::image(frame, bright, None, raw));
    }
    let blurred = bloom::add(frame, hdr, &settings);
    Ok(show::image(
        frame,
        blurred.image,
        Some(blurred.uv_per_pixel),
        raw,
    ))
}

fn hdr_format(frame: &Frame<'_>) -> Format {
    let many_blends = frame.stage.scene.render.lighting == Lighting::Stencil
        && frame.setup.local_lights > MOST_HALF_FLOAT_BLENDS;
    if many_blends && !frame.device.choices.wide_blending {
        log::warn!(
            "this device cannot blend 32-bit floats; where many stencil volumes overlap, their sum loses precision"
        );
    }
    if many_blends && frame.device.choices.wide_blending {
        Format::R32G32B32A32_SFLOAT
    } else {
        Format::R16G16B16A16_SFLOAT
    }
}

fn depth_format(frame: &Frame<'_>) -> Format {
    let (stage, choices) = (frame.stage, frame.device.choices);
    let stencil = stage.scene.render.lighting == Lighting::Stencil
        || stage.batches.iter().any(|batch| batch.outline.is_some());
    if stencil {
        choices.depth_stencil
    } else {
        choices.depth
    }
}
