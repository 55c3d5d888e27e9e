use std::process::Command;

use serde_json::Value;

use crate::common::{AFTERGLOW, Folder, Outcome};

/// Runs `check` on a lesson, where no Vulkan driver is to be found.
fn check(folder: &Folder, lesson: &str, options: &str) -> Outcome {
    folder.write(
        "f.toml",
        folder.run(&format!("lessons {lesson}")).succeeds(),
    );
    let mut command = Command::new(AFTERGLOW);
    command
        .args(["check", "f.toml"])
        .args(options.split_whitespace());
    folder.run_command(
        command
            .env("VK_ICD_FILENAMES", "none")
            .env("VK_DRIVER_FILES", "none"),
    )
}

#[test]
fn a_finding_points_at_its_line() {
    let folder = Folder::new();
    let outcome = check(&folder, "compute-to-vertex", "--json");
    assert_eq!(outcome.status, Some(1));
    let finding = &serde_json::from_str::<Value>(&outcome.stdout).unwrap()["findings"][0];
    assert_eq!(
        (&finding["kind"], &finding["resource"], &finding["step"]),
        (&"hazard".into(), &"particles".into(), &2.into())
    );
    let text = String::from_utf8(folder.read("f.toml")).unwrap();
    let line = 1 + text
        .lines()
        .position(|line| line == "barrier = \"particles\"")
        .unwrap();
    let start = format!(
        "f.toml:{line}: error[hazard]: {}\n",
        finding["why"].as_str().unwrap()
    );
    assert!(
        check(&folder, "compute-to-vertex", "")
            .stdout
            .starts_with(&start)
    );
}

#[test]
fn a_warning_fails_only_when_strict() {
    let folder = Folder::new();
    assert!(
        check(&folder, "wait-for-everything", "")
            .succeeds()
            .contains("warning[too-wide]")
    );
    assert_eq!(
        check(&folder, "wait-for-everything", "--strict").status,
        Some(1)
    );
}

#[test]
fn the_fixed_file_is_clean() {
    let folder = Folder::new();
    let fixed = check(&folder, "g-buffer", "--fix").succeeds();
    assert_eq!(
        check(&folder, "g-buffer", "--fix -o fixed.toml").succeeds(),
        ""
    );
    assert_eq!(folder.read("fixed.toml"), fixed.as_bytes());
    let mut from_input = Command::new(AFTERGLOW);
    from_input
        .args(["check", "-", "--strict"])
        .stdin(std::fs::File::open(folder.path("fixed.toml")).unwrap());
    assert_eq!(
        folder.run_command(&mut from_input).succeeds(),
        "no findings\n"
    );
}

#[test]
fn the_page_marks_each_finding_and_keeps_names_as_text() {
    let folder = Folder::new();
    let lesson = folder.run("lessons ping-pong").succeeds();
    folder.write("f.toml", lesson.replace("blur y", "<script>"));
    assert_eq!(folder.run("check f.toml -o page.html").status, Some(1));
    let page = String::from_utf8(folder.read("page.html")).unwrap();
    assert!(page.contains("&lt;script&gt;") && !page.contains("<script>"));
    assert!(page.contains("id=\"finding-1\"") && page.contains("<td><a href=\"#finding-1\""));
}

#[cfg(feature = "runtime-glsl")]
#[test]
fn the_layers_verdict_stands_beside_ours() {
    let folder = Folder::new();
    let confirm = |lesson: &str, options: &str| {
        let text = folder.run(&format!("lessons {lesson}")).succeeds();
        folder.write("f.toml", text);
        folder.run(&format!("check f.toml --confirm {options}"))
    };
    let verdict = |outcome: Outcome| {
        serde_json::from_str::<Value>(&outcome.stdout).unwrap()["confirm"].take()
    };
    let broken = verdict(confirm("compute-to-vertex", "--json").exits(1));
    let hazard = broken["hazards"][0].as_str().unwrap();
    assert!(hazard.contains("READ_AFTER_WRITE") && hazard.contains("particles"));
    assert_eq!(broken["agrees"], true);

    let fixed = verdict(confirm("compute-to-vertex", "--json --fix").exits(0));
    assert_eq!(fixed["hazards"], Value::Array(Vec::new()));
    assert_eq!(fixed["agrees"], true);

    let unseen = confirm("read-back", "").exits(1).stdout;
    assert!(unseen.contains("not shown the host's reads") && unseen.contains("disagrees"));
    check(&folder, "g-buffer", "--confirm").fails(1, &["driver"]);
}
