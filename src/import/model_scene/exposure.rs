//! The exposure for a model that brings its own lights.

use glam::{DVec3, Vec3};

use crate::import::model::{Model, ModelLight};
use crate::scene::{Exposure, LightKind, Scene};

/// Exposes for the model's lights, in whole stops, and keeps all else faint beside them.
pub(super) fn expose_for_own_lights(scene: &mut Scene, irradiance: f64) {
    const FAINT_SKY: f32 = 0.1;
    let level = irradiance.log2().round().clamp(-24.0, 24.0).exp2() as f32;
    scene.post.exposure = Exposure::Fixed(1.0 / level);
    scene.environment.ambient = Vec3::ZERO;
    scene.environment.background *= level;
    scene.environment.sky_light = Some(FAINT_SKY * level);
    scene.render.light_cutoff *= level / 4.0;
}

/// The light on the brighter of the lit parts of the model; `None` if it has no lights.
pub(super) fn bright_irradiance(model: &Model) -> Option<f64> {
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
