//! Each failure gives one message that names its cause, and loses nothing.

use std::process::Command;

use crate::common::{AFTERGLOW, Folder, Outcome};

const EARLIER: &str = "an earlier picture";

/// Checks that `attempt` leaves `out.png`, and the rest of the folder, as they were.
#[track_caller]
fn keeping_output(folder: &Folder, attempt: impl FnOnce() -> Outcome) -> Outcome {
    folder.write("out.png", EARLIER);
    let before = folder.names();
    let outcome = attempt();
    assert!(folder.read("out.png") == EARLIER.as_bytes(), "{outcome:#?}");
    assert_eq!(folder.names(), before);
    outcome
}

#[track_caller]
fn render(folder: &Folder, arguments: &str) -> Outcome {
    keeping_output(folder, || {
        folder.run(&format!("render {arguments} -o out.png"))
    })
}

#[test]
fn a_missing_file_is_named() {
    let folder = Folder::new();
    for (arguments, name) in [
        ("gone.toml", "gone.toml"),
        ("gone.obj", "gone.obj"),
        ("volumes --model gone.glb", "gone.glb"),
        ("volumes --set environment.sky=gone.hdr", "gone.hdr"),
        ("volumes --set post.lut=gone.cube", "gone.cube"),
        ("partty", "party"),
    ] {
        render(&folder, arguments).fails(1, &[name]);
    }
}

#[test]
fn a_bad_scene_gives_its_file_and_place() {
    let folder = Folder::new();
    for (text, words) in [
        ("[camera]\nfov = = 3", &["2"][..]),
        ("[[light]]\n\nintensty = 3", &["3", "intensty", "intensity"]),
        ("[camera]\nfov = 'wide'", &["2", "fov"]),
        ("[render]\nlighting = 'tyled'", &["2", "tiled"]),
        ("[[light]]\nattenuation = [1, 0, 0]", &["light.0", "range"]),
        (
            "[post]\neffects = [{ kind = 'kernel', weights = [[1, 1]] }]",
            &["effects", "odd"],
        ),
    ] {
        folder.write("bad.toml", text);
        render(&folder, "bad.toml").fails(1, &[&["bad.toml"], words].concat());
    }
    render(&folder, "volumes --set post.exposur=2").fails(1, &["exposure"]);
}

#[test]
fn a_bad_lut_or_sky_is_named() {
    let folder = Folder::new();
    folder.write("short.cube", "LUT_3D_SIZE 2\n0 0 0\n");
    folder.write("noise.hdr", "not an image");
    image::RgbImage::new(20, 4)
        .save(folder.path("strip.png"))
        .unwrap();
    for (key, file) in [
        ("post.lut", "short.cube"),
        ("post.lut", "strip.png"),
        ("environment.sky", "noise.hdr"),
    ] {
        render(&folder, &format!("volumes --set {key}={file}")).fails(1, &[key, file]);
    }
}

#[test]
fn without_a_driver_it_says_what_to_install() {
    let folder = Folder::new();
    for arguments in [&["render", "volumes", "-o", "out.png"][..], &["devices"]] {
        let mut command = Command::new(AFTERGLOW);
        for variable in ["VK_ICD_FILENAMES", "VK_DRIVER_FILES"] {
            command.env(variable, folder.path("no-driver.json"));
        }
        keeping_output(&folder, || folder.run_command(command.args(arguments)))
            .fails(1, &["Vulkan", "install"]);
    }
}

#[test]
fn an_unknown_device_lists_the_real_ones() {
    let folder = Folder::new();
    for device in ["abacus", "987654"] {
        render(&folder, &format!("volumes --device {device}")).fails(1, &[device, "0: "]);
    }
}

#[test]
fn an_unwritable_output_is_named() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("folder.png")).unwrap();
    for output in ["nowhere/out.png", "folder.png", "out.png/out.png"] {
        let attempt = || folder.run(&format!("render volumes --size 8x8 -o {output}"));
        keeping_output(&folder, attempt).fails(1, &["cannot write", output]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_picture_too_large_for_the_memory_is_refused() {
    let folder = Folder::new();
    let script = "ulimit -v 4000000 && exec \"$0\" render volumes --size 16384x16384 -o out.png";
    let mut command = Command::new("sh");
    command.args(["-c", script, AFTERGLOW]);
    keeping_output(&folder, || folder.run_command(&mut command)).fails(1, &["MiB"]);
}

#[test]
fn wrong_usage_has_status_2() {
    let folder = Folder::new();
    for (arguments, word) in [
        ("--size 0x10", "--size"),
        ("--size 1280", "1280x720"),
        ("--size 20000x1", "16384"),
        ("--lighting sideways", "tiled"),
        ("--show everything", "albedo"),
        ("--set nothing", "KEY=VALUE"),
        ("--time nan", "finite"),
        ("--fps 0", "--fps"),
        ("--frames 5..5", "--frames"),
        ("--frames 0..2", "%04d"),
        ("--no-such-option", "--no-such-option"),
    ] {
        render(&folder, arguments).fails(2, &[word]);
    }
    folder
        .run("render -o out.gif")
        .fails(2, &["out.gif", ".png"]);
    folder.run("render").fails(2, &["--output"]);
    folder.run("completions klingon").fails(2, &["bash"]);
}

#[test]
fn forward_lighting_warns_once_that_it_has_no_ssao() {
    let folder = Folder::new();
    for (mode, warnings) in [("forward", 1), ("tiled", 0)] {
        let options = "--set render.ssao=true --validate --size 16x9 --frames 0..3 -o %d.png";
        let outcome = folder.run(&format!("render volumes --lighting {mode} {options}"));
        let lines = outcome.stderr.lines();
        let about_ssao =
            lines.filter(|line| line.starts_with("warning: ") && line.contains("SSAO"));
        assert_eq!(about_ssao.count(), warnings, "{outcome:#?}");
        outcome.succeeds();
    }
}
