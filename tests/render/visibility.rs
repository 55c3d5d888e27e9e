//! Culling triangles on the host loses nothing that shows.

use afterglow::Scene;

use crate::common::Folder;
use crate::raster::Size;
use crate::rig::{Rig, modes, scene, with};

const SIZE: Size = [161, 90];

fn crowd() -> Scene {
    scene(
        "camera = { position = [0.3, 0.8, 0.6], look_at = [4, 0.6, -9] }
         object = [
           { mesh = 'rabbit', fit = 1, grid = { count = 900, spacing = 1.5, tint = true } },
           { mesh = 'plane', scale = 500 },
           { mesh = 'knot', scale = [-0.3, 0.3, 0.3], position = [1, 1, -2] },
           { mesh = 'vase', position = [2, 0, -1.5], material.two_sided = true },
           { position = [0, 0.5, -3], scale = 0.5, material = { diffuse_map = 'builtin:lattice.png', alpha_cutoff = 0.5 } },
         ]
         light = [{ kind = 'directional', direction = [1, -2, -1] }, { position = [1, 2, -2], intensity = 5, range = 6 }]",
    )
}

#[track_caller]
fn assert_nothing_lost(rig: &mut Rig, scene: &Scene, name: &str) {
    let (culled, whole) = (
        rig.radiance(scene, SIZE),
        rig.radiance(&with(scene, &["render.submission=instanced"]), SIZE),
    );
    // Where two surfaces tie in depth, the order of the draws decides.
    let different = culled
        .pixels
        .iter()
        .zip(&whole.pixels)
        .filter(|(a, b)| a != b)
        .count();
    assert!(
        different <= 2,
        "{name}: {different} pixels; see {:?} and {:?}",
        culled.keep("culled"),
        whole.keep("whole")
    );
}

#[test]
fn a_crowd_is_the_same_in_every_mode() {
    let mut rig = Rig::new();
    for (mode, scene) in modes(&crowd()) {
        assert_nothing_lost(&mut rig, &scene, &mode);
    }
}

#[test]
fn from_above_from_afar_and_from_within() {
    let mut rig = Rig::new();
    for changes in [
        &["camera.position=[0, 30, 25]"][..],
        &["camera.position=[300, 1.2, 200]", "camera.fov=4"],
        &["camera.position=[0.75, 0.3, 0.75]", "camera.fov=140"],
        &["camera.position=[2, -0.5, 3]"],
        &["render.lod=false", "object.0.grid.count=25"],
        &[
            "object.2.outline=[1, 0, 0]",
            "object.3.material.opacity=0.5",
        ],
    ] {
        assert_nothing_lost(&mut rig, &with(&crowd(), changes), changes[0]);
    }
    assert_nothing_lost(
        &mut rig,
        &with(
            &Scene::open("city").unwrap(),
            &[
                "object.0.grid.count=4",
                "render.shadow_size=128",
                "camera.position=[60, 2, 64]",
                "camera.look_at=[0, 4, 50]",
            ],
        ),
        "city",
    );
}

#[test]
fn what_a_wall_hides_is_not_drawn() {
    // Raised, since the seam between its two triangles is not sure to hide anything.
    let wall = "object.2={ scale = [50, 50, 0.1], position = [0, 20, 0], rotation = [0, -23, 0] }";
    let folder = Folder::new();
    folder.write(
        "scene.toml",
        with(&crowd(), &[wall]).to_toml(folder.as_ref()).unwrap(),
    );
    let sweep = "--sweep render.submission=auto,direct";
    let report = folder
        .run(&format!(
            "bench scene.toml --size 64x36 --renderers tiled --frames 1 --json {sweep}"
        ))
        .succeeds();
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let [culled, all] = [0, 1].map(|row| report["results"][row]["draws"].as_u64().unwrap());
    assert!(10 * culled < all, "{culled}, {all}");
}
