use std::collections::HashSet;
use std::fs;
use std::process::Command;

use afterglow::{Gpu, GpuOptions, RenderOptions, Renderer, Scene, Stage};
use base64::prelude::{BASE64_STANDARD, Engine};
use image::RgbImage;
use serde_json::json;

use crate::common::{Folder, afterglow, stderr, stdout};
use crate::json::{column, items, plan, sync, text};

#[test]
fn it_lists_the_plan_that_a_renderer_records() {
    let mut options = GpuOptions::default();
    options.validate = true;
    let gpu = Gpu::new(&options).unwrap();
    let stage = Stage::load(&Scene::open("volumes").unwrap()).unwrap();
    let renderer = Renderer::new(&gpu, &stage, &RenderOptions::default()).unwrap();
    let (recorded, explained) = (renderer.plan(), plan("volumes"));

    assert_eq!(
        column(&explained["passes"], "name"),
        recorded.pass_names().collect::<Vec<_>>()
    );
    assert_eq!(items(&explained["syncs"]).len(), recorded.syncs().len());
    for (listed, real) in items(&explained["syncs"]).iter().zip(recorded.syncs()) {
        assert_eq!(
            ["id", "kind", "hazard", "why"].map(|key| text(&listed[key])),
            [
                real.id(),
                real.kind().name(),
                real.hazard().name(),
                real.why()
            ]
        );
    }
    assert_eq!(gpu.validation_log().take(), [""; 0]);
}

#[test]
fn a_barrier_has_its_resource_and_masks() {
    let plan = plan("party");
    let barrier = sync(&plan, "lighting:tile-masks");
    assert_eq!(
        (text(&barrier["resource"]), text(&barrier["before"])),
        ("tile masks", "geometry")
    );
    assert_eq!(
        barrier["src"],
        json!({"stages": ["COMPUTE_SHADER"], "access": ["SHADER_STORAGE_WRITE"]})
    );
    assert_eq!(barrier["dst"]["stages"], json!(["FRAGMENT_SHADER"]));
    assert_eq!(sync(&plan, "geometry..lighting")["by_region"], true);
}

#[test]
fn the_text_fits_a_terminal_and_has_every_id_once() {
    let options = "gallery --window --set post.trail=0.5 --set post.exposure=auto --set post.effects=[\"blur\",\"blur\"]";
    let (plan, printed) = (
        plan(options),
        stdout(&mut afterglow(&format!("explain {options}"))),
    );
    for line in printed.lines() {
        assert!(line.chars().count() <= 80, "{line}");
    }
    for id in column(&plan["syncs"], "id") {
        assert!(
            id.chars()
                .all(|c| c.is_ascii_alphanumeric() || ".:-".contains(c)),
            "{id}"
        );
        assert_eq!(
            printed
                .split_whitespace()
                .filter(|&word| word == id)
                .count(),
            1,
            "{id}"
        );
    }
    let kinds: HashSet<_> = column(&plan["syncs"], "kind").into_iter().collect();
    assert_eq!(kinds, ["barrier", "subpass-dependency", "semaphore"].into());
}

#[test]
fn traffic_is_what_the_formats_add_up_to() {
    // hdr has 8 bytes a pixel; albedo, normal and depth have 4 each.
    let pixels = 100 * 50;
    let traffic = &plan("party --size 100x50")["attachment_bytes"];
    assert_eq!(
        traffic["merged"],
        json!({"loaded": 0, "stored": 8 * pixels, "total": 8 * pixels})
    );
    // Split, geometry hands lighting the G-buffer, and lighting hands forward hdr and depth.
    let handed_on = (12 + 8 + 4) * pixels;
    assert_eq!(traffic["split"]["loaded"], handed_on);
    assert_eq!(traffic["split"]["stored"], handed_on + 8 * pixels);
}

#[test]
fn a_split_names_its_cause() {
    for (options, cause) in [
        ("--set render.ssao=true", "`ssao depth` samples"),
        ("--lighting compute", "`lighting` samples"),
        ("--set render.subpasses=false", "render.subpasses"),
    ] {
        let plan = plan(&format!("volumes {options}"));
        assert!(
            text(&plan["render_passes"][1]["split_reason"]).starts_with(cause),
            "{options}"
        );
    }
}

#[test]
fn a_dropped_barrier_keeps_only_its_layout_change() {
    let dropped = plan("party --drop-sync blur-x-0:bloom-0");
    let barrier = sync(&dropped, "blur-x-0:bloom-0");
    let empty = json!({"stages": ["NONE"], "access": ["NONE"]});
    assert_eq!([&barrier["src"], &barrier["dst"]], [&empty; 2]);
    assert_eq!(
        barrier["resources"][0]["new_layout"],
        "SHADER_READ_ONLY_OPTIMAL"
    );
    for id in ["cull:tile-masks", "geometry..lighting"] {
        assert!(!column(&plan(&format!("party --drop-sync {id}"))["syncs"], "id").contains(&id));
    }
    let error = stderr(&mut afterglow("explain volumes --drop-sync nonsense"), 1);
    assert!(
        error.contains("`nonsense`") && error.contains("geometry..lighting"),
        "{error}"
    );
}

