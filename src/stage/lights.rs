//! Every light of a scene, with its range worked out and the swarms unrolled.

use std::f32::consts::TAU;

use anyhow::{Context, Result, bail};
use glam::{Vec2, Vec3};
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;

use super::surfaces::Surfaces;
use super::{Batch, Mount, Pose};
use crate::scene::{Light, LightKind, Swarm};

/// A light that reaches something.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lamp {
    pub kind: LightKind,
    pub position: Vec3,
    /// Unit length.
    pub direction: Vec3,
    /// Colour times intensity.
    pub radiance: Vec3,
    pub attenuation: Vec3,
    /// Positive; infinite for a directional light.
    pub range: f32,
    /// Inner and outer half angle, in radians.
    pub cone: [f32; 2],
    pub shadow: bool,
    pub marker: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Lights {
    /// A swarm's lamp stands at its pivot here.
    lamps: Vec<(Lamp, Option<Motion>)>,
}

#[derive(Clone, Copy, Debug)]
enum Motion {
    Swarm([Arm; 2]),
    Node(Mount),
}

#[derive(Clone, Copy, Debug)]
struct Arm {
    length: f32,
    phase: f32,
    speed: f32,
}

impl Arm {
    fn tip(&self, time: f64) -> Vec2 {
        // Whole turns are taken off in double precision, so that late frames move smoothly.
        let turns = f64::from(self.speed) * time / std::f64::consts::TAU;
        self.length * Vec2::from_angle(self.phase + TAU * (turns - (turns as i64) as f64) as f32)
    }
}

impl Lights {
    /// Fails, naming the light, if one has no range and never falls to `cutoff`.
    pub fn new(
        lights: &[(Light, Option<Mount>)],
        swarms: &[Swarm],
        batches: &[Batch],
        cutoff: f32,
    ) -> Result<Self> {
        let mut lamps = Vec::new();
        for (index, (light, mount)) in lights.iter().enumerate() {
            let lamp = Lamp::new(light, cutoff).with_context(|| format!("light.{index}"))?;
            lamps.extend(lamp.map(|lamp| (lamp, mount.map(Motion::Node))));
        }
        for (index, swarm) in swarms.iter().enumerate() {
            let mut random = Pcg32::seed_from_u64(swarm.seed);
            let surfaces = swarm.fit.then(|| Surfaces::new(batches));
            for _ in 0..swarm.count {
                let own = (surfaces.as_ref()).and_then(|all| fitted(swarm, all, &mut random));
                let (light, arms) = swarm_light(own.as_ref().unwrap_or(swarm), &mut random);
                let lamp = Lamp::new(&light, cutoff).with_context(|| format!("swarm.{index}"))?;
                lamps.extend(lamp.map(|lamp| (lamp, Some(Motion::Swarm(arms)))));
            }
        }
        Ok(Self { lamps })
    }

    /// The lamps, for questions that do not depend on where they are.
    pub fn iter(&self) -> impl Iterator<Item = &Lamp> {
        self.lamps.iter().map(|(lamp, _)| lamp)
    }

    /// Returns whether any lamp had a shadow.
    pub fn remove_shadows(&mut self) -> bool {
        let had = self.iter().any(|lamp| lamp.shadow);
        self.lamps
            .iter_mut()
            .for_each(|(lamp, _)| lamp.shadow = false);
        had
    }

    pub fn has_swarm(&self) -> bool {
        (self.lamps.last()).is_some_and(|(_, motion)| matches!(motion, Some(Motion::Swarm(_))))
    }

    /// The lamps where they are at `time` seconds, when the animations are in `poses`.
    pub fn at(&self, time: f64, poses: &[Pose]) -> impl Iterator<Item = Lamp> {
        self.lamps.iter().map(move |&(mut lamp, motion)| {
            match motion {
                Some(Motion::Swarm([first, second])) => {
                    let offset = first.tip(time) + second.tip(time);
                    lamp.position += Vec3::new(offset.x, 0.0, offset.y);
                }
                Some(Motion::Node(mount)) => {
                    if let Some([position, direction, _]) = mount.axes(poses) {
                        (lamp.position, lamp.direction) = (position, direction);
                    }
                }
                None => {}
            }
            lamp
        })
    }
}

