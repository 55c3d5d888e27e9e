//! Equirectangular images of radiance.

use std::f32::consts::{PI, TAU};

use glam::{Vec3, Vec3A};
use half::f16;
use half::slice::HalfFloatSliceExt;
use image::Rgb32FImage;

use crate::stage::{Level, Sky};

pub(super) struct Panorama {
    pub width: usize,
    pub height: usize,
    /// Rows from the top.
    pub texels: Vec<Vec3A>,
}

impl Panorama {
    pub fn from_image(image: &Rgb32FImage) -> Self {
        Self {
            width: image.width() as usize,
            height: image.height() as usize,
            texels: image
                .pixels()
                .map(|p| p.0.map(Sky::usable_radiance).into())
                .collect(),
        }
    }

    /// The next mipmap, if there is one.
    pub fn halved(&self) -> Option<Self> {
        (self.texels.len() > 1)
            .then(|| self.resized((self.width / 2).max(1), (self.height / 2).max(1)))
    }

    /// Each new texel is the mean over its solid angle, so a small sun keeps its energy.
    pub fn resized(&self, width: usize, height: usize) -> Self {
        let columns = shares(self.width, width, |u| u);
        let rows = shares(self.height, height, area_above);
        let mut texels = vec![Vec3A::ZERO; width * height];
        for (new_row, rows) in texels.chunks_mut(width).zip(&rows) {
            for &(y, row_share) in rows {
                let old_row = self.row(y);
                for (texel, columns) in new_row.iter_mut().zip(&columns) {
                    for &(x, column_share) in columns {
                        *texel += old_row[x] * (row_share * column_share);
                    }
                }
            }
        }
        Self {
            width,
            height,
            texels,
        }
    }

    pub fn row(&self, y: usize) -> &[Vec3A] {
        &self.texels[y * self.width..][..self.width]
    }

    /// The solid angle of a texel in row `y`.
    pub fn solid_angle(&self, y: usize) -> f32 {
        let [top, bottom] = [y, y + 1].map(|edge| area_above(edge as f64 / self.height as f64));
        2.0 * TAU * (bottom - top) as f32 / self.width as f32
    }

    pub fn to_level(&self) -> Level {
        let mut bytes = Vec::with_capacity(self.texels.len() * size_of::<[f16; 4]>());
        let mut halves = vec![f16::ZERO; 4 * self.width];
        let largest = Vec3A::splat(f16::MAX.into());
        for row in self.texels.chunks(self.width) {
            let rgba: Vec<_> = row
                .iter()
                .map(|texel| texel.min(largest).extend(1.0))
                .collect();
            halves.convert_from_f32_slice(bytemuck::cast_slice(&rgba));
            bytes.extend_from_slice(bytemuck::cast_slice(&halves));
        }
        Level {
            width: self.width as u32,
            height: self.height as u32,
            bytes,
        }
    }
}

/// The direction through the middle of each texel, row by row.
pub(super) fn directions(width: usize, height: usize) -> impl Iterator<Item = Vec3> {
    let middle = |index: usize, count: usize| (index as f32 + 0.5) / count as f32;
    (0..height).flat_map(move |y| {
        let (radius, up) = (PI * middle(y, height)).sin_cos();
        (0..width).map(move |x| {
            let (sin, cos) = (TAU * (middle(x, width) - 0.5)).sin_cos();
            Vec3::new(radius * sin, up, -radius * cos)
        })
    })
}

/// The share of the sphere that lies above `v`.
fn area_above(v: f64) -> f64 {
    (v * std::f64::consts::FRAC_PI_2).sin().powi(2)
}

/// For each of `new` equal cells, those of `old` cells that it overlaps and their shares of it.
/// `area` gives the area from the start of the axis to a point in 0..1.
fn shares(old: usize, new: usize, area: fn(f64) -> f64) -> Vec<Vec<(usize, f32)>> {
    let edges = |cell: usize, count: usize| [cell, cell + 1].map(|i| area(i as f64 / count as f64));
    (0..new)
        .map(|cell| {
            let [start, end] = edges(cell, new);
            (cell * old / new..((cell + 1) * old).div_ceil(new))
                .map(|source| {
                    let [from, to] = edges(source, old);
                    let overlap = to.min(end) - from.max(start);
                    (source, (overlap / (end - start)) as f32)
                })
                .collect()
        })
        .collect()
}
