//! Frustum culling, levels of detail and drawing order.

use std::ops::Range;

use glam::{Mat3, Mat4, Vec3, Vec4, Vec4Swizzles};

use super::Setup;
use super::receivers::side_planes;
use crate::stage::{AlphaMode, Batch, Instance, Stage};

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

    /// The instances of a batch that are in sight, each as a draw of its own.
    fn visible<'a>(
        &'a self,
        stage: &'a Stage,
        setup: &'a Setup,
        batch: usize,
    ) -> impl Iterator<Item = (Draw, f32)> {
        let lods = &stage.batches[batch].mesh.lods;
        (0..)
            .zip(&setup.placements[batch])
            .filter_map(move |(index, placement)| {
                let center = placement.center - self.origin;
                let reach = |plane: &Vec4| {
                    (placement.half_sides.transpose() * plane.xyz())
                        .abs()
                        .element_sum()
                };
                let in_sight = self
                    .planes
                    .iter()
                    .all(|plane| plane.dot(center.extend(1.0)) >= -reach(plane) * 1.001);
                in_sight.then(|| {
                    let nearest = self.divisor.dot(center.extend(1.0))
                        - placement.radius * self.divisor.xyz().length();
                    let pixel = nearest / (self.focal * placement.scale);
                    let lod = if stage.scene.render.lod {
                        lods.iter().rposition(|lod| lod.error < pixel)
                    } else {
                        None
                    };
                    let (lod, mirrored, distance) =
                        (lod.unwrap_or(0), placement.mirrored, center.length());
                    (
                        Draw {
                            batch,
                            lod,
                            mirrored,
                            instances: index..index + 1,
                            distance,
                        },
                        placement.radius,
                    )
                })
            })
    }
}

fn batches(stage: &Stage, blended: bool) -> impl Iterator<Item = usize> {
    (0..stage.batches.len())
        .filter(move |&batch| (stage.batches[batch].material.alpha == AlphaMode::Blend) == blended)
}

/// Near things come first, so that the depth test spares the shading of what they hide.
pub(super) fn opaque(stage: &Stage, setup: &Setup, sight: &Sight) -> Vec<Draw> {
    let mut groups: Vec<Vec<Draw>> = Vec::new();
    for batch in batches(stage, false) {
        let mut draws: Vec<Draw> = Vec::new();
        for (mut draw, radius) in sight.visible(stage, setup, batch) {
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
    let visible = batches(stage, true).flat_map(|batch| sight.visible(stage, setup, batch));
    let mut draws: Vec<Draw> = visible.map(|(draw, _)| draw).collect();
    draws.sort_by(|a, b| b.distance.total_cmp(&a.distance));
    draws
}
