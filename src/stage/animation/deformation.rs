//! How a mesh follows its nodes: morph targets first, and then a skin's joints.

use std::f32::consts::TAU;

use glam::{Affine3A, DAffine3, Vec2, Vec3};

use super::{Mount, Pose};
use crate::stage::{Aabb, Mesh};

/// What each of a mesh's vertices has for that. The default is a rigid mesh, which has one joint.
#[derive(Debug, Default)]
pub(crate) struct Deformation {
    pub influences_each: usize,
    /// A joint and its weight. A vertex's weights add up to 1.
    pub influences: Vec<(u32, f32)>,
    /// What each adds to each vertex's position, normal and tangent.
    pub targets: Vec<Vec<[Vec3; 3]>>,
    /// Around the vertices that each joint moves, and around each target's offsets.
    pub joint_bounds: Vec<Aabb>,
    pub target_bounds: Vec<Aabb>,
}

/// The nodes that one batch follows.
#[derive(Clone)]
pub(crate) struct Rig {
    /// The node that holds the mesh, and so has the targets' weights.
    pub mount: Mount,
    /// Each joint's node, and the transform from the mesh's space to that node's.
    pub joints: Vec<(usize, DAffine3)>,
    /// Undoes what the batch's instances hold of the rest pose.
    pub mesh_from_model: DAffine3,
}

/// In the mesh's own space.
pub(crate) struct MeshPose {
    pub joints: Vec<Affine3A>,
    pub weights: Vec<f32>,
}

impl Deformation {
    pub fn bends(&self) -> bool {
        self.influences_each > 0 || !self.targets.is_empty()
    }

    pub fn influences_of(&self, vertex: usize) -> &[(u32, f32)] {
        &self.influences[vertex * self.influences_each..][..self.influences_each]
    }

    /// For a mesh made of the vertices `sources`, which are now at `positions`.
    pub fn select(&self, sources: &[usize], positions: &[Vec3]) -> Self {
        let mut joint_bounds = Vec::new();
        for (&source, &position) in sources.iter().zip(positions) {
            for &(joint, _) in self
                .influences_of(source)
                .iter()
                .filter(|(_, weight)| *weight > 0.0)
            {
                joint_bounds.resize(joint_bounds.len().max(joint as usize + 1), Aabb::EMPTY);
                joint_bounds[joint as usize] =
                    joint_bounds[joint as usize].union(Aabb::around([position]));
            }
        }
        let target =
            |all: &Vec<[Vec3; 3]>| Vec::from_iter(sources.iter().map(|&source| all[source]));
        let bounds = |all: &Vec<[Vec3; 3]>| Aabb::around(all.iter().map(|offsets| offsets[0]));
        Self {
            influences_each: self.influences_each,
            influences: sources
                .iter()
                .flat_map(|&source| self.influences_of(source))
                .copied()
                .collect(),
            targets: self.targets.iter().map(target).collect(),
            joint_bounds,
            target_bounds: self.targets.iter().map(bounds).collect(),
        }
    }

    /// How a vertex might move, as a share of the mesh's `size`. Levels of detail spare this as they
    /// do a texture coordinate, or a straight arm would lose the elbow that it bends at.
    pub fn typical_offset(&self, vertex: usize, size: f32) -> Vec3 {
        const SWING: f32 = 0.2;
        let arbitrary = |number: usize| {
            Vec2::from_angle(0.382 * TAU * number as f32).extend((1.7 * number as f32).cos())
        };
        let joints = self
            .influences_of(vertex)
            .iter()
            .map(|&(joint, weight)| SWING * weight * arbitrary(joint as usize));
        let targets = self
            .targets
            .iter()
            .enumerate()
            .map(|(number, target)| target[vertex][0] / size * arbitrary(number).x.signum());
        joints.chain(targets).sum()
    }
}

impl Rig {
    pub fn pose(&self, mesh: &Mesh, poses: &[Pose]) -> MeshPose {
        let pose = &poses[self.mount.animation];
        let joint = |&(node, bind): &(usize, DAffine3)| {
            let matrix = (self.mesh_from_model * pose.transforms[node] * bind).as_affine3a();
            if matrix.is_finite() {
                matrix
            } else {
                Affine3A::ZERO
            }
        };
        let mut weights = pose.weights[self.mount.node].clone();
        weights.resize(mesh.deformation.targets.len(), 0.0);
        MeshPose {
            joints: self.joints.iter().map(joint).collect(),
            weights,
        }
    }
}

impl MeshPose {
    /// A skinned vertex is a mean of where its joints would put it, so it stays within their boxes.
    pub fn bounds(&self, mesh: &Mesh) -> Aabb {
        let deformation = &mesh.deformation;
        let boxes = match deformation.influences_each {
            0 => std::slice::from_ref(&mesh.bounds),
            _ => &deformation.joint_bounds,
        };
        let (mut low, mut high) = (Vec3::ZERO, Vec3::ZERO);
        for (offsets, weight) in deformation.target_bounds.iter().zip(&self.weights) {
            let (a, b) = (offsets.min * weight, offsets.max * weight);
            (low, high) = (low + a.min(b), high + a.max(b));
        }
        let used = boxes
            .iter()
            .zip(&self.joints)
            .filter(|(own, _)| !own.is_empty());
        used.map(|(own, joint)| {
            Aabb {
                min: own.min + low,
                max: own.max + high,
            }
            .transformed(joint)
        })
        .fold(Aabb::EMPTY, Aabb::union)
    }

    /// The most that a joint stretches anything.
    pub fn stretch(&self) -> f32 {
        let axes = self
            .joints
            .iter()
            .flat_map(|joint| [0, 1, 2].map(|axis| joint.matrix3.col(axis).length()));
        axes.fold(0.0, f32::max)
    }

    /// A skin's joints do not change which faces are the front ones.
    pub fn is_mirrored(&self, mesh: &Mesh) -> bool {
        mesh.deformation.influences_each == 0 && self.joints[0].matrix3.determinant() < 0.0
    }

    /// Where `skinning.comp` puts a vertex.
    pub fn position(&self, mesh: &Mesh, vertex: usize) -> Vec3 {
        let offsets = mesh
            .deformation
            .targets
            .iter()
            .zip(&self.weights)
            .map(|(target, weight)| target[vertex][0] * weight);
        let morphed = mesh.positions[vertex] + offsets.sum::<Vec3>();
        match mesh.deformation.influences_of(vertex) {
            [] => self.joints[0].transform_point3(morphed),
            all => all
                .iter()
                .map(|&(joint, weight)| {
                    self.joints[joint as usize].transform_point3(morphed) * weight
                })
                .sum(),
        }
    }
}
