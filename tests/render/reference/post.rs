//! From radiance to the encoded picture: bloom, exposure, tone map and gamma.

use afterglow::scene::{Exposure, Gamma, Post, ToneMap};
use glam::{DMat3, DVec3};

use super::bloom::glow;
use crate::raster::Raster;

pub fn luma(color: DVec3) -> f64 {
    color.dot(DVec3::new(0.2126, 0.7152, 0.0722))
}

pub fn from_srgb(c: f64) -> f64 {
    if c <= 0.04045 {
        c / 12.92
    } else {
        ((c + 0.055) / 1.055).powf(2.4)
    }
}

fn to_srgb(c: f64) -> f64 {
    if c <= 0.0031308 {
        12.92 * c
    } else {
        1.055 * c.powf(1.0 / 2.4) - 0.055
    }
}

/// The picture before FXAA and the effects. The exposure must be a number.
pub fn develop(radiance: &Raster, post: &Post) -> Raster {
    let Exposure::Fixed(exposure) = post.exposure else {
        panic!("work the exposure out first");
    };
    let strength = f64::from(post.bloom.strength);
    let mut picture = radiance.clone();
    if strength > 0.0 {
        picture = radiance.zip(&glow(radiance, &post.bloom), |c, glow| c + strength * glow);
    }
    picture.map(|color| {
        let mapped = tone_map(color * f64::from(exposure), post.tonemap);
        mapped.map(|c| match post.gamma {
            Gamma::Power(gamma) => c.clamp(0.0, 1.0).powf(1.0 / f64::from(gamma)),
            _ => to_srgb(c.clamp(0.0, 1.0)),
        })
    })
}

fn tone_map(x: DVec3, curve: ToneMap) -> DVec3 {
    match curve {
        ToneMap::Aces => (2.51 * x * x + 0.03 * x) / (2.43 * x * x + 0.59 * x + 0.14),
        ToneMap::Reinhard => x / (1.0 + x),
        ToneMap::Exposure => 1.0 - (-x).exp(),
        ToneMap::Agx => agx(x),
        ToneMap::None => x,
        other => panic!("no formula for {other:?}"),
    }
}

fn agx(x: DVec3) -> DVec3 {
    const STOPS: [f64; 2] = [-12.47393, 4.026069];
    const SIGMOID: [f64; 7] = [-0.00232, 0.1191, 0.4298, -6.868, 31.96, -40.14, 15.5];
    let inset = DMat3::from_cols_array_2d(&[
        [0.842479, 0.042328, 0.042376],
        [0.078434, 0.878469, 0.078434],
        [0.079224, 0.079166, 0.879143],
    ]);
    let bent = (inset * x).map(|c| {
        let t = ((c.log2() - STOPS[0]) / (STOPS[1] - STOPS[0])).clamp(0.0, 1.0);
        (0..).zip(SIGMOID).map(|(n, c)| c * t.powi(n)).sum()
    });
    (inset.inverse() * bent).max(DVec3::ZERO).powf(2.2)
}
