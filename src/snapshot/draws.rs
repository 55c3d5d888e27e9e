//! Frustum culling, levels of detail and drawing order.

use std::ops::Range;

use glam::{Mat3, Mat4, Vec3, Vec4, Vec4Swizzles};

use super::Setup;
use super::receivers::side_planes;
use crate::stage::{AlphaMode, Batch, Instance, Lod, Stage};

/// Neighbouring instances of one batch, at one level of detail.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Draw {
    pub batch: usize,
    pub lod: usize,
    pub mirrored: bool,
    pub instances: Range<u32>,
    distance: f32,
}

/// A box around an instance, and a sphere around that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    center: Vec3,
    half_sides: Mat3,
    radius: f32,
    /// The most that the transform stretches anything.
    scale: f32,
    mirrored: bool,
}

impl Placement {
    pub fn new(batch: &Batch, instance: &Instance) -> Self {
        let (bounds, matrix) = (&batch.mesh.bounds, instance.transform.matrix3);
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
}

/// What a camera or a shadow map sees.
pub(super) struct Sight {
    /// The matrix and the planes take positions relative to this.
    origin: Vec3,
    planes: [Vec4; 6],
    /// Gives clip space's w, by which things shrink.
    divisor: Vec4,
    /// The pixels that one unit covers where w is 1.
    focal: f32,
}

impl Sight {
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

    fn sees_instance(&self, placement: &Placement) -> bool {
        let center = (placement.center - self.origin).extend(1.0);
        self.planes.iter().all(|plane| {
            let reach = (placement.half_sides.transpose() * plane.xyz())
                .abs()
                .element_sum();
            plane.dot(center) >= -reach * 1.001
        })
    }

    /// The coarsest level whose error is under a pixel, even on the instance's near side.
    fn lod(&self, lods: &[Lod], placement: &Placement) -> usize {
        let center = (placement.center - self.origin).extend(1.0);
        let nearest = self.divisor.dot(center) - placement.radius * self.divisor.xyz().length();
        let pixel = nearest / (self.focal * placement.scale);
        lods.iter().rposition(|lod| lod.error < pixel).unwrap_or(0)
    }

    /// The instances of a batch that are in sight, each as a draw of its own, with its radius.
    fn visible(
        &self,
        stage: &Stage,
        setup: &Setup,
        batch: usize,
        camera: &Self,
    ) -> impl Iterator<Item = (Draw, f32)> {
        let placements = (0..).zip(&setup.placements[batch]);
        placements
            .filter(|(_, placement)| self.sees_instance(placement))
            .map(move |(index, placement)| {
                // A mesh would shadow itself in blotches if its caster were another level of it.
                let judge = if camera.sees_instance(placement) {
                    camera
                } else {
                    self
                };
                let draw = Draw {
                    batch,
                    lod: if stage.scene.render.lod {
                        judge.lod(&stage.batches[batch].mesh.lods, placement)
                    } else {
                        0
                    },
                    mirrored: placement.mirrored,
                    instances: index..index + 1,
                    distance: placement.center.distance(self.origin),
                };
                (draw, placement.radius)
            })
    }
}

fn batches(stage: &Stage, blended: bool) -> impl Iterator<Item = usize> {
    (0..stage.batches.len())
        .filter(move |&batch| (stage.batches[batch].material.alpha == AlphaMode::Blend) == blended)
}

/// Near things come first, so that the depth test spares the shading of what they hide.
pub(super) fn opaque(stage: &Stage, setup: &Setup, sight: &Sight, camera: &Sight) -> Vec<Draw> {
    let mut groups: Vec<Vec<Draw>> = Vec::new();
    for batch in batches(stage, false) {
        let mut draws: Vec<Draw> = Vec::new();
        for (mut draw, radius) in sight.visible(stage, setup, batch, camera) {
            // Sorting by the far side puts floors and walls after what stands before them.
            draw.distance += radius;
            match draws.last_mut() {
                Some(last)
                    if (last.instances.end, last.lod, last.mirrored)
                        == (draw.instances.start, draw.lod, draw.mirrored) =>
                {
                    last.instances.end += 1;
                    last.distance = last.distance.min(draw.distance);
                }
                _ => draws.push(draw),
            }
        }
        draws.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        groups.extend((!draws.is_empty()).then_some(draws));
    }
    groups.sort_by(|a, b| a[0].distance.total_cmp(&b[0].distance));
    groups.concat()
}

pub(super) fn transparent(stage: &Stage, setup: &Setup, sight: &Sight) -> Vec<Draw> {
    let visible = batches(stage, true).flat_map(|batch| sight.visible(stage, setup, batch, sight));
    let mut draws: Vec<Draw> = visible.map(|(draw, _)| draw).collect();
    draws.sort_by(|a, b| b.distance.total_cmp(&a.distance));
    draws
}
