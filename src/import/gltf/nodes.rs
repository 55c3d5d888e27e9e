//! The node tree, flattened.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};
use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3, Mat4, Vec3, Vec4};
use gltf::json::{self, Index, Node, Root};
use serde::Deserialize;

use super::accessor::Accessor;
use super::document::Document;
use super::lookup::{extension, item};
use crate::import::limits::{self, at_most};
use crate::stage;

pub(super) struct Nodes {
    /// From each node's space to the file's.
    pub transforms: Vec<DAffine3>,
    /// Those in the file's default scene, in the file's order.
    pub shown: Vec<usize>,
    /// Parents come before their children.
    pub order: Vec<usize>,
}

impl Nodes {
    pub fn new(root: &Root) -> Result<Self> {
        let nodes = &root.nodes;
        let children = |node: usize| nodes[node].children.iter().flatten().map(|c| c.value());
        let mut has_parent = vec![false; nodes.len()];
        for child in (0..nodes.len()).flat_map(children) {
            item(nodes, child, "node")?;
            ensure!(
                !std::mem::replace(&mut has_parent[child], true),
                "node {child} has two parents, or is part of a cycle"
            );
        }

        let scene = match root.scene {
            Some(index) => Some(item(&root.scenes, index.value(), "scene")?),
            None => root.scenes.iter().find(|scene| !scene.nodes.is_empty()),
        };
        let mut is_shown = vec![scene.is_none(); nodes.len()];
        for node in scene.iter().flat_map(|scene| &scene.nodes) {
            item(nodes, node.value(), "node")?;
            is_shown[node.value()] = true;
        }

        let (mut transforms, mut order) = (vec![None; nodes.len()], Vec::new());
        let tops = (0..nodes.len()).filter(|&node| !has_parent[node]);
        let mut waiting: Vec<_> = tops.map(|node| (node, DAffine3::IDENTITY, 1)).collect();
        while let Some((node, parent, depth)) = waiting.pop() {
            at_most(depth, limits::NODE_DEPTH, "levels of node depth")?;
            let transform = parent * at_rest(&nodes[node]).transform();
            ensure!(
                transform.is_finite(),
                "the transform of node {node} is not finite"
            );
            transforms[node] = Some(transform);
            order.push(node);
            for child in children(node) {
                is_shown[child] |= is_shown[node];
                waiting.push((child, transform, depth + 1));
            }
        }
        // With one parent each, only a cycle can keep a node from being reached.
        if let Some(node) = transforms.iter().position(Option::is_none) {
            bail!("node {node} is part of a cycle, or hangs from one");
        }
        Ok(Self {
            order,
            transforms: transforms.into_iter().flatten().collect(),
            shown: (0..nodes.len()).filter(|&node| is_shown[node]).collect(),
        })
    }
}

/// The transform of each copy of the node's mesh within the node: one, unless it uses
/// `EXT_mesh_gpu_instancing`. `total` counts the model's instances, `each` for every copy.
pub(super) fn copies(
    document: &Document,
    node: &Node,
    each: u64,
    total: &mut u64,
) -> Result<Vec<DAffine3>> {
    #[derive(Deserialize)]
    struct Instancing {
        attributes: HashMap<String, Index<json::Accessor>>,
    }
    let others = node.extensions.as_ref().map(|e| &e.others);
    let instancing: Option<Instancing> = extension(others, "EXT_mesh_gpu_instancing")?;
    let list = |name: &str, width| {
        let index = instancing.as_ref().and_then(|own| own.attributes.get(name));
        index
            .map(|&index| Accessor::new(document, index, &[width]))
            .transpose()
    };
    let lists = [
        list("TRANSLATION", 3)?,
        list("ROTATION", 4)?,
        list("SCALE", 3)?,
    ];
    let mut counts = lists.iter().flatten().map(|list| list.count);
    let count = counts.next().unwrap_or(1);
    ensure!(
        counts.all(|other| other == count),
        "the attributes of its instances differ in length"
    );
    *total += count as u64 * each.max(1);
    at_most(*total, limits::INSTANCES, "instances")?;

    let [translation, rotation, scale] = lists.each_ref().map(Option::as_ref);
    let copy = |at| {
        let transform = compose(
            translation.map(|list| list.floats(at)),
            rotation.map(|list| list.floats(at)),
            scale.map(|list| list.floats(at)),
        )
        .transform();
        ensure!(
            transform.is_finite(),
            "the transform of instance {at} is not finite"
        );
        Ok(transform)
    };
    (0..count).map(copy).collect()
}

/// A scale of zero along one axis flattens a mesh. It is left a sliver of thickness, so that it
/// has a normal matrix. `None` if not even a plane is left, which is how exporters hide a node.
pub(super) fn invertible(mut transform: DAffine3) -> Option<DAffine3> {
    const THICKNESS: f64 = 1e-5;
    let norm = |matrix: DMat3| {
        matrix
            .to_cols_array()
            .iter()
            .fold(0.0, |sum: f64, v| sum.hypot(*v))
    };
    let DMat3 {
        x_axis: x,
        y_axis: y,
        z_axis: z,
    } = transform.matrix3;
    // For a flattening, this is the plane's normal times the direction that was lost.
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    // About the three singular values.
    let longest = norm(transform.matrix3);
    let middle = norm(cofactors) / longest;
    let shortest = transform.matrix3.determinant().abs() / norm(cofactors);
    if !(middle / longest).is_normal() || middle < 1e-12 * longest {
        return None;
    }
    if shortest < middle * THICKNESS / 100.0 {
        transform.matrix3 += cofactors * (THICKNESS / longest);
    }
    Some(transform)
}

/// With neither its parent nor its weights.
pub(super) fn at_rest(node: &Node) -> stage::Node {
    stage::Node {
        matrix: node.matrix.as_ref().map(affine),
        ..compose(node.translation, node.rotation.map(|r| r.0), node.scale)
    }
}

fn compose(
    translation: Option<[f32; 3]>,
    rotation: Option<[f32; 4]>,
    scale: Option<[f32; 3]>,
) -> stage::Node {
    let vector = |values: [f32; 3]| Vec3::from(values).as_dvec3();
    let rotation = rotation.and_then(|rotation| Vec4::from(rotation).as_dvec4().try_normalize());
    stage::Node {
        parent: None,
        matrix: None,
        translation: translation.map_or(DVec3::ZERO, vector),
        rotation: rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4),
        scale: scale.map_or(DVec3::ONE, vector),
        weights: Vec::new(),
    }
}

pub(super) fn affine(columns: &[f32; 16]) -> DAffine3 {
    let matrix: DMat4 = Mat4::from_cols_array(columns).as_dmat4();
    DAffine3::from_mat4(matrix)
}
