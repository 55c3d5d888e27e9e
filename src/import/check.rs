//! Holds every number of a scene to its range.

use std::fmt;

use glam::{Vec2, Vec3};

use super::limits::{self, MAGNITUDE};
use crate::scene::setting::Settings;
use crate::scene::{
    Camera, Effect, Environment, Framing, Light, LightKind, MaterialOverride, Object, Post, Scene,
    Swarm,
};

/// What is wrong with the value of a key such as `light.2.cone`.
#[derive(Debug)]
pub(super) struct Fault {
    pub key: String,
    pub problem: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}: {}", self.key, self.problem)
    }
}

impl std::error::Error for Fault {}

type Checked = Result<(), Fault>;

const ANY: [f32; 2] = [-MAGNITUDE, MAGNITUDE];
const FROM_ZERO: [f32; 2] = [0.0, MAGNITUDE];
const POSITIVE: [f32; 2] = [1.0 / MAGNITUDE, MAGNITUDE];
const SHARE: [f32; 2] = [0.0, 1.0];

pub(super) fn scene(scene: &Scene) -> Checked {
    within("time", scene.time, ANY)?;
    if let Some(value) = &scene.camera {
        inside("camera", camera(value))?;
    }
    inside("framing", framing(&scene.framing))?;
    inside("environment", environment(&scene.environment))?;
    each("object", &scene.objects, object)?;
    each("light", &scene.lights, light)?;
    each("swarm", &scene.swarms, swarm)?;
    inside("render", settings(&scene.render))?;
    if !scene.render.samples.is_power_of_two() {
        return Err(Fault {
            key: "render.samples".to_owned(),
            problem: "it must be 1, 2, 4 or 8".to_owned(),
        });
    }
    inside("post", post(&scene.post))?;
    totals(scene)
}

fn totals(scene: &Scene) -> Checked {
    let (mut instances, mut lights, mut directional, mut shadowed) = (0, 0, 0, 0);
    each("object", &scene.objects, |object| {
        instances += object.grid.map_or(1, |grid| u64::from(grid.count));
        let key = object.grid.map_or("mesh", |_| "grid.count");
        count(key, instances, limits::INSTANCES, "instances")
    })?;
    each("light", &scene.lights, |light| {
        lights += 1;
        directional += u64::from(light.kind == LightKind::Directional);
        shadowed += u64::from(light.shadow);
        count("kind", lights, limits::LIGHTS, "lights")?;
        let most = limits::DIRECTIONAL_LIGHTS;
        count("kind", directional, most, "directional lights")?;
        let most = limits::SHADOWED_LIGHTS;
        count("shadow", shadowed, most, "lights with shadows")
    })?;
    each("swarm", &scene.swarms, |swarm| {
        lights += u64::from(swarm.count);
        count("count", lights, limits::LIGHTS, "lights")
    })
}

pub(super) fn camera(camera: &Camera) -> Checked {
    within("position", camera.position, ANY)?;
    within("look_at", camera.look_at, ANY)?;
    within("up", camera.up, ANY)?;
    within("fov", camera.fov, [0.001, 179.9])?;
    require("up", has_direction(camera.up), "must not be zero")?;
    require(
        "look_at",
        has_direction(camera.look_at - camera.position),
        "the camera looks at its own position; move one of the two",
    )
}

fn framing(framing: &Framing) -> Checked {
    within("direction", framing.direction, ANY)?;
    require(
        "direction",
        has_direction(framing.direction),
        "must not be zero",
    )?;
    within("zoom", framing.zoom, [0.01, 100.0])?;
    let mut corners = framing.subject.into_iter().flatten();
    corners.try_for_each(|corner| within("subject", corner, ANY))
}

fn environment(environment: &Environment) -> Checked {
    within("ambient", environment.ambient, FROM_ZERO)?;
    within("background", environment.background, FROM_ZERO)?;
    within("sky_light", environment.sky_light, FROM_ZERO)
}

fn object(object: &Object) -> Checked {
    within("fit", object.fit, POSITIVE)?;
    within("scale", object.scale, ANY)?;
    let has_volume = object.scale.abs().min_element() > 0.0;
    require("scale", has_volume, "must not be 0 along any axis")?;
    within("rotation", object.rotation, ANY)?;
    within("position", object.position, ANY)?;
    within("grid.spacing", object.grid.map(|grid| grid.spacing), ANY)?;
    within("outline", object.outline, FROM_ZERO)?;
    inside("material", material(&object.material))
}

fn material(material: &MaterialOverride) -> Checked {
    within("diffuse", material.diffuse, SHARE)?;
    within("specular", material.specular, SHARE)?;
    within("shininess", material.shininess, [0.0, limits::SHININESS])?;
    within("metallic", material.metallic, SHARE)?;
    within("roughness", material.roughness, SHARE)?;
    within("emission", material.emission, FROM_ZERO)?;
    within("opacity", material.opacity, SHARE)?;
    within("alpha_cutoff", material.alpha_cutoff, SHARE)?;
    within("stripes", material.stripes, FROM_ZERO)?;
    within("uv_scale", material.uv_scale, ANY)?;
    within("height_scale", material.height_scale, SHARE)
}

