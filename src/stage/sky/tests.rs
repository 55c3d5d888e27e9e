use std::f32::consts::{PI, TAU};

use glam::{Vec3, vec3};
use half::f16;
use image::{Rgb, Rgb32FImage};

use super::panorama::directions;
use super::{Sky, filter};
use crate::stage::Level;

/// Each texel's direction and radiance.
fn texels(level: &Level) -> impl Iterator<Item = (Vec3, Vec3)> {
    let radiance = level.bytes.chunks(8).map(|texel| {
        let [r, g, b, _] = bytemuck::pod_read_unaligned::<[f16; 4]>(texel).map(f32::from);
        vec3(r, g, b)
    });
    directions(level.width as usize, level.height as usize).zip(radiance)
}

fn irradiance(sky: &Sky, normal: Vec3) -> Vec3 {
    let terms = sky.irradiance.iter().zip(filter::harmonics(normal));
    terms.map(|(factor, polynomial)| factor * polynomial).sum()
}

#[test]
fn directions_follow_the_documented_mapping() {
    for (index, direction) in directions(8, 4).enumerate() {
        let u = 0.5 + direction.x.atan2(-direction.z) / TAU;
        let v = direction.y.acos() / PI;
        assert!((u * 8.0 - 0.5 - (index % 8) as f32).abs() < 1e-4);
        assert!((v * 4.0 - 0.5 - (index / 8) as f32).abs() < 1e-4);
    }
}

#[test]
fn an_even_sky_of_any_size_stays_even() {
    let color = vec3(0.25, 1.0, 3.0);
    for (width, height, mipmaps) in [(1, 1, 1), (301, 77, 9), (2, 9, 4)] {
        let image = Rgb32FImage::from_pixel(width, height, Rgb(color.into()));
        let sky = Sky::from_panorama("even", &image);
        assert_eq!(sky.image.levels.len(), mipmaps);
        for level in sky.image.levels.iter().chain(&sky.reflections.levels) {
            assert_eq!(level.bytes.len() as u32, level.width * level.height * 8);
            assert!(texels(level).all(|(_, texel)| texel.abs_diff_eq(color, 4e-3)));
        }
        assert!(irradiance(&sky, Vec3::X).abs_diff_eq(color, 4e-3));
    }
}

#[test]
fn the_cosine_lobe_keeps_two_thirds_of_a_slope_and_a_quarter_of_a_quadratic() {
    let axis = vec3(2.0, -3.0, 6.0) / 7.0;
    let radiance = |direction: Vec3, slope: f32, quadratic: f32| {
        let cos = direction.dot(axis);
        Vec3::splat(2.0 + slope * cos + quadratic * (cos * cos - 1.0 / 3.0))
    };
    let sky = Sky::from_panorama("smooth", &Sky::paint(512, |d| radiance(d, 1.0, 1.0)));
    // At roughness 1 the GGX lobe is the cosine lobe.
    for (normal, reflection) in texels(sky.reflections.levels.last().unwrap()) {
        let expected = radiance(normal, 2.0 / 3.0, 0.25);
        assert!(irradiance(&sky, normal).abs_diff_eq(expected, 2e-3));
        assert!(reflection.abs_diff_eq(expected, 6e-3));
    }
}

#[test]
fn a_sun_of_one_texel_spreads_into_the_ggx_lobe_without_speckles() {
    let (x, y) = (200, 104);
    let mut image = Rgb32FImage::new(1024, 512);
    image.put_pixel(x, y, Rgb([50_000.0; 3]));
    let sun = directions(1024, 512).nth((y * 1024 + x) as usize).unwrap();
    let energy = 50_000.0 * (TAU / 1024.0) * (PI / 512.0) * (1.0 - sun.y * sun.y).sqrt();

    let sky = Sky::from_panorama("sun", &image);
    for level in [2, 3, 4] {
        let alpha = (level as f32 / 5.0).powi(2);
        let lobe = |angle: f32| {
            let (sin, cos) = (angle / 2.0).sin_cos();
            angle.cos().max(0.0) / (sin * sin + (alpha * cos).powi(2)).powi(2)
        };
        let step = PI / 2000.0;
        let rings = (0..1000).map(|ring| (ring as f32 + 0.5) * step);
        let total: f32 = rings.map(|a| lobe(a) * TAU * a.sin() * step).sum();
        for (normal, texel) in texels(&sky.reflections.levels[level]) {
            let expected = energy * lobe(normal.angle_between(sun)) / total;
            let peak = energy * lobe(0.0) / total;
            assert!((texel.x - expected).abs() < 0.03 * expected + 0.004 * peak);
        }
    }
}

#[test]
fn nothing_infinite_or_negative_survives() {
    let image = Rgb32FImage::from_pixel(4, 2, Rgb([f32::NAN, f32::INFINITY, -1.0]));
    let sky = Sky::from_panorama("broken", &image);
    for level in sky.image.levels.iter().chain(&sky.reflections.levels) {
        assert!(texels(level).all(|(_, t)| t.abs_diff_eq(Vec3::Y * 65_504.0, 64.0)));
    }
    assert!(sky.irradiance.iter().all(|factor| factor.is_finite()));
}

#[test]
fn cube_faces_that_show_their_directions_join_without_seams() {
    let faces = std::array::from_fn(|face| {
        Rgb32FImage::from_fn(16, 16, |x, y| {
            let [s, t] = [x, y].map(|texel| (texel as f32 + 0.5) / 8.0 - 1.0);
            let direction = [
                vec3(1.0, -t, -s),
                vec3(-1.0, -t, s),
                vec3(s, 1.0, t),
                vec3(s, -1.0, -t),
                vec3(s, -t, 1.0),
                vec3(-s, -t, -1.0),
            ][face];
            Rgb(direction.normalize().into())
        })
    });
    let panorama = Sky::panorama_from_faces(&faces);
    let (width, height) = panorama.dimensions();
    for (pixel, direction) in panorama.pixels().zip(directions(width as _, height as _)) {
        assert!(Vec3::from(pixel.0).distance(direction) < 0.02);
    }
}
