//! The mouse and the keys reach the camera and the clock.

use afterglow::glam::Vec3;
use afterglow::scene::Camera;

use crate::harness::{Desk, Viewer};

fn camera(viewer: &Viewer<'_>) -> Camera {
    serde_json::from_value(viewer.frame["camera"].clone()).unwrap()
}

fn sight(camera: Camera) -> Vec3 {
    camera.look_at - camera.position
}

/// Where the camera comes to rest after `input`.
pub fn after(viewer: &mut Viewer<'_>, input: &str) -> Camera {
    let start = camera(viewer);
    viewer.xdotool(input);
    let mut last = start;
    viewer.until(input, |now| {
        let before = std::mem::replace(&mut last, camera(now));
        before == last && last != start
    });
    last
}

pub fn drag(button: u8) -> String {
    format!("mousemove 30 30 mousedown {button} mousemove 60 30 mouseup {button}")
}

#[test]
fn the_camera_orbits_pans_zooms_flies_and_frames() {
    let desk = Desk::new();
    let mut viewer = desk.view("scene.toml --size 160x120 --no-panel");
    let home = camera(&viewer);

    let orbited = after(&mut viewer, &drag(1));
    assert_eq!(orbited.look_at, home.look_at);
    assert!((sight(orbited).length() - sight(home).length()).abs() < 1e-3);
    assert!(orbited.position.x < home.position.x - 1.0);

    let panned = after(&mut viewer, &drag(3));
    assert!(sight(panned).abs_diff_eq(sight(orbited), 1e-3));
    assert!(panned.look_at.dot(sight(panned)).abs() < 1e-3);

    let zoomed = after(&mut viewer, "click 4");
    assert_eq!(zoomed.look_at, panned.look_at);
    assert!(sight(zoomed).length() < 0.9 * sight(panned).length());

    let flown = after(&mut viewer, "key w");
    assert!((flown.position - zoomed.position).angle_between(sight(zoomed)) < 0.01);

    let cube = Vec3::Y;
    assert!(after(&mut viewer, "key f").look_at.abs_diff_eq(cube, 1e-4));
    assert_eq!(after(&mut viewer, "key c"), home);

    viewer.press("space", "paused", true);
    let time = viewer.frame["time"].as_f64().unwrap();
    viewer.pass(3);
    assert!(time > 0.0 && viewer.frame["time"] == time);
    viewer.quit();
}
