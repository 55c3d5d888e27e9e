//! Orders the triangles within a blended mesh, so that near ones cover far ones.

use glam::Vec3;

use super::{Draw, World};
use crate::stage::{Batch, Mesh, Stage};

/// Sorting more in one frame would take longer than drawing them.
const MOST_TRIANGLES: usize = 1 << 20;

pub(crate) struct Sorting {
    /// For each batch, whether it needs sorting.
    batches: Vec<bool>,
    pub most_triangles: usize,
}

impl Sorting {
    pub fn new(stage: &Stage) -> Self {
        // Tints multiply, which they do alike in any order.
        let needs_it = |batch: &Batch| {
            (batch.is_blended() && batch.material.transmission == 0.0)
                && (batch.is_surface()
                    && (batch.mesh.deformation.bends() || !is_convex(&batch.mesh)))
        };
        let batches = Vec::from_iter(stage.batches.iter().map(needs_it));
        let sorted = stage.batches.iter().zip(&batches).filter(|(_, is)| **is);
        let triangles =
            sorted.map(|(batch, _)| batch.mesh.lods[0].indices.len() / 3 * batch.instances.len());
        Self {
            most_triangles: triangles.sum::<usize>().min(MOST_TRIANGLES),
            batches,
        }
    }

    /// `draws` are back to front. If there is not room for all, the nearest are served first.
    pub(super) fn sort(
        &self,
        world: &World<'_>,
        draws: &mut [Draw],
        eye: Vec3,
        indices: &mut Vec<u32>,
    ) {
        for draw in draws.iter_mut().rev() {
            let Batch {
                mesh, instances, ..
            } = &world.stage.batches[draw.batch];
            let triangles = mesh.lods[draw.lod].indices.as_chunks::<3>().0;
            if !self.batches[draw.batch]
                || indices.len() / 3 + triangles.len() > self.most_triangles
            {
                continue;
            }
            let transform = instances[draw.instances.start as usize].transform;
            let position = |index: u32| match world.pose(draw.batch) {
                Some(pose) => pose.position(mesh, index as usize),
                None => mesh.positions[index as usize],
            };
            let mut order =
                Vec::from_iter((0..).zip(triangles).map(|(number, triangle): (u32, _)| {
                    let middle = triangle.map(position).iter().sum::<Vec3>() / 3.0;
                    // The bits of a positive float are in its own order.
                    (
                        !transform.transform_point3(middle).distance(eye).to_bits(),
                        number,
                    )
                }));
            order.sort_unstable();
            let start = indices.len() as u32;
            indices.extend(
                order
                    .iter()
                    .flat_map(|&(_, number)| triangles[number as usize]),
            );
            draw.indices = Some(start..indices.len() as u32);
        }
    }
}

/// Judged by a sample of its vertices. Back faces and then front faces are a convex mesh's exact order.
fn is_convex(mesh: &Mesh) -> bool {
    const SAMPLES: usize = 128;
    let samples = mesh
        .positions
        .iter()
        .step_by(mesh.positions.len().div_ceil(SAMPLES));
    let slack = 1e-4 * mesh.bounds.size().length();
    mesh.lods[0]
        .indices
        .as_chunks::<3>()
        .0
        .iter()
        .all(|triangle| {
            let [a, b, c] = triangle.map(|index| mesh.positions[index as usize]);
            let normal = (b - a).cross(c - a).normalize_or_zero();
            samples.clone().all(|point| normal.dot(point - a) <= slack)
        })
}
