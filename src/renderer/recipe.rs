//! Which passes make up a frame, and in what order.

use anyhow::Result;
use ash::vk::Format;

use super::{Output, RenderOptions, Show};
use crate::frame::{BindingResource, BufferId, ImageId};
use crate::passes::finish::Chain;
use crate::passes::geometry::GBuffer;
use crate::passes::resolve::{self, ToneWeights};
use crate::passes::shading::{self, LightInputs, LocalLights};
use crate::passes::user::Unpacked;
use crate::passes::{
    Frame, bloom, compute_lighting, cull, effects, exposure, forward, geometry, lighting,
    mean_lighting, shadows, show, skinning, ssao, taa, tone_map, trail, user,
};
use crate::scene::{Antialias, Exposure, Lighting, Post, PostInput};
use crate::shaders::constant::Part;
use crate::stage::{Batch, UserBinding};

/// Half floats round after every blend, and more of them than this could add up to 2%.
pub(crate) const MOST_HALF_FLOAT_BLENDS: u32 = 32;

/// Adds the passes, and returns the image that holds their result.
pub(crate) fn add_passes(frame: &mut Frame<'_>, options: &RenderOptions) -> Result<ImageId> {
    let raw = options.output == Output::Radiance;
    let post = frame.stage.scene.post.active();
    frame.posed = skinning::add(frame);
    let part = match options.show {
        None if raw => {
            let lights = lights(frame);
            return Ok(radiance(frame, lights, ToneWeights::default()).hdr);
        }
        None => return picture(frame, &post),
        Some(shown @ (Show::Bright | Show::Bloom)) => return show_bloom(frame, shown, &post, raw),
        Some(Show::Ao) => None,
        Some(Show::Position) => Some(Part::Position),
        Some(Show::Normal) => Some(Part::Normal),
        Some(Show::Albedo) => Some(Part::Albedo),
        Some(Show::Specular) => Some(Part::Specular),
        Some(Show::Depth) => Some(Part::Depth),
        Some(Show::LightCount) => Some(Part::LightCount),
        Some(Show::GBuffer) => Some(Part::SideBySide),
        Some(Show::Edges) => Some(Part::Edges),
    };
    let tiles = if options.show == Some(Show::LightCount) {
        cull::add(frame)
    } else {
        None
    };
    let depth = frame.attachment("depth", frame.device.choices.depth);
    let gbuffer = geometry::add(frame, depth, None);
    Ok(match part {
        Some(part) => show::gbuffer(frame, &gbuffer, tiles, part, raw),
        None => {
            let ao = ssao::add(frame, &gbuffer);
            show::image(frame, ao, None, raw)
        }
    })
}

/// What drawing the scene leaves.
struct Drawn {
    /// With one sample.
    hdr: ImageId,
    depth: ImageId,
    motion: Option<ImageId>,
    gbuffer: Option<GBuffer>,
}

/// Culls the lights and draws their shadow maps.
fn lights(frame: &mut Frame<'_>) -> LightInputs {
    let is_tiled = frame.stage.scene.render.lighting == Lighting::Tiled;
    let tiles = is_tiled.then(|| cull::add(frame)).flatten();
    let shadow_atlas = shadows::add(frame);
    LightInputs::new(frame, shadow_atlas, tiles)
}

fn radiance(frame: &mut Frame<'_>, mut inputs: LightInputs, weights: ToneWeights) -> Drawn {
    let (settings, setup) = (frame.stage.scene.render, frame.setup);
    let mode = settings.lighting;
    let hdr = frame.attachment("hdr", hdr_format(frame));
    let depth = frame.attachment("depth", depth_format(frame));

    let gbuffer = (mode != Lighting::Forward).then(|| {
        // With nothing to write there, the geometry subpass leaves the HDR target alone,
        // and lighting need not blend.
        let emission = setup.emission || setup.occlusion || mode == Lighting::Compute;
        let gbuffer = geometry::add(frame, depth, emission.then_some(hdr));
        inputs.ao = settings.ssao.then(|| ssao::add(frame, &gbuffer));
        match mode {
            Lighting::Compute => compute_lighting::add(frame, &gbuffer, &inputs, hdr),
            _ if mean_lighting::is_used(frame) => {
                mean_lighting::add(frame, &gbuffer, &inputs, hdr, emission, weights);
            }
            _ => lighting::add(frame, &gbuffer, &inputs, hdr, emission),
        }
        gbuffer
    });
    forward::add(frame, &inputs, hdr, depth);
    let motion = setup
        .is_jittered
        .then(|| taa::add_motion(frame, depth))
        .flatten();
    Drawn {
        hdr: resolve::add(frame, hdr, weights),
        depth,
        motion,
        gbuffer,
    }
}

