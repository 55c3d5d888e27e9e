use afterglow::FrameFile;

use crate::common::Folder;

/// Each lesson, the kind and resource of its one finding, and a line of its fix.
const EXPECTED: [(&str, &str, &str, &str); 13] = [
    (
        "compute-to-vertex",
        "hazard",
        "particles",
        r#"dst_stage = ["VERTEX_ATTRIBUTE_INPUT"]"#,
    ),
    (
        "compute-to-indirect",
        "hazard",
        "arguments",
        r#"dst_access = ["INDIRECT_COMMAND_READ"]"#,
    ),
    (
        "upload-to-sampling",
        "hazard",
        "texture",
        r#"src_access = ["TRANSFER_WRITE"]"#,
    ),
    (
        "shadow-map",
        "hazard",
        "shadows",
        r#"src_access = ["DEPTH_STENCIL_ATTACHMENT_WRITE"]"#,
    ),
    (
        "shared-depth",
        "hazard",
        "depth",
        r#"src_stage = ["EARLY_FRAGMENT_TESTS", "LATE_FRAGMENT_TESTS"]"#,
    ),
    (
        "g-buffer",
        "hazard",
        "albedo",
        r#"dst_access = ["INPUT_ATTACHMENT_READ""#,
    ),
    (
        "ping-pong",
        "hazard",
        "a",
        r#"src_stage = ["FRAGMENT_SHADER"]"#,
    ),
    (
        "read-back",
        "hazard",
        "mapped",
        r#"dst_access = ["HOST_READ"]"#,
    ),
    (
        "acquire-present",
        "hazard",
        "swapchain",
        r#"src_stage = ["COLOR_ATTACHMENT_OUTPUT"]"#,
    ),
    (
        "by-region",
        "hazard",
        "scene",
        r#"dst_stage = ["FRAGMENT_SHADER"]"#,
    ),
    (
        "lost-contents",
        "layout",
        "image",
        r#"layout = ["GENERAL", "SHADER_READ_ONLY_OPTIMAL"]"#,
    ),
    (
        "top-of-pipe",
        "hazard",
        "data",
        r#"dst_stage = ["COMPUTE_SHADER"]"#,
    ),
    (
        "wait-for-everything",
        "too-wide",
        "*",
        r#"dst_stage = ["FRAGMENT_SHADER"]"#,
    ),
];

#[test]
fn each_has_its_finding_and_pasting_the_fix_mends_it() {
    let folder = Folder::new();
    let listed = folder.run("lessons").succeeds();
    let names: Vec<&str> = listed
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert_eq!(names, EXPECTED.map(|(name, ..)| name));

    for (name, kind, resource, line) in EXPECTED {
        let text = folder.run(&format!("lessons {name}")).succeeds();
        assert!(text.contains("# Notice: "), "{name}");
        let lesson = FrameFile::parse(name, &text).unwrap();
        let [finding] = &lesson.check()[..] else {
            panic!("{:#?}", lesson.check())
        };
        assert_eq!(
            (finding.kind.name(), finding.resource.as_str()),
            (kind, resource),
            "{finding}"
        );
        assert!(finding.fix.contains(line), "{finding}");

        let mut steps: Vec<&str> = text.split("[[step]]").collect();
        let (place, step) = finding.fix.split_once("[[step]]").unwrap();
        let step = format!("{step}\n");
        match place.contains("in its place") {
            true => steps[finding.step] = &step,
            false => steps.insert(finding.step, &step),
        }
        assert_eq!(
            FrameFile::parse(name, &steps.join("[[step]]"))
                .unwrap()
                .check(),
            [],
            "{name}"
        );
        assert_eq!(lesson.fixed().unwrap().check(), [], "{name}");
    }
}

#[test]
fn a_mistyped_name_gets_a_suggestion() {
    Folder::new()
        .run("lessons shadowmap")
        .fails(1, &["did you mean `shadow-map`"]);
}
