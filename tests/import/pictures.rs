//! What loaded models look like.

use std::f32::consts::PI;
use std::path::Path;

use afterglow::glam::Vec3;
use afterglow::scene::Lighting;
use afterglow::{Gpu, GpuOptions, Output, RenderOptions, Renderer, Scene, Stage};
use image::{Rgb, RgbImage};
use serde_json::json;

use crate::fixtures::{Folder, Gltf, texels};

const SIDE: usize = 65;
const MIDDLE: usize = SIDE / 2;

fn radiance(scene: &Scene) -> Vec<Vec3> {
    let mut wishes = GpuOptions::default();
    wishes.validate = true;
    let gpu = Gpu::new(&wishes).unwrap();
    let mut options = RenderOptions::default();
    options.size = [SIDE as u32; 2];
    options.output = Output::Radiance;
    let renderer = Renderer::new(&gpu, &Stage::load(scene).unwrap(), &options);
    let picture = renderer.unwrap().render(0.0).unwrap();
    assert_eq!(gpu.validation_log().take(), [""; 0]);
    let values = picture.radiance().unwrap();
    let pixels = values.chunks(values.len() / (SIDE * SIDE));
    pixels.map(Vec3::from_slice).collect()
}

/// The square from -1 to 1 fills the picture.
fn head_on(model: &Path, ambient: f32) -> Scene {
    let text = format!(
        "camera = {{ position = [0, 0, 1], fov = 90 }}
        environment.ambient = [{ambient}, {ambient}, {ambient}]
        [[object]]\nmesh = '{}'",
        model.display()
    );
    Scene::from_toml(&text, Path::new(".")).unwrap()
}

#[track_caller]
fn assert_pixel(picture: &[Vec3], [x, y]: [usize; 2], expected: Vec3) {
    let found = picture[y * SIDE + x];
    let tolerance = 0.04 * expected.max_element();
    assert!(
        found.abs_diff_eq(expected, tolerance),
        "{found} at {x}, {y} is not {expected}"
    );
}

#[test]
fn a_texture_is_upright_and_in_linear_light_in_both_formats() {
    let (folder, mut file) = (Folder::new(), Gltf::square());
    let image = texels(
        2,
        [
            [255, 0, 0, 255],
            [0, 255, 0, 255],
            [0, 0, 255, 255],
            [188; 4],
        ],
    );
    folder.image("a.png", image.clone());
    file.texture(&image, json!({}));
    file.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
    file.json["materials"][0]["extensions"] = json!({ "KHR_materials_unlit": {} });
    let glb = head_on(&folder.write("a.glb", file.glb()), 0.0);
    for scene in [head_on(&folder.square("map_Kd a.png"), 1.0), glb] {
        let picture = radiance(&scene);
        assert_pixel(&picture, [16, 16], Vec3::X);
        assert_pixel(&picture, [48, 16], Vec3::Y);
        assert_pixel(&picture, [16, 48], Vec3::Z);
        assert_pixel(&picture, [48, 48], Vec3::splat(0.503));
    }
}

#[test]
fn a_texture_may_be_wider_than_the_device_allows() {
    let folder = Folder::new();
    let halves = |x, _| Rgb(if x < 20_000 { [255, 0, 0] } else { [0, 255, 0] });
    folder.image("wide.png", RgbImage::from_fn(40_001, 3, halves));
    let picture = radiance(&head_on(&folder.square("map_Kd wide.png"), 1.0));
    assert_pixel(&picture, [16, MIDDLE], Vec3::X);
    assert_pixel(&picture, [48, MIDDLE], Vec3::Y);
}

#[test]
fn a_model_by_itself_looks_the_same_in_any_units_and_anywhere() {
    let folder = Folder::new();
    let picture = |unit: f64, offset: f64| {
        let corners = [
            [0.0, 0.0, 0.0],
            [1.0, 0.0, 0.0],
            [0.0, 1.0, 0.0],
            [0.0, 0.0, 1.0],
        ];
        let corners = corners.map(|corner| corner.map(|value| value * unit + offset));
        let text = corners.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat();
        let path = folder.write("a.obj", text + "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n");
        radiance(&Scene::open(path).unwrap())
    };
    let expected = picture(1.0, 0.0);
    let lit = expected
        .iter()
        .filter(|pixel| pixel.min_element() > 0.1)
        .count();
    assert!(lit > SIDE * SIDE / 10, "only {lit} pixels are lit");
    for (unit, offset) in [(1e-6, 0.0), (1e6, 0.0), (1.0, 1e9)] {
        let found = picture(unit, offset);
        let differ = found
            .iter()
            .zip(&expected)
            .filter(|(a, b)| a.distance(**b) > 0.01);
        assert_eq!(differ.count(), 0, "unit {unit}, offset {offset}");
    }
}

#[test]
fn a_gltf_light_has_its_physical_brightness_on_a_mirrored_node_in_every_mode() {
    let (folder, mut file) = (Folder::new(), Gltf::square());
    file.json["nodes"][0]["scale"] = json!([-1, 1, 1]);
    file.light(json!({ "type": "point", "intensity": 50 }), [0.0, 0.0, 2.0]);
    let mut scene = head_on(&folder.write("a.glb", file.glb()), 0.0);
    // White and fully rough, lit and seen head-on: F is 0.04, D is 1/π and V is 1/4.
    let brdf = (1.0 - 0.04) / PI + 0.04 / (4.0 * PI);
    for &lighting in Lighting::ALL {
        scene.render.lighting = lighting;
        assert_pixel(
            &radiance(&scene),
            [MIDDLE; 2],
            Vec3::splat(brdf * 50.0 / 4.0),
        );
    }
}

#[test]
fn a_metal_by_itself_mirrors_the_sky_in_its_own_colour() {
    let (folder, mut file) = (Folder::new(), Gltf::square());
    let gold = json!({ "baseColorFactor": [1, 0.5, 0, 1], "roughnessFactor": 0.1 });
    file.json["materials"][0]["pbrMetallicRoughness"] = gold;
    let scene = Scene::open(folder.write("a.glb", file.glb())).unwrap();
    let pixel = radiance(&scene)[MIDDLE * SIDE + MIDDLE];
    assert!(
        pixel.x > 0.05 && pixel.y < 0.7 * pixel.x && pixel.z < 0.1 * pixel.x,
        "{pixel}"
    );
}