/// Radiance after the steps that come before bloom, and what the user's passes have asked for.
fn before_bloom(
    frame: &mut Frame<'_>,
    post: &Post,
    lights: LightInputs,
    exposure: Option<BufferId>,
) -> Result<(ImageId, Unpacked)> {
    let weights = ToneWeights::new(post, exposure);
    let Drawn {
        hdr,
        depth,
        motion,
        gbuffer,
    } = radiance(frame, lights, weights);
    let mut users = frame.stage.user_passes.iter();
    let unpacked = match users.any(|user| UserBinding::GBUFFER.iter().any(|&part| user.has(part))) {
        true => {
            // Forward lighting draws a G-buffer for them alone.
            let gbuffer = gbuffer.unwrap_or_else(|| {
                let depth = frame.attachment("geometry depth", frame.device.choices.depth);
                geometry::add(frame, depth, None)
            });
            Unpacked::add(frame, &gbuffer)
        }
        false => Unpacked::default(),
    };
    let mut hdr = user::add(frame, PostInput::Hdr, hdr, &unpacked)?;
    if frame.setup.is_jittered {
        hdr = taa::add(frame, hdr, depth, motion, weights);
    }
    Ok((trail::add(frame, hdr, post.trail), unpacked))
}

fn picture(frame: &mut Frame<'_>, post: &Post) -> Result<ImageId> {
    let exposure = (post.exposure == Exposure::Auto).then(|| exposure::buffer(frame));
    let unlit = frame.stage.batches.iter().any(|batch| batch.material.unlit);
    let lights = lights(frame);
    if let Some(exposure) = exposure.filter(|_| unlit) {
        meter_without_unlit(frame, lights, exposure);
    }
    let (hdr, unpacked) = before_bloom(frame, post, lights, exposure)?;
    let bloom = (post.bloom.strength > 0.0).then(|| bloom::add(frame, hdr, &post.bloom));
    if let Some(exposure) = exposure.filter(|_| !unlit) {
        exposure::add(frame, hdr, exposure);
    }

    let fxaa = post.antialias == Antialias::Fxaa;
    let users = (frame.stage.user_passes.iter()).any(|user| user.on == PostInput::Encoded);
    let sources = (fxaa.then_some(effects::FXAA_SOURCE).into_iter())
        .chain(post.effects.iter().map(|_| effects::EFFECT_SOURCE))
        .chain(users.then_some(user::FORMAT));
    let mut chain = Chain::new(post, sources);
    let mut picture = tone_map::add(frame, &mut chain, post, hdr, bloom, exposure);
    if fxaa {
        picture = effects::add_fxaa(frame, &mut chain, picture);
    }
    for (index, effect) in post.effects.iter().enumerate() {
        picture = effects::add(frame, &mut chain, index, effect, picture);
    }
    if users {
        picture = user::add(frame, PostInput::Encoded, picture, &unpacked)?;
        picture = chain.finish(frame, picture);
    }
    Ok(picture)
}

/// An unlit surface has to know the exposure before it is drawn, and must not sway it.
/// So the scene is drawn once more beforehand, with those surfaces black.
fn meter_without_unlit(frame: &mut Frame<'_>, lights: LightInputs, exposure: BufferId) {
    frame.unlit_exposure = Some(BindingResource::Blank);
    let hdr = radiance(frame, lights, ToneWeights::default()).hdr;
    exposure::add(frame, hdr, exposure);
    frame.unlit_exposure = Some(exposure.into());
}

fn show_bloom(frame: &mut Frame<'_>, shown: Show, post: &Post, raw: bool) -> Result<ImageId> {
    let settings = frame.stage.scene.post.bloom;
    let lights = lights(frame);
    let (hdr, _) = before_bloom(frame, post, lights, None)?;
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
    let mode = frame.stage.scene.render.lighting;
    let lights_per_blend = match mode {
        Lighting::Stencil => 1,
        Lighting::Tiled => shading::lights_per_draw(frame, LocalLights::Culled),
        Lighting::Compute if !frame.stage.batches.iter().any(Batch::is_blended) => {
            shading::lights_per_draw(frame, LocalLights::Culled)
        }
        _ => shading::lights_per_draw(frame, LocalLights::All),
    };
    if frame.setup.local_lights.div_ceil(lights_per_blend) <= MOST_HALF_FLOAT_BLENDS {
        return Format::R16G16B16A16_SFLOAT;
    }
    let obstacle = match mode {
        Lighting::Compute => "compute lighting writes half floats",
        _ if frame.device.choices.float32_blending => return Format::R32G32B32A32_SFLOAT,
        _ => "this device cannot blend 32-bit floats",
    };
    log::warn!("{obstacle}; where many lights overlap, their sum loses precision");
    Format::R16G16B16A16_SFLOAT
}

fn depth_format(frame: &Frame<'_>) -> Format {
    let (stage, choices) = (frame.stage, frame.device.choices);
    let mode = stage.scene.render.lighting;
    let marks_edges = frame.setup.samples > 1
        && ![Lighting::Compute, Lighting::Forward].contains(&mode)
        && !mean_lighting::is_used(frame);
    let stencil = mode == Lighting::Stencil
        || marks_edges
        || stage.batches.iter().any(|batch| batch.outline.is_some());
    if stencil {
        choices.depth_stencil
    } else {
        choices.depth
    }
}
