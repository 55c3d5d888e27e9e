//! From radiance to the encoded picture: bloom, exposure, tone map and gamma in one dispatch.

use anyhow::Result;

use super::bloom::Blurred;
use super::finish::Chain;
use super::hdr_source;
use crate::frame::shaders::{self, option, slot};
use crate::frame::{BufferId, Frame, ImageId};
use crate::scene::{Exposure, Gamma, Post};

pub(crate) fn add(
    frame: &mut Frame<'_>,
    chain: &mut Chain,
    post: &Post,
    hdr: ImageId,
    bloom: Option<Blurred>,
    exposure: Option<BufferId>,
) -> Result<ImageId> {
    let (size, common, is_cpu) = (
        frame.setup.size,
        &frame.assets.common,
        frame.device.choices.is_cpu,
    );
    let mut pass = frame.compute("tone map");
    let shader = hdr_source::read(
        &mut pass,
        hdr,
        [shaders::TONE_MAP_COMP, shaders::TONE_MAP_COMP_HALF_STORAGE],
    );
    match bloom {
        Some(bloom) => pass.sample(slot::BLOOM, bloom.image),
        None => pass.fixed(slot::BLOOM, common.blank_image()),
    }
    match exposure {
        Some(exposure) => pass.texel_buffer(slot::EXPOSURE, exposure),
        None => pass.fixed(slot::EXPOSURE, common.blank_words()),
    }
    let (target, options) = chain.next(&mut pass)?;

    // A GPU wants neighbouring threads on neighbouring pixels. A CPU wants fewer threads.
    let side: u32 = if is_cpu { 4 } else { 1 };
    let (block, [u, v]) =
        bloom.map_or_else(Default::default, |bloom| (bloom.block, bloom.uv_per_pixel));
    let coarse = side > 1 && block >= side;
    let shift = if coarse { block / 2 % side } else { 0 };
    let options = options
        .with(option::KIND, post.tonemap as u32)
        .with(option::SRGB, post.gamma == Gamma::Srgb)
        .with(option::BLOOM, bloom.is_some())
        .with(option::AUTO_EXPOSURE, exposure.is_some())
        .with(option::SIDE, side)
        .with(option::COARSE, coarse);

    let factor = match post.exposure {
        Exposure::Fixed(factor) => factor,
        Exposure::Auto => 1.0,
    };
    let gamma = match post.gamma {
        Gamma::Power(gamma) => gamma,
        Gamma::Srgb => 1.0,
    };
    let [u, v, strength, factor, inverse_gamma] =
        [u, v, post.bloom.strength, factor, gamma.recip()].map(f32::to_bits);
    let constants = [u, v, strength, factor, inverse_gamma, shift];
    let threads = size.map(|length| (length + shift).div_ceil(side));
    pass.dispatch(shader, options, constants, threads);
    Ok(target)
}
