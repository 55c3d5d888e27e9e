//! Every style of synchronisation gives the same picture, and a missing one a broken picture.

use afterglow::Scene;
use afterglow::scene::{Barriers, Layouts, Rendering};

use crate::card::test_card;
use crate::common::Folder;
use crate::raster::{Raster, Size};
use crate::rig::{PICTURE, Rig, modes, with};

const SIZE: Size = [48, 32];

/// Between them: all subpasses merged, a split for SSAO, shadows, stencil, blending and history.
fn scenes() -> [Scene; 2] {
    let merged = with(
        &test_card(),
        &[
            "object.1.outline=[1, 1, 0]",
            "environment.sky=dusk",
            "post.bloom={ strength = 1, levels = 2 }",
            "post.antialias=fxaa",
        ],
    );
    let split = with(
        &test_card(),
        &[
            "render.ssao=true",
            "light.0.shadow=true",
            "render.shadow_size=64",
            "object.2.material.opacity=0.5",
            "post.trail=0.5",
            "post.exposure=auto",
        ],
    );
    [merged, split]
}

/// Holds all eight choices of layouts, barriers and aliasing to the default style, in every mode.
fn check(rendering: Rendering, subpasses: bool) {
    let mut rig = Rig::new();
    for (number, (mode, mut scene)) in scenes().iter().flat_map(modes).enumerate() {
        let expected = rig.frames(&scene, SIZE, PICTURE, &[0.0; 3]);
        // A mode gets all eight over its two scenes, and a scene all eight over the modes.
        for choice in
            (0..8u32).filter(|choice| (choice.count_ones() as usize + number).is_multiple_of(2))
        {
            let render = &mut scene.render;
            (render.rendering, render.subpasses, render.aliasing) =
                (rendering, subpasses, choice & 1 != 0);
            render.layouts = [Layouts::Optimal, Layouts::General][choice as usize >> 1 & 1];
            render.barriers = [Barriers::Minimal, Barriers::Full][choice as usize >> 2];
            for (frame, expected) in rig
                .frames(&scene, SIZE, PICTURE, &[0.0; 3])
                .iter()
                .zip(&expected)
            {
                assert_eq!(
                    frame.levels_from(expected),
                    0.0,
                    "{mode}: {:?}",
                    scene.render
                );
            }
        }
    }
}

#[test]
fn subpasses() {
    check(Rendering::RenderPass, true);
}

#[test]
fn separate_render_passes() {
    check(Rendering::RenderPass, false);
}

#[test]
fn separate_rendering_instances() {
    check(Rendering::Dynamic, false);
}

fn check_multisampled(styles: &[&[&str]]) {
    let mut rig = Rig::new();
    for (mode, scene) in scenes().iter().flat_map(modes) {
        let scene = with(&scene, &["render.samples=4"]);
        let expected = rig.picture(&scene, SIZE);
        for style in styles {
            assert_eq!(
                rig.picture(&with(&scene, style), SIZE)
                    .levels_from(&expected),
                0.0,
                "{mode}: {style:?}"
            );
        }
    }
}

#[test]
fn with_four_samples() {
    check_multisampled(&[
        &["render.subpasses=false", "render.aliasing=true"],
        &[
            "render.layouts=general",
            "render.barriers=full",
            "render.threads=2",
        ],
        &["render.rendering=dynamic", "render.subpasses=false"],
    ]);
}

#[test]
#[ignore = "needs today's Mesa"]
fn local_read_on_new_mesa() {
    check(Rendering::Dynamic, true);
    check_multisampled(&[&["render.rendering=dynamic"]]);
}

#[test]
fn the_worst_case_of_every_dropped_synchronisation_shows_and_is_labelled() {
    let folder = Folder::new();
    let scene = "volumes --size 96x54 --lighting tiled --set post.bloom={strength=1,levels=1} --set post.antialias=none";
    folder
        .run(&format!("render {scene} -o whole.png"))
        .succeeds();
    let whole = Raster::open(&folder.path("whole.png"));
    let plan: serde_json::Value =
        serde_json::from_str(&folder.run(&format!("explain {scene} --json")).succeeds()).unwrap();
    for sync in plan["syncs"].as_array().unwrap() {
        let id = sync["id"].as_str().unwrap();
        // The simulation is itself no race, so validation has nothing to say.
        let outcome = folder
            .run(&format!(
                "render {scene} --validate --drop-sync {id} --worst-case -o broken.png"
            ))
            .exits(0);
        assert!(
            outcome.stderr.contains("a simulation of what is allowed"),
            "{id}: {outcome:?}"
        );
        let levels = Raster::open(&folder.path("broken.png")).levels_from(&whole);
        assert!(levels > 40.0, "{id}: {levels}");
    }
    folder
        .run("render --worst-case -o x.png")
        .fails(2, &["--drop-sync"]);
}
