//! Where lights are, and how much of each arrives at a point.

use std::f64::consts::TAU;

use afterglow::scene::{Light, LightKind, Swarm};
use glam::{DVec2, DVec3};
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;

pub struct Lamp {
    pub light: Light,
    pub range: f64,
}

pub struct Arrival {
    pub towards: DVec3,
    pub distance: f64,
    pub radiance: DVec3,
}

fn divisor(light: &Light, distance: f64) -> f64 {
    let powers = DVec3::new(1.0, distance, distance * distance);
    light.attenuation.as_dvec3().dot(powers)
}

impl Lamp {
    pub fn new(light: Light, cutoff: f64) -> Self {
        // By bisection, so as not to repeat the renderer's algebra.
        let range = light.range.map(f64::from).unwrap_or_else(|| {
            let brightest = f64::from(light.color.max_element() * light.intensity);
            let (mut lit, mut dark) = (0.0, 1e12);
            for _ in 0..100 {
                let halfway = (lit + dark) / 2.0;
                if brightest / divisor(&light, halfway) > cutoff {
                    lit = halfway;
                } else {
                    dark = halfway;
                }
            }
            lit
        });
        Self { light, range }
    }

    /// `None` where the light does not reach.
    pub fn arrival(&self, point: DVec3) -> Option<Arrival> {
        let light = &self.light;
        let radiance = light.color.as_dvec3() * f64::from(light.intensity);
        let axis = || light.direction.as_dvec3().normalize();
        if light.kind == LightKind::Directional {
            return Some(Arrival {
                towards: -axis(),
                distance: f64::INFINITY,
                radiance,
            });
        }
        let offset = light.position.as_dvec3() - point;
        let distance = offset.length();
        if distance >= self.range {
            return None;
        }
        let towards = offset / distance;
        let mut share = (1.0 - (distance / self.range).powi(4)).powi(2) / divisor(light, distance);
        if light.kind == LightKind::Spot {
            let [inner, outer] = light.cone.map(|angle| f64::from(angle).to_radians().cos());
            let t = ((-towards.dot(axis()) - outer) / (inner - outer)).clamp(0.0, 1.0);
            share *= t * t * (3.0 - 2.0 * t);
        }
        (share > 0.0).then_some(Arrival {
            towards,
            distance,
            radiance: radiance * share,
        })
    }
}

/// A swarm at one moment, as lights that stand still.
pub fn swarm_lights(swarm: &Swarm, time: f64) -> Vec<Light> {
    let mut random = Pcg32::seed_from_u64(swarm.seed);
    let mut uniform =
        |low: f64, high: f64| low + (high - low) * f64::from(random.next_u32()) / 2f64.powi(32);
    let time = time * f64::from(swarm.speed);
    let one = |_| {
        let [first, second] = [(); 2].map(|()| {
            let (length, phase, speed) =
                (uniform(-1.0, 1.0), uniform(0.0, TAU), uniform(-1.0, 1.0));
            length * DVec2::from_angle(phase + speed * time)
        });
        let tip = f64::from(swarm.radius) * (first + second);
        let height = uniform(swarm.height[0].into(), swarm.height[1].into());
        let mut light = Light::default();
        light.position = swarm.center + DVec3::new(tip.x, height, tip.y).as_vec3();
        light.color = (0.04 + 0.96 * pure_hue(uniform(0.0, 6.0)).powf(2.0)).as_vec3();
        (light.intensity, light.attenuation) = (swarm.intensity, swarm.attenuation);
        light.range = swarm.range;
        light
    };
    (0..swarm.count).map(one).collect()
}

/// The colour wheel from red at 0 through green at 2 and blue at 4.
fn pure_hue(sixths: f64) -> DVec3 {
    DVec3::new(0.0, 2.0, 4.0).map(|primary| {
        let apart = (sixths - primary).abs();
        (2.0 - apart.min(6.0 - apart)).clamp(0.0, 1.0)
    })
}
