use std::collections::HashMap;
use std::f32::consts::PI;

use glam::Vec3;

use super::*;
use crate::stage::{Aabb, Sky};

fn triangles(mesh: &MeshData) -> impl Iterator<Item = [usize; 3]> {
    let (triangles, _) = mesh.indices.as_chunks::<3>();
    triangles.iter().map(|corners| corners.map(|i| i as usize))
}

/// Negative if the triangles face inwards.
fn volume(mesh: &MeshData) -> f32 {
    let corners = triangles(mesh).map(|triangle| triangle.map(|i| mesh.positions[i]));
    corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

/// Whether exactly two triangles meet at every edge, in opposite directions.
fn is_closed(mesh: &MeshData) -> bool {
    let mut edges = HashMap::new();
    for triangle in triangles(mesh) {
        let [a, b, c] = triangle.map(|i| (mesh.positions[i] + 0.0).to_array().map(f32::to_bits));
        for edge in [(a, b), (b, c), (c, a)] {
            *edges.entry(edge).or_insert(0) += 1;
        }
    }
    edges
        .keys()
        .all(|&(from, to)| edges.get(&(to, from)) == Some(&1))
}

#[test]
fn every_mesh_is_complete_and_its_normals_agree_with_its_winding() {
    for name in MESH_NAMES {
        let mesh = mesh(name).unwrap();
        assert_eq!(mesh.normals.len(), mesh.positions.len(), "{name}");
        assert_eq!(mesh.uvs.len(), mesh.positions.len(), "{name}");
        assert!(mesh.normals.iter().all(|n| n.is_normalized()), "{name}");
        for triangle in triangles(&mesh) {
            let [a, b, c] = triangle.map(|i| mesh.positions[i]);
            let normal: Vec3 = triangle.iter().map(|&i| mesh.normals[i]).sum();
            assert!((b - a).cross(c - a).dot(normal) > 0.0, "{name} at {a}");
        }
    }
}

#[test]
fn cube_and_sphere_are_closed_and_span_minus_one_to_one() {
    for (name, expected) in [("cube", 8.0), ("sphere", 4.0 * PI / 3.0)] {
        let mesh = mesh(name).unwrap();
        assert!(is_closed(&mesh), "{name}");
        assert!((volume(&mesh) / expected - 1.0).abs() < 0.005, "{name}");
        let bounds = Aabb::around(mesh.positions);
        assert_eq!([bounds.min, bounds.max], [Vec3::NEG_ONE, Vec3::ONE]);
    }
}

#[test]
fn a_surface_net_finds_a_sphere() {
    let mesh = field::surface_net(|at| at.length() - 1.0, Vec3::splat(0.13), 0.1);
    assert!(is_closed(&mesh));
    assert!((volume(&mesh) / (4.0 * PI / 3.0) - 1.0).abs() < 0.01);
    for (position, normal) in mesh.positions.iter().zip(&mesh.normals) {
        assert!((position.length() - 1.0).abs() < 2e-3);
        assert!(normal.distance(*position) < 0.03);
    }
}

#[test]
fn the_rabbit_is_closed_and_sits_on_the_ground() {
    let rabbit = mesh("rabbit").unwrap();
    assert!(is_closed(&rabbit));
    assert!(volume(&rabbit) > 0.0);
    assert!((20_000..40_000).contains(&triangles(&rabbit).count()));
    assert_eq!(rabbit.colors.len(), rabbit.positions.len());
    assert_eq!(Aabb::around(rabbit.positions).min.y, 0.0);
}

#[test]
fn every_sky_gives_a_moderate_light() {
    for (name, expected) in SKY_NAMES.iter().zip([0.1..0.4, 0.55..0.65]) {
        let image = sky(name).unwrap();
        assert!(image.iter().all(|c| c.is_finite() && *c > 0.0), "{name}");
        let mean = Sky::from_panorama(name, &image).irradiance[0].element_sum() / 3.0;
        assert!(expected.contains(&mean), "{name}: {mean}");
    }
}

#[test]
fn every_file_is_an_image() {
    for (name, bytes) in FILES {
        assert!(image::load_from_memory(bytes).is_ok(), "{name}");
    }
}

#[test]
fn the_neutral_strip_holds_each_colour_at_its_own_place() {
    let strip = image::load_from_memory(&file("neutral.png").unwrap())
        .unwrap()
        .into_rgb8();
    assert_eq!(strip.dimensions(), (256, 16));
    for (x, y, pixel) in strip.enumerate_pixels() {
        assert_eq!(pixel.0, [x % 16, y, x / 16].map(|step| 17 * step as u8));
    }
}
