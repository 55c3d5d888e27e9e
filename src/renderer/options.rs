//! What to render of a stage.

/// The longest side of a picture.
pub(crate) const LARGEST_SIDE: u32 = 16384;

/// What a [`Renderer`](crate::Renderer) makes of a stage.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RenderOptions {
    /// Width and height in pixels, each from 1 to 16,384.
    pub size: [u32; 2],
    /// The finished picture, or linear values.
    pub output: Output,
    /// A buffer to show in place of the picture.
    pub show: Option<Show>,
    /// Leaves a synchronisation out. That is a data race on purpose, so it is not for
    /// safe code outside this crate.
    pub(crate) drop_sync: Option<String>,
    /// Shows what the missing synchronisations allow, in place of leaving them out.
    pub(crate) worst_case: bool,
    /// Whether each pass is timed on the GPU.
    pub(crate) timed: bool,
}

impl Default for RenderOptions {
    fn default() -> Self {
        Self {
            size: [1280, 720],
            output: Output::Picture,
            show: None,
            drop_sync: None,
            worst_case: false,
            timed: false,
        }
    }
}

/// What a rendered [`Picture`](crate::Picture) holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// Eight bits a channel, after all post-processing.
    Picture,
    /// Linear radiance before any post-processing, or the raw values of a [`Show`].
    Radiance,
}

/// A buffer of the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Show {
    /// World position, rebuilt from depth.
    Position,
    /// World normal.
    Normal,
    /// Diffuse colour.
    Albedo,
    /// Specular strength, or for GGX how metallic.
    Specular,
    /// Distance along the camera's axis.
    Depth,
    /// Screen-space ambient occlusion.
    Ao,
    /// What bloom extracts.
    Bright,
    /// What bloom adds, at a strength of 1.
    Bloom,
    /// How many lights tiled lighting shades at each pixel.
    LightCount,
    /// Position, normal, albedo and specular, side by side.
    GBuffer,
    /// The pixels that multisampling shades once a sample; with 4 samples if it is off.
    Edges,
}

impl Show {
    /// Every buffer.
    pub const ALL: &[Self] = &[
        Self::Position,
        Self::Normal,
        Self::Albedo,
        Self::Specular,
        Self::Depth,
        Self::Ao,
        Self::Bright,
        Self::Bloom,
        Self::LightCount,
        Self::GBuffer,
        Self::Edges,
    ];

    /// The name that `--show` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Position => "position",
            Self::Normal => "normal",
            Self::Albedo => "albedo",
            Self::Specular => "specular",
            Self::Depth => "depth",
            Self::Ao => "ao",
            Self::Bright => "bright",
            Self::Bloom => "bloom",
            Self::LightCount => "light-count",
            Self::GBuffer => "gbuffer",
            Self::Edges => "edges",
        }
    }
}
