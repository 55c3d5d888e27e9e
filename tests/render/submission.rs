//! However the draws are recorded, the picture is the same.

use afterglow::Scene;

use crate::card::test_card;
use crate::raster::Size;
use crate::rig::{PICTURE, Rig, modes, with};
use crate::room::{EACH_KIND, SIZE, room};

const SMALL: Size = [64, 40];
const WAYS: [(&str, u32); 5] = [
    ("direct", 1),
    ("indirect", 1),
    ("instanced", 2),
    ("direct", 3),
    ("indirect", 7),
];

fn recorded(scene: &Scene, (submission, threads): (&str, u32)) -> Scene {
    let submission = format!("render.submission={submission}");
    with(scene, &[&submission, &format!("render.threads={threads}")])
}

/// The tiles of the first grid overlap at equal depths, so any change of order shows.
/// The others are mirrored, cut by the frustum, outlined, blended and shadowed.
fn crowd() -> Scene {
    with(
        &test_card(),
        &[
            "object.0={ mesh = 'plane', grid = { count = 49, spacing = 1.3, tint = true } }",
            "object.1.scale=[-0.2, 0.5, 0.2]",
            "object.1.grid={ count = 60, spacing = 1.7, tint = true }",
            "object.1.outline=[1, 1, 0]",
            "object.2.grid={ count = 5, spacing = 1 }",
            "object.2.material.opacity=0.5",
            "light.0.shadow=true",
            "render.shadow_size=64",
            "render.submission=instanced",
        ],
    )
}

#[track_caller]
fn check(rig: &mut Rig, scene: &Scene, ways: &[(&str, u32)]) {
    let expected = rig.picture(scene, SMALL);
    for &way in ways {
        let scene = recorded(scene, way);
        // The third frame reuses the first one's secondary buffers and indirect memory.
        for frame in rig.frames(&scene, SMALL, PICTURE, &[0.0; 3]) {
            assert_eq!(frame.levels_from(&expected), 0.0, "{:?}", scene.render);
        }
    }
}

#[test]
fn indirect_draws_on_several_threads_match_the_cpu() {
    let grid =
        "object.1={ scale = 0.2, position = [0, 0.2, 0], grid = { count = 25, spacing = 0.9 } }";
    let scene = recorded(&with(&room(EACH_KIND), &[grid]), ("indirect", 3));
    Rig::new().check_modes(&scene, SIZE);
}

#[test]
fn every_way_in_every_lighting_mode() {
    let mut rig = Rig::new();
    for (_, scene) in modes(&crowd()) {
        check(&mut rig, &scene, &WAYS);
    }
}

fn check_styles(styles: &[&[&str]]) {
    let mut rig = Rig::new();
    for style in styles {
        check(&mut rig, &with(&crowd(), style), &WAYS[2..]);
    }
}

#[test]
fn every_way_in_every_style() {
    check_styles(&[
        &["render.subpasses=false", "render.aliasing=true"],
        &["render.layouts=general", "render.barriers=full"],
        &["render.rendering=dynamic", "render.subpasses=false"],
    ]);
}

#[test]
#[ignore = "needs today's Mesa"]
fn every_way_with_local_read_on_new_mesa() {
    let dynamic = "render.rendering=dynamic";
    check_styles(&[
        &[dynamic],
        &[dynamic, "object.2.material.emission=[0, 0, 0]"],
        &[dynamic, "render.lighting=stencil", "render.layouts=general"],
    ]);
}

#[test]
fn more_threads_than_draws_and_more_draws_than_one_call_takes() {
    let mut rig = Rig::new();
    check(&mut rig, &Scene::default(), &[("indirect", 4)]);
    check(&mut rig, &test_card(), &[("direct", 64)]);
    let many = "object.0={ mesh = 'plane', scale = 0.01, grid = { count = 70000, spacing = 0.015, tint = true } }";
    let scene = with(&test_card(), &[many, "render.submission=instanced"]);
    check(&mut rig, &scene, &[("indirect", 1)]);
}
