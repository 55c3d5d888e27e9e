//! The integrals that turn a picture of the sky into light on a surface.
//!
//! Both sum over every texel. Random samples would hit or miss the sun, and leave speckles.

use std::f32::consts::PI;

use glam::{Vec3, Vec3A};

use super::panorama::{Panorama, directions};

/// The sky as a GGX surface seen head-on mirrors it. `width` must divide that of `sky`.
pub(super) fn reflection(sky: &Panorama, width: usize, roughness: f32) -> Panorama {
    let height = width / 2;
    let stride = sky.width / width;
    let lights: Vec<Vec3> = directions(sky.width, sky.height).collect();
    let mut texels = Vec::with_capacity(width * height);
    // The texels of a row differ by a turn about Y, so they share the first one's weights.
    for normal in directions(width, height).step_by(width) {
        let mut sums = vec![Vec3A::ZERO; width];
        let mut total = 0.0;
        for (y, lights) in lights.chunks(sky.width).enumerate() {
            let solid_angle = sky.solid_angle(y);
            let twice_around = sky.row(y).repeat(2);
            for (x, light) in lights.iter().enumerate() {
                let weight = lobe(normal.dot(*light), roughness) * solid_angle;
                if weight > 0.0 {
                    total += weight;
                    for (column, sum) in sums.iter_mut().enumerate() {
                        *sum += twice_around[x + column * stride] * weight;
                    }
                }
            }
        }
        texels.extend(sums.into_iter().map(|sum| sum / total));
    }
    Panorama {
        width,
        height,
        texels,
    }
}

/// The GGX distribution times N.L, up to a constant, with the eye along the normal.
fn lobe(n_dot_l: f32, roughness: f32) -> f32 {
    let n_dot_h_squared = (1.0 + n_dot_l) / 2.0;
    n_dot_l / (n_dot_h_squared * (roughness.powi(4) - 1.0) + 1.0).powi(2)
}

/// Projects the sky onto nine spherical harmonics and convolves it with the cosine lobe.
pub(super) fn irradiance(sky: &Panorama) -> [Vec3; 9] {
    // Each polynomial's squared normalisation, times π.
    const NORMS: [f32; 9] = [0.25, 0.75, 0.75, 0.75, 3.75, 3.75, 0.3125, 3.75, 0.9375];
    // What the cosine lobe over π leaves of each band.
    const BANDS: [f32; 3] = [1.0, 2.0 / 3.0, 0.25];

    let mut sums = [Vec3::ZERO; 9];
    let mut directions = directions(sky.width, sky.height);
    for y in 0..sky.height {
        let solid_angle = sky.solid_angle(y);
        for (&radiance, direction) in sky.row(y).iter().zip(&mut directions) {
            for (sum, polynomial) in sums.iter_mut().zip(harmonics(direction)) {
                *sum += Vec3::from(radiance) * (polynomial * solid_angle);
            }
        }
    }
    std::array::from_fn(|i| sums[i] * (NORMS[i] / PI * BANDS[i.isqrt()]))
}

pub(super) fn harmonics(Vec3 { x, y, z }: Vec3) -> [f32; 9] {
    let zonal = 3.0 * z * z - 1.0;
    [1.0, y, z, x, x * y, y * z, zonal, x * z, x * x - y * y]
}
