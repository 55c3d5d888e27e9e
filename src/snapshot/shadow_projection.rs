//! What a shadow map sees. All that depends on the camera changes in steps, so that a map can be kept.

use glam::{DMat3, DVec3, Mat3, Mat4, Vec2, Vec3, Vec4};

use super::View;
use super::view::{perspective, view_from_world};
use crate::scene::Camera;
use crate::stage::{Aabb, Lamp};

/// Texels around what a map must cover, for the filter and the normal offset.
pub(super) const BORDER: f32 = 6.0;
/// A cascade starts at this share of the depth where the one before ends, which fades into it.
pub(super) const FADE_START: f32 = 0.9;
/// A cascade moves in steps of this share of its side, and has that much to spare.
const STEP: f64 = 1.0 / 8.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Projection {
    /// From positions relative to `origin`.
    pub clip_from_world: Mat4,
    pub origin: Vec3,
    /// Where w is 1.
    pub texel_size: f32,
}

impl Projection {
    /// The lamp's own position is relative to the eye.
    pub fn frustum(lamp: &Lamp, origin: Vec3, direction: Vec3, slope: f32, side: f32) -> Self {
        let slope = slope.max(1e-3) * side / (side - 2.0 * BORDER);
        let from_eye = (lamp.position.length().log2() / 2.0).floor().exp2().powi(2);
        let near = (lamp.range / 2000.0)
            .min(from_eye / 200.0)
            .max(lamp.range * 1e-7);
        Self {
            clip_from_world: perspective(Vec2::splat(slope), near)
                * Mat4::from_mat3(rotation(direction)),
            origin,
            texel_size: 2.0 * slope / side,
        }
    }

    /// For the slice of the view between two depths.
    pub fn cascade(
        view: &View,
        bounds: &Aabb,
        direction: Vec3,
        [start, end]: [f32; 2],
        side: f32,
    ) -> Self {
        // In the light's axes, from the middle of the scene, which is at most `reach` from its sides.
        let turn = rotation(direction).as_dmat3();
        let reach = turn.abs() * bounds.size().as_dvec3() / 2.0;
        // A sphere around the slice has the same size whichever way the camera turns.
        let spread = view.slopes().length_squared();
        let middle = ((start + end) / 2.0 * (1.0 + spread)).min(end);
        let radius = f64::from(((end - middle).powi(2) + end * end * spread).sqrt());
        let sphere = turn
            * (view.eye.as_dvec3() - bounds.center().as_dvec3()
                + (view.forward() * middle).as_dvec3());

        let (side, usable) = (f64::from(side), f64::from(side - 2.0 * BORDER - 2.0));
        let step = (side * STEP).floor();
        let following = ((2.0 * radius / (usable - step)).log2() * 4.0).ceil() / 4.0;
        let whole_scene =
            (2.0 * reach.truncate().max_element()).max(following.exp2() * 0.1) / usable;
        let texel = following.exp2().min(whole_scene);
        // The map moves by whole texels, so edges do not crawl. It stops at the scene's sides.
        let most = (reach.truncate() / texel - usable / 2.0)
            .ceil()
            .max(glam::DVec2::ZERO);
        let center =
            ((sphere.truncate() / (texel * step)).round() * step).clamp(-most, most) * texel;
        // Depth spans the whole scene, since a caster can be far outside the view.
        let depth = 2.0 * (reach.z + reach.length() * 0.02 + 4.0 * texel);
        Self::orthographic(
            turn,
            bounds.center(),
            center.extend(0.0),
            [texel, side, depth],
        )
    }

    /// `center` is in the light's axes, from `anchor`.
    fn orthographic(
        turn: DMat3,
        anchor: Vec3,
        center: DVec3,
        [texel, side, depth]: [f64; 3],
    ) -> Self {
        let origin = (anchor.as_dvec3() + turn.transpose() * center).as_vec3();
        let rounding = turn * (origin.as_dvec3() - anchor.as_dvec3()) - center;
        let scale = DVec3::new(2.0 / (texel * side), 2.0 / (texel * side), -1.0 / depth);
        Self {
            clip_from_world: Mat4 {
                w_axis: (rounding * scale).as_vec3().extend(0.0) + Vec4::new(0.0, 0.0, 0.5, 1.0),
                ..Mat4::from_mat3((DMat3::from_diagonal(scale) * turn).as_mat3())
            },
            origin,
            texel_size: texel as f32,
        }
    }
}

fn rotation(direction: Vec3) -> Mat3 {
    view_from_world(&Camera::new(Vec3::ZERO, direction))
}
