//! The scene around a model that is opened by itself.

use std::path::Path;

use anyhow::Result;
use glam::{DVec3, Vec3};

use super::model::{Model, ModelLight};
use super::{files, gltf, limits};
use crate::scene::{Antialias, Exposure, Light, LightKind, Scene, SkySource};

/// The longest side of the model, whatever its own units.
pub(super) const SIZE: f32 = 2.0;
const BACKGROUND: Vec3 = Vec3::new(0.030, 0.032, 0.036);

pub(super) fn scene(path: &Path) -> Result<Scene> {
    files::check(path, limits::FILE_BYTES)?;
    let mut scene = Scene::default();
    scene.set_model(path);
    scene.environment.sky = Some(SkySource::BuiltIn("studio".to_owned()));
    scene.environment.show_sky = false;
    scene.environment.background = BACKGROUND;
    scene.post.antialias = Antialias::Fxaa;

    let is_obj = files::extension(path) == "obj";
    let lit = if is_obj {
        None
    } else {
        gltf::read_if_lit(path)?
    };
    match lit.as_ref().and_then(bright_irradiance) {
        Some(irradiance) => expose_for_own_lights(&mut scene, irradiance),
        // Metals need a bright sky; an OBJ is mostly pale plaster, which it would flatten.
        None => add_studio_lights(&mut scene, if is_obj { 0.2 } else { 0.6 }),
    }
    Ok(scene)
}

/// Key, fill and rim. They cast no shadows, so they also reach the inside of a room.
fn add_studio_lights(scene: &mut Scene, sky_light: f32) {
    let light = |direction: [f32; 3], color: [f32; 3], intensity| Light {
        kind: LightKind::Directional,
        direction: direction.into(),
        color: color.into(),
        intensity,
        ..Light::default()
    };
    scene.environment.sky_light = Some(sky_light);
    scene.lights = vec![
        light([0.55, -0.75, -0.35], [1.0, 0.96, 0.9], 0.45),
        light([-0.8, 0.2, -0.4], [0.85, 0.92, 1.0], 0.05),
        light([-0.3, -0.4, 0.9], [1.0, 1.0, 1.0], 0.1),
    ];
}

/// Exposes for the model's lights, in whole stops, and keeps all else faint beside them.
fn expose_for_own_lights(scene: &mut Scene, irradiance: f64) {
    const FAINT_SKY: f32 = 0.1;
    let level = irradiance.log2().round().clamp(-24.0, 24.0).exp2() as f32;
    scene.post.exposure = Exposure::Fixed(1.0 / level);
    scene.environment.ambient = Vec3::ZERO;
    scene.environment.background *= level;
    scene.environment.sky_light = Some(FAINT_SKY * level);
    scene.render.light_cutoff *= level / 4.0;
}

/// The light on the brighter of the lit parts of the model; `None` if it has no lights.
fn bright_irradiance(model: &Model) -> Option<f64> {
    const BRIGHTER_THAN: f64 = 0.9;
    let strongest = model.lights.iter().map(brightness).reduce(f64::max);
    strongest.filter(|&strongest| strongest > 0.0)?;
    let mut samples: Vec<f64> = (surface_points(model).into_iter())
        .map(|point| model.lights.iter().map(|own| irradiance(own, point)).sum())
        .filter(|&sum: &f64| sum.is_normal())
        .collect();
    samples.sort_by(f64::total_cmp);
    let bright = samples.get((samples.len() as f64 * BRIGHTER_THAN) as usize);
    Some(bright.copied().unwrap_or(1.0))
}

fn brightness(own: &ModelLight) -> f64 {
    f64::from(own.light.intensity * own.light.color.max_element())
}

/// On a surface that faces the light.
fn irradiance(own: &ModelLight, point: DVec3) -> f64 {
    let (light, ray) = (&own.light, point - own.transform.translation);
    let aside = ray.angle_between(-own.transform.z_axis).to_degrees();
    match light.kind {
        LightKind::Directional => brightness(own),
        LightKind::Spot if aside > f64::from(light.cone[1]) => 0.0,
        _ if light
            .range
            .is_some_and(|range| ray.length() > f64::from(range)) =>
        {
            0.0
        }
        _ => brightness(own) / ray.length_squared(),
    }
}

/// Points spread over the model's triangles, evenly by area.
fn surface_points(model: &Model) -> Vec<DVec3> {
    const POINTS: f64 = 4096.0;
    const MOST_TRIANGLES: usize = 2_000_000;
    /// Steps that fill a square evenly: the powers of the plastic number.
    const STEPS: [f64; 2] = [0.754_877_666, 0.569_840_291];
    let triangles = || {
        let all = model.parts.iter().flat_map(|part| {
            let geometry = &part.shape.geometry;
            let corner = |index: u32| geometry.vertices[index as usize].position.as_dvec3();
            part.transforms.iter().flat_map(move |transform| {
                let place = move |index| transform.transform_point3(corner(index));
                geometry.triangles.iter().map(move |t| t.map(place))
            })
        });
        all.take(MOST_TRIANGLES)
    };
    let area = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).length();
    let total: f64 = triangles().map(area).sum();
    let (mut points, mut due) = (Vec::new(), 0.0);
    for [a, b, c] in triangles() {
        due += area([a, b, c]) / total * POINTS;
        while (points.len() as f64) < due {
            let [u, v] = STEPS.map(|step| (0.5 + step * points.len() as f64).fract());
            points.push(a.lerp(b.lerp(c, v), u.sqrt()));
        }
    }
    points
}
