//! One primitive's triangles.

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DMat3, DVec3, Vec3, Vec4};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;

use super::accessor::Accessor;
use super::document::{Document, known};
use crate::import::geometry::{Geometry, Vertex};
use crate::import::limits::{self, at_most};
use crate::import::normals::Smoothing;
use crate::import::repair;

pub(super) fn has(primitive: &Primitive, semantic: Semantic) -> bool {
    primitive.attributes.contains_key(&Checked::Valid(semantic))
}

/// Whether it is a surface, rather than points or lines.
pub(super) fn is_surface(primitive: &Primitive) -> bool {
    let mode = known(&primitive.mode);
    matches!(
        mode,
        Some(Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)
    ) && has(primitive, Semantic::Positions)
}

/// `joints` poses a skinned primitive. `total` counts the model's triangles.
pub(super) fn read(
    document: &Document,
    primitive: &Primitive,
    joints: Option<&[DAffine3]>,
    total: &mut u64,
) -> Result<(Geometry, DAffine3)> {
    let accessor = |semantic, widths: &[usize]| {
        let index = primitive.attributes.get(&Checked::Valid(semantic));
        index
            .map(|&index| Accessor::new(document, index, widths))
            .transpose()
    };
    let positions = accessor(Semantic::Positions, &[3])?.context("it has no positions")?;
    let attribute = |semantic, widths: &[usize]| -> Result<_> {
        let found = accessor(semantic, widths)?;
        let is_complete = found.as_ref().is_none_or(|a| a.count >= positions.count);
        ensure!(is_complete, "an attribute has fewer elements than POSITION");
        Ok(found)
    };
    let normals = attribute(Semantic::Normals, &[3])?;
    let tangents = attribute(Semantic::Tangents, &[4])?.filter(|_| normals.is_some());
    let colors = attribute(Semantic::Colors(0), &[3, 4])?;
    let uv_set = |set| attribute(Semantic::TexCoords(set), &[2]);
    let uvs = [uv_set(0)?, uv_set(1)?];
    let mut influences = Vec::new();
    for set in (0..2).filter(|_| joints.is_some()) {
        let weights = attribute(Semantic::Weights(set), &[4])?;
        influences.extend(attribute(Semantic::Joints(set), &[4])?.zip(weights));
    }

    let mut triangles = triangles(document, primitive, positions.count, total)?;
    let vertex = |index: usize| {
        let mut vertex = Vertex::at(positions.floats(index).into());
        if let Some(normals) = &normals {
            vertex.normal = normals.floats(index).into();
        }
        if let Some(tangents) = &tangents {
            vertex.tangent = tangents.floats(index).into();
        }
        if let Some(colors) = &colors {
            vertex.color = colors.floats(index).into();
        }
        for (uv, set) in vertex.uvs.iter_mut().zip(&uvs) {
            *uv = set.as_ref().map_or(*uv, |set| set.floats(index).into());
        }
        match joints {
            Some(joints) => skinned(vertex, index, &influences, joints),
            None => Ok(vertex),
        }
    };
    // Primitives may share one large array, so each reads only the stretch that it uses.
    let corners = triangles.as_flattened_mut();
    let first = corners.iter().copied().min().unwrap_or(0);
    let end = corners.iter().map(|&index| index + 1).max().unwrap_or(0);
    corners.iter_mut().for_each(|index| *index -= first);
    let vertices = (first as usize..end as usize).map(vertex);
    repair::repaired(vertices.collect::<Result<_>>()?, triangles, Smoothing::Flat)
}

fn triangles(
    document: &Document,
    primitive: &Primitive,
    vertices: usize,
    total: &mut u64,
) -> Result<Vec<[u32; 3]>> {
    let indices = primitive
        .indices
        .map(|index| Accessor::new(document, index, &[1]));
    let indices = indices.transpose()?;
    let length = indices.as_ref().map_or(vertices, |indices| indices.count);
    let (count, corners): (_, fn(usize) -> [usize; 3]) = match known(&primitive.mode) {
        Some(Mode::TriangleStrip) => (length.saturating_sub(2), |i| {
            [i, i + 1 + i % 2, i + 2 - i % 2]
        }),
        Some(Mode::TriangleFan) => (length.saturating_sub(2), |i| [i + 1, i + 2, 0]),
        _ => (length / 3, |i| [3 * i, 3 * i + 1, 3 * i + 2]),
    };
    *total += count as u64;
    at_most(*total, limits::TRIANGLES, "triangles")?;
    at_most(vertices as u64, limits::VERTICES, "vertices")?;

    let index = |at: usize| {
        indices
            .as_ref()
            .map_or(at as f64, |list| list.component(at, 0))
    };
    let triangle = |number| {
        let triangle = corners(number).map(index);
        for index in triangle {
            let in_range = (0.0..vertices as f64).contains(&index);
            ensure!(
                in_range,
                "index {index} is out of range for {vertices} vertices"
            );
        }
        Ok(triangle.map(|index| index as u32))
    };
    (0..count).map(triangle).collect()
}

/// Linear blend skinning, with the joints in the file's own pose.
fn skinned(
    vertex: Vertex,
    index: usize,
    influences: &[(Accessor, Accessor)],
    joints: &[DAffine3],
) -> Result<Vertex> {
    let (mut linear, mut shift, mut total) = (DMat3::ZERO, DVec3::ZERO, 0.0);
    for (numbers, weights) in influences {
        for (at, weight) in weights
            .floats::<4>(index)
            .map(f64::from)
            .into_iter()
            .enumerate()
        {
            if weight > 0.0 {
                let joint = joints.get(numbers.component(index, at) as usize);
                let joint = joint.context("a joint index is out of range")?;
                linear += joint.matrix3 * weight;
                shift += joint.translation * weight;
                total += weight;
            }
        }
    }
    if total == 0.0 {
        return Ok(vertex);
    }
    let turn = |matrix: DMat3, vector: Vec3| (matrix * vector.as_dvec3()).normalize_or_zero();
    let tangent = turn(linear, vertex.tangent.truncate()).as_vec3();
    Ok(Vertex {
        position: ((linear * vertex.position.as_dvec3() + shift) / total).as_vec3(),
        normal: turn(linear.inverse().transpose(), vertex.normal).as_vec3(),
        tangent: Vec4::from((tangent, vertex.tangent.w)),
        ..vertex
    })
}