impl Lamp {
    /// `None` for a light that lights nothing.
    fn new(light: &Light, cutoff: f32) -> Result<Option<Self>> {
        let radiance = light.color * light.intensity;
        let range = match (light.kind, light.range) {
            (LightKind::Directional, _) => f32::INFINITY,
            (_, Some(range)) => range,
            (_, None) => range_at_cutoff(radiance.max_element(), light.attenuation, cutoff)?,
        };
        Ok((range > 0.0 && radiance.max_element() > 0.0).then(|| Self {
            kind: light.kind,
            position: light.position,
            direction: light.direction.normalize_or(Vec3::NEG_Y),
            radiance,
            attenuation: light.attenuation,
            range,
            cone: light.cone.map(f32::to_radians),
            shadow: light.shadow,
            marker: light.marker && light.kind != LightKind::Directional,
        }))
    }
}

fn range_at_cutoff(brightness: f32, attenuation: Vec3, cutoff: f32) -> Result<f32> {
    let [constant, linear, quadratic] = attenuation.as_dvec3().to_array();
    let excess = f64::from(brightness) / f64::from(cutoff) - constant;
    if brightness <= 0.0 || excess <= 0.0 {
        return Ok(0.0);
    }
    // The root of the quadratic, in the form that also holds when its first term is 0.
    let range =
        (2.0 * excess / (linear + (linear * linear + 4.0 * quadratic * excess).sqrt())) as f32;
    if !range.is_finite() {
        bail!("this light never falls to render.light_cutoff; give it a `range`");
    }
    // The shaders square it.
    Ok(range.min(1e12))
}

/// From 0 to 1.
fn fraction(random: &mut Pcg32) -> f32 {
    (random.next_u32() >> 8) as f32 / (1 << 24) as f32
}

/// The swarm as one of its lights sees it: a pivot just off a surface, and a reach of a few times
/// the distance to the next light. However many there are, about as many reach each point.
fn fitted(swarm: &Swarm, surfaces: &Surfaces, random: &mut Pcg32) -> Option<Swarm> {
    const FEWEST: u32 = 8;
    let spacing = (surfaces.area() / f64::from(swarm.count.max(FEWEST))).sqrt() as f32;
    let (point, normal) = surfaces
        .point(|| fraction(random))
        .filter(|_| spacing.is_normal())?;
    Some(Swarm {
        center: point + normal * 0.4 * spacing,
        radius: 0.3 * spacing,
        height: [0.0; 2],
        attenuation: Vec3::new(1.0, 0.0, 4.0 / (spacing * spacing)),
        range: Some(1.3 * spacing),
        ..*swarm
    })
}

fn swarm_light(swarm: &Swarm, random: &mut Pcg32) -> (Light, [Arm; 2]) {
    let mut between = |low: f32, high: f32| low + (high - low) * fraction(random);
    let arms = [(); 2].map(|()| Arm {
        length: swarm.radius * between(-1.0, 1.0),
        phase: between(0.0, TAU),
        speed: swarm.speed * between(-1.0, 1.0),
    });
    let light = Light {
        position: swarm.center + Vec3::Y * between(swarm.height[0], swarm.height[1]),
        color: vivid_color(between(0.0, 1.0)),
        intensity: swarm.intensity,
        attenuation: swarm.attenuation,
        range: swarm.range,
        marker: swarm.markers,
        ..Light::default()
    };
    (light, arms)
}

/// The colour at `hue` turns around the colour wheel; its largest channel is 1.
pub(crate) fn vivid_color(hue: f32) -> Vec3 {
    const PALEST: f32 = 0.04;
    let wheel = (Vec3::new(0.0, 2.0, 1.0) / 3.0 + hue).fract_gl();
    let pure = ((wheel * 6.0 - 3.0).abs() - 1.0).clamp(Vec3::ZERO, Vec3::ONE);
    PALEST + (1.0 - PALEST) * pure * pure
}
