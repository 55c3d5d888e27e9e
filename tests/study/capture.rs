use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::common::{Folder, afterglow, stderr, stdout};
use crate::json::{column, items, plan, text};

/// Captures a frame, replays it in RenderDoc, and returns what `replay.py` finds.
fn replay(options: &str) -> Value {
    let folder = Folder::new();
    folder
        .run(&format!("capture {options} -o frame.rdc"))
        .succeeds();
    assert_eq!(folder.names(), ["frame.rdc"]);
    // Debian installs RenderDoc's module for the system's Python alone.
    let mut python = Command::new("/usr/bin/python3");
    // Replaying OpenGL takes a context, and there is no display.
    python.env("EGL_PLATFORM", "surfaceless");
    python.args(["-c", include_str!("replay.py"), "frame.rdc"]);
    serde_json::from_str(&stdout(python.current_dir(&folder))).unwrap()
}

fn calls<'a>(capture: &'a Value, name: &'a str) -> impl Iterator<Item = &'a Value> {
    items(&capture["calls"])
        .iter()
        .filter(move |call| call["name"] == name)
}

/// RenderDoc's `VK_ACCESS_2_SHADER_READ_BIT | ...` as `explain` spells it.
fn names(flags: &Value) -> Vec<&str> {
    let prefixes = [
        "VK_PIPELINE_STAGE_2_",
        "VK_ACCESS_2_",
        "VK_IMAGE_LAYOUT_",
        "VK_FORMAT_",
        "VK_ATTACHMENT_LOAD_OP_",
        "VK_ATTACHMENT_STORE_OP_",
    ];
    let names = text(flags).split(" | ").map(|flag| {
        let name = prefixes.iter().find_map(|prefix| flag.strip_prefix(prefix));
        name.unwrap_or(flag).trim_end_matches("_BIT")
    });
    names.collect()
}

fn masks(barrier: &Value) -> [Value; 2] {
    ["src", "dst"].map(|side| {
        let [stages, access] =
            ["Stage", "Access"].map(|mask| names(&barrier[format!("{side}{mask}Mask")]));
        json!({"stages": stages, "access": access})
    })
}

fn syncs<'a>(plan: &'a Value, kind: &'a str) -> impl Iterator<Item = &'a Value> {
    items(&plan["syncs"])
        .iter()
        .filter(move |sync| sync["kind"] == kind)
}

/// The same barriers, in the same calls, in the same order.
fn assert_same_barriers(capture: &Value, plan: &Value) {
    let captured = calls(capture, "vkCmdPipelineBarrier2").map(|call| {
        let info = &call["DependencyInfo"];
        assert_eq!(info["memoryBarrierCount"], 0);
        let buffers = items(&info["pBufferMemoryBarriers"]).iter().map(|barrier| {
            // Each frame in flight has its own buffer for the host.
            let name = text(&barrier["buffer"]).replace("readback 0", "readback");
            json!([name, masks(barrier), null, null])
        });
        let images = items(&info["pImageMemoryBarriers"]).iter().map(|barrier| {
            json!([
                barrier["image"],
                masks(barrier),
                names(&barrier["oldLayout"])[0],
                names(&barrier["newLayout"])[0]
            ])
        });
        sorted(buffers.chain(images))
    });
    let barriers: Vec<_> = syncs(plan, "barrier").collect();
    let listed = barriers
        .chunk_by(|a, b| a["before"] == b["before"])
        .map(|call| {
            sorted(call.iter().map(|sync| {
                let subject = &sync["resources"][0];
                json!([
                    sync["resource"],
                    [sync["src"], sync["dst"]],
                    subject["old_layout"],
                    subject["new_layout"]
                ])
            }))
        });
    assert!(!barriers.is_empty());
    assert_eq!(captured.collect::<Vec<_>>(), listed.collect::<Vec<_>>());
    assert_eq!(calls(capture, "vkCmdPipelineBarrier").count(), 0);
}

fn sorted(values: impl Iterator<Item = Value>) -> Vec<String> {
    let mut values: Vec<String> = values.map(|value| value.to_string()).collect();
    values.sort();
    values
}

fn assert_same_render_passes(capture: &Value, plan: &Value) {
    let created: Vec<_> = calls(capture, "vkCreateRenderPass2").collect();
    assert_eq!(created.len(), items(&plan["render_passes"]).len());
    let (mut dependencies, mut next_subpasses) = (Vec::new(), 0);
    for (call, listed) in created.iter().zip(items(&plan["render_passes"])) {
        let (info, subpasses) = (&call["CreateInfo"], items(&listed["subpasses"]));
        assert_eq!(info["subpassCount"], subpasses.len());
        next_subpasses += subpasses.len() - 1;
        assert_eq!(info["attachmentCount"], items(&listed["attachments"]).len());
        for (real, listed) in items(&info["pAttachments"])
            .iter()
            .zip(items(&listed["attachments"]))
        {
            assert_eq!(
                [
                    "format",
                    "loadOp",
                    "storeOp",
                    "initialLayout",
                    "finalLayout"
                ]
                .map(|key| names(&real[key])[0]),
                ["format", "load", "store", "initial_layout", "final_layout"]
                    .map(|key| text(&listed[key]))
            );
        }
        for dependency in items(&info["pDependencies"]) {
            let subpass = |key: &str| {
                let index = dependency[key].as_u64();
                index
                    .and_then(|index| subpasses.get(index as usize))
                    .map_or("external", text)
            };
            let id = format!("{}..{}", subpass("srcSubpass"), subpass("dstSubpass"));
            let by_region = text(&dependency["dependencyFlags"]).contains("BY_REGION");
            dependencies.push(json!([id, masks(&dependency["pNext"]), by_region]));
        }
    }
    let listed = syncs(plan, "subpass-dependency")
        .map(|sync| json!([sync["id"], [sync["src"], sync["dst"]], sync["by_region"]]));
    assert_eq!(dependencies, listed.collect::<Vec<_>>());
    assert_eq!(calls(capture, "vkCmdNextSubpass").count(), next_subpasses);
}

