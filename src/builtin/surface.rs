//! Turns parametric surfaces into triangles.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::scene::MeshData;

/// Each face's normal, and the way that is up in its image.
pub(super) const CUBE_FACES: [(Vec3, Vec3); 6] = [
    (Vec3::X, Vec3::Y),
    (Vec3::NEG_X, Vec3::Y),
    (Vec3::Y, Vec3::NEG_Z),
    (Vec3::NEG_Y, Vec3::Z),
    (Vec3::Z, Vec3::Y),
    (Vec3::NEG_Z, Vec3::Y),
];

pub(super) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
}

/// Adds a sheet of `columns` by `rows` quads. Seen from the front, the
/// argument of `vertex` runs from (0, 0) at the top left to (1, 1) at the bottom right.
pub(super) fn add_sheet(
    mesh: &mut MeshData,
    [columns, rows]: [u32; 2],
    vertex: impl Fn(Vec2) -> Vertex,
) {
    let first = mesh.positions.len() as u32;
    for row in 0..=rows {
        for column in 0..=columns {
            let at = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
            let vertex = vertex(at);
            mesh.positions.push(vertex.position);
            mesh.normals.push(vertex.normal);
            mesh.uvs.push(vertex.uv);
        }
    }
    for row in 0..rows {
        for column in 0..columns {
            let top = first + row * (columns + 1) + column;
            let bottom = top + columns + 1;
            for triangle in [[top, bottom, bottom + 1], [top, bottom + 1, top + 1]] {
                // Where an edge of the sheet shrinks to a pole, half of each quad vanishes.
                let [a, b, c] = triangle.map(|index| mesh.positions[index as usize]);
                if a != b && b != c && c != a {
                    mesh.indices.extend(triangle);
                }
            }
        }
    }
}

/// Adds a sheet whose normals follow from `position`, and whose texture coordinates from `uv`.
pub(super) fn add_curved_sheet(
    mesh: &mut MeshData,
    quads: [u32; 2],
    position: impl Fn(Vec2) -> Vec3,
    uv: impl Fn(Vec2) -> Vec2,
) {
    add_sheet(mesh, quads, |at| Vertex {
        position: position(at),
        normal: normal(&position, at),
        uv: uv(at),
    });
}

/// Adds the unit cube as `warp` bends it, which must not mirror it, in `pieces` along its X.
/// Textures are projected on flat, one repeat to a unit of length, so that they match across blocks.
pub(super) fn add_block(mesh: &mut MeshData, pieces: u32, warp: impl Fn(Vec3) -> Vec3) {
    for (outward, up) in CUBE_FACES {
        let position = |at: Vec2| warp((on_square(outward, up, at) + outward + 1.0) / 2.0);
        let facing = normal(position, Vec2::splat(0.5));
        let axis = facing.abs().max_position();
        let facing = Vec3::AXES[axis] * facing[axis].signum();
        let image_up = if axis == 1 { Vec3::NEG_Z } else { Vec3::Y };
        let project = |p: Vec3| Vec2::new(p.dot(image_up.cross(facing)), -p.dot(image_up));
        let columns = if outward.x == 0.0 { pieces } else { 1 };
        add_curved_sheet(mesh, [columns, 1], position, |at| project(position(at)));
    }
}

/// Adds what an outline of (radius, height) sweeps out about the vertical through `foot`.
/// The outline runs from top to bottom as Bézier curves, each from where the last one ended.
pub(super) fn add_turned(mesh: &mut MeshData, foot: Vec3, sides: u32, outline: &[&[[f32; 2]]]) {
    let mut start = None;
    for curve in outline {
        let controls: Vec<Vec2> = start
            .into_iter()
            .chain(curve.iter().map(|&p| p.into()))
            .collect();
        start = controls.last().copied();
        let position = |at: Vec2| {
            let point = bezier(&controls, at.y);
            foot + around_y(at.x) * point.x + Vec3::Y * point.y
        };
        let rows = 1 + (controls.len() as u32 - 2) * sides / 8;
        // The radius counts too, or a flat top would show a single row of the image.
        let uv = |at: Vec2| Vec2::new(at.x, -bezier(&controls, at.y).element_sum());
        add_curved_sheet(mesh, [sides, rows], position, uv);
    }
}

/// The horizontal unit vector that passes -Z, -X, +Z and +X as `turns` goes from 0 to 1.
pub(super) fn around_y(turns: f32) -> Vec3 {
    // Without `fract`, rounding would leave a crack between 0 and 1.
    let (sin, cos) = (TAU * turns.fract()).sin_cos();
    Vec3::new(-sin, 0.0, -cos)
}

/// A point of the square of side 2 that faces `normal` from the origin.
pub(super) fn on_square(normal: Vec3, up: Vec3, at: Vec2) -> Vec3 {
    up.cross(normal) * (2.0 * at.x - 1.0) + up * (1.0 - 2.0 * at.y)
}

fn normal(position: impl Fn(Vec2) -> Vec3, at: Vec2) -> Vec3 {
    const STEP: f32 = 1e-3;
    // A pole has no normal of its own, so stay just off it.
    let at = at.with_y(at.y.clamp(STEP, 1.0 - STEP));
    let along = |axis: Vec2| position(at + axis * STEP) - position(at - axis * STEP);
    along(Vec2::Y)
        .normalize()
        .cross(along(Vec2::X).normalize())
        .normalize()
}

fn bezier(controls: &[Vec2], t: f32) -> Vec2 {
    match controls {
        [point] => *point,
        _ => bezier(&controls[..controls.len() - 1], t) * (1.0 - t) + bezier(&controls[1..], t) * t,
    }
}
