//! Axis-aligned boxes.

use glam::{Affine3A, BVec3, Vec3};

use crate::scene::Camera;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Aabb {
    pub min: Vec3,
    pub max: Vec3,
}

impl Aabb {
    pub const EMPTY: Self = Self {
        min: Vec3::INFINITY,
        max: Vec3::NEG_INFINITY,
    };

    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points
            .into_iter()
            .fold(Self::EMPTY, |all, p| all.union(Self { min: p, max: p }))
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.min.x > self.max.x
    }

    pub fn center(&self) -> Vec3 {
        (self.min + self.max) / 2.0
    }

    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    pub fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|i| {
            Vec3::select(
                BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0),
                self.max,
                self.min,
            )
        })
    }

    pub fn transformed(&self, transform: &Affine3A) -> Self {
        Self::around(
            self.corners()
                .map(|corner| transform.transform_point3(corner)),
        )
    }

    /// A camera that looks along `direction` and sees the whole box.
    pub fn framed(&self, direction: Vec3, fov: f32, aspect: f32) -> Camera {
        if self.is_empty() || self.size() == Vec3::ZERO {
            return Camera::default();
        }
        let distance = self.distance_to_see(self.corners(), direction, fov, aspect);
        let [_, _, forward] = Camera::new(Vec3::ZERO, direction).axes();
        Camera {
            fov,
            ..Camera::new(self.center() - forward * distance, self.center())
        }
    }

    /// How far from the centre a camera that looks at it has to be, to see all `points`.
    pub fn distance_to_see(
        &self,
        points: impl IntoIterator<Item = Vec3>,
        direction: Vec3,
        fov: f32,
        aspect: f32,
    ) -> f32 {
        const MARGIN: f32 = 1.05;
        let [right, up, forward] = Camera::new(Vec3::ZERO, direction).axes();
        let slope = (fov.to_radians() / 2.0).tan() / MARGIN;
        points.into_iter().fold(0.0, |distance: f32, point| {
            let offset = point - self.center();
            let aside = (offset.dot(right).abs() / aspect).max(offset.dot(up).abs());
            distance.max(aside / slope - offset.dot(forward))
        })
    }
}
