//! The point of view.

use glam::Vec3;
use serde::{Deserialize, Serialize};

/// A perspective camera.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Camera {
    /// Where the eye is.
    pub position: Vec3,
    /// The point in the middle of the picture.
    pub look_at: Vec3,
    /// Which way is up in the picture.
    pub up: Vec3,
    /// Vertical field of view.
    pub fov: f32,
}

impl Default for Camera {
    fn default() -> Self {
        Self::new(Vec3::new(0.0, 2.0, 6.0), Vec3::ZERO)
    }
}

impl Camera {
    /// An upright camera with the default field of view.
    pub fn new(position: Vec3, look_at: Vec3) -> Self {
        Self {
            position,
            look_at,
            up: Vec3::Y,
            fov: 50.0,
        }
    }

    /// Unit vectors to the right, up and forward. Looking straight down, -Z is up.
    pub(crate) fn axes(&self) -> [Vec3; 3] {
        let forward = (self.look_at - self.position).normalize_or(Vec3::NEG_Z);
        let right = [
            self.up.normalize_or(Vec3::Y),
            Vec3::Z * forward.y.signum(),
            Vec3::X,
        ]
        .into_iter()
        .map(|up| forward.cross(up))
        .find(|right| right.length_squared() > 1e-10)
        .map_or(Vec3::X, Vec3::normalize);
        [right, right.cross(forward), forward]
    }
}

/// A view that steps back until it takes in a box, whatever the picture's shape.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Framing {
    /// The way that it looks.
    pub direction: Vec3,
    /// Two opposite corners of the box. `None`: the box around all objects.
    pub subject: Option<[Vec3; 2]>,
    /// Over 1, it comes this many times nearer, for a shape that leaves the box's corners empty.
    pub zoom: f32,
}

impl Default for Framing {
    fn default() -> Self {
        Self {
            direction: Vec3::new(-0.35, -0.3, -1.0),
            subject: None,
            zoom: 1.0,
        }
    }
}
