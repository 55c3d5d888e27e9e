//! A shadow map that is kept from frame to frame is never stale.

use afterglow::Scene;

use crate::animation::passing_square;
use crate::common::Folder;
use crate::fixtures::Gltf;
use crate::raster::Size;
use crate::rig::{RADIANCE, Rig, with};

const SIZE: Size = [80, 48];
const LIGHTS: &str = "light=[
    { kind = 'directional', direction = [0.5, -0.6, -1], intensity = 0.5, shadow = true },
    { kind = 'spot', position = [-2, 3, 6], direction = [0.2, -0.4, -1], intensity = 30, range = 20, shadow = true },
    { position = [2, 1, 2], intensity = 10, range = 9, shadow = true }]";

#[track_caller]
fn assert_sequence_equals_single_frames(scene: &Scene, times: &[f64]) {
    let mut rig = Rig::new();
    let sequence = rig.frames(scene, SIZE, RADIANCE, times);
    for (frame, &time) in sequence.iter().zip(times) {
        assert!(
            *frame == rig.frames(scene, SIZE, RADIANCE, &[time])[0],
            "at {time} s"
        );
    }
    assert!(sequence[0] != sequence[times.len() / 2]);
}

#[test]
fn an_object_that_comes_and_goes() {
    let folder = Folder::new();
    let scene = with(
        &passing_square(&folder),
        &[LIGHTS, "object.2={ position = [1, -2, -1] }"],
    );
    assert_sequence_equals_single_frames(&scene, &[0.0, 0.1, 2.5, 2.8, 3.0, 3.0, 3.3, 5.8, 5.9]);
}

#[test]
fn a_camera_that_moves_and_turns() {
    let mut file = Gltf::square();
    file.json["cameras"] = serde_json::json!([{ "type": "perspective", "perspective": { "yfov": 0.7, "znear": 0.1 } }]);
    file.nodes(&[0, 1], serde_json::json!([{ "mesh": 0 }, { "children": [2] }, { "camera": 0, "translation": [0, 1, 7] }]));
    let turns =
        [-50_f32, 50.0].map(|degrees| glam::Quat::from_rotation_y(degrees.to_radians()).to_array());
    crate::animation::animate(
        &mut file,
        (1, "rotation"),
        "LINEAR",
        &[0.0, 1.0],
        &turns.concat(),
    );
    let folder = Folder::new();
    let mesh = format!(
        "object.0.mesh='{}'",
        folder.write("orbit.gltf", file.text(None)).display()
    );
    let crowd = "object.2={ mesh = 'sphere', scale = 0.4, position = [0, -1, 0], grid = { count = 25, spacing = 1.5 } }";
    let scene = with(&passing_square(&folder), &[&mesh, "camera=", LIGHTS, crowd]);
    assert_sequence_equals_single_frames(&scene, &[0.0, 0.01, 0.02, 0.2, 0.5, 0.51, 0.9, 0.99]);
}

#[test]
fn an_edit_redraws_and_a_still_scene_does_not() {
    let scene = with(&crate::room::room(""), &[LIGHTS]);
    let moved = with(&scene, &["object.2.position=[-1, 1.5, 1]"]);
    let mut rig = Rig::new();
    rig.radiance(&scene, SIZE);
    assert!(rig.radiance(&moved, SIZE) == Rig::new().radiance(&moved, SIZE));

    let folder = Folder::new();
    folder.write("scene.toml", scene.to_toml(folder.as_ref()).unwrap());
    let draws = |shadows| {
        let command = format!(
            "bench scene.toml --size 32x18 --renderers tiled --frames 3 --json --set render.shadows={shadows}"
        );
        let report: serde_json::Value =
            serde_json::from_str(&folder.run(&command).succeeds()).unwrap();
        report["results"][0]["draws"].as_u64().unwrap()
    };
    assert_eq!(draws(true), draws(false));
}
