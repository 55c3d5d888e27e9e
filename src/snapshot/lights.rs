//! The lights in view, sorted by depth and binned.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};

use super::setup::is_local;
use super::{View, World};
use crate::scene::LightKind;
use crate::shaders::limit;
use crate::stage::Lamp;

const DEPTH_BINS: usize = limit::DEPTH_BINS as usize;
/// A marker's radiance; over the usual bloom threshold, so that it glows.
const MARKER_RADIANCE: f32 = 12.0;

/// `Light` of `light.glsl`: four texels.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct LightData {
    /// For a directional light, the way towards it.
    pub position: Vec3,
    /// 0 for a directional light.
    pub inverse_range_squared: f32,
    pub radiance: Vec3,
    pub first_shadow: f32,
    pub attenuation: Vec3,
    /// With `cone_offset`, takes a cosine to 0 at the outer angle and 1 at the inner.
    pub cone_scale: f32,
    pub direction: Vec3,
    pub cone_offset: f32,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Marker {
    pub position: Vec3,
    pub radius: f32,
    pub radiance: Vec3,
}

#[derive(Default)]
pub(crate) struct VisibleLights {
    /// Local lights by depth, then directional ones, then those with shadows.
    pub data: Vec<LightData>,
    /// The same lights, their positions relative to the eye.
    pub lamps: Vec<Lamp>,
    /// A sphere in view space around each local light.
    pub bounds: Vec<Vec4>,
    pub shadowed: u32,
    /// Where those are in the world, which a move of the eye must not round differently.
    pub shadow_origins: Vec<Vec3>,
    /// For each slice of depth, the first local light that may reach it and one past the last.
    /// The first and the last slice are empty, and stand for all that is nearer and further.
    pub bins: Vec<[u32; 2]>,
    /// A depth's slice is `(its bits >> bin_shift) - first_bin`, which is roughly a logarithm.
    pub bin_shift: u32,
    pub first_bin: i32,
    /// Back to front.
    pub markers: Vec<Marker>,
}

impl VisibleLights {
    pub(super) fn new(world: &World<'_>, view: &View) -> Self {
        let frustum = view.frustum();
        let mut lights = Self::default();
        let (mut local, mut directional, mut shadowed) = (
            Vec::with_capacity(world.setup.local_lights as usize),
            Vec::new(),
            Vec::new(),
        );
        for mut lamp in world.stage.lights.at(world.time, &world.poses) {
            lights
                .shadow_origins
                .extend(lamp.shadow.then_some(lamp.position));
            lamp.position -= view.eye;
            if lamp.marker {
                let marker = Marker::new(&lamp);
                lights.markers.extend(
                    frustum
                        .sees(marker.position, marker.radius)
                        .then_some(marker),
                );
            }
            let (center, radius) = bounding_sphere(&lamp);
            let in_view = lamp.kind == LightKind::Directional || frustum.sees(center, radius);
            if lamp.shadow {
                // It keeps its place in the shadow atlas even when out of view.
                shadowed.push((lamp, in_view));
            } else if !is_local(&lamp) {
                directional.push(lamp);
            } else if in_view {
                local.push((lamp, (view.view_from_world * center).extend(radius)));
            }
        }
        // Positive floats sort as their bits do.
        let key = |sphere: Vec4| sphere.z.max(0.0).to_bits();
        let mut order: Vec<u64> = (0..)
            .zip(&local)
            .map(|(index, (_, sphere))| u64::from(key(*sphere)) << 32 | index)
            .collect();
        order.sort_unstable();
        (lights.lamps, lights.bounds) = order
            .iter()
            .map(|&entry| local[entry as u32 as usize])
            .unzip();
        lights.lamps.extend(directional);
        lights.shadowed = shadowed.len() as u32;
        // One that is out of view keeps its place in the atlas, but nothing is drawn there.
        for (lamp, in_view) in shadowed {
            lights.lamps.push(Lamp {
                shadow: in_view,
                ..lamp
            });
        }
        lights.data = lights.lamps.iter().map(LightData::new).collect();
        lights.markers.sort_by(|a, b| {
            b.position
                .length_squared()
                .total_cmp(&a.position.length_squared())
        });
        lights.fill_bins(view.near);
        lights
    }

    pub fn local(&self) -> u32 {
        self.bounds.len() as u32
    }

    fn fill_bins(&mut self, near: f32) {
        let span = |sphere: &Vec4| {
            [sphere.z - sphere.w, sphere.z + sphere.w].map(|z| z.max(near).to_bits() as i32)
        };
        let least = self
            .bounds
            .iter()
            .map(|sphere| span(sphere)[0])
            .min()
            .unwrap_or(0);
        let most = self
            .bounds
            .iter()
            .map(|sphere| span(sphere)[1])
            .max()
            .unwrap_or(0);
        while (most >> self.bin_shift) - (least >> self.bin_shift) + 3 > DEPTH_BINS as i32 {
            self.bin_shift += 1;
        }
        self.first_bin = (least >> self.bin_shift) - 1;

        // Each light notes itself where it ends and where it starts; two sweeps do the rest.
        self.bins = vec![[self.local(), 0]; DEPTH_BINS];
        for (index, sphere) in (0..).zip(&self.bounds) {
            let [start, end] =
                span(sphere).map(|bits| ((bits >> self.bin_shift) - self.first_bin) as usize);
            self.bins[end][0] = self.bins[end][0].min(index);
            self.bins[start][1] = index + 1;
        }
        for bin in 1..DEPTH_BINS {
            self.bins[bin][1] = self.bins[bin][1].max(self.bins[bin - 1][1]);
            let back = DEPTH_BINS - 1 - bin;
            self.bins[back][0] = self.bins[back][0].min(self.bins[back + 1][0]);
        }
    }
}

/// The smallest sphere around all that a light reaches.
fn bounding_sphere(lamp: &Lamp) -> (Vec3, f32) {
    if lamp.kind != LightKind::Spot {
        return (lamp.position, lamp.range);
    }
    let (sin, cos) = lamp.cone[1].sin_cos();
    let (ahead, radius) = if sin > cos {
        (cos, sin)
    } else {
        (0.5 / cos, 0.5 / cos)
    };
    (
        lamp.position + lamp.direction * ahead * lamp.range,
        radius * lamp.range,
    )
}

impl LightData {
    fn new(lamp: &Lamp) -> Self {
        let (mut cone_scale, mut cone_offset) = (0.0, 1.0);
        if lamp.kind == LightKind::Spot {
            let [inner, outer] = lamp.cone.map(f32::cos);
            cone_scale = 1.0 / (inner - outer).max(1e-6);
            cone_offset = -outer * cone_scale;
        }
        let directional = lamp.kind == LightKind::Directional;
        Self {
            position: if directional {
                -lamp.direction
            } else {
                lamp.position
            },
            inverse_range_squared: if directional {
                0.0
            } else {
                (lamp.range * lamp.range)
                    .recip()
                    .clamp(f32::MIN_POSITIVE, f32::MAX)
            },
            radiance: lamp.radiance,
            first_shadow: 0.0,
            attenuation: if directional {
                Vec3::X
            } else {
                lamp.attenuation
            },
            cone_scale,
            direction: lamp.direction,
            cone_offset,
        }
    }
}

impl Marker {
    fn new(lamp: &Lamp) -> Self {
        let radiance = lamp.radiance / lamp.radiance.max_element() * MARKER_RADIANCE;
        Self {
            position: lamp.position,
            radius: (0.03 * lamp.range).min(0.06),
            radiance,
        }
    }
}
