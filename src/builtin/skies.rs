//! Skies painted from formulas.

use glam::{FloatExt, Vec2, Vec3, Vec3Swizzles, vec3};
use image::Rgb32FImage;

use super::smoothstep;
use crate::stage::Sky;

/// Towards the sun of `dusk`: 8° up and 30° to the left of -Z.
const SUN: Vec3 = vec3(-0.4951, 0.1392, -0.8576);

/// A low sun, clouds lit from below, and hills beyond a lake.
pub(super) fn dusk() -> Rgb32FImage {
    Sky::paint(2048, |direction| {
        if direction.y >= 0.0 {
            return hills(direction, clouds(direction, clear_air(direction)));
        }
        // Water mirrors much at a glancing angle and little from above.
        let mirrored = direction.with_y(-direction.y);
        let reflectance = 0.1 + 0.65 * (1.0 - mirrored.y).powi(5);
        hills(mirrored, clear_air(mirrored)) * reflectance + vec3(0.02, 0.018, 0.022)
    })
}

/// A grey room with three soft boxes.
pub(super) fn studio() -> Rgb32FImage {
    // Direction, half width and half height as tangents, and radiance.
    const SOFT_BOXES: [(Vec3, Vec2, f32); 3] = [
        (vec3(-0.6, 0.7, 0.6), Vec2::new(0.42, 0.32), 4.5),
        (vec3(1.0, 0.25, 0.3), Vec2::new(0.2, 0.5), 2.5),
        (vec3(0.1, 0.7, -1.0), Vec2::new(0.6, 0.15), 3.0),
    ];
    Sky::paint(512, |direction| {
        let room = 0.14.lerp(0.42, smoothstep(-0.5, 0.5, direction.y));
        let boxes = SOFT_BOXES.map(|(towards, half_size, radiance)| {
            let forward = towards.normalize();
            let right = forward.cross(Vec3::Y).normalize();
            let aside = Vec2::new(direction.dot(right), direction.dot(right.cross(forward)));
            let outside = aside.abs() / direction.dot(forward).max(1e-3) - half_size;
            radiance * smoothstep(0.05, -0.05, outside.max_element())
        });
        Vec3::splat(room + boxes.iter().sum::<f32>())
    })
}

fn clear_air(direction: Vec3) -> Vec3 {
    let sunward = (0.5 + 0.5 * direction.dot(SUN)).powi(4);
    let zenith = vec3(0.02, 0.045, 0.15);
    let middle = vec3(0.09, 0.11, 0.28).lerp(vec3(0.2, 0.19, 0.36), sunward);
    let horizon = vec3(0.36, 0.19, 0.24).lerp(vec3(1.35, 0.42, 0.1), sunward);
    let air = zenith
        .lerp(middle, (-3.0 * direction.y * direction.y).exp())
        .lerp(horizon, (-6.5 * direction.y).exp());
    let from_sun = direction.distance(SUN);
    let halo = vec3(1.0, 0.42, 0.1) * 0.016 / (0.004 + from_sun * from_sun);
    let disc = vec3(40.0, 22.0, 8.0) * smoothstep(0.018, 0.012, from_sun);
    air + halo + disc
}

fn clouds(direction: Vec3, behind: Vec3) -> Vec3 {
    // A layer overhead that bends down to the horizon, drawn out into streaks.
    let at = direction.xz() / (direction.y + 0.14) * Vec2::new(1.0, 1.9) + Vec2::new(7.3, 2.1);
    let density = fractal_noise(at, 6);
    let from_sun = direction.distance(SUN);
    let cover = smoothstep(0.5, 0.72, density)
        * smoothstep(0.03, 0.2, direction.y)
        * smoothstep(0.02, 0.16, from_sun);
    if cover == 0.0 {
        return behind;
    }
    // A cloud is bright where it thins out towards the sun.
    let lit = smoothstep(-0.1, 0.14, density - fractal_noise(at + 0.2 * SUN.xz(), 3));
    let glow = vec3(0.42, 0.17, 0.22).lerp(vec3(2.0, 0.66, 0.24), (-2.0 * from_sun).exp());
    let shade = vec3(0.1, 0.07, 0.14) + 0.2 * behind;
    behind.lerp(shade.lerp(glow, lit), 0.9 * cover)
}

fn hills(direction: Vec3, behind: Vec3) -> Vec3 {
    // From far to near: greatest height, how often peaks come, and how much haze is in front.
    const RIDGES: [(f32, f32, f32); 3] = [(0.11, 4.0, 0.5), (0.07, 5.5, 0.24), (0.035, 8.0, 0.1)];
    if direction.y > RIDGES[0].0 {
        return behind;
    }
    RIDGES.iter().fold(behind, |color, &(top, rate, haze)| {
        let height = top * smoothstep(0.1, 0.9, fractal_noise(direction.xz() * rate + rate, 4));
        let hill = vec3(0.035, 0.03, 0.07).lerp(behind, haze);
        color.lerp(hill, smoothstep(0.002, -0.002, direction.y - height))
    })
}

/// In 0..1, with each octave twice as fine and half as strong as the last.
fn fractal_noise(mut at: Vec2, octaves: u32) -> f32 {
    let mut sum = 0.5;
    let mut strength = 0.5;
    for _ in 0..octaves {
        sum += strength * (value_noise(at) - 0.5);
        // Turning each octave hides the lattice.
        at = Vec2::new(1.6, 1.2).rotate(at);
        strength /= 2.0;
    }
    sum
}

fn value_noise(at: Vec2) -> f32 {
    let cell = at.floor();
    let corner = |right: i32, up: i32| {
        let x = (cell.x as i32 + right).cast_unsigned();
        let y = (cell.y as i32 + up).cast_unsigned();
        let mixed = x.wrapping_mul(0x9E37_79B1) ^ y.wrapping_mul(0x85EB_CA6B);
        ((mixed ^ (mixed >> 15)).wrapping_mul(0xC2B2_AE35) >> 8) as f32 / (1 << 24) as f32
    };
    let across = smoothstep(0.0, 1.0, at.x - cell.x);
    let row = |up| corner(0, up).lerp(corner(1, up), across);
    row(0).lerp(row(1), smoothstep(0.0, 1.0, at.y - cell.y))
}
