//! Frustum culling, levels of detail and drawing order.

use std::ops::Range;

use glam::{Mat3, Mat4, Vec3, Vec4, Vec4Swizzles};

use super::World;
use super::receivers::side_planes;
use crate::stage::{Aabb, AlphaMode, Batch, Instance, Lod};

/// Neighbouring instances of one batch, at one level of detail.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Draw {
    pub batch: usize,
    pub lod: usize,
    pub mirrored: bool,
    pub instances: Range<u32>,
    /// Its part of the snapshot's own indices, in place of the whole level.
    pub indices: Option<Range<u32>>,
    pub distance: f32,
}

/// A box around an instance, and a sphere around that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InstanceBounds {
    pub center: Vec3,
    pub half_sides: Mat3,
    radius: f32,
    /// The most that the transform stretches anything.
    scale: f32,
    mirrored: bool,
}

impl InstanceBounds {
    pub fn new(bounds: &Aabb, instance: &Instance) -> Self {
        let matrix = instance.transform.matrix3;
        let center = instance.transform.transform_point3(bounds.center());
        let reach = |corner: Vec3| matrix.mul_vec3(corner - bounds.center()).length();
        Self {
            center,
            half_sides: Mat3::from(matrix) * Mat3::from_diagonal(bounds.size() / 2.0),
            radius: bounds.corners().map(reach).into_iter().fold(0.0, f32::max),
            scale: matrix
                .x_axis
                .length()
                .max(matrix.y_axis.length())
                .max(matrix.z_axis.length()),
            mirrored: matrix.as_dmat3().determinant() < 0.0,
        }
    }

    /// For a mesh that its pose has stretched, and perhaps mirrored.
    pub fn deformed(self, stretch: f32, mirrored: bool) -> Self {
        Self {
            scale: self.scale * stretch,
            mirrored: self.mirrored != mirrored,
            ..self
        }
    }
}

/// What a camera or a shadow map sees.
pub(super) struct Frustum {
    /// The matrix and the planes take positions relative to this.
    origin: Vec3,
    planes: [Vec4; 6],
    /// Gives clip space's w, by which things shrink.
    divisor: Vec4,
    /// The pixels that one unit covers where w is 1.
    focal: f32,
}

impl Frustum {
    pub fn new(origin: Vec3, clip_from_world: Mat4, focal: f32) -> Self {
        let [right, left, bottom, top] = side_planes(clip_from_world);
        let [z, w] = [2, 3].map(|row| clip_from_world.row(row));
        // An infinite far plane has no normal, and cuts nothing.
        let unit = |plane: Vec4| {
            if plane.xyz() == Vec3::ZERO {
                Vec4::W
            } else {
                plane / plane.xyz().length()
            }
        };
        Self {
            origin,
            planes: [right, left, bottom, top, w - z, z].map(unit),
            divisor: w,
            focal,
        }
    }

    /// `center` is relative to the origin.
    pub fn sees(&self, center: Vec3, radius: f32) -> bool {
        self.planes
            .iter()
            .all(|plane| plane.dot(center.extend(1.0)) >= -radius)
    }

    pub fn sees_instance(&self, placement: &InstanceBounds) -> bool {
        let center = (placement.center - self.origin).extend(1.0);
        self.planes.iter().all(|plane| {
            let reach = (placement.half_sides.transpose() * plane.xyz())
                .abs()
                .element_sum();
            plane.dot(center) >= -reach * 1.001
        })
    }

    /// The coarsest level whose error is under a pixel, even on the instance's near side.
    fn lod(&self, lods: &[Lod], placement: &InstanceBounds) -> usize {
        let center = (placement.center - self.origin).extend(1.0);
        let nearest = self.divisor.dot(center) - placement.radius * self.divisor.xyz().length();
        let pixel = nearest / (self.focal * placement.scale);
        lods.iter().rposition(|lod| lod.error < pixel).unwrap_or(0)
    }

    /// One instance, as a draw of its own.
    pub fn draw(&self, world: &World<'_>, batch: usize, instance: u32) -> Draw {
        let (stage, placement) = (world.stage, &world.placements(batch)[instance as usize]);
        let Batch { mesh, material, .. } = &stage.batches[batch];
        // Sorting by the far side puts floors and walls after what stands before them.
        let beyond = if material.alpha == AlphaMode::Blend {
            0.0
        } else {
            placement.radius
        };
        Draw {
            batch,
            lod: if stage.scene.render.lod {
                self.lod(&mesh.lods, placement)
            } else {
                0
            },
            mirrored: placement.mirrored,
            instances: instance..instance + 1,
            indices: None,
            distance: placement.center.distance(self.origin) + beyond,
        }
    }

    /// The instances in the frustum, of the batches that are `wanted`.
    pub fn visible(
        &self,
        world: &World<'_>,
        wanted: impl Fn(&Batch) -> bool,
    ) -> impl Iterator<Item = Draw> {
        let batches = world.stage.batches.iter().enumerate();
        batches
            .filter(move |(_, batch)| wanted(batch))
            .flat_map(move |(batch, _)| {
                let placements = (0..).zip(world.placements(batch));
                placements
                    .filter(|(_, placement)| self.sees_instance(placement))
                    .map(move |(instance, _)| self.draw(world, batch, instance))
            })
    }
}

pub(super) fn is_opaque(batch: &Batch) -> bool {
    !batch.is_blended()
}

pub(super) fn opaque(world: &World<'_>, frustum: &Frustum) -> Vec<Draw> {
    front_to_back(frustum.visible(world, is_opaque))
}

/// Joins neighbouring instances, and keeps each batch's draws together. Near things come first,
/// so that the depth test spares the shading of what they hide.
pub(super) fn front_to_back(singles: impl Iterator<Item = Draw>) -> Vec<Draw> {
    let mut draws: Vec<Draw> = Vec::new();
    for draw in singles {
        match draws.last_mut() {
            Some(last)
                if (last.batch, last.instances.end, last.lod, last.mirrored)
                    == (draw.batch, draw.instances.start, draw.lod, draw.mirrored)
                    && last.indices == draw.indices =>
            {
                last.instances.end += 1;
                last.distance = last.distance.min(draw.distance);
            }
            _ => draws.push(draw),
        }
    }
    let mut batches = Vec::from_iter(draws.chunk_by_mut(|a, b| a.batch == b.batch));
    for draws in &mut batches {
        draws.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    }
    batches.sort_by(|a, b| a[0].distance.total_cmp(&b[0].distance));
    batches
        .into_iter()
        .flat_map(|draws| draws.iter().cloned())
        .collect()
}

pub(super) fn transparent(world: &World<'_>, frustum: &Frustum) -> Vec<Draw> {
    let mut draws = Vec::from_iter(frustum.visible(world, |batch| !is_opaque(batch)));
    draws.sort_by(|a, b| b.distance.total_cmp(&a.distance));
    draws
}

/// The most that any of them strays from its full mesh.
pub(super) fn lod_error<'a>(world: &World<'_>, draws: impl Iterator<Item = &'a Draw>) -> f32 {
    let error = |draw: &Draw| {
        let scale = world.placements(draw.batch)[draw.instances.start as usize].scale;
        world.stage.batches[draw.batch].mesh.lods[draw.lod].error * scale
    };
    draws.map(error).fold(0.0, f32::max)
}
