//! The filters on the encoded picture.

use std::f64::consts::TAU;

use afterglow::scene::Effect;
use glam::{DVec2, DVec3, IVec2};

use super::post::luma;
use crate::raster::{Raster, middle};

pub fn apply(image: &Raster, effect: &Effect, time: f64) -> Raster {
    let around = |centre| [[-1.0; 3], [-1.0, centre, -1.0], [-1.0; 3]];
    let both_ways = |taps: &[f32]| {
        let column: Vec<_> = taps.iter().map(|&tap| [tap]).collect();
        convolve(&convolve(image, &[taps]), &column)
    };
    let result = match effect {
        Effect::Invert => image.map(|c| 1.0 - c),
        Effect::Grayscale => image.map(|c| DVec3::splat(luma(c))),
        Effect::Balance(rgb) => image.map(|c| c * rgb.as_dvec3()),
        Effect::Sharpen => convolve(image, &around(9.0)),
        Effect::Edges => convolve(image, &around(8.0)),
        Effect::Blur => both_ways(&[1.0, 2.0, 1.0].map(|tap| tap / 4.0)),
        Effect::Blur5 => both_ways(&[1.0, 4.0, 6.0, 4.0, 1.0].map(|tap| tap / 16.0)),
        Effect::Laplace => convolve(image, &[[0., -1., 0.], [-1., 4., -1.], [0., -1., 0.]]),
        Effect::Sobel => {
            let across = convolve(image, &[[1., 0., -1.], [2., 0., -2.], [1., 0., -1.]]);
            let down = convolve(image, &[[1., 2., 1.], [0., 0., 0.], [-1., -2., -1.]]);
            across.zip(&down, |a, b| (a * a + b * b).powf(0.5))
        }
        Effect::Emboss => Raster::from_fn(image.size, |x, y| {
            0.5 + image.at(x + 1, y + 1) - image.at(x - 1, y - 1)
        }),
        Effect::Kernel(rows) => convolve(image, rows),
        Effect::Ripple => ripple(image, time),
        other => panic!("no formula for {other:?}"),
    };
    result.map(|c| c.clamp(DVec3::ZERO, DVec3::ONE))
}

fn convolve(image: &Raster, rows: &[impl AsRef<[f32]>]) -> Raster {
    Raster::from_fn(image.size, |x, y| {
        let mut sum = DVec3::ZERO;
        for (j, row) in (-(rows.len() as i32 / 2)..).zip(rows) {
            let row = row.as_ref();
            for (i, &weight) in (-(row.len() as i32 / 2)..).zip(row) {
                sum += f64::from(weight) * image.at(x - i, y - j);
            }
        }
        sum
    })
}

fn ripple(image: &Raster, time: f64) -> Raster {
    let size = DVec2::from(image.size.map(f64::from));
    Raster::from_fn(image.size, |x, y| {
        let offset = (middle(x, y) - size / 2.0) / size.y;
        let radius = offset.length();
        let shift = -0.006 * (TAU * (10.0 * radius - time)).sin() * offset / radius.max(0.05);
        image.sample(middle(x, y) + shift * size.y)
    })
}

/// Where an edge is as horizontal as it is vertical, rounding decides which it counts as.
/// `tie_break` is added to the horizontal side.
pub fn fxaa(image: &Raster, tie_break: f64) -> Raster {
    let light = |at: IVec2| luma(image.at(at.x, at.y));
    Raster::from_fn(image.size, |x, y| {
        let here = IVec2::new(x, y);
        let sides = [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y];
        let (own, near) = (light(here), sides.map(|side| light(here + side)));
        let most = near.into_iter().fold(own, f64::max);
        let contrast = most - near.into_iter().fold(own, f64::min);
        if contrast < (most / 8.0).max(0.0312) {
            return image.at(x, y);
        }

        let curvature = |across: IVec2| {
            let second = |at| (light(at - across) - 2.0 * light(at) + light(at + across)).abs();
            second(here - across.perp()) + 2.0 * second(here) + second(here + across.perp())
        };
        let horizontal = curvature(IVec2::Y) + tie_break >= curvature(IVec2::X);
        let axis = if horizontal { IVec2::Y } else { IVec2::X };
        let step = |side: IVec2| (light(here + side) - own).abs();
        let across = if step(-axis) >= step(axis) {
            -axis
        } else {
            axis
        };

        let astride = |at: IVec2| (light(at) + light(at + across)) / 2.0;
        let end = |way: IVec2| {
            let change = |length: i32| astride(here + length * way) - astride(here);
            let length = (1..12).find(|&length| change(length).abs() >= step(across) / 4.0);
            let length = length.unwrap_or(12);
            (f64::from(length), change(length))
        };
        let along = IVec2::ONE - axis;
        let (back, ahead) = (end(-along), end(along));
        let (length, change) = if back.0 < ahead.0 { back } else { ahead };
        let steps_away = (change < 0.0) != (own < astride(here));
        let by_edge = f64::from(steps_away) * (0.5 - length / (back.0 + ahead.0));

        let corners = sides.map(|side| light(here + side + side.perp()));
        let around = (2.0 * near.iter().sum::<f64>() + corners.iter().sum::<f64>()) / 12.0;
        let t = ((around - own).abs() / contrast).min(1.0);
        let by_speck = 0.75 * (t * t * (3.0 - 2.0 * t)).powi(2);
        image.sample(middle(x, y) + across.as_dvec2() * by_edge.max(by_speck))
    })
}
