//! The commands in every style of synchronisation.

use serde_json::{Value, json};

use crate::common::{Folder, afterglow, stderr, stdout};
use crate::json::{column, items, plan, text};

const SCENE: &str = "volumes --size 48x27 --lighting tiled --set post.bloom.levels=1";

/// Each key by itself, and then all together.
pub const STYLES: [&str; 5] = [
    "--set render.rendering=dynamic --set render.subpasses=false",
    "--set render.layouts=general",
    "--set render.barriers=full",
    "--set render.aliasing=true --set render.ssao=true",
    "--set render.rendering=dynamic --set render.subpasses=false --set render.layouts=general \
     --set render.barriers=full --set render.aliasing=true",
];

fn json(command: &str) -> Value {
    serde_json::from_str(&stdout(&mut afterglow(command))).unwrap()
}

fn assert_explained_and_proven(style: &str) {
    let options = format!("{SCENE} {style}");
    let (plan, folder) = (plan(&options), Folder::new());
    let ids = column(&plan["syncs"], "id");
    for file in ["plan.txt", "plan.html", "plan.dot"] {
        folder
            .run(&format!("explain {options} --validate -o {file}"))
            .succeeds();
        let written = String::from_utf8(folder.read(file)).unwrap();
        for id in &ids {
            assert!(written.contains(id), "{style}: no {id} in {file}");
        }
    }
    let proof = json(&format!("prove {options} --json"));
    assert_eq!(column(&proof["syncs"], "id"), ids, "{style}");
    // Of two full barriers in a row, either could go.
    let is_full = style.contains("full");
    assert_eq!(proof["summary"]["redundant"] != 0, is_full, "{style}");
    assert!(proof["summary"]["layer"].as_u64() > Some(5), "{style}");
}

#[test]
fn every_style_is_explained_and_proven() {
    STYLES.into_iter().for_each(assert_explained_and_proven);
}

#[test]
#[ignore = "needs today's Mesa"]
fn local_read_is_explained_and_proven_on_new_mesa() {
    assert_explained_and_proven("--set render.rendering=dynamic");
}

#[test]
fn each_key_can_be_swept() {
    for sweep in [
        "render.rendering=render-pass,dynamic",
        "render.layouts=optimal,general",
        "render.barriers=minimal,full",
        "render.aliasing=false,true",
    ] {
        let report = json(&format!(
            "bench volumes --size 32x18 --renderers tiled --frames 2 --validate --json \
             --set render.subpasses=false --sweep {sweep}"
        ));
        assert_eq!(items(&report["results"]).len(), 2, "{sweep}");
    }
}

#[test]
fn with_ssao_aliasing_saves_a_quarter_of_the_images_memory() {
    let [apart, aliased] = [false, true].map(|aliasing| {
        plan(&format!(
            "party --set render.ssao=true --set render.aliasing={aliasing}"
        ))
    });
    let images = items(&apart["resources"])
        .iter()
        .filter(|resource| !resource["size"].is_null());
    let unpadded: u64 = images.map(|image| image["bytes"].as_u64().unwrap()).sum();
    let [apart, aliased] = [apart, aliased].map(|plan| plan["memory_bytes"].as_u64().unwrap());
    assert!((unpadded..unpadded * 11 / 10).contains(&apart), "{apart}");
    assert!(aliased * 4 <= apart * 3, "{aliased} of {apart}");
}

#[test]
fn a_comparison_has_both_plans_and_just_their_differences() {
    let against = "--against render.subpasses=false";
    let mut compared = plan(&format!("{SCENE} {against}"));
    let other = compared.as_object_mut().unwrap().remove("against").unwrap();
    assert_eq!(compared, plan(SCENE));
    assert_eq!(
        other["plan"],
        plan(&format!("{SCENE} --set render.subpasses=false"))
    );
    let changes = |name: &str| {
        let changes = items(&other["changes"]).iter();
        Vec::from_iter(changes.filter(|change| change["name"] == name))
    };
    assert_eq!(changes("geometry..lighting")[0]["after"], Value::Null);
    assert!(changes("albedo").iter().any(|change| {
        change["before"] == "DONT_CARE, DONT_CARE" && text(&change["after"]).contains("LOAD")
    }));
    assert!(changes("host:readback").is_empty());

    let printed = stdout(&mut afterglow(&format!("explain {SCENE} {against}")));
    assert!(printed.lines().all(|line| line.chars().count() <= 80));
    assert!(printed.contains("  - geometry..lighting: "), "{printed}");
    assert!(!printed.contains("host:readback"), "{printed}");

    let folder = Folder::new();
    folder
        .run(&format!("explain {SCENE} {against} -o both.html"))
        .succeeds();
    let page = String::from_utf8(folder.read("both.html")).unwrap();
    assert_eq!(page.matches("<table class=diagram>").count(), 2);
    assert!(page.contains("<section id=\"geometry..lighting\""));
    assert!(page.contains("<section id=\"against-external..lighting\""));
}

#[test]
fn a_comparison_says_when_nothing_changes_and_names_a_wrong_key() {
    let explain = |against: &str| afterglow(&format!("explain {SCENE} --against {against}"));
    assert!(stdout(&mut explain("render.layouts=optimal")).contains("The plan does not change."));
    assert!(stderr(&mut explain("render.layout=general"), 1).contains("layouts"));
    stderr(&mut explain("render.layouts=general --dot"), 2);
}

#[test]
fn the_page_folds_the_bloom_levels() {
    let folder = Folder::new();
    folder
        .run("explain party --size 256x144 --validate -o plan.html")
        .succeeds();
    let page = String::from_utf8(folder.read("plan.html")).unwrap();
    let plan = plan("party --size 256x144");
    for name in column(&plan["passes"], "name") {
        let level = name.rsplit(' ').next().unwrap().parse().unwrap_or(0);
        let class = if level > 0 { " class=folded" } else { "" };
        let row = format!("<tr{class}><th scope=row>{name} ");
        assert!(page.contains(&row), "{name}");
    }
}

#[test]
fn a_users_pass_that_reads_depth_has_its_cost_stated() {
    let fog = "--set post.shaders=[{file='builtin:fog.comp',params={color=[1,1,1],density=1,start=1,end=2}}]";
    assert_eq!(plan(SCENE)["kept_alive"], Value::Null);
    let kept = &plan(&format!("{SCENE} {fog}"))["kept_alive"];
    assert_eq!(kept["stored"], json!(["depth"]));
    assert_eq!(kept["added_attachment_bytes"], 48 * 27 * 4);
}
