//! Pictures in double precision.

use std::path::{Path, PathBuf};

use afterglow::Picture;
use glam::{DVec2, DVec3};
use image::{DynamicImage, ImageFormat, Rgb32FImage};

pub type Size = [u32; 2];

#[derive(Clone, PartialEq)]
pub struct Raster {
    pub size: Size,
    /// In rows from the top.
    pub pixels: Vec<DVec3>,
}

/// Every column and row, in the order of a raster's pixels.
pub fn places([width, height]: Size) -> impl Iterator<Item = (i32, i32)> {
    (0..height as i32).flat_map(move |y| (0..width as i32).map(move |x| (x, y)))
}

pub fn middle(x: i32, y: i32) -> DVec2 {
    DVec2::new(x.into(), y.into()) + 0.5
}

impl From<&Picture> for Raster {
    fn from(picture: &Picture) -> Self {
        let values: Vec<f64> = match (picture.bytes(), picture.radiance()) {
            (Some(bytes), _) => bytes.iter().map(|&b| f64::from(b) / 255.0).collect(),
            (_, radiance) => radiance.unwrap().iter().map(|&c| c.into()).collect(),
        };
        Self {
            size: picture.size(),
            pixels: values.chunks(3).map(DVec3::from_slice).collect(),
        }
    }
}

impl Raster {
    pub fn from_fn(size: Size, pixel: impl Fn(i32, i32) -> DVec3) -> Self {
        let pixels = places(size).map(|(x, y)| pixel(x, y)).collect();
        Self { size, pixels }
    }

    /// Repeats the edge pixels.
    pub fn at(&self, x: i32, y: i32) -> DVec3 {
        let [width, height] = self.size.map(|side| side as i32);
        self.pixels[(y.clamp(0, height - 1) * width + x.clamp(0, width - 1)) as usize]
    }

    /// Bilinear, with the first pixel's centre at (0.5, 0.5).
    pub fn sample(&self, point: DVec2) -> DVec3 {
        let corner = (point - 0.5).floor();
        let (share, [x, y]) = (point - 0.5 - corner, corner.as_ivec2().to_array());
        let row = |y| self.at(x, y).lerp(self.at(x + 1, y), share.x);
        row(y).lerp(row(y + 1), share.y)
    }

    pub fn map(&self, change: impl Fn(DVec3) -> DVec3) -> Self {
        Self::from_fn(self.size, |x, y| change(self.at(x, y)))
    }

    pub fn zip(&self, other: &Self, combine: impl Fn(DVec3, DVec3) -> DVec3) -> Self {
        assert_eq!(self.size, other.size);
        Self::from_fn(self.size, |x, y| combine(self.at(x, y), other.at(x, y)))
    }

    pub fn sum(&self) -> DVec3 {
        self.pixels.iter().sum()
    }

    pub fn mean(&self) -> DVec3 {
        self.sum() / self.pixels.len() as f64
    }

    /// The largest value of any channel.
    pub fn peak(&self) -> f64 {
        let channels = self.pixels.iter().flat_map(DVec3::to_array);
        channels.max_by(f64::total_cmp).unwrap()
    }

    /// The largest difference in any channel, in levels of 255.
    pub fn levels_from(&self, other: &Self) -> f64 {
        255.0 * self.zip(other, |a, b| (a - b).abs()).peak()
    }

    /// The mean of each square of `side` pixels.
    pub fn shrunk(&self, side: u32) -> Self {
        Self::from_fn(self.size.map(|length| length / side), |x, y| {
            let square = places([side; 2])
                .map(|(dx, dy)| self.at(x * side as i32 + dx, y * side as i32 + dy));
            square.sum::<DVec3>() / f64::from(side * side)
        })
    }

    pub fn rms_from(&self, other: &Self) -> f64 {
        10_f64.powf(-self.psnr(other) / 20.0)
    }

    /// In decibels, for values from 0 to 1.
    pub fn psnr(&self, other: &Self) -> f64 {
        let squares = self.zip(other, |a, b| (a - b) * (a - b));
        -10.0 * (squares.mean().element_sum() / 3.0).log10()
    }

    /// The values as they are in the file, with 255 as 1.
    pub fn open(path: &Path) -> Self {
        let image = image::open(path).unwrap().into_rgb32f();
        Self::from_fn(image.dimensions().into(), |x, y| {
            DVec3::from(image[(x as u32, y as u32)].0.map(f64::from))
        })
    }

    /// Floats for `.exr` and `.hdr`; otherwise bytes, with no change of encoding.
    pub fn save(&self, path: PathBuf) -> PathBuf {
        let pixel = |x, y| self.at(x as i32, y as i32).as_vec3().to_array().into();
        let image = DynamicImage::from(Rgb32FImage::from_fn(self.size[0], self.size[1], pixel));
        match ImageFormat::from_path(&path).unwrap() {
            ImageFormat::OpenExr | ImageFormat::Hdr => image.save(&path).unwrap(),
            _ => image.into_rgb8().save(&path).unwrap(),
        }
        path
    }

    /// The standard for post-processing: every channel of every pixel within 2 levels of 255.
    #[track_caller]
    pub fn assert_within_two_levels(&self, expected: &Self, name: &str) {
        let levels = self.levels_from(expected);
        assert!(
            levels <= 2.0,
            "{name}: off by {levels:.2} levels; see {:?} and {:?}",
            self.keep("rendered"),
            expected.keep("expected")
        );
    }

    /// Saves the picture for whoever looks into a failure.
    pub fn keep(&self, name: &str) -> PathBuf {
        let test = std::thread::current().name().unwrap().replace("::", "-");
        self.save(Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}-{name}.png")))
    }
}
