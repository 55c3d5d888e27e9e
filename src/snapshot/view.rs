//! The camera's projection: reversed Z, with no far plane.
//!
//! In view space x points right, y down and z forward, as on the screen.

use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};

use super::draws::Frustum;
use crate::scene::Camera;
use crate::stage::Aabb;

#[derive(Clone, Copy, Debug)]
pub(crate) struct View {
    pub eye: Vec3,
    pub view_from_world: Mat3,
    pub size: Vec2,
    /// The pixels that one unit covers at a distance of one.
    pub focal: f32,
    pub near: f32,
    /// The distance to the camera's target: the scale of the scene.
    pub target_distance: f32,
    /// Where in each pixel it is sampled, from the centre.
    pub jitter: Vec2,
}

impl View {
    pub fn new(camera: &Camera, [width, height]: [u32; 2], bounds: &Aabb) -> Self {
        let size = Vec2::new(width as f32, height as f32);
        let target_distance = camera.position.distance(camera.look_at).max(1e-20);
        // A far-off target must not clip a small scene.
        let scale = if bounds.is_empty() {
            target_distance
        } else {
            target_distance.min(bounds.size().length().max(1e-20))
        };
        Self {
            eye: camera.position,
            view_from_world: view_from_world(camera),
            size,
            focal: size.y / 2.0 / (camera.fov.to_radians() / 2.0).tan(),
            // Floating-point depth is as precise far away as close by, so this can be tiny.
            near: scale / 1000.0,
            target_distance,
            jitter: Vec2::ZERO,
        }
    }

    pub fn forward(&self) -> Vec3 {
        self.view_from_world.row(2)
    }

    /// Half the picture's width and height at a distance of one.
    pub fn slopes(&self) -> Vec2 {
        self.size / 2.0 / self.focal
    }

    /// From positions relative to the eye.
    pub fn clip_from_world(&self) -> Mat4 {
        let mut projection = perspective(self.slopes(), self.near);
        projection.z_axis -= (2.0 * self.jitter / self.size).extend(0.0).extend(0.0);
        projection * Mat4::from_mat3(self.view_from_world)
    }

    /// The same, but x and y come out in pixels once they are divided by w.
    pub fn pixel_from_world(&self) -> Mat4 {
        let half = self.size / 2.0;
        Mat4::from_translation(half.extend(0.0))
            * Mat4::from_scale(half.extend(1.0))
            * self.clip_from_world()
    }

    /// The ray through a point of the picture, one unit deep.
    pub fn ray(&self, pixel: Vec2) -> Vec3 {
        self.view_from_world.transpose()
            * ((pixel + self.jitter - self.size / 2.0) / self.focal).extend(1.0)
    }

    /// The least and the greatest depth of a box.
    pub fn depths(&self, bounds: &Aabb) -> [f32; 2] {
        let depths = bounds
            .corners()
            .map(|corner| (corner - self.eye).dot(self.forward()));
        let nearest = depths.into_iter().fold(f32::MAX, f32::min).max(self.near);
        [nearest, depths.into_iter().fold(nearest * 1.001, f32::max)]
    }

    pub(super) fn frustum(&self) -> Frustum {
        Frustum::new(self.eye, self.clip_from_world(), self.focal)
    }
}

pub(super) fn view_from_world(camera: &Camera) -> Mat3 {
    let [right, up, forward] = camera.axes();
    Mat3::from_cols(right, -up, forward).transpose()
}

/// Depth is `near / z`.
pub(super) fn perspective(slopes: Vec2, near: f32) -> Mat4 {
    Mat4::from_cols(
        Vec4::X / slopes.x,
        Vec4::Y / slopes.y,
        Vec4::W,
        Vec4::Z * near,
    )
}
