//! The surroundings, and the choice of lighting technique.

use std::path::PathBuf;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::plan::{Barriers, Layouts, Rendering, Style};

/// What surrounds the objects.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Environment {
    /// Light that reaches every surface evenly.
    pub ambient: Vec3,
    /// Radiance where there is neither an object nor a sky.
    pub background: Vec3,
    /// An image of the surroundings.
    pub sky: Option<SkySource>,
    /// Whether the sky is drawn behind the objects.
    pub show_sky: bool,
    /// How strongly the sky lights surfaces. `None`: 1 for GGX and 0 for Blinn-Phong.
    pub sky_light: Option<f32>,
}

impl Default for Environment {
    fn default() -> Self {
        Self {
            ambient: Vec3::splat(0.03),
            background: Vec3::ZERO,
            sky: None,
            show_sky: true,
            sky_light: None,
        }
    }
}

/// Where the sky's image comes from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SkySource {
    /// A sky inside the program: `dusk` or `studio`.
    BuiltIn(String),
    /// One equirectangular image.
    Panorama(PathBuf),
    /// Cube faces in the order +X, -X, +Y, -Y, +Z, -Z.
    Faces(Box<[PathBuf; 6]>),
}

/// The technique that finds the lights of a pixel. All give the same picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Lighting {
    /// A compute shader culls lights into screen tiles before the render pass.
    #[default]
    Tiled,
    /// Each light shades the pixels that its volume marks in the stencil buffer.
    Stencil,
    /// One compute shader finds each tile's depth bounds, culls and shades.
    Compute,
    /// Every light at every pixel of the G-buffer.
    Fullscreen,
    /// No G-buffer: every light at every fragment.
    Forward,
}

impl Lighting {
    /// Every mode, the default first.
    pub const ALL: &[Self] = &[
        Self::Tiled,
        Self::Stencil,
        Self::Compute,
        Self::Fullscreen,
        Self::Forward,
    ];

    /// The mode's name in scene files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tiled => "tiled",
            Self::Stencil => "stencil",
            Self::Compute => "compute",
            Self::Fullscreen => "fullscreen",
            Self::Forward => "forward",
        }
    }
}

/// How the scene is lit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RenderSettings {
    /// The lighting technique.
    pub lighting: Lighting,
    /// `false` does the same work in separate render passes.
    pub subpasses: bool,
    /// Render pass objects, or dynamic rendering.
    pub rendering: Rendering,
    /// A layout for each use of an image, or `GENERAL` for all.
    pub layouts: Layouts,
    /// The narrowest barriers, or full ones between all passes.
    pub barriers: Barriers,
    /// Images that are never alive together share memory.
    pub aliasing: bool,
    /// Draws simplified meshes where the error is under a pixel.
    pub lod: bool,
    /// The brightness at which a light without a range ends.
    pub light_cutoff: f32,
    /// Screen-space ambient occlusion.
    pub ssao: bool,
    /// How far SSAO looks. `None`: a twentieth of the camera's distance to its target.
    pub ssao_radius: Option<f32>,
    /// `false` ignores every light's `shadow`.
    pub shadows: bool,
    /// Texels along a cascade or a spot's shadow map; a point light's faces have half.
    pub shadow_size: u32,
    /// `false` ignores normal maps.
    pub normal_maps: bool,
    /// `false` ignores height maps.
    pub parallax: bool,
    /// `false` draws blended and cut-out surfaces as opaque.
    pub transparency: bool,
    /// `false` ignores every object's `outline`.
    pub outlines: bool,
}

impl Default for RenderSettings {
    fn default() -> Self {
        Self {
            lighting: Lighting::Tiled,
            subpasses: true,
            rendering: Rendering::RenderPass,
            layouts: Layouts::Optimal,
            barriers: Barriers::Minimal,
            aliasing: false,
            lod: true,
            light_cutoff: 5.0 / 256.0,
            ssao: false,
            ssao_radius: None,
            shadows: true,
            shadow_size: 1024,
            normal_maps: true,
            parallax: true,
            transparency: true,
            outlines: true,
        }
    }
}

impl RenderSettings {
    pub(crate) fn style(&self) -> Style {
        Style {
            subpasses: self.subpasses,
            rendering: self.rendering,
            layouts: self.layouts,
            barriers: self.barriers,
            aliasing: self.aliasing,
        }
    }
}
