//! Picks points on the objects, evenly by area.

use glam::Vec3;

use super::{Batch, Mesh};

pub(super) struct Surfaces<'a> {
    batches: &'a [Batch],
    /// For each batch, the running sum of its primitives' areas.
    primitives: Vec<Vec<f64>>,
    /// The running sum of all instances' areas, and the batch and index of each.
    instances: (Vec<f64>, Vec<(usize, usize)>),
}

impl<'a> Surfaces<'a> {
    pub fn new(batches: &'a [Batch]) -> Self {
        let primitives: Vec<_> = batches
            .iter()
            .map(|batch| running_areas(&batch.mesh))
            .collect();
        let mut total = 0.0;
        let mut instances = (Vec::new(), Vec::new());
        for (number, batch) in batches.iter().enumerate() {
            let (area, size) = (
                primitives[number].last().unwrap_or(&0.0),
                batch.mesh.bounds.size(),
            );
            for (index, instance) in batch.instances.iter().enumerate() {
                // The mesh is taken to grow as its box does.
                let matrix = instance.transform.matrix3;
                let stretch = Vec3::from([0, 1, 2].map(|axis| matrix.col(axis).length()));
                total += area * box_area(size * stretch) / box_area(size).max(f64::MIN_POSITIVE);
                instances.0.push(total);
                instances.1.push((number, index));
            }
        }
        Self {
            batches,
            primitives,
            instances,
        }
    }

    pub fn area(&self) -> f64 {
        self.instances.0.last().copied().unwrap_or(0.0)
    }

    /// A point and the unit normal there, from numbers in 0..1. `None` if there are no objects.
    pub fn point(&self, mut random: impl FnMut() -> f32) -> Option<(Vec3, Vec3)> {
        let mut pick = |sums: &[f64]| {
            let wanted = sums.last()? * f64::from(random());
            Some(sums.partition_point(|&sum| sum < wanted))
        };
        let (number, index) = self.instances.1[pick(&self.instances.0)?];
        let Batch {
            mesh, instances, ..
        } = &self.batches[number];
        let first = pick(&self.primitives[number])? * mesh.topology.corners();
        let corner =
            |at: usize| mesh.lods[0].indices[first + at.min(mesh.topology.corners() - 1)] as usize;
        let [a, b, c] = [0, 1, 2].map(|at| mesh.positions[corner(at)]);
        let transform = instances[index].transform;
        let point = a.lerp(b.lerp(c, random()), random().sqrt());
        let normal = transform.matrix3.inverse().transpose() * mesh.normals[corner(0)];
        Some((
            transform.transform_point3(point),
            normal.normalize_or(Vec3::Y),
        ))
    }
}

fn box_area(size: Vec3) -> f64 {
    let size = size.as_dvec3();
    2.0 * (size.x * size.y + size.y * size.z + size.z * size.x)
}

/// Lines and points share a third of their box's area equally.
fn running_areas(mesh: &Mesh) -> Vec<f64> {
    let primitives = mesh.lods[0].indices.chunks(mesh.topology.corners());
    let share = box_area(mesh.bounds.size()) / 3.0 / primitives.len() as f64;
    let position = |index: u32| mesh.positions[index as usize].as_dvec3();
    let areas = primitives.map(|corners| match *corners {
        [a, b, c] => {
            (position(b) - position(a))
                .cross(position(c) - position(a))
                .length()
                / 2.0
        }
        _ => share,
    });
    areas
        .scan(0.0, |sum, area| {
            *sum += area;
            Some(*sum)
        })
        .collect()
}
