//! The scene around a model that is opened by itself.

use std::path::Path;

use anyhow::Result;
use glam::Vec3;

use super::{files, limits};
use crate::scene::{Antialias, Light, LightKind, Scene, SkySource};

/// The longest side of the model, whatever its own units.
pub(super) const SIZE: f32 = 2.0;

pub(super) fn scene(path: &Path) -> Result<Scene> {
    files::check(path, limits::FILE_BYTES)?;
    let mut scene = Scene::default();
    scene.set_model(path);
    scene.environment.sky = Some(SkySource::BuiltIn("studio".to_owned()));
    scene.environment.show_sky = false;
    scene.environment.background = Vec3::new(0.030, 0.032, 0.036);
    scene.environment.ambient = Vec3::splat(0.08);
    scene.post.antialias = Antialias::Fxaa;
    scene.lights = studio_lights();
    Ok(scene)
}

/// Key, fill and rim. They cast no shadows, so they also reach the inside of a room.
fn studio_lights() -> Vec<Light> {
    let light = |direction: [f32; 3], color: [f32; 3], intensity| Light {
        kind: LightKind::Directional,
        direction: direction.into(),
        color: color.into(),
        intensity,
        ..Light::default()
    };
    vec![
        light([0.5, -0.7, -0.6], [1.0, 0.96, 0.9], 0.6),
        light([-0.8, 0.2, -0.4], [0.85, 0.92, 1.0], 0.2),
        light([-0.3, -0.4, 0.9], [1.0, 1.0, 1.0], 0.25),
    ]
}
