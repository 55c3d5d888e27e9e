//! The node tree, flattened.

use anyhow::{Context, Result, bail, ensure};
use glam::{DAffine3, DMat4, DQuat, DVec3, Mat4, Vec3, Vec4};
use gltf::json::{Node, Root};

use super::document::item;
use crate::import::limits::{self, at_most};

pub(super) struct Nodes {
    /// From each node's space to the file's.
    pub transforms: Vec<DAffine3>,
    /// Those in the file's default scene, in the file's order.
    pub shown: Vec<usize>,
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

        let mut transforms = vec![None; nodes.len()];
        let tops = (0..nodes.len()).filter(|&node| !has_parent[node]);
        let mut waiting: Vec<_> = tops.map(|node| (node, DAffine3::IDENTITY, 1)).collect();
        while let Some((node, parent, depth)) = waiting.pop() {
            at_most(depth, limits::NODE_DEPTH, "levels of node depth")?;
            let transform = parent * local_transform(&nodes[node]);
            ensure!(
                transform.is_finite(),
                "the transform of node {node} is not finite"
            );
            transforms[node] = Some(transform);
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
            transforms: transforms.into_iter().flatten().collect(),
            shown: (0..nodes.len()).filter(|&node| is_shown[node]).collect(),
        })
    }

    pub fn transform(&self, node: usize) -> Result<DAffine3> {
        item(&self.transforms, node, "node")
            .copied()
            .context("a skin's joint")
    }
}

fn local_transform(node: &Node) -> DAffine3 {
    if let Some(matrix) = &node.matrix {
        return affine(matrix);
    }
    let vector = |values: [f32; 3]| Vec3::from(values).as_dvec3();
    let rotation = node.rotation.map_or(Vec4::W, |rotation| rotation.0.into());
    let rotation = match rotation.as_dvec4() {
        zero if zero.length() == 0.0 => DQuat::IDENTITY,
        other => DQuat::from_vec4(other / other.length()),
    };
    DAffine3::from_scale_rotation_translation(
        node.scale.map_or(DVec3::ONE, vector),
        rotation,
        node.translation.map_or(DVec3::ZERO, vector),
    )
}

pub(super) fn affine(columns: &[f32; 16]) -> DAffine3 {
    let matrix: DMat4 = Mat4::from_cols_array(columns).as_dmat4();
    DAffine3::from_mat4(matrix)
}