pub(super) fn light(light: &Light) -> Checked {
    within("position", light.position, ANY)?;
    within("direction", light.direction, ANY)?;
    let is_aimed = light.kind == LightKind::Point || has_direction(light.direction);
    require("direction", is_aimed, "must not be zero")?;
    within("color", light.color, FROM_ZERO)?;
    falloff(light.intensity, light.attenuation, light.range)?;
    let [inner, outer] = light.cone;
    within("cone", Vec2::new(inner, outer), [0.0, 90.0])?;
    require("cone", outer > 0.0, "the outer angle must be over 0")?;
    let problem = "the inner angle must not be larger than the outer";
    require("cone", inner <= outer, problem)
}

fn swarm(swarm: &Swarm) -> Checked {
    let fits_toml = i64::try_from(swarm.seed).is_ok();
    require("seed", fits_toml, "must be under 2^63")?;
    within("center", swarm.center, ANY)?;
    within("radius", swarm.radius, FROM_ZERO)?;
    within("height", Vec2::from(swarm.height), ANY)?;
    within("speed", swarm.speed, ANY)?;
    falloff(swarm.intensity, swarm.attenuation, swarm.range)
}

fn falloff(intensity: f32, attenuation: Vec3, range: Option<f32>) -> Checked {
    within("intensity", intensity, [0.0, limits::INTENSITY])?;
    within("attenuation", attenuation, FROM_ZERO)?;
    let divides = attenuation != Vec3::ZERO;
    require("attenuation", divides, "one term must be over 0")?;
    within("range", range, FROM_ZERO)
}

/// Each setting's own declaration has its bounds.
fn settings<T: Settings>(table: &T) -> Checked {
    T::all().iter().try_for_each(|setting| {
        let number = match (setting.get)(table) {
            Some(toml::Value::Float(number)) => Some(number as f32),
            Some(toml::Value::Integer(number)) => Some(number as f32),
            _ => None,
        };
        within(setting.key, number, setting.control.bounds)
    })
}

fn post(post: &Post) -> Checked {
    settings(post)?;
    inside("bloom", settings(&post.bloom))?;
    count(
        "shaders",
        post.shaders.len() as u64,
        limits::USER_SHADERS,
        "shaders",
    )?;
    let effects = post.effects.len() as u64;
    count("effects", effects, limits::EFFECTS, "effects")?;
    each("effects", &post.effects, |effect| match effect {
        Effect::Balance(rgb) => within("rgb", *rgb, ANY),
        Effect::Kernel(rows) => kernel(rows),
        _ => Ok(()),
    })
}

fn kernel(rows: &[Vec<f32>]) -> Checked {
    let (width, height) = (rows.first().map_or(0, Vec::len), rows.len());
    let is_rectangle = rows.iter().all(|row| row.len() == width);
    let problem = "a kernel's rows must all be equally long";
    require("weights", is_rectangle, problem)?;
    let most = limits::KERNEL_SIDE;
    let fits = |side: usize| side % 2 == 1 && side <= most;
    let problem = format!("a kernel's sides must be odd and at most {most}, not {width}x{height}");
    require("weights", fits(width) && fits(height), &problem)?;
    let mut weights = rows.iter().flatten();
    weights.try_for_each(|&weight| within("weights", weight, ANY))
}

fn has_direction(vector: Vec3) -> bool {
    vector.try_normalize().is_some()
}

fn inside(table: impl fmt::Display, checked: Checked) -> Checked {
    checked.map_err(|fault| Fault {
        key: format!("{table}.{}", fault.key),
        ..fault
    })
}

fn each<T>(list: &str, items: &[T], mut check: impl FnMut(&T) -> Checked) -> Checked {
    let mut items = items.iter().enumerate();
    items.try_for_each(|(index, item)| inside(format_args!("{list}.{index}"), check(item)))
}

fn require(key: &str, holds: bool, problem: &str) -> Checked {
    if holds {
        return Ok(());
    }
    Err(Fault {
        key: key.to_owned(),
        problem: problem.to_owned(),
    })
}

fn count(key: &str, count: u64, limit: u64, what: &'static str) -> Checked {
    limits::at_most(count, limit, what).or_else(|error| require(key, false, &error.to_string()))
}

fn within(key: &str, value: impl Numbers, [least, most]: [f32; 2]) -> Checked {
    let show = |number: f32| format!("{number:?}").trim_end_matches(".0").to_owned();
    let problem = match value.numbers().find(|n| !(least..=most).contains(n)) {
        None => return Ok(()),
        Some(bad) if bad.is_finite() => {
            let [least, most, bad] = [least, most, bad].map(show);
            format!("must be from {least} to {most}, not {bad}")
        }
        Some(bad) => format!("must be a finite number, not {bad}"),
    };
    require(key, false, &problem)
}

/// A value that is made of none, one or several numbers.
trait Numbers {
    fn numbers(self) -> impl Iterator<Item = f32>;
}

impl Numbers for f32 {
    fn numbers(self) -> impl Iterator<Item = f32> {
        [self].into_iter()
    }
}

impl Numbers for Vec2 {
    fn numbers(self) -> impl Iterator<Item = f32> {
        self.to_array().into_iter()
    }
}

impl Numbers for Vec3 {
    fn numbers(self) -> impl Iterator<Item = f32> {
        self.to_array().into_iter()
    }
}

impl<T: Numbers> Numbers for Option<T> {
    fn numbers(self) -> impl Iterator<Item = f32> {
        self.into_iter().flat_map(T::numbers)
    }
}
