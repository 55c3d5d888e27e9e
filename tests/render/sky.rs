//! The sky, as a backdrop and as a light.

use std::f64::consts::{PI, TAU};

use afterglow::Scene;
use afterglow::scene::SkySource;
use glam::{DVec2, DVec3};

use crate::common::Folder;
use crate::raster::{Raster, Size, middle};
use crate::reference::post::from_srgb;
use crate::reference::{Expected, World};
use crate::rig::{Rig, modes, scene, variants, with};

const SIZE: Size = [96, 72];

/// A sky whose colour tells the direction.
fn compass(direction: DVec3) -> DVec3 {
    0.6 + 0.3 * direction.normalize()
}

/// -Z is in the middle, +X to the right of it, and +Y along the top.
fn panorama(folder: &Folder, name: &str, sky: impl Fn(DVec3) -> DVec3) -> Option<SkySource> {
    let image = Raster::from_fn([256, 128], |x, y| {
        let place = middle(x, y) / DVec2::new(256.0, 128.0) - 0.5;
        let (east, north) = (TAU * place.x, -PI * place.y);
        sky(DVec3::new(
            north.cos() * east.sin(),
            north.sin(),
            -north.cos() * east.cos(),
        ))
    });
    Some(SkySource::Panorama(image.save(folder.path(name))))
}

#[track_caller]
fn check_backdrop(rig: &mut Rig, sky: Option<SkySource>, radiance: impl Fn(DVec3) -> DVec3) {
    for target in [
        "[0, 0, -1]",
        "[0, 0, 1]",
        "[1, 0, 0]",
        "[-1, 0, 0]",
        "[0.1, 1, 0]",
        "[0, -1, 0.1]",
    ] {
        let mut scene = scene(&format!(
            "camera = {{ position = [0, 0, 0], look_at = {target}, fov = 100 }}"
        ));
        scene.environment.sky = sky.clone();
        let world = World::new(&scene, SIZE, 0.0);
        let expected = Expected::of(&world, |point| radiance(world.ray(point)));
        expected.assert_matches(
            &rig.radiance(&scene, SIZE),
            &format!("{sky:?} towards {target}"),
        );
    }
}

#[test]
fn a_panorama_is_the_right_way_round_and_linearised_only_if_it_is_not_hdr() {
    let (folder, mut rig) = (Folder::new(), Rig::new());
    let bright = |direction| 5.0 * compass(direction);
    for name in ["sky.exr", "sky.hdr"] {
        check_backdrop(&mut rig, panorama(&folder, name, bright), bright);
    }
    let encoded = panorama(&folder, "sky.png", compass);
    check_backdrop(&mut rig, encoded, |direction| {
        compass(direction).map(from_srgb)
    });
}

#[test]
fn six_faces_lie_as_in_a_vulkan_cube_map() {
    let folder = Folder::new();
    let faces = std::array::from_fn(|face| {
        let image = Raster::from_fn([32, 32], |x, y| {
            let DVec2 { x: s, y: t } = middle(x, y) / 16.0 - 1.0;
            let directions = [
                [1., -t, -s],
                [-1., -t, s],
                [s, 1., t],
                [s, -1., -t],
                [s, -t, 1.],
                [-s, -t, -1.],
            ];
            compass(directions[face].into())
        });
        image.save(folder.path(&format!("{face}.png")))
    });
    let sky = Some(SkySource::Faces(Box::new(faces)));
    check_backdrop(&mut Rig::new(), sky, |direction| {
        compass(direction).map(from_srgb)
    });
}

#[test]
fn dusk_is_a_gradient_and_show_sky_hides_it() {
    let dusk = scene(
        "camera = { position = [0, 0, 0], look_at = [0, 0.4, -1] }\nenvironment.sky = 'dusk'",
    );
    let mut rig = Rig::new();
    let sky = rig.radiance(&dusk, SIZE);
    assert!(sky.at(48, 0).z > 0.0 && sky.at(48, 64).x > 2.0 * sky.at(48, 0).x);
    assert_eq!(
        rig.radiance(&with(&dusk, &["environment.show_sky=false"]), SIZE)
            .peak(),
        0.0
    );
}

fn ball(material: &str, sky: Option<SkySource>) -> Scene {
    let mut scene = scene(&format!(
        "camera.position = [1, 1.5, 2.5]
         environment = {{ ambient = [0, 0, 0], sky_light = 1 }}
         render.lod = false
         object = [{{ mesh = 'sphere', material = {{ {material} }} }}]"
    ));
    scene.environment.sky = sky;
    scene
}

/// `lit` takes the normal and the eye's ray.
fn expect_ball(scene: &Scene, lit: impl Fn(DVec3, DVec3) -> DVec3) -> Expected {
    let world = World::new(scene, SIZE, 0.0);
    Expected::of(&world, |point| match world.layers(point).first() {
        Some(layer) => lit(layer.surface.normal, world.ray(point).normalize()),
        None => compass(world.ray(point)),
    })
}

#[test]
fn a_matt_surface_gathers_the_sky_by_the_cosine() {
    let (folder, mut rig) = (Folder::new(), Rig::new());
    let scene = ball(
        "diffuse = [0.9, 0.5, 0.2]",
        panorama(&folder, "sky.exr", compass),
    );
    // The cosine-weighted mean of the directions over a hemisphere is two thirds of its pole.
    let expected = expect_ball(&scene, |normal, _| {
        DVec3::new(0.9, 0.5, 0.2) * (0.6 + 0.2 * normal)
    });
    for (name, scene) in variants(&scene) {
        expected.assert_matches(&rig.radiance(&scene, SIZE), &name);
    }
    let by_default = rig.radiance(&with(&scene, &["environment.sky_light="]), SIZE);
    assert_eq!(by_default.at(48, 36), DVec3::ZERO);
}

#[test]
fn polished_metal_mirrors_the_sky() {
    let (folder, mut rig) = (Folder::new(), Rig::new());
    let mirror = "diffuse = [1, 1, 1], metallic = 1, roughness = 0";
    let scene = with(
        &ball(mirror, panorama(&folder, "sky.exr", compass)),
        &["environment.sky_light="],
    );
    let expected = expect_ball(&scene, |normal, ray| compass(ray.reflect(normal)));
    for (name, scene) in modes(&scene) {
        expected.assert_matches(&rig.radiance(&scene, SIZE), &name);
    }
}

#[test]
fn white_things_vanish_in_a_furnace_and_rough_metal_gains_no_energy() {
    let (folder, mut rig) = (Folder::new(), Rig::new());
    let furnace = panorama(&folder, "furnace.exr", |_| DVec3::splat(2.0));
    for (material, least) in [
        ("specular = 1", 0.98),
        ("roughness = 0.1", 0.98),
        ("roughness = 1", 0.98),
        ("metallic = 1, roughness = 0", 0.98),
        // Light that bounces twice between microfacets is lost.
        ("metallic = 1, roughness = 1", 0.3),
    ] {
        let scene = ball(&format!("diffuse = [1, 1, 1], {material}"), furnace.clone());
        let shares = rig.radiance(&scene, SIZE).map(|c| c / 2.0);
        let (low, high) = (-shares.map(|c| -c).peak(), shares.peak());
        assert!(
            low >= least && high <= 1.02,
            "{material}: from {low} to {high}"
        );
    }
}
