//! Morph targets and skins, applied to the vertices in the file's own pose.

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DMat3, DVec3, Vec3, Vec4};
use gltf::json::mesh::Primitive;
use gltf::json::{Index, Skin};

use super::accessor::Accessor;
use super::document::Document;
use super::lookup::item;
use super::nodes::{self, Nodes};
use crate::import::geometry::Vertex;

/// How a node deforms its mesh.
pub(super) struct Pose<'a> {
    /// One for each morph target; missing ones are 0.
    pub weights: &'a [f32],
    /// For each joint of a skin, from the space that the mesh was bound in to the file's.
    pub joints: Option<Vec<DAffine3>>,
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

pub(super) fn morphed(mut vertex: Vertex, index: usize, targets: &[Target]) -> Vertex {
    for Target { weight, offsets } in targets {
        let [position, normal, tangent] = (offsets.each_ref()).map(|list| {
            list.as_ref()
                .map_or(Vec3::ZERO, |list| Vec3::from(list.floats(index)) * weight)
        });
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

pub(super) fn joints(
    document: &Document,
    skin: Index<Skin>,
    nodes: &Nodes,
) -> Result<Vec<DAffine3>> {
    let skin = item(&document.root.skins, skin.value(), "skin")?;
    let binds = (skin.inverse_bind_matrices).map(|index| Accessor::new(document, index, &[16]));
    let binds = binds.transpose()?;
    let joint = |(at, node): (usize, &Index<_>)| {
        let bind = binds.as_ref().filter(|binds| at < binds.count);
        let bind = bind.map_or(DAffine3::IDENTITY, |binds| nodes::affine(&binds.floats(at)));
        Ok(nodes.transform(node.value())? * bind)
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
