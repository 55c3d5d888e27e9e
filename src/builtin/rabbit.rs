//! The rabbit, sculpted from blended ellipsoids. It sits on y = 0, faces +Z and is about 1 high.

use glam::{Vec2, Vec3, vec3};

use super::field::{Ellipsoid, blend, carve, surface_net};
use super::shapes::unit_sphere;
use super::smoothstep;
use crate::scene::MeshData;

/// The edge of a triangle, roughly. No part may be thinner than two of these.
const CELL_SIZE: f32 = 0.0115;
const STRAIGHT: [f32; 3] = [0.0; 3];

/// An ellipsoid's centre, radii and turn, and how widely it blends into the parts before it.
type Part = ([f32; 3], [f32; 3], [f32; 3], f32);

#[rustfmt::skip]
const MIDDLE: &[Part] = &[
    ([0.0, 0.205, -0.09], [0.2, 0.225, 0.25],    STRAIGHT,         0.01), // rump
    ([0.0, 0.3, 0.06],    [0.155, 0.2, 0.155],   [15.0, 0.0, 0.0], 0.12), // chest
    ([0.0, 0.575, 0.135], [0.155, 0.145, 0.16],  STRAIGHT,         0.05), // head
    ([0.0, 0.54, 0.235],  [0.075, 0.07, 0.08],   STRAIGHT,         0.08), // snout
    ([0.0, 0.473, 0.262], [0.032, 0.024, 0.032], STRAIGHT,         0.02), // chin
    ([0.0, 0.15, -0.37],  [0.088, 0.088, 0.082], STRAIGHT,         0.07), // tail
];

/// On the +X side, and mirrored to the other.
#[rustfmt::skip]
const PAIRED: &[Part] = &[
    ([0.085, 0.518, 0.17],  [0.092, 0.078, 0.095], STRAIGHT,         0.05),  // cheek
    ([0.03, 0.508, 0.283],  [0.042, 0.034, 0.04],  STRAIGHT,         0.015), // whisker pad
    ([0.145, 0.15, -0.08],  [0.105, 0.15, 0.17],   [0.0, 12.0, 0.0], 0.04),  // haunch
    ([0.19, 0.032, 0.06],   [0.058, 0.046, 0.135], [0.0, 16.0, 0.0], 0.05),  // hind foot
    ([0.072, 0.15, 0.16],   [0.047, 0.15, 0.05],   [-8.0, 0.0, 0.0], 0.05),  // foreleg
    ([0.072, 0.026, 0.205], [0.049, 0.04, 0.066],  [0.0, 6.0, 0.0],  0.04),  // forepaw
];

/// Each ear's root and turn. One leans further than the other.
const EARS: [([f32; 3], [f32; 3]); 2] = [
    ([-0.06, 0.66, 0.1], [-10.0, -22.0, 9.0]),
    ([0.062, 0.655, 0.1], [-8.0, 22.0, -25.0]),
];

pub(super) fn rabbit() -> MeshData {
    let sculpture = Sculpture::new();
    let mut mesh = surface_net(|at| sculpture.distance(at), vec3(0.0, 0.2, -0.1), CELL_SIZE);
    mesh.colors = mesh
        .positions
        .iter()
        .map(|&at| sculpture.fur(at).extend(1.0))
        .collect();

    // Beads of their own keep the outlines of eyes and nose crisp.
    for side in [-1.0, 1.0] {
        let turn = [0.0, side * 38.0, 0.0];
        let eye = Ellipsoid::new([side * 0.085, 0.598, 0.254], [0.03, 0.036, 0.02], turn);
        add_bead(&mut mesh, &eye, vec3(0.012, 0.008, 0.008));
        let glint = Ellipsoid::new([side * 0.091, 0.612, 0.269], [0.008, 0.008, 0.005], turn);
        add_bead(&mut mesh, &glint, Vec3::ONE);
    }
    let nose = Ellipsoid::new([0.0, 0.541, 0.313], [0.024, 0.016, 0.016], STRAIGHT);
    add_bead(&mut mesh, &nose, vec3(0.75, 0.2, 0.24));

    let lowest = mesh
        .positions
        .iter()
        .map(|at| at.y)
        .fold(f32::MAX, f32::min);
    for position in &mut mesh.positions {
        position.y -= lowest;
    }
    // An image is projected on from the front.
    mesh.uvs = mesh
        .positions
        .iter()
        .map(|at| Vec2::new(0.5 + at.x, 1.0 - at.y))
        .collect();
    mesh
}

struct Sculpture {
    middle: Vec<(Ellipsoid, f32)>,
    paired: Vec<(Ellipsoid, f32)>,
    /// Each ear and its hollow.
    ears: [[Ellipsoid; 2]; 2],
}

impl Sculpture {
    fn new() -> Self {
        let part =
            |&(center, radii, turn, width): &Part| (Ellipsoid::new(center, radii, turn), width);
        let ear = |(root, turn)| {
            let axes = Ellipsoid::new(root, [1.0; 3], turn);
            let along = |offset, radii| Ellipsoid::new(axes.surface(offset).0.into(), radii, turn);
            [
                along(vec3(0.0, 0.18, 0.0), [0.078, 0.21, 0.044]),
                along(vec3(0.0, 0.195, 0.038), [0.048, 0.155, 0.04]),
            ]
        };
        Self {
            middle: MIDDLE.iter().map(part).collect(),
            paired: PAIRED.iter().map(part).collect(),
            ears: EARS.map(ear),
        }
    }

    fn distance(&self, at: Vec3) -> f32 {
        let mut body = f32::MAX;
        for (parts, at) in [(&self.middle, at), (&self.paired, at.with_x(at.x.abs()))] {
            for (part, width) in parts {
                body = blend(body, part.distance(at), *width);
            }
        }
        for [ear, hollow] in &self.ears {
            body = blend(
                body,
                carve(ear.distance(at), hollow.distance(at), 0.036),
                0.04,
            );
        }
        carve(body, at.y, 0.02)
    }

    /// Cream, and pink in the hollows of the ears.
    fn fur(&self, at: Vec3) -> Vec3 {
        let [left, right] = self.ears.each_ref().map(|[_, hollow]| hollow.distance(at));
        let pink = smoothstep(0.012, 0.0, left.min(right));
        vec3(1.0, 0.97, 0.93).lerp(vec3(0.9, 0.36, 0.38), pink)
    }
}

fn add_bead(mesh: &mut MeshData, bead: &Ellipsoid, color: Vec3) {
    let sphere = unit_sphere([16, 8]);
    let first = mesh.positions.len() as u32;
    mesh.indices
        .extend(sphere.indices.iter().map(|index| first + index));
    for on_sphere in sphere.positions {
        let (position, normal) = bead.surface(on_sphere);
        mesh.positions.push(position);
        mesh.normals.push(normal);
        mesh.colors.push(color.extend(1.0));
    }
}
