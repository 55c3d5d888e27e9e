//! Textures: colour spaces, mipmaps, normal maps, parallax and occlusion.

use std::f64::consts::TAU;
use std::path::PathBuf;
use std::sync::Arc;

use afterglow::scene::{MeshData, MeshSource};
use afterglow::{Scene, Show};
use glam::{DVec2, DVec3, Vec2, Vec3};
use serde_json::json;

use crate::common::Folder;
use crate::raster::{Raster, Size, middle};
use crate::reference::{Expected, World};
use crate::rig::{Rig, modes, scene, with};

const SIZE: Size = [128, 128];

/// One square, seen from nearly above so that its small maps are magnified.
fn tile() -> Scene {
    scene(
        "camera = { position = [0.3, 2.2, 0.9] }
         environment.ambient = [0.1, 0.1, 0.1]
         object = [{ mesh = 'plane', rotation = [0, 20, 0], material.shininess = 8 }]
         light = [
           { position = [-1.5, 1.5, 0.5], color = [1, 0.5, 0.2], intensity = 4, range = 8 },
           { kind = 'directional', direction = [-0.3, -1, 1], color = [0.1, 0.4, 0.8] },
         ]",
    )
}

/// A small image that repeats without a seam, from three waves that run different ways.
fn paint(folder: &Folder, name: &str, texel: impl Fn(DVec3) -> DVec3) -> Option<PathBuf> {
    let image = Raster::from_fn([16, 16], |x, y| {
        let DVec2 { x: u, y: v } = TAU * middle(x, y) / 16.0;
        texel(DVec3::new(u.sin(), v.sin(), (u + v + 1.0).sin()))
    });
    Some(image.save(folder.path(name)))
}

fn colors(waves: DVec3) -> DVec3 {
    0.6 + 0.3 * waves
}

fn bumps(waves: DVec3) -> DVec3 {
    0.5 + 0.5 * (0.5 * waves).with_z(1.0).normalize()
}

#[test]
fn colour_maps_are_srgb_and_specular_maps_linear() {
    let (folder, mut scene, mut rig) = (Folder::new(), tile(), Rig::new());
    let material = &mut scene.objects[0].material;
    material.diffuse_map = paint(&folder, "diffuse.png", colors);
    material.specular_map = paint(&folder, "grey.png", |w| DVec3::splat(colors(w).z));
    rig.check_variants(&scene, SIZE);

    scene.objects[0].material.emission_map = paint(&folder, "glow.png", |w| colors(-w));
    let factors = [
        "object.0.material.diffuse=[0.5, 1, 0.8]",
        "object.0.material.specular=0.4",
        "object.0.material.emission=[0.2, 0.5, 2]",
        "object.0.material.uv_scale=[2, 1.5]",
    ];
    rig.check_modes(&with(&scene, &factors), SIZE);
}

#[test]
fn a_ggx_map_holds_roughness_in_green_and_metalness_in_blue() {
    let folder = Folder::new();
    let mut scene = with(
        &tile(),
        &["object.0.material={ metallic = 1, roughness = 1 }"],
    );
    scene.objects[0].material.specular_map = paint(&folder, "map.png", colors);
    Rig::new().check_modes(&scene, SIZE);
}

#[test]
fn mipmaps_average_light_and_not_encoded_values() {
    let folder = Folder::new();
    let checks = Raster::from_fn([64, 64], |x, y| DVec3::splat(((x + y) % 2).into()));
    let checks = Some(checks.save(folder.path("checks.png")));
    let mut mapped = with(&tile(), &["object.0.material.uv_scale=13"]);
    let material = &mut mapped.objects[0].material;
    (material.diffuse_map, material.specular_map) = (checks.clone(), checks.clone());
    material.emission_map = checks;
    let grey = "object.0.material={ diffuse = [0.5, 0.5, 0.5], specular = 0.5, emission = [0.5, 0.5, 0.5], shininess = 8 }";
    let expected = Expected::radiance(&with(&tile(), &[grey]), SIZE, 0.0);
    let mut rig = Rig::new();
    for (name, scene) in modes(&mapped) {
        expected.assert_matches(&rig.radiance(&scene, SIZE), &name);
    }
}

#[test]
fn a_normal_mapped_slope_leans_right_for_red_and_up_the_image_for_green() {
    let folder = Folder::new();
    let mut scene = with(&tile(), &["object.0.rotation=[0, 0, 0]"]);
    let slope = |_| 0.5 + 0.5 * DVec3::new(0.48, 0.36, 0.8);
    scene.objects[0].material.normal_map = paint(&folder, "slope.png", slope);
    let mut rig = Rig::new();
    let normal = rig.buffer(&scene, SIZE, Show::Normal).at(64, 64);
    assert!(
        normal.abs_diff_eq(DVec3::new(0.48, 0.8, -0.36), 0.01),
        "{normal}"
    );
    rig.check_variants(&scene, SIZE);

    let flat = rig.buffer(
        &with(&scene, &["render.normal_maps=false"]),
        SIZE,
        Show::Normal,
    );
    assert!(flat.at(64, 64).abs_diff_eq(DVec3::Y, 0.003));
}

#[test]
fn normal_maps_on_mirrored_stretched_and_back_faces() {
    let (folder, mut scene, mut rig) = (Folder::new(), tile(), Rig::new());
    scene.objects[0].material.normal_map = paint(&folder, "bumps.png", bumps);
    for changes in [
        &["object.0.scale=[-1, 1, 1]"][..],
        &["object.0.scale=[1.6, 0.2, -0.9]"],
        &[
            "object.0.rotation=[170, 20, 0]",
            "object.0.material.two_sided=true",
        ],
        &[
            "object.0.mesh=cube",
            "object.0.scale=[0.6, -0.6, 0.6]",
            "camera.position=[1.6, 1.8, 1]",
        ],
    ] {
        rig.check_modes(&with(&scene, changes), SIZE);
    }
}

