//! The surroundings, and the choice of lighting technique.

use std::path::PathBuf;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::setting::{Control, MAGNITUDE, Widget, settings};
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

/// How meshes are handed to the GPU. All ways give the same picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Submission {
    /// As `Instanced`, but for a driver on the CPU the host first culls hidden triangles.
    Auto,
    /// One draw for each run of neighbouring instances.
    Instanced,
    /// One draw for each instance.
    Direct,
    /// The draws of `Direct`, with one multi-draw indirect call for each mesh and material.
    Indirect,
}

settings! {
    /// How the scene is lit.
    #[derive(Copy)]
    pub struct RenderSettings {
        /// The lighting technique.
        lighting: Lighting = Lighting::Tiled => Control::new("Lighting").under("Frame");
        /// `false` does the same work in separate render passes.
        subpasses: bool = true => Control::new("Passes").widget(Widget::Either("merged", "split"));
        /// The brightness at which a light without a range ends.
        light_cutoff: f32 = 5.0 / 256.0
            => Control::new("Light cutoff").within(1.0 / MAGNITUDE, MAGNITUDE).log_slider(0.001, 0.5);

        /// `false` ignores every light's `shadow`.
        shadows: bool = true => Control::new("Shadows").under("Features");
        /// Screen-space ambient occlusion. Forward lighting has no G-buffer, and goes without.
        ssao: bool = false => Control::new("SSAO");
        /// `false` ignores normal maps.
        normal_maps: bool = true => Control::new("Normal maps");
        /// `false` ignores height maps.
        parallax: bool = true => Control::new("Parallax");
        /// `false` draws blended and cut-out surfaces as opaque.
        transparency: bool = true => Control::new("Transparency");
        /// `false` ignores every object's `outline`.
        outlines: bool = true => Control::new("Outlines");
        /// Draws simplified meshes where the error is under a pixel.
        lod: bool = true => Control::new("Levels of detail");
        /// The samples in each pixel of the G-buffer: 1, 2, 4 or 8.
        samples: u32 = 1 => Control::new("Multisampling").within(1.0, 8.0).widget(Widget::OneOf(&[1, 2, 4, 8]));
        /// Texels along a cascade or a spot's shadow map; a point light's faces have half.
        shadow_size: u32 = 1024
            => Control::new("Shadow size").within(64.0, 4096.0)
                .widget(Widget::OneOf(&[256, 512, 1024, 2048, 4096])).shown_if("shadows", "true");
        /// How far SSAO looks. `None`: a twentieth of the camera's distance to its target.
        ssao_radius: Option<f32> = None
            => Control::new("SSAO radius").within(1.0 / MAGNITUDE, MAGNITUDE).log_slider(0.01, 10.0)
                .or("", "follows the camera").shown_if("ssao", "true");

        /// Render pass objects, or dynamic rendering: with local read if passes are merged.
        rendering: Rendering = Rendering::RenderPass => Control::new("Rendering").under("Synchronisation");
        /// A layout for each use of an image, or `GENERAL` for all.
        layouts: Layouts = Layouts::Optimal => Control::new("Layouts");
        /// The narrowest barriers, or full ones between all passes.
        barriers: Barriers = Barriers::Minimal => Control::new("Barriers");
        /// Images that are never alive together share memory.
        aliasing: bool = false => Control::new("Alias images");

        /// Instanced draws, a call for each instance, or those in multi-draw indirect calls.
        submission: Submission = Submission::Auto => Control::new("Submission").under("Draws");
        /// How many threads record the geometry subpass, each into a secondary command buffer.
        threads: u32 = 1 => Control::new("Threads").within(1.0, 64.0).slider(1.0, 16.0);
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
