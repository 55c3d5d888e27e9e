//! Starting without a display, with bad input, with a barrier left out, and in RenderDoc.

use crate::common::{AFTERGLOW, stderr};
use crate::harness::{Desk, Viewer};

#[test]
fn without_a_display_only_the_bare_command_renders_a_file() {
    let desk = Desk::new();
    let said = stderr(desk.command(AFTERGLOW, "view").env_remove("DISPLAY"), 1);
    assert!(
        said.contains("no display") && said.contains("afterglow render"),
        "{said}"
    );
    assert!(!desk.path("party.png").exists());

    let said = stderr(desk.command(AFTERGLOW, "").env_remove("DISPLAY"), 0);
    assert!(
        said.contains("no display") && said.contains("party.png"),
        "{said}"
    );
    assert_eq!(desk.picture("party.png").dimensions(), (1280, 720));
}

#[test]
fn a_bad_start_is_an_error_that_names_its_cause() {
    let desk = Desk::new();
    for (arguments, cause) in [
        ("absent.toml", "absent.toml"),
        (
            "scene.toml --drop-sync nonsense",
            "no synchronisation `nonsense`",
        ),
        ("scene.toml --device nonsense", "nonsense"),
    ] {
        let arguments = format!("view {arguments} --size 32x32 --quit-after 1");
        let said = stderr(&mut desk.command(AFTERGLOW, &arguments), 1);
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn a_dropped_barrier_is_reported_and_modes_without_it_still_run() {
    let desk = Desk::new();
    let mut viewer = desk.view("scene.toml --size 64x48 --drop-sync geometry..lighting");
    viewer.until_said("SYNC-HAZARD");
    viewer.press("5", "lighting", "forward");
    assert_eq!(viewer.escape().code(), Some(1));
}

#[test]
fn the_capture_key_of_renderdoc_works() {
    let desk = Desk::new();
    let mut command = desk.command("renderdoccmd", "capture --wait-for-exit --capture-file");
    command
        .arg(desk.path("view"))
        .arg("--working-dir")
        .arg(desk.path(""));
    command
        .arg(AFTERGLOW)
        .args("view scene.toml --size 160x120 --frame-log".split(' '));
    let mut viewer = Viewer::start(&desk, command);
    // RenderDoc looks at the keyboard once a frame.
    viewer.xdotool("keydown F12");
    viewer.pass(3);
    viewer.xdotool("keyup F12");
    viewer.until("a capture", |_| {
        let mut files = std::fs::read_dir(desk.path("")).unwrap();
        files.any(|file| file.unwrap().path().extension() == Some("rdc".as_ref()))
    });
    viewer.quit();
}
