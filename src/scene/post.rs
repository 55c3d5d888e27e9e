//! The steps from radiance to the final picture.

use std::mem::discriminant;
use std::path::PathBuf;
use std::sync::LazyLock;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::PostShader;
use super::setting::{Control, MAGNITUDE, Widget, settings};

settings! {
    /// The post-processing steps. They run in this order: own passes on radiance, TAA, trail, bloom,
    /// tone map, FXAA, effects, own passes on the encoded picture, grade and dither.
    pub struct Post {
        /// `false` leaves only exposure, tone map and gamma.
        enabled: bool = true => Control::new("Post-processing");
        /// The share of the previous frame's result that is mixed in.
        trail: f32 = 0.0 => Control::new("Trail").within(0.0, 1.0).slider(0.0, 0.98).shown_if("enabled", "true");
        /// The user's own passes, in order. Each says where it runs.
        shaders: Vec<PostShader> = Vec::new() => Control::new("Own passes").widget(Widget::Custom);
        /// The glow around bright things.
        bloom: Bloom = Bloom::default()
            => Control::new("Bloom").widget(Widget::Custom).under("Bloom").shown_if("enabled", "true");
        /// Multiplies radiance before the tone map.
        exposure: Exposure = Exposure::Fixed(1.0)
            => Control::new("Exposure").within(0.0, MAGNITUDE).log_slider(0.03, 30.0)
                .or("auto", "automatic").under("Tone");
        /// Brings radiance into 0..1.
        tonemap: ToneMap = ToneMap::Aces => Control::new("Tone map");
        /// The display's encoding.
        gamma: Gamma = Gamma::Power(2.2)
            => Control::new("Gamma").within(0.01, 100.0).log_slider(1.0, 3.0).or("srgb", "sRGB curve");
        /// Smooths jagged edges.
        antialias: Antialias = Antialias::None
            => Control::new("Anti-aliasing").under("Finish").shown_if("enabled", "true");
        /// Filters on the encoded picture, in order.
        effects: Vec<Effect> = Vec::new() => Control::new("Effects").widget(Widget::Custom).shown_if("enabled", "true");
        /// A colour grade: a `.cube` file or a strip image.
        lut: Option<PathBuf> = None => Control::new("Grade").widget(Widget::Custom).shown_if("enabled", "true");
        /// Hides banding with noise of at most one 8-bit step.
        dither: bool = true => Control::new("Dither").shown_if("enabled", "true");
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

settings! {
    /// The glow around bright things.
    #[derive(Copy)]
    pub struct Bloom {
        /// How much of the glow is added; 0 switches bloom off.
        strength: f32 = 0.0 => Control::new("Strength").within(0.0, MAGNITUDE).slider(0.0, 3.0);
        /// The radiance at which things begin to glow.
        threshold: f32 = 1.0 => Control::new("Threshold").within(0.0, MAGNITUDE).slider(0.0, 4.0);
        /// Which part of a bright pixel glows.
        extract: BloomExtract = BloomExtract::Excess => Control::new("Extract");
        /// How that part is blurred.
        method: BloomMethod = BloomMethod::Pyramid => Control::new("Method");
        /// Pyramid: the first glow's sigma, in pixels of a picture with 720 rows.
        width: f32 = 3.8 => Control::new("Width").within(0.01, 256.0).log_slider(1.0, 32.0).shown_if("method", "pyramid");
        /// Pyramid: how many glows, each twice as wide as the one before.
        levels: u32 = 5 => Control::new("Levels").within(1.0, 10.0).slider(1.0, 8.0).shown_if("method", "pyramid");
        /// Gaussian: how many passes, horizontal and vertical in turn.
        passes: u32 = 10 => Control::new("Passes").within(1.0, 200.0).slider(1.0, 40.0).shown_if("method", "gaussian");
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

impl Exposure {
    /// 1 where the GPU measures the factor.
    pub(crate) fn fixed_factor(self) -> f32 {
        match self {
            Self::Fixed(factor) => factor,
            Self::Auto => 1.0,
        }
    }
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
    /// Temporal anti-aliasing: each frame is jittered, and averaged with those before.
    Taa,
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
