//! From a file's arrays to geometry that the renderer can rely on.

use anyhow::{Result, bail, ensure};
use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};

use super::geometry::{Geometry, IndexRemap, LocalSpace, Vertex, area_vector};
use super::limits::{self, at_most};
use super::normals::{self, Smoothing};
use crate::scene::MeshData;
use crate::stage::Topology;

/// Checks the lengths of the arrays, and leaves the rest to [`repair`].
pub(super) fn from_data(data: &MeshData) -> Result<Geometry> {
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
    Ok(Geometry {
        vertices: vertices.collect(),
        triangles: triangles.into(),
        topology: Topology::Triangles,
    })
}

/// Checks a file's arrays, drops triangles without area and fills in missing normals.
/// Also returns the transform that puts the result where the file had it.
pub(super) fn repair(
    mut raw: Geometry,
    smoothing: Smoothing,
    warnings: &mut Vec<String>,
) -> Result<(Geometry, DAffine3)> {
    let count = raw.vertices.len();
    at_most(count as u64, limits::VERTICES, "vertices")?;
    at_most(raw.triangles.len() as u64, limits::TRIANGLES, "triangles")?;
    if let Some(index) = (raw.triangles.iter().flatten()).find(|&&index| index as usize >= count) {
        bail!("index {index} is out of range for {count} vertices");
    }
    let space = LocalSpace::around(raw.vertices.iter().map(|v| v.position.as_dvec3()));
    for (index, vertex) in raw.vertices.iter_mut().enumerate() {
        ensure!(
            vertex.position.is_finite(),
            "the position of vertex {index} is not finite"
        );
        vertex.position = space.local(vertex.position.as_dvec3());
        reset_non_finite(vertex, warnings);
        vertex.normal = vertex.normal.normalize_or_zero();
        let along = vertex.tangent.truncate().normalize_or_zero();
        vertex.tangent = along.extend(vertex.tangent.w.signum());
        vertex.color = vertex.color.clamp(Vec4::ZERO, Vec4::ONE);
    }
    let geometry = if raw.topology == Topology::Triangles {
        // A pose may open a triangle that has no area at rest.
        let may_open = raw.vertices.iter().any(|v| v.source > 0)
            && raw.vertices.iter().all(|v| v.normal != Vec3::ZERO);
        (raw.triangles)
            .retain(|&triangle| may_open || area_vector(&raw.vertices, triangle) != DVec3::ZERO);
        normals::complete(&raw, &raw.position_ids(), |_| smoothing)
    } else {
        points_or_lines(
            &raw,
            raw.triangles.clone(),
            raw.topology,
            &mut IndexRemap::new(count),
        )
    };
    Ok((geometry, space.transform()))
}

/// These `primitives` with only their own vertices, and a normal that nothing will light.
pub(super) fn points_or_lines(
    all: &Geometry,
    primitives: Vec<[u32; 3]>,
    topology: Topology,
    remap: &mut IndexRemap,
) -> Geometry {
    let mut geometry = all.subset(primitives, remap);
    geometry.topology = topology;
    for vertex in &mut geometry.vertices {
        vertex.normal = Vec3::Y;
    }
    geometry
}

/// An attribute that is not finite becomes what a vertex without it has.
fn reset_non_finite(vertex: &mut Vertex, warnings: &mut Vec<String>) {
    let plain = Vertex::at(vertex.position);
    let mut warn = |message: &str| {
        if !warnings.iter().any(|known| known == message) {
            warnings.push(message.to_owned());
        }
    };
    if !vertex.normal.is_finite() {
        vertex.normal = plain.normal;
        warn("some normals are not finite; they are made from the faces");
    }
    if !vertex.tangent.is_finite() {
        vertex.tangent = plain.tangent;
        warn("some tangents are not finite; they are made from the faces");
    }
    if !vertex.color.is_finite() {
        vertex.color = plain.color;
        warn("some vertex colours are not finite; they are white");
    }
    for uv in vertex.uvs.iter_mut().filter(|uv| !uv.is_finite()) {
        *uv = Vec2::ZERO;
        warn("some texture coordinates are not finite; they are zero");
    }
}
