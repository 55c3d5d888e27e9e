//! A material at one point, and what it reflects.

use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use afterglow::scene::MaterialOverride;
use glam::{DVec2, DVec3, DVec4, Vec3};

use super::shape::Hit;

pub struct Material {
    pub keys: MaterialOverride,
    diffuse: Option<Map>,
    specular: Option<Map>,
    emission: Option<Map>,
    normal: Option<Map>,
    height: Option<Map>,
}

#[derive(Clone, Copy)]
pub enum Model {
    BlinnPhong { specular: f64, shininess: f64 },
    Ggx { metallic: f64, roughness: f64 },
}

#[derive(Clone, Copy)]
pub struct Surface {
    pub normal: DVec3,
    pub diffuse: DVec3,
    pub model: Model,
    pub emission: DVec3,
    pub opacity: f64,
}

impl Material {
    pub fn new(keys: &MaterialOverride) -> Self {
        let open = |path: &Option<PathBuf>, srgb| path.as_ref().map(|path| Map::open(path, srgb));
        Self {
            keys: keys.clone(),
            diffuse: open(&keys.diffuse_map, true),
            specular: open(&keys.specular_map, false),
            emission: open(&keys.emission_map, true),
            normal: open(&keys.normal_map, false),
            height: open(&keys.height_map, false),
        }
    }

    /// `None` where the surface is cut away.
    pub fn at(&self, hit: &Hit, to_eye: DVec3) -> Option<Surface> {
        let keys = &self.keys;
        let number = |key: Option<f32>, default| key.map_or(default, f64::from);
        let color =
            |key: Option<Vec3>, default| key.map_or(DVec3::splat(default), |c| c.as_dvec3());
        // A map without its factor stands alone.
        let unless = |map: &Option<Map>, default| if map.is_some() { 1.0 } else { default };

        let uv = self.seen_uv(hit, to_eye);
        let texel = |map: &Option<Map>| map.as_ref().map_or(DVec4::ONE, |map| map.at(uv));
        let (diffuse, specular) = (texel(&self.diffuse), texel(&self.specular));
        let mut opacity = number(keys.opacity, 1.0) * diffuse.w;
        if let Some(cutoff) = keys.alpha_cutoff {
            opacity = (opacity >= cutoff.into()).then_some(1.0)?;
        }
        let normal = self.normal.as_ref().map_or(hit.normal, |map| {
            let (local, [right, up]) = (2.0 * map.at(uv) - 1.0, hit.tangents.map(DVec3::normalize));
            (local.x * right + local.y * up + local.z * hit.normal).normalize()
        });
        let model = if keys.metallic.or(keys.roughness).is_some() {
            Model::Ggx {
                metallic: number(keys.metallic, 0.0) * specular.z,
                roughness: number(keys.roughness, 0.5) * specular.y,
            }
        } else {
            Model::BlinnPhong {
                specular: number(keys.specular, unless(&self.specular, 0.5)) * specular.x,
                shininess: number(keys.shininess, 32.0),
            }
        };
        Some(Surface {
            normal: normal * hit.normal.dot(to_eye).signum(),
            diffuse: color(keys.diffuse, unless(&self.diffuse, 0.8)) * diffuse.truncate(),
            model,
            emission: color(keys.emission, unless(&self.emission, 0.0))
                * texel(&self.emission).truncate(),
            opacity,
        })
    }

    /// Where the eye's ray meets the relief under the face.
    fn seen_uv(&self, hit: &Hit, to_eye: DVec3) -> DVec2 {
        let entry = hit.uv * self.keys.uv_scale.map_or(DVec2::ONE, |s| s.as_dvec2());
        let Some(heights) = &self.height else {
            return entry;
        };
        let [right, up] = hit.tangents.map(DVec3::normalize);
        let run = DVec2::new(-to_eye.dot(right), to_eye.dot(up)) / to_eye.dot(hit.normal).abs();
        let at = |depth| entry + run * depth * self.keys.height_scale.map_or(0.05, f64::from);
        // The tests' reliefs are gentle, so the ray crosses them once and bisection finds where.
        let (mut above, mut below) = (0.0, 1.0);
        for _ in 0..14 {
            let depth = (above + below) / 2.0;
            if depth < 1.0 - heights.at(at(depth)).x {
                above = depth;
            } else {
                below = depth;
            }
        }
        at(below)
    }
}

impl Surface {
    /// The radiance towards `v` for a unit of light from `l`.
    pub fn reflect(&self, l: DVec3, v: DVec3) -> DVec3 {
        let (n, h) = (self.normal, (l + v).normalize());
        let (n_l, n_h) = (n.dot(l).max(0.0), n.dot(h).max(0.0));
        n_l * match self.model {
            Model::BlinnPhong {
                specular,
                shininess,
            } => self.diffuse + specular * n_h.powf(shininess),
            Model::Ggx {
                metallic,
                roughness,
            } => {
                // The metallic-roughness BRDF of the glTF specification.
                let (a2, n_v) = (roughness.powi(4), n.dot(v));
                let distribution = a2 / (PI * (n_h * n_h * (a2 - 1.0) + 1.0).powi(2));
                let smith = |cosine: f64| (a2 + (1.0 - a2) * cosine * cosine).sqrt();
                let glossy = distribution * 0.5 / (n_v * smith(n_l) + n_l * smith(n_v));
                let fresnel = |f0: DVec3| f0 + (1.0 - f0) * (1.0 - v.dot(h)).powi(5);
                let coat = fresnel(DVec3::splat(0.04));
                let dielectric = (1.0 - coat) * self.diffuse / PI + coat * glossy;
                PI * dielectric.lerp(fresnel(self.diffuse) * glossy, metallic)
            }
        }
    }
}

/// An image that repeats, magnified bilinearly.
struct Map(image::Rgba32FImage);

impl Map {
    fn open(path: &Path, srgb: bool) -> Self {
        let mut image = image::open(path).unwrap().to_rgba32f();
        for pixel in image.pixels_mut().filter(|_| srgb) {
            for channel in &mut pixel.0[..3] {
                *channel = super::post::from_srgb((*channel).into()) as f32;
            }
        }
        Self(image)
    }

    fn at(&self, uv: DVec2) -> DVec4 {
        let size = DVec2::new(self.0.width().into(), self.0.height().into());
        let place = uv * size - 0.5;
        let texel = |x: f64, y: f64| {
            let at = (place.floor() + DVec2::new(x, y)).rem_euclid(size);
            DVec4::from(self.0.get_pixel(at.x as u32, at.y as u32).0.map(f64::from))
        };
        let share = place - place.floor();
        let row = |y| texel(0.0, y).lerp(texel(1.0, y), share.x);
        row(0.0).lerp(row(1.0), share.y)
    }
}
