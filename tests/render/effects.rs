//! FXAA, the effects, and the order of the whole chain.

use afterglow::Scene;
use glam::DVec2;

use crate::card::{SIZE, test_card};
use crate::raster::{Raster, Size, middle, places};
use crate::reference::World;
use crate::reference::effects::{apply, fxaa};
use crate::reference::post::develop;
use crate::rig::{PICTURE, Rig, scene, with};

#[track_caller]
fn check_effects(rig: &mut Rig, effects: &str, size: Size, time: f64) {
    let card = with(&test_card(), &[&format!("post.effects=[{effects}]")]);
    let plain = develop(&rig.radiance(&card, size), &card.post);
    let expected =
        (card.post.effects.iter()).fold(plain, |image, effect| apply(&image, effect, time));
    rig.frames(&card, size, PICTURE, &[time])[0].assert_within_two_levels(&expected, effects);
}

#[test]
fn every_effect_follows_its_definition() {
    let mut rig = Rig::new();
    for effect in [
        "invert",
        "grayscale",
        "sharpen",
        "edges",
        "blur",
        "blur5",
        "laplace",
        "sobel",
        "emboss",
        "ripple",
        "{ kind = 'balance', rgb = [1.4, 0.5, 0.1] }",
    ] {
        for size in [SIZE, [1, 1]] {
            check_effects(&mut rig, effect, size, 0.0);
        }
    }
}

#[test]
fn ripples_move_with_time() {
    let mut rig = Rig::new();
    for time in [0.3, -7.6, 100_000.25] {
        check_effects(&mut rig, "ripple", [161, 240], time);
    }
}

#[test]
fn a_kernel_is_a_true_convolution() {
    let uneven = |x: i32, y: i32| f64::from((7 * x + 3 * y * y) % 11 - 3) / 150.0;
    let largest: Vec<Vec<f64>> = (0..9)
        .map(|y| (0..9).map(|x| uneven(x, y)).collect())
        .collect();
    let mut rig = Rig::new();
    for weights in [
        "[[0.5]]",
        "[[0, 0, 1], [0, 0, 0], [0, 0, 0]]",
        "[[0.7, 0.3, 0, 0, -0.2]]",
        "[[1], [0], [-0.5]]",
        &format!("{largest:?}"),
    ] {
        check_effects(
            &mut rig,
            &format!("{{ kind = 'kernel', weights = {weights} }}"),
            SIZE,
            0.0,
        );
    }
}

#[test]
fn effects_run_in_list_order_and_each_clamps() {
    let mut rig = Rig::new();
    for effects in [
        "'invert', { kind = 'balance', rgb = [1, 0.5, 0.2] }",
        "{ kind = 'balance', rgb = [1, 0.5, 0.2] }, 'invert'",
        "{ kind = 'balance', rgb = [4, 4, 4] }, { kind = 'balance', rgb = [0.25, 0.25, 0.25] }",
        "edges, blur5, invert, grayscale",
        "blur, sobel, ripple, emboss, blur",
        "blur5, sharpen",
        &["blur"; 24].join(", "),
    ] {
        check_effects(&mut rig, effects, SIZE, 0.4);
    }
}

/// Flat colours with edges at many slopes, and one too faint to smooth.
fn shards() -> Scene {
    let shard = |position, turn, size, emission| {
        format!(
            "{{ position = {position}, rotation = [0, 0, {turn}], scale = [{size}, 0.7, 0.001], material.emission = {emission} }}"
        )
    };
    let shards = [
        shard("[-2.5, 1.2, 0]", 4, 1.5, "[0.9, 0.9, 0.9]"),
        shard("[1.5, 1.2, 0]", 33, 0.9, "[0.9, 0.4, 0.2]"),
        shard("[-2.5, -1.3, 0]", 78, 0.9, "[0, 0, 0]"),
        shard("[0, -1.3, 0]", -17, 0.7, "[0.21, 0.21, 0.21]"),
        shard("[2.5, -1.3, 0]", -12, 0.6, "[0.2, 0.8, 1]"),
    ];
    scene(&format!(
        "camera.position = [0, 0, 6]
         environment = {{ ambient = [0, 0, 0], background = [0.2, 0.2, 0.2] }}
         object = [{}]
         post = {{ tonemap = 'none', gamma = 1, dither = false, antialias = 'fxaa' }}",
        shards.join(", ")
    ))
}

#[test]
fn fxaa_follows_its_definition_and_precedes_the_effects() {
    let mut rig = Rig::new();
    let scene = with(&shards(), &["post.effects=[invert]"]);
    let jagged = develop(&rig.radiance(&scene, SIZE), &scene.post);
    let picture = rig.picture(&scene, SIZE).map(|c| 1.0 - c);
    let [one, other] = [1e-3, -1e-3].map(|tie_break| fxaa(&jagged, tie_break));
    let nearer = Raster::from_fn(SIZE, |x, y| {
        let miss = |choice: &Raster| choice.at(x, y).distance(picture.at(x, y));
        if miss(&one) < miss(&other) {
            &one
        } else {
            &other
        }
        .at(x, y)
    });
    assert!(nearer.levels_from(&jagged) > 40.0);
    picture.assert_within_two_levels(&nearer, "fxaa");
}

#[test]
fn fxaa_brings_edges_nearer_to_their_true_coverage() {
    let world = World::new(&shards(), SIZE, 0.0);
    let covered = Raster::from_fn(SIZE, |x, y| {
        let point = |(i, j)| DVec2::new(x.into(), y.into()) + middle(i, j) / 6.0;
        let samples = places([6, 6]).map(|at| world.radiance(point(at)) / 36.0);
        samples.sum()
    });
    let mut rig = Rig::new();
    let smooth = rig.picture(&shards(), SIZE).psnr(&covered);
    let jagged = rig
        .picture(&with(&shards(), &["post.antialias=none"]), SIZE)
        .psnr(&covered);
    assert!(smooth > jagged + 3.0, "from {jagged} dB to {smooth} dB");
}

#[test]
fn disabled_post_keeps_only_exposure_tone_map_and_gamma() {
    let kept = ["post.exposure=2", "post.tonemap=reinhard", "post.gamma=1.8"];
    let dropped = [
        "post.enabled=false",
        "post.trail=0.9",
        "post.bloom.strength=1",
        "post.antialias=fxaa",
        "post.effects=[invert]",
        "post.lut=builtin:warm.png",
        "post.dither=true",
    ];
    let plain = with(&test_card(), &kept);
    let mut rig = Rig::new();
    let picture = rig.picture(&with(&plain, &dropped), SIZE);
    picture.assert_within_two_levels(
        &develop(&rig.radiance(&plain, SIZE), &plain.post),
        "disabled",
    );
    assert!(picture == rig.picture(&plain, SIZE));
}
