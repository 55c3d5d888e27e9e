//! From radiance to the encoded picture: bloom, exposure, tone map and gamma in one dispatch.

use anyhow::Result;

use super::bloom::Blurred;
use super::finish::Chain;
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
    let (size, common) = (frame.setup.size, &frame.assets.common);
    let mut pass = frame.compute("tone map");
    pass.fetch(slot::SOURCE, hdr);
    match bloom {
        Some(bloom) => pass.sample(slot::BLOOM, bloom.image),
        None => pass.fixed(slot::BLOOM, common.blank_image()),
    }
    match exposure {
        Some(exposure) => pass.texel_buffer(slot::EXPOSURE, exposure),
        None => pass.fixed(slot::EXPOSURE, common.blank_texels()),
    }
    let (target, options) = chain.next(&mut pass)?;

    let options = options
        .with(option::KIND, post.tonemap as u32)
        .with(option::SRGB, post.gamma == Gamma::Srgb)
        .with(option::BLOOM, bloom.is_some())
        .with(option::AUTO_EXPOSURE, exposure.is_some());
    let [u, v] = bloom.map(|bloom| bloom.uv_per_pixel).unwrap_or_default();
    let factor = if let Exposure::Fixed(factor) = post.exposure {
        factor
    } else {
        1.0
    };
    let gamma = if let Gamma::Power(gamma) = post.gamma {
        gamma
    } else {
        1.0
    };
    pass.dispatch(
        shaders::DISPLAY_COMP,
        options,
        [u, v, post.bloom.strength, factor, gamma.recip()],
        size,
    );
    Ok(target)
}
