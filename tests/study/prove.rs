use serde_json::Value;

use crate::common::{Folder, afterglow, run, stderr, stdout};
use crate::json::{column, items, plan, sync, text};

/// Few lights and no bloom pyramid, for the tests that are not about a whole scene.
const SMALL: &str = "volumes --size 48x27 --lighting tiled --set post.bloom.levels=1";

fn prove(options: &str, status: i32) -> Value {
    let output = run(&mut afterglow(&format!("prove --json {options}")));
    serde_json::from_str(&output.exits(status).stdout).unwrap()
}

#[track_caller]
fn assert_proven(options: &str) {
    let proof = prove(options, 0);
    assert_eq!(
        column(&proof["syncs"], "id"),
        column(&plan(options)["syncs"], "id")
    );
    for removal in items(&proof["syncs"]) {
        // The layer and the model are independent, so each checks the other.
        assert!(!items(&removal["model"]).is_empty(), "{options}: {removal}");
        match text(&removal["evidence"]) {
            "layer-one-frame" | "layer-two-frames" => {
                assert!(text(&removal["layer"]).starts_with("Validation Error"))
            }
            // The layer cannot see the CPU read mapped memory.
            other => assert_eq!(
                (other, text(&removal["id"]), &removal["layer"]),
                ("model-only", "host:readback", &Value::Null),
                "{options}"
            ),
        }
    }
    let evidence = column(&proof["syncs"], "evidence");
    let in_one_frame = evidence
        .iter()
        .filter(|&&kind| kind == "layer-one-frame")
        .count();
    assert_eq!(proof["summary"]["layer_one_frame"], in_one_frame);
    assert!(
        in_one_frame * 10 >= evidence.len() * 7,
        "{options}: {evidence:?}"
    );
}

fn assert_mode_proven(mode: &str) {
    assert_proven(&format!("party --size 64x36 --lighting {mode}"));
    assert_proven(&format!(
        "volumes --size 64x36 --lighting {mode} --set render.subpasses=false"
    ));
}

#[test]
fn tiled() {
    assert_mode_proven("tiled");
}

#[test]
fn stencil() {
    assert_mode_proven("stencil");
}

#[test]
fn compute() {
    assert_mode_proven("compute");
}

#[test]
fn fullscreen() {
    assert_mode_proven("fullscreen");
}

#[test]
fn forward() {
    assert_mode_proven("forward");
}

#[test]
fn gallery() {
    assert_proven("gallery --size 160x90");
}

#[test]
fn what_one_frame_hands_the_next_takes_two_frames_to_see() {
    let proof = prove(
        &format!("{SMALL} --set post.trail=0.5 --set post.exposure=auto"),
        0,
    );
    for id in ["clear-tiles:tile-masks", "measure-exposure:exposure"] {
        assert_eq!(sync(&proof, id)["evidence"], "layer-two-frames", "{id}");
    }
    assert_eq!(proof["summary"]["model_only"], 1);
}

#[test]
fn a_redundant_barrier_fails_the_proof() {
    let proof = prove(&format!("{SMALL} --add-redundant"), 1);
    assert_eq!(
        sync(&proof, "deliberately-redundant")["evidence"],
        "redundant"
    );
    assert_eq!(proof["summary"]["redundant"], 1);
}

#[test]
fn a_plan_with_a_hazard_fails_the_proof() {
    for (id, judge) in [
        ("geometry..lighting", "validation"),
        ("host:readback", "the hazard model"),
    ] {
        let error = stderr(
            &mut afterglow(&format!("prove {SMALL} --drop-sync {id}")),
            1,
        );
        assert!(
            error.contains(&format!("not clean to begin with; {judge}")),
            "{error}"
        );
    }
}

#[test]
fn the_text_keeps_the_kinds_of_evidence_apart() {
    let printed = stdout(&mut afterglow(&format!("prove {SMALL}")));
    assert!(
        printed.lines().all(|line| line.chars().count() <= 80),
        "{printed}"
    );
    for expected in [
        "clear-tiles:tile-masks\n  layer, two frames  vkCmdFillBuffer",
        "lighting:tile-masks\n  layer, one frame   vkCmdDraw",
        "host:readback\n  model only ",
    ] {
        assert!(printed.contains(expected), "{printed}");
    }
}

#[test]
fn a_removal_by_hand_shows_its_hazard_in_render() {
    let folder = Folder::new();
    let mut render = afterglow(&format!(
        "render {SMALL} --validate --drop-sync lighting:tile-masks -o out.png"
    ));
    let error = stderr(render.current_dir(&folder), 1);
    assert!(
        error.contains("SYNC-HAZARD-READ-AFTER-WRITE") && error.contains("[tile masks]"),
        "{error}"
    );
}

/// Returns the shares of the bits that the layer and the model miss.
fn bits_missed(options: &str) -> [f64; 2] {
    let proof = prove(&format!("{options} --bits"), 0);
    let bits = items(&proof["bits"]);
    for bit in bits {
        let is_missed = !bit["layer"].is_null() || !items(&bit["model"]).is_empty();
        assert!(
            is_missed || bit["evidence"] == "kept" && bit["reason"].is_string(),
            "{options}: {bit}"
        );
    }
    ["layer", "model"]
        .map(|judge| proof["bit_summary"][judge].as_f64().unwrap() / bits.len() as f64)
}

#[test]
fn every_bit_is_missed_or_has_its_reason() {
    for style in [""]
        .into_iter()
        .chain(crate::styles::STYLES)
        .filter(|style| !style.contains("full"))
    {
        let [layer, model] = bits_missed(&format!("{SMALL} {style}"));
        assert!(layer > 0.5 && model > 0.7, "{style}: {layer}, {model}");
    }
}

#[test]
#[ignore = "needs today's Mesa"]
fn the_layer_misses_most_bits_and_sees_the_semaphores_on_new_mesa() {
    assert!(bits_missed("party --size 1280x720")[0] >= 0.7);
    bits_missed(&format!("{SMALL} --set render.rendering=dynamic"));
    let proof = prove(&format!("{SMALL} --window"), 0);
    let mut semaphores = items(&proof["syncs"])
        .iter()
        .filter(|sync| sync["kind"] == "semaphore");
    assert!(
        proof["presented"] == true && semaphores.any(|sync| sync["evidence"] == "layer-submitted"),
        "{proof}"
    );
}

#[test]
fn the_windows_frame_is_proven_too() {
    let proof = prove(&format!("{SMALL} --window"), 0);
    let semaphores = items(&proof["syncs"])
        .iter()
        .filter(|sync| sync["kind"] == "semaphore");
    assert_eq!(
        semaphores
            .filter(|sync| !items(&sync["model"]).is_empty())
            .count(),
        2
    );
}
