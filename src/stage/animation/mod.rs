//! glTF animation: keys move a tree of nodes, and meshes, lights and cameras follow those.

mod channel;
mod deformation;

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, DVec4, Vec3};

pub(crate) use channel::{Channel, Interpolation, Property};
pub(crate) use deformation::{Deformation, MeshPose, Rig};

/// One animation of a model, with the nodes that it moves.
#[derive(Debug)]
pub(crate) struct Clip {
    /// In their rest pose.
    pub nodes: Vec<Node>,
    /// Parents come before their children.
    pub order: Vec<usize>,
    pub channels: Vec<Channel>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub parent: Option<usize>,
    /// In place of the next three, for a node that no channel moves.
    pub matrix: Option<DAffine3>,
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
    /// Of its mesh's morph targets.
    pub weights: Vec<f32>,
}

/// A clip, as one object plays it.
#[derive(Clone)]
pub(crate) struct Animation {
    pub clip: Arc<Clip>,
    /// From the model's space to the world.
    pub placement: DAffine3,
}

/// Every node at one moment.
pub(crate) struct Pose {
    /// From each one's space to the model's.
    transforms: Vec<DAffine3>,
    weights: Vec<Vec<f32>>,
    placement: DAffine3,
}

/// A node of one of a stage's animations.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mount {
    pub animation: usize,
    pub node: usize,
}

impl Clip {
    /// In seconds.
    pub fn duration(&self) -> f64 {
        let ends = self
            .channels
            .iter()
            .filter_map(|channel| channel.times.last());
        ends.fold(0.0, |most, &end| f64::from(end).max(most))
    }

    /// For each node, whether a channel moves it or one of its ancestors.
    pub fn moved_nodes(&self) -> Vec<bool> {
        let mut moved = vec![false; self.nodes.len()];
        for channel in &self.channels {
            moved[channel.node] |= channel.property != Property::Weights;
        }
        for &node in &self.order {
            moved[node] |= self.nodes[node].parent.is_some_and(|parent| moved[parent]);
        }
        moved
    }
}

impl Animation {
    /// It loops.
    pub fn pose(&self, time: f64) -> Pose {
        let (
            Clip {
                nodes,
                order,
                channels,
            },
            duration,
        ) = (&*self.clip, self.clip.duration());
        let time = if duration > 0.0 {
            time.rem_euclid(duration)
        } else {
            0.0
        };
        let mut nodes = nodes.clone();
        for channel in channels {
            let (node, value) = (&mut nodes[channel.node], channel.sample(time));
            match channel.property {
                Property::Translation => node.translation = DVec3::from_slice(&value),
                Property::Rotation => {
                    node.rotation =
                        DQuat::from_vec4(DVec4::from_slice(&value).normalize_or(DVec4::W))
                }
                Property::Scale => node.scale = DVec3::from_slice(&value),
                Property::Weights => {
                    node.weights = Vec::from_iter(value.iter().map(|&weight| weight as f32))
                }
            }
        }
        let mut transforms = vec![DAffine3::IDENTITY; nodes.len()];
        for &index in order {
            let parent = nodes[index]
                .parent
                .map_or(DAffine3::IDENTITY, |parent| transforms[parent]);
            transforms[index] = parent * nodes[index].transform();
        }
        Pose {
            transforms,
            weights: nodes.into_iter().map(|node| node.weights).collect(),
            placement: self.placement,
        }
    }
}

impl Node {
    /// From its space to its parent's.
    pub fn transform(&self) -> DAffine3 {
        (self.matrix).unwrap_or_else(|| {
            DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
        })
    }
}

impl Mount {
    /// Its position in the world, the direction of its -Z, and that of its +Y.
    /// `None` while it is scaled to nothing, or there is no such animation.
    pub fn axes(&self, poses: &[Pose]) -> Option<[Vec3; 3]> {
        let pose = poses.get(self.animation)?;
        let placed = pose.placement * pose.transforms[self.node];
        let position =
            Some(placed.translation.as_vec3()).filter(|position| position.is_finite())?;
        Some([
            position,
            (-placed.z_axis).try_normalize()?.as_vec3(),
            placed.y_axis.try_normalize()?.as_vec3(),
        ])
    }
}
