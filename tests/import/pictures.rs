//! What loaded models look like.

use std::f32::consts::PI;
use std::path::Path;

use afterglow::glam::Vec3;
use afterglow::scene::Lighting;
use afterglow::{Gpu, GpuOptions, Output, Picture, RenderOptions, Renderer, Scene, Stage};
use image::{Rgb, RgbImage};
use serde_json::json;

use crate::fixtures::{Folder, Gltf, texels};

const SIDE: usize = 65;
const MIDDLE: usize = SIDE / 2;

fn render(scene: &Scene, output: Output) -> Picture {
    let mut wishes = GpuOptions::default();
    wishes.validate = true;
    let gpu = Gpu::new(&wishes).unwrap();
    let mut options = RenderOptions::default();
    options.size = [SIDE as u32; 2];
    options.output = output;
    let renderer = Renderer::new(&gpu, &Stage::load(scene).unwrap(), &options);
    let picture = renderer.unwrap().render(0.0).unwrap();
    assert_eq!(gpu.validation_log().take(), [""; 0]);
    picture
}

fn radiance(scene: &Scene) -> Vec<Vec3> {
    let picture = render(scene, Output::Radiance);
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

fn in_each_mode(scene: &Scene) -> impl Iterator<Item = Vec<Vec3>> {
    [Lighting::Tiled, Lighting::Forward]
        .into_iter()
        .map(|lighting| {
            let mut scene = scene.clone();
            scene.render.lighting = lighting;
            radiance(&scene)
        })
}

#[test]
fn points_and_lines_are_one_pixel_wide_and_unlit() {
    let folder = Folder::new();
    // The centres of row 32, and of the pixel (48, 16).
    let at = 32.0 / 65.0;
    let text = format!("v -1 0 0 0 1 0\nv 1 0 0 0 1 0\nv {at} {at} 0 1 0 0\nl 1 2\np 3\n");
    let mut scene = head_on(&folder.write("a.obj", text), 5.0);
    for change in [
        "object.0.material.diffuse=[1, 1, 1]",
        "object.0.outline=[1, 1, 1]",
        "light.0={ position = [0, 1, 1], shadow = true }",
    ] {
        scene.set(change).unwrap();
    }
    for picture in in_each_mode(&scene) {
        assert_pixel(&picture, [10, MIDDLE], Vec3::Y);
        assert_pixel(&picture, [48, 16], Vec3::X);
        let drawn = picture.iter().filter(|pixel| pixel.max_element() > 0.5);
        assert!((SIDE..=SIDE + 1).contains(&drawn.count()));
    }
}

#[test]
fn an_unlit_surface_has_its_vertex_colour_under_any_exposure() {
    let (folder, mut file) = (Folder::new(), Gltf::square());
    file.primitive()["attributes"]["COLOR_0"] = json!(file.floats(&[[0.6, 0.2, 1.0]; 4]));
    file.json["materials"][0]["extensions"] = json!({ "KHR_materials_unlit": {} });
    file.json["nodes"][0]["scale"] = json!([0.5, 0.5, 0.5]);
    let mut scene = head_on(&folder.write("a.glb", file.glb()), 3.0);
    for change in [
        "post.tonemap=none",
        "post.gamma=1",
        "post.dither=false",
        "post.bloom.strength=0",
        "environment.background=[200, 200, 200]",
    ] {
        scene.set(change).unwrap();
    }
    // Automatic exposure makes the background middle grey, whatever stands before it.
    for (exposure, background) in [("0.004", 204), ("8", 255), ("auto", 46)] {
        scene.set(&format!("post.exposure={exposure}")).unwrap();
        let picture = render(&scene, Output::Picture);
        let pixels = picture.bytes().unwrap().as_chunks::<3>().0;
        let found = (pixels[MIDDLE * SIDE + MIDDLE], pixels[0][0]);
        assert_eq!(found, ([153, 51, 255], background), "{exposure}");
    }
}

/// The square with this material, lit head-on by a sun of 1, before a background of 2.
fn pane(folder: &Folder, material: serde_json::Value) -> Scene {
    let mut file = Gltf::square();
    file.json["materials"][0] = material;
    let mut scene = head_on(&folder.write("a.glb", file.glb()), 0.0);
    scene.environment.background = Vec3::splat(2.0);
    scene
        .set("light.0={ kind = 'directional', direction = [0, 0, -1], intensity = 1 }")
        .unwrap();
    scene
}

/// Head-on with a roughness of 0.5: F is 0.04, D is 16 and G is 1/4.
const HIGHLIGHT: f32 = 0.04 * 16.0 / 4.0;

#[test]
fn transmission_tints_what_is_behind_and_keeps_the_highlight() {
    let (folder, color) = (Folder::new(), Vec3::new(1.0, 0.5, 0.0));
    let material = json!({
        "pbrMetallicRoughness": { "baseColorFactor": color.extend(1.0), "metallicFactor": 0, "roughnessFactor": 0.5 },
        "extensions": { "KHR_materials_transmission": { "transmissionFactor": 0.75 } },
    });
    for picture in in_each_mode(&pane(&folder, material)) {
        assert_pixel(
            &picture,
            [MIDDLE; 2],
            0.96 * color * (0.75 * 2.0 + 0.25) + HIGHLIGHT,
        );
    }
}

#[test]
fn a_models_opacity_does_not_dim_its_highlight() {
    let folder = Folder::new();
    let factors =
        json!({ "baseColorFactor": [1, 0, 0, 0.1], "metallicFactor": 0, "roughnessFactor": 0.5 });
    let mut scene = pane(
        &folder,
        json!({ "pbrMetallicRoughness": factors, "alphaMode": "BLEND" }),
    );
    scene.environment.background = Vec3::Z * 0.2;
    let (own, behind) = (0.1 * 0.96 * Vec3::X, 0.9 * 0.2 * Vec3::Z);
    assert_pixel(&radiance(&scene), [MIDDLE; 2], own + HIGHLIGHT + behind);
    scene.objects[0].material.opacity = Some(0.1);
    assert_pixel(
        &radiance(&scene),
        [MIDDLE; 2],
        own + 0.1 * HIGHLIGHT + behind,
    );
}

#[test]
fn within_one_blended_mesh_near_covers_far_from_either_side() {
    let (folder, mut file) = (Folder::new(), Gltf::square());
    let square = |z| [[-1., -1., z], [1., -1., z], [1., 1., z], [-1., 1., z]];
    let positions = file.floats(&[square(0.2), square(-0.2)].concat());
    let colors = file.floats(&[[[1., 0., 0., 0.8]; 4], [[0., 0., 1., 0.8]; 4]].concat());
    let indices = file.accessor(&[0, 1, 2, 0, 2, 3, 4, 5, 6, 4, 6, 7], 5121, "SCALAR", 12);
    file.primitive()["attributes"] = json!({ "POSITION": positions, "COLOR_0": colors });
    file.primitive()["indices"] = json!(indices);
    file.json["materials"][0]["alphaMode"] = json!("BLEND");
    file.json["materials"][0]["doubleSided"] = json!(true);
    let mut scene = head_on(&folder.write("a.glb", file.glb()), 1.0);
    scene.environment.background = Vec3::ZERO;
    for (z, expected) in [(3, [0.8, 0.0, 0.16]), (-3, [0.16, 0.0, 0.8])] {
        scene.set(&format!("camera.position=[0, 0, {z}]")).unwrap();
        assert_pixel(&radiance(&scene), [MIDDLE + 3, MIDDLE], expected.into());
    }
}
