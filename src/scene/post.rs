//! The steps from radiance to the final picture.

use std::mem::discriminant;
use std::path::PathBuf;
use std::sync::LazyLock;

use glam::Vec3;
use serde::{Deserialize, Serialize};

/// The post-processing steps, applied in the order of the fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Post {
    /// The share of the previous frame's result that is mixed in.
    pub trail: f32,
    /// The glow around bright things.
    pub bloom: Bloom,
    /// Multiplies radiance before the tone map.
    pub exposure: Exposure,
    /// Brings radiance into 0..1.
    pub tonemap: ToneMap,
    /// The display's encoding.
    pub gamma: Gamma,
    /// Smooths jagged edges.
    pub antialias: Antialias,
    /// Filters on the encoded picture, in order.
    pub effects: Vec<Effect>,
    /// A colour grade: a `.cube` file or a strip image.
    pub lut: Option<PathBuf>,
    /// Hides banding with noise of at most one 8-bit step.
    pub dither: bool,
    /// `false` leaves only exposure, tone map and gamma.
    pub enabled: bool,
}

impl Default for Post {
    fn default() -> Self {
        Self {
            trail: 0.0,
            bloom: Bloom::default(),
            exposure: Exposure::Fixed(1.0),
            tonemap: ToneMap::Aces,
            gamma: Gamma::Power(2.2),
            antialias: Antialias::None,
            effects: Vec::new(),
            lut: None,
            dither: true,
            enabled: true,
        }
    }
}

impl Post {
    /// The steps that really run, once `enabled` is taken into account.
    pub(crate) fn active(&self) -> Self {
        if self.enabled {
            return self.clone();
        }
        let Self {
            exposure,
            tonemap,
            gamma,
            ..
        } = *self;
        Self {
            exposure,
            tonemap,
            gamma,
            dither: false,
            ..Self::default()
        }
    }
}

/// The glow around bright things.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Bloom {
    /// How much of the glow is added; 0 switches bloom off.
    pub strength: f32,
    /// The radiance at which things begin to glow.
    pub threshold: f32,
    /// Which part of a bright pixel glows.
    pub extract: BloomExtract,
    /// How that part is blurred.
    pub method: BloomMethod,
    /// Pyramid: the first glow's sigma, in pixels of a picture with 720 rows.
    pub width: f32,
    /// Pyramid: how many glows, each twice as wide as the one before.
    pub levels: u32,
    /// Gaussian: how many passes, horizontal and vertical in turn.
    pub passes: u32,
}

impl Default for Bloom {
    fn default() -> Self {
        Self {
            strength: 0.0,
            threshold: 1.0,
            extract: BloomExtract::Excess,
            method: BloomMethod::Pyramid,
            width: 3.8,
            levels: 5,
            passes: 10,
        }
    }
}

/// Which part of a bright pixel glows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum BloomExtract {
    /// What each channel has over the threshold.
    Excess,
    /// The whole colour, where its luma is over the threshold.
    Luminance,
}

/// How bloom blurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum BloomMethod {
    /// Separable blurs on ever smaller images.
    Pyramid,
    /// Repeated full-size blurs of nine taps.
    Gaussian,
}

/// What multiplies radiance before the tone map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Exposure {
    /// This factor.
    Fixed(f32),
    /// A factor that follows the picture's brightness over time.
    Auto,
}

/// The curve that brings radiance into 0..1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ToneMap {
    /// A filmic curve with strong contrast.
    Aces,
    /// x / (1 + x).
    Reinhard,
    /// 1 - exp(-x).
    Exposure,
    /// A filmic curve that lets bright colours fade to white.
    Agx,
    /// Clamps.
    None,
}

/// The display's encoding.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Gamma {
    /// c^(1 / this).
    Power(f32),
    /// The piecewise sRGB curve.
    Srgb,
}

/// How jagged edges are smoothed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Antialias {
    /// Not at all.
    None,
    /// Fast approximate anti-aliasing.
    Fxaa,
}

/// A filter on the gamma-encoded picture. Each clamps to 0..1 and repeats the edge pixels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Effect {
    /// 1 - c.
    Invert,
    /// Luma.
    Grayscale,
    /// Multiplies by a colour.
    Balance(Vec3),
    /// 3x3 of -1 around 9.
    Sharpen,
    /// 3x3 of -1 around 8.
    Edges,
    /// Binomial 1-2-1 in both directions.
    Blur,
    /// Binomial 1-4-6-4-1 in both directions.
    Blur5,
    /// 4 in the centre and -1 at its four sides.
    Laplace,
    /// Gradient magnitude.
    Sobel,
    /// A diagonal gradient over mid grey.
    Emboss,
    /// A convolution with these rows, top first; odd sizes up to 9x9.
    Kernel(Vec<Vec<f32>>),
    /// Animated water ripples.
    Ripple,
}

impl Effect {
    /// Every effect's name, with an example of it.
    pub(crate) fn all() -> &'static [(&'static str, Self)] {
        static ALL: LazyLock<Vec<(&str, Effect)>> = LazyLock::new(|| {
            let unchanged = [[0.0; 3], [0.0, 1.0, 0.0], [0.0; 3]];
            vec![
                ("invert", Effect::Invert),
                ("grayscale", Effect::Grayscale),
                ("balance", Effect::Balance(Vec3::new(1.0, 0.85, 0.7))),
                ("sharpen", Effect::Sharpen),
                ("edges", Effect::Edges),
                ("blur", Effect::Blur),
                ("blur5", Effect::Blur5),
                ("laplace", Effect::Laplace),
                ("sobel", Effect::Sobel),
                ("emboss", Effect::Emboss),
                ("kernel", Effect::Kernel(unchanged.map(Vec::from).into())),
                ("ripple", Effect::Ripple),
            ]
        });
        &ALL
    }

    pub(crate) fn name(&self) -> &'static str {
        let mut all = Self::all().iter();
        let listed = all.find(|(_, example)| discriminant(example) == discriminant(self));
        listed.expect("`all` lists every effect").0
    }
}
