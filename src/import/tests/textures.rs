use std::sync::Arc;

use half::f16;
use image::{DynamicImage, GrayImage, Rgb, Rgb32FImage, RgbImage};

use super::fixtures::{Folder, texels};
use super::load_toml;
use crate::stage::{Level, TexelFormat, Texture};

fn texture(key: &str, name: &str, image: impl Into<DynamicImage>) -> Arc<Texture> {
    let folder = Folder::new();
    folder.image(name, image);
    let stage = load_toml(&folder, &format!("[[object]]\nmaterial.{key} = '{name}'"));
    let mut maps = stage.batches[0].material.maps.iter().flatten();
    maps.next().unwrap().texture.clone()
}

fn first_half(level: &Level) -> f32 {
    f16::from_ne_bytes([level.bytes[0], level.bytes[1]]).to_f32()
}

#[test]
fn every_kind_of_image_gives_the_same_texels() {
    let grey = DynamicImage::from(GrayImage::from_fn(3, 5, |x, y| [(70 * x + y) as u8].into()));
    let expected = grey.to_rgba8().into_raw();
    for (name, image) in [
        ("grey.png", grey.clone()),
        ("grey-alpha.png", grey.to_luma_alpha8().into()),
        ("deep-grey.png", grey.to_luma16().into()),
        ("deep.png", grey.to_rgba16().into()),
        ("a.tga", grey.to_rgb8().into()),
        ("a.bmp", grey.to_rgb8().into()),
        ("palette.bmp", grey.clone()),
    ] {
        let texture = texture("diffuse_map", name, image);
        assert_eq!(texture.format, TexelFormat::Srgb8);
        assert_eq!(texture.levels[0].bytes, expected, "{name}");
    }
}

#[test]
fn mipmaps_average_light_and_data_as_it_is() {
    let stripes = || texels(2, [[0, 0, 0, 255], [255; 4]]);
    let smallest = |key| texture(key, "a.png", stripes()).levels[1].bytes[0];
    assert_eq!(smallest("diffuse_map"), 188);
    assert_eq!(smallest("emission_map"), 188);
    assert_eq!(smallest("specular_map"), 128);
}

#[test]
fn what_is_cut_away_does_not_tint_the_mipmaps() {
    let leaf = texels(2, [[255, 0, 255, 0], [100, 200, 100, 255]]);
    let texture = texture("diffuse_map", "a.png", leaf);
    assert_eq!(texture.levels[1].bytes, [100, 200, 100, 128]);
}

#[test]
fn odd_sides_lose_no_texel() {
    let last_column = GrayImage::from_fn(5, 3, |x, _| [if x == 4 { 250 } else { 0 }].into());
    let texture = texture("specular_map", "a.png", last_column);
    let sizes: Vec<_> = texture.levels.iter().map(|l| (l.width, l.height)).collect();
    assert_eq!(sizes, [(5, 3), (2, 1), (1, 1)]);
    assert_eq!(texture.levels[2].bytes[0], 50);
}

#[test]
fn float_images_stay_linear_and_become_finite() {
    for (value, expected) in [(0.25, 0.25), (8.0, 8.0), (f32::NAN, 0.0), (1e9, 65504.0)] {
        let image = Rgb32FImage::from_pixel(2, 2, Rgb([value; 3]));
        let texture = texture("emission_map", "a.exr", image);
        assert_eq!(texture.format, TexelFormat::Half);
        assert_eq!(first_half(&texture.levels[1]), expected);
    }
}

#[test]
fn a_sky_is_linearised_exactly_once() {
    let folder = Folder::new();
    folder.image("a.png", RgbImage::from_pixel(8, 8, Rgb([188; 3])));
    folder.image("a.hdr", Rgb32FImage::from_pixel(16, 8, Rgb([0.5; 3])));
    for sky in ["'a.png'", "'a.hdr'", &format!("{:?}", ["a.png"; 6])] {
        let stage = load_toml(&folder, &format!("environment.sky = {sky}"));
        let radiance = first_half(&stage.sky.unwrap().image.levels[0]);
        assert!((radiance - 0.5).abs() < 0.005, "{sky}: {radiance}");
    }
}
