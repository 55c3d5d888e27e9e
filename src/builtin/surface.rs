//! Turns parametric surfaces into triangles.

use glam::{Vec2, Vec3};

use crate::scene::MeshData;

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
