//! Where everything is at one moment: the joints for the skinning pass, and a box around each instance.

use glam::Affine3A;

use super::Setup;
use super::draws::InstanceBounds;
use crate::stage::{Aabb, Mesh, MeshPose, Pose, Rig, Stage};

/// A stage at one moment.
pub(super) struct World<'a> {
    pub stage: &'a Stage,
    pub setup: &'a Setup,
    pub time: f64,
    /// One for each of the stage's animations.
    pub poses: Vec<Pose>,
    /// For each batch that is animated, its mesh's pose and its instances.
    posed: Vec<Option<(MeshPose, Vec<InstanceBounds>)>>,
    /// Around all objects.
    pub bounds: Aabb,
}

/// What one pose of a mesh takes in the buffer of `skinning.comp`.
pub(crate) fn pose_floats(rig: &Rig, mesh: &Mesh) -> usize {
    12 * rig.joints.len() + mesh.deformation.targets.len()
}

impl<'a> World<'a> {
    pub fn new(stage: &'a Stage, setup: &'a Setup, time: f64) -> Self {
        let (poses, mut bounds) = (stage.poses(time), stage.bounds);
        let posed = Vec::from_iter(stage.batches.iter().map(|batch| {
            let pose = batch.rig.as_ref()?.pose(&batch.mesh, &poses);
            let own = pose.bounds(&batch.mesh);
            let placements = batch.instances.iter().map(|instance| {
                bounds = bounds.union(own.transformed(&instance.transform));
                InstanceBounds::new(&own, instance)
                    .deformed(pose.stretch(), pose.is_mirrored(&batch.mesh))
            });
            let placements = placements.collect();
            Some((pose, placements))
        }));
        Self {
            stage,
            setup,
            time,
            poses,
            posed,
            bounds,
        }
    }

    pub fn pose(&self, batch: usize) -> Option<&MeshPose> {
        self.posed[batch].as_ref().map(|(pose, _)| pose)
    }

    pub fn placements(&self, batch: usize) -> &[InstanceBounds] {
        match &self.posed[batch] {
            Some((_, placements)) => placements,
            None => &self.setup.placements[batch],
        }
    }

    /// For `skinning.comp`: each mesh's pose now, and at `previous_time`.
    pub fn pose_floats(&self, previous_time: f64) -> Vec<f32> {
        let earlier = (previous_time != self.time).then(|| self.stage.poses(previous_time));
        let mut floats = Vec::new();
        for (index, batch) in self.stage.batches.iter().enumerate() {
            let Some((rig, now)) = batch.rig.as_ref().zip(self.pose(index)) else {
                continue;
            };
            let before = earlier.as_ref().map(|poses| rig.pose(&batch.mesh, poses));
            for pose in [now, before.as_ref().unwrap_or(now)] {
                floats.extend(pose.joints.iter().flat_map(Affine3A::to_cols_array));
                floats.extend(&pose.weights);
            }
        }
        floats
    }
}
