//! Morph targets and skins, applied to the vertices in the file's own pose, or kept for the GPU.

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DMat3, DVec3, Vec3, Vec4};
use gltf::json::mesh::Primitive;
use gltf::json::{Index, Skin};

use super::accessor::Accessor;
use super::document::Document;
use super::lookup::item;
use super::nodes;
use crate::import::geometry::Vertex;
use crate::import::limits::{self, at_most};
use crate::stage::Deformation;
use std::ops::Range;

/// How a node deforms its mesh.
pub(super) struct Pose<'a> {
    /// One for each morph target; missing ones are 0.
    pub weights: &'a [f32],
    /// For each joint of a skin, from the space that the mesh was bound in to the file's.
    pub joints: Option<Vec<DAffine3>>,
    /// Whether an animation will pose it. Its vertices then stay as they were bound.
    pub is_animated: bool,
}

/// A morph target with its weight.
pub(super) struct Target<'a> {
    weight: f32,
    /// Of the position, the normal and the tangent.
    offsets: [Option<Accessor<'a>>; 3],
}

/// The targets whose weight is not 0.
pub(super) fn targets<'a>(
    document: &'a Document,
    primitive: &Primitive,
    weights: &[f32],
    vertices: usize,
) -> Result<Vec<Target<'a>>> {
    let offsets = |index: Option<_>| {
        let found = index
            .map(|index| Accessor::new(document, index, &[3]))
            .transpose()?;
        let is_complete = found.as_ref().is_none_or(|found| found.count >= vertices);
        ensure!(
            is_complete,
            "a morph target has fewer elements than POSITION"
        );
        Ok(found)
    };
    let weighted = primitive.targets.iter().flatten().zip(weights);
    (weighted.filter(|&(_, &weight)| weight != 0.0))
        .map(|(target, &weight)| {
            let offsets = [
                offsets(target.positions)?,
                offsets(target.normals)?,
                offsets(target.tangents)?,
            ];
            Ok(Target { weight, offsets })
        })
        .collect()
}

impl Target<'_> {
    fn offsets_of(&self, vertex: usize) -> [Vec3; 3] {
        (self.offsets.each_ref()).map(|list| {
            list.as_ref()
                .map_or(Vec3::ZERO, |list| list.floats(vertex).into())
        })
    }
}

pub(super) fn morphed(mut vertex: Vertex, index: usize, targets: &[Target]) -> Vertex {
    for target in targets {
        let [position, normal, tangent] = target
            .offsets_of(index)
            .map(|offset| offset * target.weight);
        vertex.position += position;
        // An attribute that the mesh lacks stays zero, and is made from the morphed faces.
        if vertex.normal != Vec3::ZERO {
            vertex.normal += normal;
        }
        if vertex.tangent != Vec4::ZERO {
            vertex.tangent += tangent.extend(0.0);
        }
    }
    vertex
}

/// Each one's node, and its inverse bind matrix.
pub(super) fn joints(document: &Document, skin: Index<Skin>) -> Result<Vec<(usize, DAffine3)>> {
    let skin = item(&document.root.skins, skin.value(), "skin")?;
    let binds = (skin.inverse_bind_matrices).map(|index| Accessor::new(document, index, &[16]));
    let binds = binds.transpose()?;
    let joint = |(at, node): (usize, &Index<_>)| {
        let bind = binds.as_ref().filter(|binds| at < binds.count);
        let bind = bind.map_or(DAffine3::IDENTITY, |binds| nodes::affine(&binds.floats(at)));
        item(&document.root.nodes, node.value(), "node").context("a skin's joint")?;
        Ok((node.value(), bind))
    };
    skin.joints.iter().enumerate().map(joint).collect()
}

/// Linear blend skinning, with the joints in the file's own pose.
pub(super) fn skinned(
    vertex: Vertex,
    index: usize,
    influences: &[(Accessor, Accessor)],
    joints: &[DAffine3],
) -> Result<Vertex> {
    let (mut linear, mut shift, mut total) = (DMat3::ZERO, DVec3::ZERO, 0.0);
    for influence in influences_of(index, influences, joints.len()) {
        let (joint, weight) = influence?;
        if weight > 0.0 {
            linear += joints[joint as usize].matrix3 * f64::from(weight);
            shift += joints[joint as usize].translation * f64::from(weight);
            total += f64::from(weight);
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

/// A vertex's joints with their weights. One with no weight is joint 0.
fn influences_of(
    vertex: usize,
    sets: &[(Accessor, Accessor)],
    joints: usize,
) -> impl Iterator<Item = Result<(u32, f32)>> {
    sets.iter().flat_map(move |(numbers, weights)| {
        (0..).zip(weights.floats::<4>(vertex)).map(move |(at, weight)| {
            let joint = numbers.component(vertex, at);
            if weight > 0.0 && weight.is_finite() {
                let is_known = (0.0..joints as f64).contains(&joint);
                ensure!(is_known, "joint index {joint} of vertex {vertex} is out of range for a skin of {joints} joints");
                return Ok((joint as u32, weight));
            }
            Ok((0, 0.0))
        })
    })
}

/// What the GPU needs to pose these `vertices`, whose positions were divided by `unit`.
pub(super) fn deformation(
    vertices: Range<usize>,
    targets: &[Target],
    (sets, joints): (&[(Accessor, Accessor)], usize),
    unit: f32,
) -> Result<Deformation> {
    at_most(targets.len() as u64, limits::MORPH_TARGETS, "morph targets")?;
    at_most(
        (vertices.len() * targets.len()) as u64,
        limits::ANIMATED_VERTICES,
        "animated vertices",
    )?;
    let mut influences = Vec::new();
    for vertex in vertices.clone().filter(|_| !sets.is_empty()) {
        let mut own = influences_of(vertex, sets, joints).collect::<Result<Vec<_>>>()?;
        if own.iter().all(|&(_, weight)| weight == 0.0) {
            // The joint after the last stands still.
            own[0] = (joints as u32, 1.0);
        }
        let total: f32 = own.iter().map(|(_, weight)| weight).sum();
        influences.extend(own.iter().map(|&(joint, weight)| (joint, weight / total)));
    }
    let offsets = |target: &Target, vertex| {
        let [position, normal, tangent] = target.offsets_of(vertex);
        [position / unit, normal, tangent].map(|offset| {
            if offset.is_finite() {
                offset
            } else {
                Vec3::ZERO
            }
        })
    };
    let target = |target| Vec::from_iter(vertices.clone().map(|vertex| offsets(target, vertex)));
    Ok(Deformation {
        influences_each: 4 * sets.len(),
        influences,
        targets: targets.iter().map(target).collect(),
        ..Deformation::default()
    })
}
