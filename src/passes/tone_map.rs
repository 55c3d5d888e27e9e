//! From radiance to the encoded picture: bloom, exposure, tone map and gamma in one dispatch.

use super::bloom::Blurred;
use super::finish::Chain;
use super::{Frame, Pass};
use crate::frame::{BindingResource, BufferId, ImageId};
use crate::scene::{Gamma, Post, ToneMap};
use crate::shaders::block::ToneMapConstants;
use crate::shaders::constant::{self, Curve};
use crate::shaders::{Specialization, TONE_MAP_COMP, binding};

pub(crate) fn add(
    frame: &mut Frame<'_>,
    chain: &mut Chain,
    post: &Post,
    hdr: ImageId,
    bloom: Option<Blurred>,
    exposure: Option<BufferId>,
) -> ImageId {
    let mut pass = Pass::compute("tone map");
    pass.bind(binding::SOURCE, hdr);
    pass.bind(
        binding::BLOOM,
        bloom.map(|bloom| BindingResource::Filtered(bloom.image)),
    );
    pass.bind(binding::MEASURED_EXPOSURE, exposure);
    let (target, constants) = chain.next(frame, &mut pass, hdr);

    // A GPU wants neighbouring threads on neighbouring pixels. A CPU wants fewer threads.
    let square: u32 = if frame.device.choices.is_cpu { 4 } else { 1 };
    let block = bloom.map_or(0, |bloom| bloom.block);
    let coarse = square > 1 && block >= square;
    let shift = if coarse { block / 2 % square } else { 0 };
    let constants = with_curves(constants, post)
        .with(constant::BLOOM, bloom.is_some())
        .with(constant::AUTO_EXPOSURE, exposure.is_some())
        .with(constant::SQUARE, square as i32)
        .with(constant::COARSE, coarse);
    let push_constants = ToneMapConstants {
        bloom_uv_per_pixel: bloom.map(|bloom| bloom.uv_per_pixel).unwrap_or_default(),
        bloom_strength: post.bloom.strength,
        exposure: post.exposure.fixed_factor(),
        inverse_gamma: match post.gamma {
            Gamma::Power(gamma) => gamma.recip(),
            Gamma::Srgb => 1.0,
        },
        shift: shift as i32,
    };
    let invocations = frame
        .setup
        .size
        .map(|length| (length + shift).div_ceil(square));
    pass.dispatch(
        frame.hdr_reader(TONE_MAP_COMP, hdr),
        constants,
        push_constants,
        invocations,
    );
    frame.add(pass);
    target
}

/// For `tone_curves.glsl`.
pub(crate) fn with_curves(constants: Specialization, post: &Post) -> Specialization {
    let curve = match post.tonemap {
        ToneMap::Aces => Curve::Aces,
        ToneMap::Reinhard => Curve::Reinhard,
        ToneMap::Exposure => Curve::Exponential,
        ToneMap::Agx => Curve::Agx,
        ToneMap::None => Curve::Clamp,
    };
    constants
        .with(constant::CURVE, curve)
        .with(constant::SRGB, post.gamma == Gamma::Srgb)
}
