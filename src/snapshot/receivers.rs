//! Where the surfaces in view can be, and so which part of a shadow map is ever looked up.

use glam::{Mat4, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::View;
use crate::stage::Aabb;

/// The corners of each side of a box, numbered as `Aabb::corners` has them.
const SIDES: [[usize; 4]; 6] = [
    [0, 2, 6, 4],
    [1, 3, 7, 5],
    [0, 1, 5, 4],
    [2, 3, 7, 6],
    [0, 1, 3, 2],
    [4, 5, 7, 6],
];

/// The faces of the solid that the scene's box and a slice of the view have in common.
pub(super) struct Receivers(Vec<Vec<Vec3>>);

impl Receivers {
    pub fn new(view: &View, bounds: &Aabb, [start, end]: [f32; 2]) -> Self {
        let margin = bounds.size().length() * 1e-3;
        let scene = Aabb {
            min: bounds.min - view.eye - margin,
            max: bounds.max - view.eye + margin,
        };
        let scene_planes = Vec3::AXES.map(|axis| {
            [
                axis.extend(-axis.dot(scene.min)),
                (-axis).extend(axis.dot(scene.max)),
            ]
        });
        let slice = Aabb {
            min: Vec2::ZERO.extend(start),
            max: view.size.extend(end),
        };
        let slice = slice
            .corners()
            .map(|corner| view.ray(corner.truncate()) * corner.z);
        let ends = [view.forward().extend(-start), (-view.forward()).extend(end)];
        let slice_planes = [&side_planes(view.clip_from_world())[..], &ends].concat();

        let faces = |corners: [Vec3; 8], planes: &[Vec4]| {
            SIDES.map(|side| clip(side.map(|corner| corners[corner]).into(), planes))
        };
        Self(
            [
                faces(scene.corners(), &slice_planes),
                faces(slice, scene_planes.as_flattened()),
            ]
            .concat(),
        )
    }

    /// The rectangle that they cover in a map, within -1..1. `None` if the map sees none of them.
    pub fn footprint(&self, clip_from_world: Mat4) -> Option<[Vec2; 2]> {
        let planes = side_planes(clip_from_world);
        let corners = self.0.iter().flat_map(|face| clip(face.clone(), &planes));
        corners
            .map(|corner| clip_from_world * corner.extend(1.0))
            .fold(None, |all, corner| {
                // A face through the light itself may reach anywhere.
                let [low, high] = if corner.w > 0.0 {
                    [corner.xy() / corner.w; 2]
                } else {
                    [Vec2::NEG_ONE, Vec2::ONE]
                };
                let [all_low, all_high] = all.unwrap_or([low, high]);
                Some([
                    all_low.min(low).clamp(Vec2::NEG_ONE, Vec2::ONE),
                    all_high.max(high).clamp(Vec2::NEG_ONE, Vec2::ONE),
                ])
            })
    }
}

/// They face inwards.
pub(super) fn side_planes(clip_from_world: Mat4) -> [Vec4; 4] {
    let [x, y, w] = [0, 1, 3].map(|row| clip_from_world.row(row));
    [w - x, w + x, w - y, w + y]
}

/// What is left of a convex polygon in front of all the planes.
pub(super) fn clip(polygon: Vec<Vec3>, planes: &[Vec4]) -> Vec<Vec3> {
    planes.iter().fold(polygon, |polygon, plane| {
        let mut kept = Vec::new();
        for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let [a, b] = [from, to].map(|corner| plane.dot(corner.extend(1.0)));
            kept.extend((a >= 0.0).then_some(from));
            kept.extend(((a >= 0.0) != (b >= 0.0)).then(|| from.lerp(to, a / (a - b))));
        }
        kept
    })
}
