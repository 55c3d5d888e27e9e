//! The scene around a model that is opened by itself.

mod exposure;
mod rays;
mod triangles;
mod viewpoint;

use std::path::Path;

use anyhow::{Result, ensure};
use glam::Vec3;

use super::model::Model;
use super::placement::Placement;
use crate::scene::{Antialias, Camera, Exposure, Light, LightKind, Scene, SkySource, Swarm};
use crate::stage::Shading;
use triangles::Triangles;
use viewpoint::Viewpoint;

/// The longest side of the model, whatever its own units.
pub(super) const SIZE: f32 = 2.0;
/// Darker than a white surface in shadow, and lighter than a black one in the light.
const BACKDROP: Vec3 = Vec3::new(0.085, 0.10, 0.125);

pub(super) fn scene(path: &Path, model: &Model) -> Result<Scene> {
    ensure!(
        !model.parts.is_empty(),
        "it has lights but nothing to draw; name it as an object's `mesh` in a scene file"
    );
    let mut scene = Scene::default();
    scene.set_model(path);
    scene.environment.sky = Some(SkySource::BuiltIn("studio".to_owned()));
    scene.environment.show_sky = false;
    scene.environment.background = BACKDROP;
    scene.render.ssao = true;
    scene.post.antialias = Antialias::Fxaa;

    let placement = Placement::new(&scene.objects[0], model);
    let camera = match &model.camera {
        Some(own) => placement.camera(own),
        None => match viewpoint::choose(&Triangles::new(model, placement.transform)) {
            Viewpoint::Inside(camera) => *scene.camera.insert(camera),
            Viewpoint::Outside(framing) => {
                scene.framing = framing;
                Camera::new(Vec3::ZERO, framing.direction)
            }
        },
    };
    match exposure::bright_irradiance(model) {
        Some(irradiance) => exposure::expose_for_own_lights(&mut scene, irradiance),
        None => add_studio_lights(&mut scene, &camera, model),
    }
    Ok(scene)
}

/// Key, fill and rim, placed around the camera's view. Only the key casts shadows, so the
/// others also reach the inside of a room.
fn add_studio_lights(scene: &mut Scene, camera: &Camera, model: &Model) {
    let [right, up, forward] = camera.axes();
    let light = |[x, y, z]: [f32; 3], color: [f32; 3], intensity| Light {
        kind: LightKind::Directional,
        direction: rounded(right * x + up * y + forward * z),
        color: color.into(),
        intensity,
        ..Light::default()
    };
    let is_inside = scene.camera.is_some();
    // Only a high sun finds its way into a courtyard.
    let key = if is_inside {
        [0.28, -1.0, 0.2]
    } else {
        [0.6, -0.55, 0.6]
    };
    let strength = if is_inside { 1.6 } else { 1.0 };
    scene.lights = vec![
        Light {
            shadow: true,
            ..light(key, [1.0, 0.95, 0.87], 0.6 * strength)
        },
        light([-0.8, -0.1, 0.5], [0.85, 0.92, 1.0], 0.09 * strength),
        light([-0.35, -0.45, -0.85], [1.0, 1.0, 1.0], 0.15),
    ];
    // Metals need a bright sky, which would flatten the pale plaster that most other files are.
    let has_ggx = (model.parts.iter())
        .any(|part| matches!(part.material.factors.shading, Shading::Ggx { .. }));
    scene.environment.sky_light = Some(if has_ggx { 0.5 } else { 0.25 });
}

/// To three decimals, for a scene file that a person will read.
fn rounded(vector: Vec3) -> Vec3 {
    (vector * 1000.0).round() / 1000.0 + 0.0
}

impl Scene {
    /// Adds a swarm that fits the objects and the exposure. `is_model` says that this is the
    /// scene around a model, whose studio lights are then turned down so that the swarm shows.
    pub(crate) fn add_moving_lights(&mut self, count: u32, is_model: bool) {
        const DIMMED: f32 = 0.12;
        if count == 0 {
            return;
        }
        if is_model && !self.lights.is_empty() {
            self.lights
                .iter_mut()
                .for_each(|light| light.intensity *= DIMMED);
            let environment = &mut self.environment;
            environment.sky_light = environment.sky_light.map(|light| light * DIMMED);
            environment.ambient *= DIMMED;
            environment.background *= DIMMED;
        }
        let intensity = match self.post.exposure {
            Exposure::Fixed(exposure) if exposure > 0.0 => 1.0 / exposure,
            _ => 1.0,
        };
        self.swarms.push(Swarm {
            count,
            fit: true,
            intensity,
            ..Swarm::default()
        });
    }
}
