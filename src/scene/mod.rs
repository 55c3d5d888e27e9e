//! What a scene file says, as plain data.
//!
//! Every type mirrors a table of the file and starts from the file's defaults.
//! Coordinates are right-handed with +Y up, angles are degrees, colours are linear.
//! The numbers are checked when a file is read, and again when a
//! [`Loader`](crate::Loader) turns the scene into a
//! [`Stage`](crate::Stage).

mod camera;
mod light;
mod object;
mod post;
mod post_shader;
mod serde_forms;
pub(crate) mod setting;
mod settings;

use serde::{Deserialize, Serialize};

pub use crate::plan::{Barriers, Layouts, Rendering};
pub use camera::{Camera, Framing};
pub use light::{Light, LightKind, Swarm};
pub use object::{AnimationChoice, Grid, MaterialOverride, MeshData, MeshSource, Object};
pub use post::{
    Antialias, Bloom, BloomExtract, BloomMethod, Effect, Exposure, Gamma, Post, ToneMap,
};
pub use post_shader::{Parameter, PostInput, PostShader};
pub use settings::{Environment, Lighting, RenderSettings, SkySource, Submission};

/// A whole scene file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Scene {
    pub(crate) version: serde_forms::Version,
    /// Seconds that are added to the time of every frame.
    pub time: f32,
    /// `None` takes a model's own camera, or else frames the objects.
    pub camera: Option<Camera>,
    /// How the objects are framed when there is no camera.
    pub framing: Framing,
    /// What surrounds the objects.
    pub environment: Environment,
    /// The models.
    #[serde(rename = "object")]
    pub objects: Vec<Object>,
    /// The lights that stand still.
    #[serde(rename = "light")]
    pub lights: Vec<Light>,
    /// The lights that move.
    #[serde(rename = "swarm")]
    pub swarms: Vec<Swarm>,
    /// How the scene is lit.
    pub render: RenderSettings,
    /// How radiance becomes the final picture.
    pub post: Post,
}
