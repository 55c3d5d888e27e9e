//! The scene around a model that is opened by itself.

mod exposure;
mod rays;
mod triangles;
mod viewpoint;

use std::path::Path;

use anyhow::{Result, ensure};
use glam::Vec3;

use super::model::{Model, Part};
use super::placement::Placement;
use crate::scene::{
    AnimationChoice, Antialias, Camera, Exposure, Framing, Light, LightKind, Scene, SkySource,
    Swarm,
};
use crate::stage::{Aabb, Shading};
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
    scene.objects[0].animation =
        (!model.animation_names.is_empty()).then_some(AnimationChoice::Index(0));
    scene.environment.sky = Some(SkySource::BuiltIn("studio".to_owned()));
    scene.environment.show_sky = false;
    scene.environment.background = BACKDROP;
    scene.render.ssao = true;
    scene.post.antialias = Antialias::Fxaa;

    let placement = Placement::new(&scene.objects[0], model);
    let triangles = Triangles::new(model, placement.transform);
    let (camera, key) = match &model.camera {
        Some(own) => (placement.camera(own), Key::Side),
        None => match viewpoint::choose(&triangles) {
            Viewpoint::Inside(camera) => (*scene.camera.insert(camera), Key::HighSun),
            Viewpoint::Outside(framing) => (frame(&mut scene, framing), Key::Side),
            Viewpoint::Opening(framing, bounds) => (frame(&mut scene, framing), Key::Lamp(bounds)),
        },
    };
    match exposure::bright_irradiance(model) {
        Some(irradiance) => exposure::expose_for_own_lights(&mut scene, irradiance),
        None => {
            scene.lights = studio_lights(&camera, key);
            // Metals need a bright sky, which would flatten the plaster that most other files are.
            let is_ggx = |part: &Part| matches!(part.material.factors.shading, Shading::Ggx { .. });
            scene.environment.sky_light = Some(if model.parts.iter().any(is_ggx) {
                0.32
            } else {
                0.2
            });
        }
    }
    Ok(scene)
}

/// Returns a camera that looks the same way.
fn frame(scene: &mut Scene, framing: Framing) -> Camera {
    scene.framing = framing;
    Camera::new(Vec3::ZERO, framing.direction)
}

/// The main light.
enum Key {
    /// From the upper left.
    Side,
    /// Finds its way into a courtyard.
    HighSun,
    /// Just outside the opening of this box. Its falloff tells near things from the wall behind.
    Lamp(Aabb),
}

/// Key, fill and rim, placed around the camera's view. Only the key casts shadows, so the
/// others also reach the inside of a room.
fn studio_lights(camera: &Camera, key: Key) -> Vec<Light> {
    const WARM: [f32; 3] = [1.0, 0.94, 0.84];
    const COOL: [f32; 3] = [0.75, 0.87, 1.0];
    let [right, up, forward] = camera.axes();
    let in_view = |[x, y, z]: [f32; 3]| right * x + up * y + forward * z;
    let light = |direction, color: [f32; 3], intensity| Light {
        kind: LightKind::Directional,
        direction: rounded(in_view(direction)),
        color: color.into(),
        intensity,
        ..Light::default()
    };
    let (key, fill, rim) = match key {
        Key::Side => (light([0.6, -0.62, 0.52], WARM, 0.68), 0.06, 0.15),
        Key::HighSun => (light([0.17, -1.0, 0.22], WARM, 1.0), 0.16, 0.08),
        Key::Lamp(bounds) => {
            let lamp = Light {
                position: rounded(bounds.center() + in_view([-0.25, 0.3, -0.65]) * bounds.size()),
                color: WARM.into(),
                intensity: 2.0,
                ..Light::default()
            };
            (lamp, 0.03, 0.03)
        }
    };
    vec![
        Light {
            shadow: true,
            ..key
        },
        light([-0.8, -0.1, 0.5], COOL, fill),
        light([-0.35, -0.45, -0.85], [1.0; 3], rim),
    ]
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
