//! Things to put on show.

use std::f32::consts::TAU;

use glam::{Quat, Vec2, Vec3};

use super::surface::{Vertex, add_sheet, add_turned, around_y, on_square};
use crate::scene::MeshData;

/// Stands on y = 0 and is 1 high.
pub(super) fn vase() -> MeshData {
    turned(&[
        &[[0.0, 0.7], [0.1, 0.72], [0.04, 0.95], [0.16, 1.0]],
        &[[0.2, 1.0], [0.2, 0.97], [0.17, 0.96]],
        &[[0.09, 0.9], [0.09, 0.8], [0.2, 0.74]],
        &[[0.42, 0.62], [0.3, 0.3], [0.14, 0.08]],
        &[[0.12, 0.05], [0.2, 0.04], [0.18, 0.0]],
        &[[0.0, 0.0]],
    ])
}

/// Stands on y = 0 and is 1 high.
pub(super) fn pedestal() -> MeshData {
    turned(&[
        &[[0.0, 1.0], [0.48, 1.0]],
        &[[0.52, 1.0], [0.52, 0.92], [0.48, 0.92]],
        &[[0.44, 0.84], [0.36, 0.88], [0.36, 0.78]],
        &[[0.36, 0.28]],
        &[[0.36, 0.2], [0.44, 0.2]],
        &[[0.5, 0.2], [0.5, 0.11], [0.46, 0.1]],
        &[[0.54, 0.1]],
        &[[0.54, 0.0]],
        &[[0.0, 0.0]],
    ])
}

/// A trefoil in the XY plane, within -1..1.
pub(super) fn knot() -> MeshData {
    const THICKNESS: f32 = 0.16;
    // The path winds twice around a ring, and three times through it.
    let ring = |t: f32| Vec2::from_angle(TAU * (2.0 * t + 0.25)).extend(0.0);
    let off_ring = |t: f32| {
        let (sin, cos) = (3.0 * TAU * t).sin_cos();
        ring(t) * cos + Vec3::Z * sin
    };
    let path = |t: f32| 0.57 * ring(t) + 0.27 * off_ring(t);
    let mut mesh = MeshData::default();
    add_sheet(&mut mesh, [192, 24], |at| {
        let t = at.x.fract();
        let tangent = (path(t + 1e-3) - path(t - 1e-3)).normalize();
        let normal = Quat::from_axis_angle(tangent, TAU * at.y.fract()) * off_ring(t);
        Vertex {
            position: path(t) + THICKNESS * normal,
            normal: normal.normalize(),
            uv: at * Vec2::new(8.0, 1.0),
        }
    });
    mesh
}

/// A ball of radius about 1, of cards that each show a whole image: a sprig of leaves, say.
pub(super) fn bush() -> MeshData {
    const CARDS: u32 = 260;
    let mut mesh = MeshData::default();
    for card in 0..CARDS {
        // Multiples of irrational numbers spread evenly and never line up.
        let [longitude, depth, tilt, spin] = [0.618_034, 0.414_214, 0.732_051, 0.236_068 / 3.0]
            .map(|step| (card as f32 * step).fract());
        let height = 1.0 - 2.0 * (card as f32 + 0.5) / CARDS as f32;
        let outward = around_y(longitude) * (1.0 - height * height).sqrt() + Vec3::Y * height;
        let turn = Quat::from_rotation_arc(Vec3::Z, outward)
            * Quat::from_rotation_z(TAU * spin)
            * Quat::from_rotation_x(0.2 + 0.7 * tilt);
        add_sheet(&mut mesh, [1, 1], |uv| Vertex {
            position: outward * (0.55 + 0.3 * depth)
                + turn * on_square(Vec3::Z, Vec3::Y, uv) * 0.27,
            // Leaning the normals outwards shades the cards as one soft ball.
            normal: (turn * Vec3::Z + outward).normalize(),
            uv,
        });
    }
    mesh
}

fn turned(outline: &[&[[f32; 2]]]) -> MeshData {
    let mut mesh = MeshData::default();
    add_turned(&mut mesh, Vec3::ZERO, 40, outline);
    mesh
}
