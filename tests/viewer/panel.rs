//! Clicks on the panel, at places given in its own points.

use afterglow::Scene;

use crate::common::AFTERGLOW;
use crate::harness::{Desk, Viewer};

const SPLIT: [u32; 2] = [202, 153];
const SCENE_TAB: [u32; 2] = [106, 85];
const LIGHT_COUNT_OF_A_FEW_HUNDRED: [u32; 2] = [200, 131];
const PATH_FIELD: [u32; 2] = [220, 30];
const SAVE_SCENE: [u32; 2] = [264, 53];

pub fn click(viewer: &mut Viewer<'_>, [x, y]: [u32; 2]) {
    // Down and up at once, since a press that lasts over slow frames is no click.
    for step in [&*format!("mousemove {x} {y}"), "click 1"] {
        viewer.xdotool(step);
        viewer.pass(2);
    }
}

#[test]
fn the_panel_changes_the_scene_and_not_the_camera() {
    let desk = Desk::new();
    let mut viewer = desk.view("scene.toml --size 330x340 --paused");
    let camera = viewer.frame["camera"].clone();
    for feature in 0..7 {
        click(
            &mut viewer,
            [27 + feature % 2 * 149, 221 + feature / 2 * 22],
        );
    }
    click(&mut viewer, SPLIT);
    viewer.until_logged("subpasses", false);
    click(&mut viewer, SCENE_TAB);
    click(&mut viewer, LIGHT_COUNT_OF_A_FEW_HUNDRED);
    viewer.xdotool("mousedown 1");
    viewer.until("more lights", |now| {
        now.frame["lights"].as_u64() > Some(100)
    });
    viewer.xdotool("mousemove_relative 3 0 mouseup 1 click 4");
    click(&mut viewer, SAVE_SCENE);
    viewer.until_said("saved scene-001.toml");
    assert_eq!(viewer.frame["camera"], camera);

    let render = Scene::open(desk.path("scene-001.toml")).unwrap().render;
    assert!(render.ssao && !render.shadows && !render.normal_maps && !render.parallax);
    assert!(!render.transparency && !render.outlines && !render.lod && !render.subpasses);

    // Typed here, these letters are no commands.
    click(&mut viewer, PATH_FIELD);
    viewer.resize([330, 60]);
    viewer.xdotool("type volumes");
    viewer.press("Return", "scene", "volumes");
    assert!(viewer.frame["vsync"] == true && viewer.frame["subpasses"] == true);
    viewer.resize([64, 48]);
    viewer.press("n", "scene", "city");
    viewer.press("n", "scene", "party");
    viewer.press("n", "scene", "gallery");
    viewer.pass(3);
    viewer.quit();
}

#[test]
fn a_dense_display_doubles_the_panel_but_not_a_given_size() {
    let desk = Desk::new();
    let arguments = "view scene.toml --size 440x400 --validate --frame-log";
    let mut command = desk.command(AFTERGLOW, arguments);
    command.env("WINIT_X11_SCALE_FACTOR", "2");
    let mut viewer = Viewer::start(&desk, command);
    viewer.until_logged("size", [440, 400]);
    click(&mut viewer, SPLIT.map(|points| 2 * points));
    viewer.until_logged("subpasses", false);
    viewer.quit();
}

#[test]
fn the_open_dialog_walks_into_a_folder_and_opens_a_model() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("models")).unwrap();
    for name in ["a.obj", "a.txt", "b.obj"] {
        let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
        std::fs::write(desk.path("models").join(name), triangle).unwrap();
    }
    let mut viewer = desk.view("scene.toml --size 200x200 --paused --no-panel");
    // Escape closes the dialog and not the window, and the letters are no commands.
    for step in [
        "key ctrl+o",
        "key Escape",
        "key ctrl+o",
        "type mod",
        "key Return",
        "key Down",
    ] {
        viewer.xdotool(step);
        viewer.pass(4);
    }
    assert_eq!(viewer.frame["subpasses"], true);
    viewer.press("Return", "scene", "b.obj");
    viewer.quit();
}