fn assert_labelled_and_named(capture: &Value, plan: &Value) {
    assert_eq!(column(&capture["labels"], "name"), ["frame"]);
    let mut passes = Vec::new();
    for step in items(&capture["labels"][0]["inside"]) {
        match text(&step["name"]).strip_prefix("render pass: ") {
            Some(subpasses) => {
                assert_eq!(column(&step["inside"], "name").join(" + "), subpasses);
                passes.extend(column(&step["inside"], "name"));
            }
            None => passes.push(text(&step["name"])),
        }
    }
    assert_eq!(passes, column(&plan["passes"], "name"));

    for name in column(&plan["resources"], "name") {
        let name = name.replace("readback", "readback 0");
        assert!(items(&capture["named"]).contains(&json!(name)), "{name}");
    }
    // The allocator's blocks, the handles above the queue, and RenderDoc's own objects.
    let nameless = [
        "Memory",
        "Instance",
        "Physical Device",
        "Device",
        "Command Buffer",
        "Baked Command Buffer",
    ];
    for name in items(&capture["unnamed"]).iter().map(text) {
        assert!(
            nameless.contains(&name.rsplit_once(' ').unwrap().0),
            "{name}"
        );
    }
}

fn assert_captured_as_explained(options: &str) {
    let (capture, plan) = (replay(options), plan(options));
    assert_labelled_and_named(&capture, &plan);
    assert_same_render_passes(&capture, &plan);
    assert_same_barriers(&capture, &plan);
}

#[test]
fn the_default_frame_is_captured_as_explained() {
    assert_captured_as_explained("party --size 64x36");
}

#[test]
fn a_split_frame_less_one_barrier_is_captured_as_explained() {
    assert_captured_as_explained(
        "volumes --size 64x36 --lighting stencil --set render.ssao=true --drop-sync ssao-depth:depth",
    );
}

#[test]
fn validation_is_heard_through_renderdoc() {
    let folder = Folder::new();
    let line = "capture volumes --size 16x9 --validate -o frame.rdc";
    folder.run(line).succeeds();
    let mut dropped = afterglow(&format!("{line} --drop-sync bloom-extract:hdr"));
    assert!(stderr(dropped.current_dir(&folder), 1).contains("SYNC-HAZARD"));
}

#[test]
fn without_renderdoc_the_error_says_how_to_get_it_and_the_old_file_stays() {
    let folder = Folder::new();
    let file = folder.path("frame.rdc");
    fs::write(&file, "earlier").unwrap();
    let mut command = afterglow("capture volumes --size 16x9 -o frame.rdc");
    command.env("VK_LOADER_LAYERS_DISABLE", "*RENDERDOC*");
    assert!(stderr(command.current_dir(&folder), 1).contains("apt install renderdoc"));
    assert_eq!(fs::read_to_string(file).unwrap(), "earlier");
    assert!(stderr(&mut afterglow("capture -o frame.png"), 2).contains(".rdc"));
}

#[test]
#[cfg(feature = "opengl")]
fn opengl_is_captured_with_the_same_labels_and_only_the_barriers_it_needs() {
    let scene = "party --size 64x36 --set post.bloom.strength=0 --set post.antialias=none --set object.0.grid.count=4";
    let matched = replay(&format!("{scene} --renderer gl-matched"));
    let passes = [
        "clear tiles",
        "cull",
        "geometry",
        "lighting",
        "forward",
        "tone map",
    ];
    assert_eq!(column(&matched["labels"][0]["inside"], "name"), passes);
    for name in ["albedo", "normal", "hdr", "tile masks"] {
        assert!(items(&matched["named"]).contains(&json!(name)), "{name}");
    }
    // Culling's stores follow the clear, and lighting reads them. The next clear overwrites them,
    // and the tone map overwrites its own.
    let barriers = calls(&matched, "glMemoryBarrier").map(|call| text(&call["barriers"]));
    let image_access = "GL_SHADER_IMAGE_ACCESS_BARRIER_BIT";
    assert_eq!(
        Vec::from_iter(barriers),
        [
            "GL_BUFFER_UPDATE_BARRIER_BIT",
            "GL_SHADER_STORAGE_BARRIER_BIT",
            image_access
        ]
    );

    let textbook = replay(&format!("{scene} --renderer gl-textbook"));
    assert_eq!(
        column(&textbook["labels"][0]["inside"], "name"),
        ["geometry", "lighting", "markers", "tone map"]
    );
}

#[test]
fn each_synchronisation_has_a_marker_with_its_reason_in_every_style() {
    for style in [""].into_iter().chain(crate::styles::STYLES) {
        let options = format!("volumes --size 48x27 --set post.bloom.levels=1 {style}");
        let (capture, plan) = (replay(&options), plan(&options));
        let expected = items(&plan["syncs"])
            .iter()
            .map(|sync| json!(format!("{}: {}", text(&sync["id"]), text(&sync["why"]))));
        assert_eq!(
            sorted(items(&capture["markers"]).iter().cloned()),
            sorted(expected),
            "{style}"
        );
    }
}
