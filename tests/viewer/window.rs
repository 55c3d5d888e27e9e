//! The swapchain: colours, sizes, modes and memory.

use crate::common::AFTERGLOW;
use crate::harness::{Desk, Viewer};

const MODES: [&str; 5] = ["tiled", "stencil", "compute", "fullscreen", "forward"];

fn switch_mode(viewer: &mut Viewer<'_>, turn: usize) {
    let index = turn % MODES.len();
    viewer.press(&(index + 1).to_string(), "lighting", MODES[index]);
}

#[test]
fn the_window_and_its_screenshot_equal_render() {
    let desk = Desk::new();
    let scene = "scene.toml --size 321x203 --time 1.5 --set post.antialias=fxaa";
    let rendered = desk.render(scene);
    desk.write("scene-001.png", "the user's own");

    let mut viewer = desk.view(&format!("{scene} --paused"));
    viewer.until("the panel", |now| now.pixels() != rendered);
    assert_eq!(
        viewer.xdotool("getwindowname WINDOW"),
        "scene.toml - afterglow"
    );
    viewer.xdotool("key F2");
    viewer.until_said("saved scene-002.png");
    assert!(desk.picture("scene-002.png") == rendered);
    assert_eq!(
        std::fs::read(desk.path("scene-001.png")).unwrap(),
        b"the user's own"
    );

    viewer.xdotool("key h");
    viewer.until_showing(&rendered);
    viewer.xdotool("key p");
    viewer.until_showing(&desk.render(&format!("{scene} --set post.enabled=false")));
    viewer.quit();
}

#[test]
fn it_survives_dozens_of_sizes_and_being_hidden() {
    let desk = Desk::new();
    let mut viewer = desk.view("scene.toml --size 200x120 --paused");
    let extremes = [
        [1, 1],
        [300, 1],
        [1, 200],
        [2, 2],
        [16, 16],
        [17, 15],
        [780, 90],
    ];
    let others = (1..=30).map(|step| [1 + step * 97 % 311, 1 + step * 61 % 199]);
    for size in extremes.into_iter().chain(others) {
        viewer.resize(size);
    }
    viewer.xdotool("windowunmap --sync WINDOW windowsize WINDOW 150 100");
    viewer.xdotool("windowmap --sync WINDOW windowfocus --sync WINDOW");
    viewer.until_logged("size", [150, 100]);
    viewer.press("v", "vsync", false);
    viewer.xdotool("key h");
    viewer.until_showing(&desk.render("scene.toml --size 150x100"));
    viewer.quit();
}

#[test]
fn every_mode_and_buffer_can_be_switched_to() {
    let desk = Desk::new();
    let mut viewer = desk.view("scene.toml --size 96x64 --paused");
    for subpasses in [false, true] {
        viewer.press("m", "subpasses", subpasses);
        for turn in 1..=MODES.len() {
            switch_mode(&mut viewer, turn);
            viewer.pass(3);
        }
    }
    for buffer in afterglow::Show::ALL {
        viewer.press("b", "show", buffer.name());
        viewer.pass(3);
    }
    viewer.xdotool("key h");
    viewer.until_showing(&desk.render("scene.toml --size 96x64 --show edges"));
    viewer.press("b", "show", ());
    viewer.quit();
}

#[test]
fn memory_stays_flat_over_two_thousand_frames() {
    let desk = Desk::new();
    // The validation layer keeps records of its own, which would be measured too.
    let command = desk.command(
        AFTERGLOW,
        "view scene.toml --size 64x48 --no-vsync --frame-log",
    );
    let mut viewer = Viewer::start(&desk, command);
    let status = format!("/proc/{}/status", viewer.process.0.id());
    let mut kibibytes_after = |turns: usize, frames: u64| -> u64 {
        for turn in 1..=turns {
            switch_mode(&mut viewer, turn);
            viewer.resize([[96, 40], [1, 1], [40, 72], [64, 48]][(turn - 1) % 4]);
            viewer.pass(frames);
        }
        let text = std::fs::read_to_string(&status).unwrap();
        let mut words = text
            .split_whitespace()
            .skip_while(|&word| word != "RssAnon:");
        words.nth(1).unwrap().parse().unwrap()
    };
    // The first round compiles each mode's pipelines, and meets every size in every mode.
    let (warm, late) = (kibibytes_after(20, 5), kibibytes_after(40, 50));
    println!(
        "{warm} KiB when warm, {late} KiB after {} frames",
        viewer.frame_number()
    );
    assert!(late < warm + 4096, "{warm} KiB grew to {late} KiB");
    viewer.quit();
}
