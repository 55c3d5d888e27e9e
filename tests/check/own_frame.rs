//! The renderer's own frames, as frame files.

use afterglow::FrameFile;

use crate::common::Folder;

fn own_frame(options: &str) -> String {
    Folder::new()
        .run(&format!("explain --frame-file {options}"))
        .succeeds()
}

#[test]
fn it_is_clean_in_any_setting() {
    let extras = "--window --set render.ssao=true --set post.trail=0.5 --set post.exposure=auto";
    let modes = ["tiled", "stencil", "compute", "fullscreen", "forward"];
    let settings = modes.iter().flat_map(|mode| {
        ["", "--set render.subpasses=false", extras]
            .map(|more| format!("volumes --lighting {mode} {more}"))
    });
    for options in settings.chain(["gallery".to_owned()]) {
        let findings = FrameFile::parse("own", &own_frame(&options))
            .unwrap()
            .check();
        assert_eq!(findings, [], "{options}");
    }
}

#[test]
fn every_barrier_in_it_is_missed() {
    let text = own_frame("volumes --lighting tiled --set post.bloom.levels=1");
    let steps: Vec<&str> = text.split("[[step]]").collect();
    let is_sync = |index: &usize| {
        steps[*index].starts_with("\nbarrier") || steps[*index].starts_with("\ndependency")
    };
    let spare: Vec<usize> = (0..steps.len()).filter(is_sync).collect();
    assert!(spare.len() > 10);
    for index in spare {
        let rest = [&steps[..index], &steps[index + 1..]]
            .concat()
            .join("[[step]]")
            .replace("same_call = true", "");
        let findings = FrameFile::parse("own", &rest).unwrap().check();
        assert!(
            findings.iter().any(|finding| finding.kind.is_error())
                || steps[index].contains("deliberate"),
            "{}",
            steps[index]
        );
    }
}