#[test]
fn normal_maps_with_mirrored_texture_coordinates() {
    let (folder, mut rig) = (Folder::new(), Rig::new());
    // Two squares that share their middle vertices, and show the image mirrored about them.
    let mut mesh = MeshData::default();
    for (x, z) in [-1.0f32, 1.0]
        .into_iter()
        .flat_map(|z| [(-2.0f32, z), (0.0, z), (2.0, z)])
    {
        mesh.positions.push(Vec3::new(x, 0.0, z));
        mesh.uvs.push(Vec2::new(x.abs(), z + 1.0) / 2.0);
    }
    mesh.indices = vec![0, 3, 4, 0, 4, 1, 1, 4, 5, 1, 5, 2];

    let mut joined = with(
        &tile(),
        &["object.0.rotation=[0, 0, 0]", "camera.position=[0, 3, 1]"],
    );
    joined.objects[0].material.normal_map = paint(&folder, "bumps.png", bumps);
    let mut apart = joined.clone();
    apart.objects.push(apart.objects[0].clone());
    let places = [
        "object.0.position.0=1",
        "object.1.position.0=-1",
        "object.1.scale=[-1, 1, 1]",
    ];
    let expected = Expected::radiance(&with(&apart, &places), SIZE, 0.0);
    joined.objects[0].mesh = MeshSource::Data(Arc::new(mesh));
    for (name, scene) in modes(&joined) {
        expected.assert_matches(&rig.radiance(&scene, SIZE), &name);
    }
}

#[test]
fn parallax_shows_what_the_ray_meets_under_the_surface() {
    let (folder, mut rig) = (Folder::new(), Rig::new());
    let mut sunk = with(
        &tile(),
        &[
            "camera.position=[1, 1.8, 1.2]",
            "object.0.material.height_scale=0.1",
        ],
    );
    sunk.objects[0].material.diffuse_map = paint(&folder, "diffuse.png", colors);
    let flat = rig.radiance(&sunk, SIZE);
    for (name, relief) in [("level.png", 0.0), ("hills.png", 0.2)] {
        let heights = |waves: DVec3| DVec3::splat(0.4 + relief * (waves.x + waves.y));
        sunk.objects[0].material.height_map = paint(&folder, name, heights);
        rig.check_modes(&sunk, SIZE);
        rig.check_modes(&with(&sunk, &["object.0.scale=[-1, 1, 1]"]), SIZE);
        assert!(rig.radiance(&sunk, SIZE).levels_from(&flat) > 15.0);
    }
    assert!(rig.radiance(&with(&sunk, &["render.parallax=false"]), SIZE) == flat);
}

#[test]
fn stripes_are_dark_bands_from_bottom_to_top() {
    let scene = scene("camera.position = [0, 0, 4]\nobject = [{ material.stripes = 3 }]");
    let expected = Expected::of_nearest(&World::new(&scene, SIZE, 0.0), |layer| layer.position);
    let albedo = Rig::new().buffer(&scene, SIZE, Show::Albedo);
    for y in 24..104 {
        let phase = (1.5 * (expected.values.at(64, y).y + 1.0)).fract();
        let from_middle = (phase - 0.5).abs();
        if (from_middle - 0.25).abs() > 0.04 {
            let wanted = if from_middle < 0.25 { 0.32 } else { 0.8 };
            assert!((albedo.at(64, y).x - wanted).abs() < 0.01, "row {y}");
        }
    }
}

#[test]
fn an_occlusion_map_dims_only_the_ambient_light() {
    let folder = Folder::new();
    // Corners of a strip, and then their texture coordinates.
    let numbers = [
        [-1., 0., -1., -1., 0., 1., 1., 0., -1., 1., 0., 1.].as_slice(),
        &[0.5f32; 8],
    ]
    .concat();
    folder.write("square.bin", bytemuck::cast_slice(&numbers));
    paint(&folder, "occlusion.png", |_| DVec3::new(0.2, 1.0, 1.0));
    let gltf = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "mode": 5, "material": 0 }] }],
        "materials": [{ "occlusionTexture": { "index": 0, "strength": 0.75 } }],
        "textures": [{ "source": 0 }],
        "images": [{ "uri": "occlusion.png" }],
        "buffers": [{ "uri": "square.bin", "byteLength": 80 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 48 }, { "buffer": 0, "byteOffset": 48, "byteLength": 32 }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [-1, 0, -1], "max": [1, 0, 1] },
            { "bufferView": 1, "componentType": 5126, "count": 4, "type": "VEC2" },
        ],
    });
    let material = "object.0.material={ diffuse = [0.8, 0.6, 0.4], metallic = 0, roughness = 0.6, emission = [0.1, 0, 0] }";
    let dimmed = with(&tile(), &[material, "environment.ambient=[0.4, 0.4, 0.4]"]);
    let expected = Expected::radiance(&dimmed, SIZE, 0.0);
    let mut occluded = with(&dimmed, &["environment.ambient=[1, 1, 1]"]);
    occluded.set_model(folder.write("square.gltf", gltf.to_string()));
    let mut rig = Rig::new();
    for (name, scene) in crate::rig::variants(&occluded) {
        expected.assert_matches(&rig.radiance(&scene, SIZE), &name);
    }
}
