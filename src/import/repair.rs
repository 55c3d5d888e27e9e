//! From a file's arrays to geometry that the renderer can rely on.

use anyhow::{Result, ensure};
use glam::{DAffine3, DVec3, Vec2, Vec4};

use super::geometry::{Geometry, LocalSpace, Vertex, area_vector};
use super::limits::{self, at_most};
use super::normals::{self, Smoothing};
use crate::scene::MeshData;

/// The geometry, and the transform that puts it where the data had it.
pub(super) fn from_data(data: &MeshData) -> Result<(Geometry, DAffine3)> {
    let count = data.positions.len();
    ensure!(
        [data.normals.len(), data.uvs.len(), data.colors.len()]
            .iter()
            .all(|&length| length == 0 || length == count),
        "`normals`, `uvs` and `colors` must be empty or as long as `positions`"
    );
    let (triangles, rest) = data.indices.as_chunks();
    ensure!(rest.is_empty(), "`indices` must come in threes");
    let vertices = (0..count).map(|index| Vertex {
        normal: data.normals.get(index).copied().unwrap_or_default(),
        uvs: [data.uvs.get(index).copied().unwrap_or_default(), Vec2::ZERO],
        color: data.colors.get(index).copied().unwrap_or(Vec4::ONE),
        ..Vertex::at(data.positions[index])
    });
    repaired(vertices.collect(), triangles.into(), Smoothing::ByAngle)
}

/// Checks a file's arrays, drops triangles without area and fills in missing normals.
/// Also returns the transform that puts the result where the file had it.
pub(super) fn repaired(
    mut vertices: Vec<Vertex>,
    mut triangles: Vec<[u32; 3]>,
    smoothing: Smoothing,
) -> Result<(Geometry, DAffine3)> {
    let count = vertices.len();
    at_most(count as u64, limits::VERTICES, "vertices")?;
    at_most(triangles.len() as u64, limits::TRIANGLES, "triangles")?;
    for &index in triangles.as_flattened() {
        let in_range = (index as usize) < count;
        ensure!(
            in_range,
            "index {index} is out of range for {count} vertices"
        );
    }
    let space = LocalSpace::around(vertices.iter().map(|vertex| vertex.position.as_dvec3()));
    for (index, vertex) in vertices.iter_mut().enumerate() {
        ensure!(
            [vertex.position, vertex.normal]
                .iter()
                .all(|v| v.is_finite())
                && vertex.uvs.iter().all(|uv| uv.is_finite())
                && [vertex.tangent, vertex.color].iter().all(|v| v.is_finite()),
            "vertex {index} holds a number that is not finite"
        );
        vertex.position = space.local(vertex.position.as_dvec3());
        vertex.normal = vertex.normal.normalize_or_zero();
        let along = vertex.tangent.truncate().normalize_or_zero();
        vertex.tangent = along.extend(vertex.tangent.w.signum());
        vertex.color = vertex.color.clamp(Vec4::ZERO, Vec4::ONE);
    }
    triangles.retain(|&triangle| area_vector(&vertices, triangle) != DVec3::ZERO);
    let raw = Geometry {
        vertices,
        triangles,
    };
    let geometry = normals::complete(&raw, &raw.position_ids(), |_| smoothing);
    Ok((geometry, space.transform()))
}
