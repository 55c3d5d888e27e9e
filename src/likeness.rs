//! How alike two pictures are.

use image::RgbImage;
use nv_flip::{FlipImageFloat, FlipImageRgb8};
use serde::Serialize;

/// Stands for the infinite PSNR of equal pictures, which JSON cannot hold.
pub(crate) const IDENTICAL_DB: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Likeness {
    /// FLIP's estimate of the difference that a viewer sees, from 0 to 1.
    pub flip_mean: f64,
    /// The peak signal-to-noise ratio over all three channels.
    pub psnr_db: f64,
}

/// Of two pictures of one size.
pub(crate) struct Difference {
    pub likeness: Likeness,
    size: (u32, u32),
    /// FLIP at each pixel.
    errors: Vec<f32>,
}

impl Difference {
    pub fn new(reference: &RgbImage, picture: &RgbImage) -> Self {
        let (width, height) = reference.dimensions();
        let for_flip = |image: &RgbImage| FlipImageRgb8::with_data(width, height, image);
        let errors = match reference == picture {
            true => vec![0.0; reference.len() / 3],
            false => nv_flip::flip(
                for_flip(reference),
                for_flip(picture),
                nv_flip::DEFAULT_PIXELS_PER_DEGREE,
            )
            .to_vec(),
        };
        let squares = reference
            .iter()
            .zip(picture.iter())
            .map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2));
        let mean_square = squares.sum::<f64>() / reference.len() as f64;
        let likeness = Likeness {
            flip_mean: errors.iter().copied().map(f64::from).sum::<f64>() / errors.len() as f64,
            psnr_db: (10.0 * (255.0 * 255.0 / mean_square).log10()).min(IDENTICAL_DB),
        };
        Self {
            likeness,
            size: (width, height),
            errors,
        }
    }

    /// Black where the two agree, through purple and orange to white.
    pub fn heat_map(&self) -> RgbImage {
        let (width, height) = self.size;
        let colored = FlipImageFloat::with_data(width, height, &self.errors)
            .apply_color_lut(&nv_flip::magma_lut());
        RgbImage::from_vec(width, height, colored.to_vec()).unwrap_or_default()
    }
}
