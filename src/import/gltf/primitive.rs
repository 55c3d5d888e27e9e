//! One primitive's triangles, lines or points.

use anyhow::{Context, Result, ensure};
use glam::DAffine3;
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;

use super::accessor::Accessor;
use super::deform::{self, Pose};
use super::document::Document;
use super::draco;
use super::lookup::known;
use crate::import::geometry::{Geometry, Vertex};
use crate::import::limits::{self, at_most};
use crate::import::normals::Smoothing;
use crate::import::repair::repair;
use crate::stage::{Deformation, Topology};

pub(super) fn has(primitive: &Primitive, semantic: Semantic) -> bool {
    primitive.attributes.contains_key(&Checked::Valid(semantic))
}

/// `total` counts the model's triangles, lines and points.
pub(super) fn read(
    document: &Document,
    primitive: &Primitive,
    pose: &Pose,
    total: &mut u64,
    warnings: &mut Vec<String>,
) -> Result<(Geometry, Deformation, DAffine3)> {
    let mode = known(&primitive.mode).context("unknown mode")?;
    let stream = draco::Stream::of(document, primitive)?;
    let decoded = stream
        .map(|stream| stream.decode(document, primitive, *total))
        .transpose()?;
    let accessor = |semantic, widths: &[usize]| {
        let semantic = Checked::Valid(semantic);
        let index = primitive.attributes.get(&semantic);
        let compressed = decoded
            .as_ref()
            .and_then(|all| all.accessor(&semantic, widths));
        compressed
            .or_else(|| Some(Accessor::new(document, *index?, widths)))
            .transpose()
    };
    let positions = accessor(Semantic::Positions, &[3])?.context("it has no positions")?;
    at_most(positions.count as u64, limits::VERTICES, "vertices")?;
    let attribute = |semantic, widths: &[usize]| -> Result<_> {
        let found = accessor(semantic, widths)?;
        let is_complete = found.as_ref().is_none_or(|a| a.count >= positions.count);
        ensure!(is_complete, "it has fewer elements than POSITION");
        Ok(found)
    };
    let mut optional = |semantic: Semantic, widths: &[usize]| {
        attribute(semantic.clone(), widths).unwrap_or_else(|error| {
            warnings.push(format!("{} is left out: {error:#}", semantic.to_string()));
            None
        })
    };
    let normals = optional(Semantic::Normals, &[3]);
    let tangents = optional(Semantic::Tangents, &[4]).filter(|_| normals.is_some());
    let colors = optional(Semantic::Colors(0), &[3, 4]);
    let uvs = [0, 1].map(|set| optional(Semantic::TexCoords(set), &[2]));
    let mut influences = Vec::new();
    for set in (0..2).filter(|_| pose.joints.is_some()) {
        let weights = attribute(Semantic::Weights(set), &[4]).context("WEIGHTS")?;
        influences.extend(
            attribute(Semantic::Joints(set), &[4])
                .context("JOINTS")?
                .zip(weights),
        );
    }
    let targets = deform::targets(document, primitive, pose.weights, positions.count)?;

    let (topology, mut triangles) = match &decoded {
        Some(decoded) if !decoded.triangles.is_empty() => {
            *total += decoded.triangles.len() as u64;
            (Topology::Triangles, decoded.triangles.clone())
        }
        _ => {
            let indices = primitive
                .indices
                .map(|index| Accessor::new(document, index, &[1]));
            assemble(mode, indices.transpose()?, positions.count, total)?
        }
    };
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
        if pose.is_animated {
            return Ok(vertex);
        }
        let vertex = deform::morphed(vertex, index, &targets);
        match &pose.joints {
            Some(joints) => deform::skinned(vertex, index, &influences, joints),
            None => Ok(vertex),
        }
    };
    // Primitives may share one large array, so each reads only the stretch that it uses.
    let corners = triangles.as_flattened_mut();
    let first = corners.iter().copied().min().unwrap_or(0);
    let end = corners
        .iter()
        .map(|&index| index as usize + 1)
        .max()
        .unwrap_or(0);
    let count = positions.count;
    ensure!(
        end <= count,
        "index {} is out of range for {count} vertices",
        end - 1
    );
    corners.iter_mut().for_each(|index| *index -= first);
    let mut raw = Geometry {
        vertices: (first as usize..end).map(vertex).collect::<Result<_>>()?,
        triangles,
        topology,
    };
    let bends = pose.is_animated && !(targets.is_empty() && influences.is_empty());
    for (source, vertex) in (0..).zip(&mut raw.vertices).filter(|_| bends) {
        vertex.source = source;
    }
    let (geometry, to_file) = repair(raw, Smoothing::Flat, warnings)?;
    let skin = (&influences[..], pose.joints.as_ref().map_or(0, Vec::len));
    let deformation = bends
        .then(|| deform::deformation(first as usize..end, &targets, skin, to_file.x_axis.x as f32));
    Ok((
        geometry,
        deformation.transpose()?.unwrap_or_default(),
        to_file,
    ))
}

/// Turns strips, fans and loops into lists.
fn assemble(
    mode: Mode,
    indices: Option<Accessor>,
    vertices: usize,
    total: &mut u64,
) -> Result<(Topology, Vec<[u32; 3]>)> {
    let length = indices.as_ref().map_or(vertices, |indices| indices.count);
    let (topology, count) = match mode {
        Mode::Points => (Topology::Points, length),
        Mode::Lines => (Topology::Lines, length / 2),
        Mode::LineStrip => (Topology::Lines, length.saturating_sub(1)),
        Mode::LineLoop => (Topology::Lines, length),
        Mode::Triangles => (Topology::Triangles, length / 3),
        Mode::TriangleStrip | Mode::TriangleFan => (Topology::Triangles, length.saturating_sub(2)),
    };
    *total += count as u64;
    at_most(*total, limits::TRIANGLES, "triangles")?;

    let corners = |i: usize| match mode {
        Mode::Points => [i; 3],
        Mode::Lines => [2 * i, 2 * i + 1, 2 * i + 1],
        Mode::LineStrip | Mode::LineLoop => [i, (i + 1) % length, (i + 1) % length],
        Mode::Triangles => [3 * i, 3 * i + 1, 3 * i + 2],
        Mode::TriangleStrip => [i, i + 1 + i % 2, i + 2 - i % 2],
        Mode::TriangleFan => [i + 1, i + 2, 0],
    };
    let index = |at: usize| (indices.as_ref()).map_or(at as f64, |list| list.component(at, 0));
    let primitive = |number| {
        let primitive = corners(number).map(index);
        for index in primitive {
            let in_range = (0.0..vertices as f64).contains(&index);
            ensure!(
                in_range,
                "index {index} is out of range for {vertices} vertices"
            );
        }
        Ok(primitive.map(|index| index as u32))
    };
    Ok((topology, (0..count).map(primitive).collect::<Result<_>>()?))
}
