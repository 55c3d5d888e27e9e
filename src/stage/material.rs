//! What a surface is made of.

use std::sync::Arc;

use glam::{Affine2, Vec3};

use super::Texture;

#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub shading: Shading,
    /// Each channel in 0..=1.
    pub diffuse: Vec3,
    pub emission: Vec3,
    /// Multiplies the alpha of the diffuse map and of the vertex colours.
    pub opacity: f32,
    /// Whether `opacity` thins only the colour, as of glass, and leaves the highlights whole.
    pub keeps_highlights: bool,
    /// GGX: the share of the diffuse light that passes straight through, tinted by `diffuse`.
    /// Over 0 only with [`AlphaMode::Blend`].
    pub transmission: f32,
    /// Reflects nothing, and gives off its diffuse colour times `emission`, which undoes the exposure.
    pub unlit: bool,
    pub alpha: AlphaMode,
    pub two_sided: bool,
    pub stripes: f32,
    pub normal_scale: f32,
    pub height_scale: f32,
    pub occlusion_strength: f32,
    /// Indexed by [`MapSlot`]. A normal or height map needs a mesh with tangents.
    pub maps: [Option<Map>; MapSlot::COUNT],
}

impl Default for Material {
    fn default() -> Self {
        Self {
            shading: Shading::BlinnPhong {
                specular: 0.5,
                shininess: 32.0,
            },
            diffuse: Vec3::splat(0.8),
            emission: Vec3::ZERO,
            opacity: 1.0,
            keeps_highlights: false,
            transmission: 0.0,
            unlit: false,
            alpha: AlphaMode::Opaque,
            two_sided: false,
            stripes: 0.0,
            normal_scale: 1.0,
            height_scale: 0.05,
            occlusion_strength: 1.0,
            maps: Default::default(),
        }
    }
}

impl Material {
    pub fn map(&self, slot: MapSlot) -> Option<&Map> {
        self.maps[slot as usize].as_ref()
    }
}

/// `shininess` is in 0..=4096 and the others in 0..=1: what the G-buffer holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shading {
    BlinnPhong { specular: f32, shininess: f32 },
    Ggx { metallic: f32, roughness: f32 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum AlphaMode {
    Opaque,
    /// Cut away where alpha is below this.
    Mask(f32),
    Blend,
}

/// Each map multiplies its factor in the material.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MapSlot {
    /// Colour and alpha.
    Diffuse,
    /// Blinn-Phong: the mean of RGB is the specular.
    /// GGX: R is transmission, G roughness and B metallic.
    Specular,
    Emission,
    /// Tangent space, green up.
    Normal,
    /// In R, white on top.
    Height,
    /// In R; dims ambient and sky light.
    Occlusion,
}

impl MapSlot {
    pub const COUNT: usize = 6;
}

#[derive(Clone, Debug)]
pub(crate) struct Map {
    pub texture: Arc<Texture>,
    /// Which of the mesh's two sets of coordinates.
    pub uv_set: usize,
    pub transform: Affine2,
    pub sampling: Sampling,
}

/// The default is trilinear and repeating.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sampling {
    pub wrap: [Wrap; 2],
    pub nearest_mag: bool,
    pub nearest_min: bool,
    pub nearest_mip: bool,
    pub no_mips: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}
