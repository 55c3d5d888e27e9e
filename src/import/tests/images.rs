use std::io::Cursor;

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, WritableImage};
use image::{DynamicImage, ImageFormat, Rgb, Rgb32FImage};
use serde_json::json;

use super::fixtures::{Folder, Gltf, assert_fails, texels};
use super::{load_gltf, load_toml};
use crate::import::cache::SourceFiles;
use crate::import::images::ImageSource;
use crate::stage::MapSlot;

/// 8x8 pixels in quarters of red, green, blue and white, from Binomial's encoder.
const ETC1S: &str = "q0tUWCAyMLsNChoKAAAAAAEAAAAIAAAACAAAAAAAAAAAAAAAAQAAAAEAAAABAAAAaAAAACwAAACUAAAAJAAA\
    ALgAAAAAAAAAiQAAAAAAAABBAQAAAAAAAAIAAAAAAAAAAAAAAAAAAAAsAAAAAAAAAAIAKACjAQIAAwMAAAAAAAAAAAAA\
    AAA/AAAAAAAAAAAA/////x8AAABLVFh3cml0ZXIAQmFzaXMgVW5pdmVyc2FsIDEuMTYAAAQAAgArAAAACQAAAC0AAAAA\
    AAAAAAAAAAAAAAACAAAAAAAAAAAAAAAgwEQAAAAAAADiBAQwEQAAAAAAgCQQACYAAAAAAAAQAoAJAAAAAAAABDA2VFVV\
    Va2qqqoCAMFEAAAAAAAA8l+NAJgBAAAAAABAwggwIUAAAAAABJFTCgAmAAAAAAAAEEAAhAE=";
/// The same, under Zstandard.
const UASTC: &str = "q0tUWCAyMLsNChoKAAAAAAEAAAAIAAAACAAAAAAAAAAAAAAAAQAAAAEAAAACAAAAaAAAACwAAACUAAAAJAAA\
    AAAAAAAAAAAAAAAAAAAAAAC4AAAAAAAAAC8AAAAAAAAAQAAAAAAAAAAsAAAAAAAAAAIAKACmAQIAAwMAAAAAAAAAAAAA\
    AAB/AAAAAAAAAAAA/////x8AAABLVFh3cml0ZXIAQmFzaXMgVW5pdmVyc2FsIDEuMTYAACi1L/0gQDUBAOD3HwDgH3oA\
    F+Af4B8CDwDg/x8C4AH3////H3zvBEAHoAAycxcg";
const QUARTERS: [[u8; 4]; 4] = [
    [255, 0, 0, 255],
    [0, 255, 0, 255],
    [0, 0, 255, 255],
    [255; 4],
];

fn decode(bytes: impl AsRef<[u8]>) -> Result<DynamicImage> {
    let folder = Folder::new();
    ImageSource::File(folder.write("image", bytes)).read(&mut SourceFiles::default())
}

fn reds(image: &DynamicImage) -> Vec<f32> {
    image.to_rgb32f().pixels().map(|pixel| pixel[0]).collect()
}

#[test]
fn radiance_opens_with_either_signature_in_all_eight_orders() {
    // From the top, the picture's rows are 2 3 4 and 5 6 7.
    for (signature, resolution, stored) in [
        ("RADIANCE", "-Y 2 +X 3", [2, 3, 4, 5, 6, 7]),
        ("RGBE", "-Y 2 -X 3", [4, 3, 2, 7, 6, 5]),
        ("RGBE", "+Y 2 +X 3", [5, 6, 7, 2, 3, 4]),
        ("RGBE", "+Y 2 -X 3", [7, 6, 5, 4, 3, 2]),
        ("RGBE", "+X 3 -Y 2", [2, 5, 3, 6, 4, 7]),
        ("RGBE", "+X 3 +Y 2", [5, 2, 6, 3, 7, 4]),
        ("RGBE", "-X 3 -Y 2", [4, 7, 3, 6, 2, 5]),
        ("RGBE", "-X 3 +Y 2", [7, 4, 6, 3, 5, 2]),
    ] {
        let header = format!("#?{signature}\nFORMAT=32-bit_rle_rgbe\n\n{resolution}\n");
        let pixels = stored.map(|red| [red, 0, 0, 136]);
        let image = decode([header.as_bytes(), pixels.as_flattened()].concat()).unwrap();
        assert_eq!(
            (image.width(), reds(&image)),
            (3, vec![2.0, 3.0, 4.0, 5.0, 6.0, 7.0]),
            "{resolution}"
        );
    }
    assert_fails(decode("#?RGBE\n\n-Y 60000 +X 60000\n"), &["over the limit"]);
}

