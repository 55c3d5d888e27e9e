//! The built-in scenes.

use crate::common::Folder;

#[test]
fn each_scene_renders_cleanly_and_the_same_from_its_printed_file() {
    let folder = Folder::new();
    let listing = folder.run("scenes").succeeds();
    let names: Vec<_> = listing
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert!(
        ["party", "volumes", "gallery"]
            .iter()
            .all(|name| names.contains(name)),
        "{listing}"
    );
    for name in names {
        folder.write(
            "copy.toml",
            folder.run(&format!("scenes {name}")).succeeds(),
        );
        let [built_in, copy] = [name, "copy.toml"].map(|scene| {
            let outcome = folder.run(&format!(
                "render {scene} --validate --size 96x54 -o out.png"
            ));
            assert_eq!(outcome.stderr, "", "{name}");
            outcome.succeeds();
            image::open(folder.path("out.png")).unwrap().into_rgb8()
        });
        assert!(built_in == copy, "{name}");
        assert_eq!(copy.dimensions(), (96, 54));
        let colors: std::collections::HashSet<_> = copy.pixels().collect();
        assert!(colors.len() > 300, "{name} is nearly blank");
    }
}

#[test]
fn an_unknown_scene_lists_the_known_ones() {
    Folder::new()
        .run("scenes picnic")
        .fails(1, &["picnic", "party"]);
}

#[cfg(target_os = "linux")]
#[test]
fn the_default_picture_of_party_takes_under_600_mib() {
    let folder = Folder::new();
    let mut timed = std::process::Command::new("time");
    timed.args([
        "--format=%M",
        "--output=kibibytes",
        crate::common::AFTERGLOW,
    ]);
    folder
        .run_command(timed.args(["render", "-o", "party.png"]))
        .succeeds();
    assert_eq!(
        image::image_dimensions(folder.path("party.png")).unwrap(),
        (1280, 720)
    );
    let peak = String::from_utf8(folder.read("kibibytes")).unwrap();
    let mebibytes = peak.trim().parse::<u32>().unwrap() / 1024;
    assert!(mebibytes < 600, "{mebibytes} MiB");
}