#[test]
fn the_page_has_every_reason_and_true_thumbnails() {
    let folder = Folder::new();
    let options = "party --size 256x144 --set render.ssao=true --validate";
    for command in [
        "explain -o plan.html",
        "render -o picture.png",
        "render --show normal -o normal.png",
    ] {
        folder.run(&format!("{command} {options}")).succeeds();
    }
    let page = fs::read_to_string(folder.path("plan.html")).unwrap();
    let plan = plan(&options.replace("--validate", ""));
    for sync in items(&plan["syncs"]) {
        let id = text(&sync["id"]);
        assert!(page.contains(&format!("<a href=\"#{id}\"")), "{id}");
        let section = after(&page, &format!("<section id=\"{id}\""), '\n');
        assert!(
            section
                .replace("<b>", "`")
                .replace("</b>", "`")
                .contains(text(&sync["why"])),
            "{id}"
        );
        assert!(section.contains(text(&sync["dst"]["stages"][0])), "{id}");
    }
    assert_eq!(
        page.matches(" src=").count(),
        page.matches(" src=\"data:").count()
    );
    assert_eq!(
        page.matches(" href=").count(),
        page.matches(" href=\"#").count()
    );

    let thumbnail = |name: &str| {
        let encoded = after(
            &page,
            &format!("alt=\"{name}\" src=\"data:image/jpeg;base64,"),
            '"',
        );
        image::load_from_memory(&BASE64_STANDARD.decode(encoded).unwrap())
            .unwrap()
            .to_rgb8()
    };
    for name in column(&plan["resources"], "name") {
        assert!(
            thumbnail(name).pixels().any(|pixel| pixel.0 > [8; 3]),
            "{name} is black"
        );
    }
    for name in ["picture", "normal"] {
        let rendered = image::open(folder.path(&format!("{name}.png")))
            .unwrap()
            .to_rgb8();
        // The lower half is all surface, and JPEG accounts for a few levels.
        let difference = mean_difference_below_the_middle(&thumbnail(name), &rendered);
        assert!(difference < 8.0, "{name} is {difference} levels off");
    }
}

fn after<'a>(page: &'a str, start: &str, end: char) -> &'a str {
    let (_, rest) = page
        .split_once(start)
        .unwrap_or_else(|| panic!("no {start}"));
    rest.split(end).next().unwrap()
}

fn mean_difference_below_the_middle(a: &RgbImage, b: &RgbImage) -> f64 {
    assert_eq!(a.dimensions(), b.dimensions());
    let half = a.len() / 2;
    let pairs = a.iter().zip(b.iter()).skip(half);
    pairs.map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / half as f64
}

#[cfg(unix)]
#[test]
fn a_file_name_stays_text_in_the_page_the_graph_and_the_terminal() {
    let folder = Folder::new();
    let name = "<i>\"a\" &lt; \\N\u{1b}.toml";
    folder.write(name, "[[object]]\nmesh = \"cube\"");
    for file in ["plan.html", "plan.dot", "plan.txt"] {
        stdout(
            afterglow(&format!("explain --size 8x8 --validate -o {file}"))
                .arg(name)
                .current_dir(&folder),
        );
    }
    let read = |file| fs::read_to_string(folder.path(file)).unwrap();
    let svg = stdout(
        Command::new("dot")
            .args(["-Tsvg", "plan.dot"])
            .current_dir(&folder),
    );
    for markup in [read("plan.html"), svg] {
        assert!(markup.contains("&lt;i&gt;&quot;a&quot; &amp;lt; \\N\u{fffd}.toml"));
        assert!(!markup.contains("<i>"));
    }
    assert!(!read("plan.txt").contains('\u{1b}'));
}

#[test]
fn graphviz_draws_every_pass_and_synchronisation() {
    let folder = Folder::new();
    let graph = stdout(&mut afterglow("explain gallery --window --dot"));
    folder.write("plan.dot", graph);
    let svg = stdout(
        Command::new("dot")
            .args(["-Tsvg", "plan.dot"])
            .current_dir(&folder),
    )
    .replace("&#45;", "-");
    let plan = plan("gallery --window");
    for label in [
        column(&plan["passes"], "name"),
        column(&plan["syncs"], "id"),
    ]
    .concat()
    {
        assert!(svg.contains(&format!(">{label}</text>")), "{label}");
    }
}

#[test]
fn an_output_that_makes_no_sense_is_refused() {
    for options in ["-o plan.png", "--json -o plan.html", "--json --dot"] {
        stderr(&mut afterglow(&format!("explain {options}")), 2);
    }
    assert!(stderr(&mut afterglow("explain -o no/such/plan.html"), 1).contains("no/such"));
}