fn exr(channels: &[&str]) -> Vec<u8> {
    let channel = |name: &&str| AnyChannel::new(*name, FlatSamples::F32(vec![0.25, 8.0]));
    let channels = AnyChannels::sort(channels.iter().map(channel).collect());
    let mut file = Cursor::new(Vec::new());
    Image::from_channels((2, 1), channels)
        .write()
        .to_buffered(&mut file)
        .unwrap();
    file.into_inner()
}

#[test]
fn a_grey_exr_opens_and_luminance_chroma_is_refused_by_name() {
    for channels in [&["Y"][..], &["Y", "A"], &["R"]] {
        let image = decode(exr(channels)).unwrap().into_rgb32f();
        assert_eq!(image.into_raw(), [0.25, 0.25, 0.25, 8.0, 8.0, 8.0]);
    }
    assert_fails(decode(exr(&["Y", "RY", "BY"])), &["luminance-chroma"]);
}

#[test]
fn a_sun_brighter_than_a_half_float_gives_all_its_light() {
    let folder = Folder::new();
    let irradiance = |sun: f32| {
        let pixel = |x, y| Rgb([if (x, y) == (10, 10) { sun } else { 0.0 }; 3]);
        folder.image("sky.exr", Rgb32FImage::from_fn(64, 32, pixel));
        load_toml(&folder, "environment.sky = 'sky.exr'")
            .sky
            .unwrap()
            .irradiance[0]
            .x
    };
    let ratio = irradiance(800_000.0) / irradiance(8.0);
    assert!((ratio - 100_000.0).abs() < 10.0, "{ratio}");
}

#[test]
fn a_gltf_texture_may_be_webp_or_basis() {
    let mut webp = Cursor::new(Vec::new());
    texels(2, QUARTERS)
        .write_to(&mut webp, ImageFormat::WebP)
        .unwrap();
    for (extension, bytes, tolerance) in [
        ("EXT_texture_webp", webp.into_inner(), 0),
        ("KHR_texture_basisu", STANDARD.decode(UASTC).unwrap(), 0),
        ("KHR_texture_basisu", STANDARD.decode(ETC1S).unwrap(), 4),
    ] {
        let mut file = Gltf::square();
        file.json["images"] = json!([{ "bufferView": file.view(&bytes) }]);
        file.json["textures"] = json!([{ "extensions": { extension: { "source": 0 } } }]);
        file.json["materials"][0]["emissiveTexture"] = json!({ "index": 0 });
        file.json["extensionsRequired"] = json!([extension]);
        let stage = load_gltf(&file).unwrap();
        let levels = &stage.batches[0]
            .material
            .map(MapSlot::Emission)
            .unwrap()
            .texture
            .levels;
        let found = &levels.iter().find(|level| level.width == 2).unwrap().bytes;
        let mut pairs = found.iter().zip(QUARTERS.as_flattened());
        assert!(pairs.all(|(a, b)| a.abs_diff(*b) <= tolerance), "{found:?}");
    }
}

#[test]
fn a_ktx2_may_hold_plain_texels_and_is_held_to_the_limits() {
    let changed = |words: &[(usize, u32)]| {
        let mut file = STANDARD.decode(UASTC).unwrap();
        for &(offset, value) in words {
            file[offset..offset + 4].copy_from_slice(&value.to_le_bytes());
        }
        decode(file)
    };
    let [format, width, height, faces, expanded_length] = [12, 20, 24, 36, 96];
    // The four blocks, read as 4x4 texels of VK_FORMAT_R8G8B8A8_UNORM.
    let plain = changed(&[(format, 37), (width, 4), (height, 4)]).unwrap();
    assert_eq!(plain.into_rgba8()[(0, 0)].0, [0xf7, 0x1f, 0x00, 0xe0]);
    assert_fails(changed(&[(format, 37)]), &["too few texels"]);
    assert_fails(changed(&[(format, 145)]), &["BC7", "not supported"]);
    assert_fails(changed(&[(faces, 6)]), &["cube map"]);
    assert_fails(
        changed(&[(width, 60_000), (height, 60_000)]),
        &["over the limit"],
    );
    assert_fails(
        changed(&[(expanded_length, u32::MAX)]),
        &["damaged", "claims"],
    );
    let whole = STANDARD.decode(ETC1S).unwrap();
    for length in [20, 100, 200, whole.len() - 1] {
        assert_fails(decode(&whole[..length]), &["cut short"]);
    }
}
