//! What bloom extracts, and its blurs.

use afterglow::scene::{Bloom, BloomExtract, BloomMethod};
use glam::DVec3;

use super::post::luma;
use crate::raster::{Raster, middle, places};

const ACROSS: [i32; 2] = [1, 0];
const DOWN: [i32; 2] = [0, 1];
const NINE_TAPS: [f64; 5] = [0.227027, 0.1945946, 0.1216216, 0.054054, 0.016216];
/// The pyramid starts at the smallest size at which the first sigma is this many texels.
const LEAST_SIGMA: f64 = 0.9;

pub fn bright(radiance: &Raster, bloom: &Bloom) -> Raster {
    let threshold = f64::from(bloom.threshold);
    radiance.map(|color| match bloom.extract {
        BloomExtract::Excess => (color - threshold).max(DVec3::ZERO),
        _ => color * f64::from(luma(color) > threshold),
    })
}

/// What bloom adds at a strength of 1.
pub fn glow(radiance: &Raster, bloom: &Bloom) -> Raster {
    let bright = bright(radiance, bloom);
    if bloom.method == BloomMethod::Pyramid {
        return pyramid(&bright, bloom);
    }
    let axes = [ACROSS, DOWN].into_iter().cycle();
    let passes = axes.take(bloom.passes as usize);
    passes.fold(bright, |image, axis| blur(&image, &NINE_TAPS, axis))
}

/// What the pyramid stands for.
pub fn exact_gaussians(bright: &Raster, bloom: &Bloom) -> Raster {
    let glows = sigmas(bright, bloom).map(|sigma| gaussian(bright, sigma));
    let sum = glows.reduce(|sum, glow| sum.zip(&glow, |a, b| a + b));
    sum.unwrap().map(|sum| sum / f64::from(bloom.levels))
}

fn sigmas(image: &Raster, bloom: &Bloom) -> impl Iterator<Item = f64> {
    let first = f64::from(bloom.width) * f64::from(image.size[1]) / 720.0;
    (0..bloom.levels).map(move |level| first * f64::from(1 << level))
}

fn pyramid(bright: &Raster, bloom: &Bloom) -> Raster {
    let first_sigma = sigmas(bright, bloom).next().unwrap();
    let first_texel = (first_sigma / LEAST_SIGMA).log2().floor().max(0.0).exp2();
    // Variances, in square pixels, of all that a level has been through and of its way back up.
    let (mut behind, mut ahead) = (0.0, 0.0);
    let (mut levels, mut texel) = (Vec::new(), 1.0);
    for sigma in sigmas(bright, bloom) {
        let factor = if levels.is_empty() { first_texel } else { 2.0 };
        behind += texel * texel * (factor * factor - 1.0) / 12.0;
        texel *= factor;
        ahead += if texel > 1.0 {
            texel * texel / 6.0
        } else {
            0.0
        };
        let own = (sigma * sigma - behind - ahead).max(0.0);
        behind += own;
        let shrunk = shrink(levels.last().unwrap_or(bright), factor as u32);
        levels.push(gaussian(&shrunk, own.sqrt() / texel));
    }
    let sum = levels.into_iter().rev().reduce(|wider, level| {
        Raster::from_fn(level.size, |x, y| {
            level.at(x, y) + wider.sample(middle(x, y) / 2.0)
        })
    });
    let mean = sum.unwrap().map(|sum| sum / f64::from(bloom.levels));
    Raster::from_fn(bright.size, |x, y| mean.sample(middle(x, y) / first_texel))
}

fn shrink(image: &Raster, factor: u32) -> Raster {
    let side = factor as i32;
    Raster::from_fn(image.size.map(|length| length.div_ceil(factor)), |x, y| {
        let block = places([factor; 2]).map(|(i, j)| image.at(side * x + i, side * y + j));
        block.sum::<DVec3>() / f64::from(side * side)
    })
}

fn gaussian(image: &Raster, sigma: f64) -> Raster {
    let taps = 0..=(4.0 * sigma).ceil() as i32;
    let bell = taps.map(|tap| (-0.5 * (f64::from(tap) / sigma.max(1e-9)).powi(2)).exp());
    let total = 2.0 * bell.clone().sum::<f64>() - 1.0;
    let taps: Vec<_> = bell.map(|weight| weight / total).collect();
    blur(&blur(image, &taps, ACROSS), &taps, DOWN)
}

/// The taps run from the centre outwards.
fn blur(image: &Raster, taps: &[f64], [dx, dy]: [i32; 2]) -> Raster {
    let reach = taps.len() as i32 - 1;
    Raster::from_fn(image.size, |x, y| {
        let tap = |i: i32| taps[i.unsigned_abs() as usize] * image.at(x + i * dx, y + i * dy);
        (-reach..=reach).map(tap).sum()
    })
}
