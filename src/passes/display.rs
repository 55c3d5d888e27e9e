//! From radiance to the encoded picture: bloom, exposure, tone map and gamma in one dispatch.

use anyhow::Result;

use super::bloom::Blurred;
use super::finish::Chain;
use super::radiance;
use crate::frame::shaders::{self, option, slot};
use crate::frame::{BufferId, Frame, ImageId};
use crate::gpu::Options;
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
    let shader = radiance::read(
        &mut pass,
        hdr,
        [shaders::DISPLAY_COMP, shaders::DISPLAY_COMP_HALF_STORAGE],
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

    let display = Display::new(
        post,
        size,
        bloom.map(|bloom| (bloom.block, bloom.uv_per_pixel)),
        is_cpu,
    );
    pass.dispatch(
        shader,
        display.options(options),
        display.constants,
        display.threads,
    );
    Ok(target)
}

/// All that `display.comp` is told.
pub(crate) struct Display {
    options: [(u32, u32); 6],
    pub constants: [u32; 6],
    pub threads: [u32; 2],
}

impl Display {
    /// `bloom` is its block, and its coordinates for each pixel.
    pub fn new(post: &Post, size: [u32; 2], bloom: Option<(u32, [f32; 2])>, is_cpu: bool) -> Self {
        // A GPU wants neighbouring threads on neighbouring pixels. A CPU wants fewer threads.
        let side: u32 = if is_cpu { 4 } else { 1 };
        let (block, [u, v]) = bloom.unwrap_or_default();
        let coarse = side > 1 && block >= side;
        let shift = if coarse { block / 2 % side } else { 0 };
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
        let [u, v, strength, factor, inverse_gamma] =
            [u, v, post.bloom.strength, factor, gamma.recip()].map(f32::to_bits);
        Self {
            options: [
                (option::KIND, post.tonemap as u32),
                (option::SRGB, (post.gamma == Gamma::Srgb).into()),
                (option::BLOOM, bloom.is_some().into()),
                (
                    option::AUTO_EXPOSURE,
                    (post.exposure == Exposure::Auto).into(),
                ),
                (option::RADIUS, side),
                (option::COARSE, coarse.into()),
            ],
            constants: [u, v, strength, factor, inverse_gamma, shift],
            threads: size.map(|length| (length + shift).div_ceil(side)),
        }
    }

    pub fn options(&self, finish: Options) -> Options {
        self.options
            .iter()
            .fold(finish, |all, &(id, value)| all.with(id, value))
    }
}
