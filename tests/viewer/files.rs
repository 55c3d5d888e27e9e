//! Saving, reloading and dropping files.

use image::RgbImage;

use crate::camera::{after, drag};
use crate::dropping::drop_file;
use crate::harness::{Desk, SCENE};

fn greatest_difference(a: &RgbImage, b: &RgbImage) -> u8 {
    assert_eq!(a.dimensions(), b.dimensions());
    let differences = a.iter().zip(b.iter()).map(|(a, b)| a.abs_diff(*b));
    differences.max().unwrap()
}

#[test]
fn a_saved_scene_renders_the_picture_in_the_window() {
    let desk = Desk::new();
    let overrides = "--set time=20 --time 3 --set post.effects=[ripple]";
    let mut viewer = desk.view(&format!("scene.toml --size 160x120 --no-panel {overrides}"));
    after(&mut viewer, &drag(1));
    viewer.press("space", "paused", true);
    viewer.press("2", "lighting", "stencil");
    viewer.pass(4);
    let shown = viewer.pixels();

    viewer.xdotool("key ctrl+s");
    viewer.until_said("saved scene-001.toml");
    // The file holds the time in single precision.
    let saved = desk.render("scene-001.toml --size 160x120");
    assert!(greatest_difference(&shown, &saved) <= 2);
    let at_rest = desk.render("scene-001.toml --size 160x120 --set time=0");
    assert!(greatest_difference(&shown, &at_rest) > 50);
    assert_eq!(
        std::fs::read_to_string(desk.path("scene.toml")).unwrap(),
        SCENE
    );
    viewer.quit();
}

#[test]
fn a_screenshot_has_the_trail_and_outlives_quitting() {
    let desk = Desk::new();
    let scene = "scene.toml --size 96x64 --set swarm.0.speed=30";
    let mut viewer = desk.view(&format!("{scene} --no-panel --set post.trail=0.9"));
    viewer.pass(10);
    // Paused first, so that the log has the time. The trail then takes many frames to fade.
    viewer.xdotool("key --delay 0 space F2");
    viewer.until_logged("paused", true);
    let time = viewer.frame["time"].clone();
    viewer.quit();
    let alone = desk.render(&format!("{scene} --time {time}"));
    assert!(greatest_difference(&desk.picture("scene-001.png"), &alone) > 50);
}

#[test]
fn a_scene_reloads_when_saved_and_a_bad_one_changes_nothing() {
    let desk = Desk::new();
    let scene = "scene.toml --size 320x200 --lighting compute";
    let mut viewer = desk.view(&format!("{scene} --paused --no-panel"));
    let before = desk.render(scene);

    desk.write("scene.toml", SCENE.replace("radius", "raduis"));
    viewer.until_said("raduis");
    viewer.until("the error in the window", |now| now.pixels() != before);
    let top = |picture: &RgbImage| picture.as_raw()[..320 * 3 * 40].to_vec();
    assert!(top(&viewer.pixels()) == top(&before));

    desk.write("scene.toml", SCENE.replace("12", "5"));
    viewer.until_showing(&desk.render(scene));
    assert_eq!(viewer.frame["lighting"], "compute");

    let moved = after(&mut viewer, &drag(1));
    desk.write("scene.toml", SCENE.replace("12", "7"));
    viewer.until_logged("lights", 7);
    assert_eq!(viewer.frame["camera"], serde_json::json!(moved));
    viewer.quit();
}

#[test]
fn a_dropped_model_opens_and_a_bad_one_does_not() {
    let desk = Desk::new();
    let mut viewer = desk.view("scene.toml --size 200x120 --paused --no-panel");
    desk.write("broken.obj", "v 0 0 0\nf 1 2 3\n");
    drop_file(&viewer, &desk.path("broken.obj"));
    viewer.until_said("broken.obj");
    assert_eq!(viewer.frame["scene"], "scene.toml");

    desk.write("roof.obj", "v 0 0 0\nv 900 0 0\nv 0 700 0\nf 1 2 3\n");
    drop_file(&viewer, &desk.path("roof.obj"));
    viewer.until_showing(&desk.render("roof.obj --size 200x120"));
    viewer.quit();
}
