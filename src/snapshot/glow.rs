//! The sizes and weights of bloom's blurs.

use crate::scene::{Bloom, BloomMethod};
use crate::shaders::limit;

const BLUR_WEIGHTS: usize = limit::BLUR_WEIGHTS as usize;
const NINE_TAPS: [f32; 5] = [0.227027, 0.194_594_6, 0.121_621_6, 0.054054, 0.016216];
/// A glow is blurred on the smallest image where its sigma is still this many texels.
const LEAST_SIGMA: f32 = 0.9;
const LARGEST_BLOCK: u32 = 128;

/// A symmetric blur, from the centre outwards.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Kernel {
    pub radius: u32,
    pub weights: [f32; BLUR_WEIGHTS],
}

pub(crate) struct BloomPyramid {
    /// The side, in pixels, of a texel of the first level.
    pub block: u32,
    /// The size and the blur of each level; each is half the size of the one before.
    pub levels: Vec<([u32; 2], Kernel)>,
    /// The blur passes on each level, horizontal and vertical in turn.
    pub passes: u32,
}

impl BloomPyramid {
    pub fn new(bloom: &Bloom, size: [u32; 2]) -> Self {
        if bloom.method == BloomMethod::Gaussian {
            let weights = std::array::from_fn(|tap| NINE_TAPS.get(tap).copied().unwrap_or(0.0));
            return Self {
                block: 1,
                levels: vec![(size, Kernel { radius: 4, weights })],
                passes: bloom.passes,
            };
        }
        let sigma = bloom.width * size[1] as f32 / 720.0;
        let block = 1
            << ((sigma / LEAST_SIGMA) as u32)
                .clamp(1, LARGEST_BLOCK)
                .ilog2();

        // Variances add. Averaging texels down and interpolating them up blur too, so
        // each level's own blur only makes up the rest.
        let (mut texel, mut blurred, mut upsampled) = (1.0f32, 0.0, 0.0);
        let levels = (0..bloom.levels.max(1)).map(|level| {
            let side = block << level;
            let wider = side as f32;
            blurred += (wider * wider - texel * texel) / 12.0;
            upsampled += if side > 1 { wider * wider / 6.0 } else { 0.0 };
            texel = wider;
            let rest = ((sigma * (1 << level) as f32).powi(2) - blurred - upsampled).max(0.0);
            blurred += rest;
            (
                size.map(|length| length.div_ceil(side)),
                Kernel::gaussian(rest.sqrt() / texel),
            )
        });
        Self {
            block,
            levels: levels.collect(),
            passes: 2,
        }
    }

    /// From a pixel of the picture to a coordinate on the first level, which may overhang it.
    pub fn uv_per_pixel(&self) -> [f32; 2] {
        self.levels[0]
            .0
            .map(|side| 1.0 / (side * self.block) as f32)
    }
}

impl Kernel {
    fn gaussian(sigma: f32) -> Self {
        let radius = ((3.0 * sigma).ceil() as u32).min(BLUR_WEIGHTS as u32 - 1);
        let weights: [f32; BLUR_WEIGHTS] = std::array::from_fn(|tap| match tap as u32 {
            0 => 1.0,
            tap if tap <= radius => (-0.5 * (tap as f32 / sigma).powi(2)).exp(),
            _ => 0.0,
        });
        // The weights sum to one, so that the blur keeps the energy.
        let sum = 2.0 * weights.iter().sum::<f32>() - 1.0;
        Self {
            radius,
            weights: weights.map(|weight| weight / sum),
        }
    }
}
