//! The plain shapes. Each spans -1..1.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

use super::surface::{Vertex, add_sheet};
use crate::scene::MeshData;

/// Faces +Y, with the top of an image towards -Z.
pub(super) fn plane() -> MeshData {
    let mut mesh = MeshData::default();
    add_square(&mut mesh, Vec3::ZERO, Vec3::Y, Vec3::NEG_Z);
    mesh
}

/// Each face shows a whole image, upright on the four sides.
pub(super) fn cube() -> MeshData {
    let mut mesh = MeshData::default();
    for normal in [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z] {
        add_square(&mut mesh, normal, normal, Vec3::Y);
    }
    add_square(&mut mesh, Vec3::Y, Vec3::Y, Vec3::NEG_Z);
    add_square(&mut mesh, Vec3::NEG_Y, Vec3::NEG_Y, Vec3::Z);
    mesh
}

/// An image wraps around it once, with its middle towards +Z.
pub(super) fn sphere() -> MeshData {
    let mut mesh = MeshData::default();
    add_sheet(&mut mesh, [64, 32], |uv| {
        // Written so that the poles and both sides of the seam meet exactly.
        let radius = (PI * uv.y.min(1.0 - uv.y)).sin();
        let (sin, cos) = (TAU * uv.x.fract()).sin_cos();
        let position = Vec3::new(-radius * sin, (PI * uv.y).cos(), -radius * cos);
        Vertex {
            position,
            normal: position,
            uv,
        }
    });
    mesh
}

fn add_square(mesh: &mut MeshData, center: Vec3, normal: Vec3, up: Vec3) {
    let right = up.cross(normal);
    add_sheet(mesh, [1, 1], |uv| Vertex {
        position: center + right * (2.0 * uv.x - 1.0) + up * (1.0 - 2.0 * uv.y),
        normal,
        uv,
    });
}
