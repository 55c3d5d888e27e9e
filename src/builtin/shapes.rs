//! The plain shapes. Each spans -1..1.

use std::f32::consts::PI;

use glam::Vec3;

use super::surface::{CUBE_FACES, Vertex, add_sheet, around_y, on_square};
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
    for (normal, up) in CUBE_FACES {
        add_square(&mut mesh, normal, normal, up);
    }
    mesh
}

/// An image wraps around it once, with its middle towards +Z.
pub(super) fn unit_sphere(quads: [u32; 2]) -> MeshData {
    let mut mesh = MeshData::default();
    add_sheet(&mut mesh, quads, |uv| {
        // Measured from the nearer pole, so that it is exactly 0 at both.
        let radius = (PI * uv.y.min(1.0 - uv.y)).sin();
        let position = around_y(uv.x) * radius + Vec3::Y * (PI * uv.y).cos();
        Vertex {
            position,
            normal: position,
            uv,
        }
    });
    mesh
}

fn add_square(mesh: &mut MeshData, center: Vec3, normal: Vec3, up: Vec3) {
    add_sheet(mesh, [1, 1], |uv| Vertex {
        position: center + on_square(normal, up, uv),
        normal,
        uv,
    });
}
