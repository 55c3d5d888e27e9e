//! Lights, still and moving.

use glam::Vec3;
use serde::{Deserialize, Serialize};

const INVERSE_SQUARE: Vec3 = Vec3::new(1.0, 0.0, 1.0);

/// How a light spreads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LightKind {
    /// From one point in all directions.
    #[default]
    Point,
    /// From one point into a cone.
    Spot,
    /// In parallel from far away.
    Directional,
}

/// One light that stands still.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Light {
    /// How it spreads.
    pub kind: LightKind,
    /// Where a point or spot light is.
    pub position: Vec3,
    /// The way a spot or directional light travels.
    pub direction: Vec3,
    /// Linear colour.
    pub color: Vec3,
    /// Multiplies the colour.
    pub intensity: f32,
    /// Constant, linear and quadratic terms of the falloff's divisor.
    pub attenuation: Vec3,
    /// Where the light ends. `None`: where it falls to `render.light_cutoff`.
    pub range: Option<f32>,
    /// Inner and outer half angle of a spot.
    pub cone: [f32; 2],
    /// Whether objects block it.
    pub shadow: bool,
    /// Whether a small glowing ball shows where it is.
    pub marker: bool,
}

impl Default for Light {
    fn default() -> Self {
        Self {
            kind: LightKind::Point,
            position: Vec3::ZERO,
            direction: Vec3::NEG_Y,
            color: Vec3::ONE,
            intensity: 1.0,
            attenuation: INVERSE_SQUARE,
            range: None,
            cone: [20.0, 30.0],
            shadow: false,
            marker: false,
        }
    }
}

/// Point lights of random colours, each swinging like a double pendulum.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Swarm {
    /// How many lights.
    pub count: u32,
    /// One seed gives the same lights on every machine.
    pub seed: u64,
    /// Spreads the lights over the objects' surfaces and sizes them to suit their number.
    /// `center`, `radius`, `height`, `attenuation` and `range` are then not used.
    pub fit: bool,
    /// The pendulums' pivot.
    pub center: Vec3,
    /// The greatest length of each of the two arms.
    pub radius: f32,
    /// Least and greatest height over the centre.
    pub height: [f32; 2],
    /// Multiplies the time.
    pub speed: f32,
    /// Whether a small glowing ball shows each light.
    pub markers: bool,
    /// As for a [`Light`].
    pub intensity: f32,
    /// As for a [`Light`].
    pub attenuation: Vec3,
    /// As for a [`Light`].
    pub range: Option<f32>,
}

impl Default for Swarm {
    fn default() -> Self {
        Self {
            count: 256,
            seed: 42,
            fit: false,
            center: Vec3::ZERO,
            radius: 10.0,
            height: [0.0, 1.0],
            speed: 1.0,
            markers: false,
            intensity: 1.0,
            attenuation: INVERSE_SQUARE,
            range: None,
        }
    }
}
