//! Exposure, tone maps, gamma and dither.

use glam::DVec3;

use crate::card::{SIZE, flat, test_card};
use crate::raster::places;
use crate::reference::post::develop;
use crate::rig::{Rig, modes, with};

const TONE_MAPS: [&str; 5] = ["aces", "reinhard", "exposure", "agx", "none"];

#[test]
fn every_tone_map_follows_its_curve_at_any_exposure_and_gamma() {
    let mut rig = Rig::new();
    let radiance = rig.radiance(&test_card(), SIZE);
    assert!(radiance.peak() > 8.0);
    for curve in TONE_MAPS {
        for (exposure, gamma) in [(1.0, "2.2"), (0.15, "srgb"), (6.0, "1"), (40.0, "2.8")] {
            let post = format!(
                "post={{ tonemap = '{curve}', exposure = {exposure}, gamma = {gamma}, dither = false }}"
            )
            .replace("srgb", "'srgb'");
            let card = with(&test_card(), &[&post]);
            rig.picture(&card, SIZE)
                .assert_within_two_levels(&develop(&radiance, &card.post), &post);
        }
    }
}

#[test]
fn the_default_chain_is_the_same_in_every_mode() {
    let mut rig = Rig::new();
    for (name, card) in modes(&with(&test_card(), &["post.dither=true"])) {
        let expected = develop(&rig.radiance(&card, SIZE), &card.post);
        rig.picture(&card, SIZE)
            .assert_within_two_levels(&expected, &name);
    }
}

#[test]
fn dither_keeps_the_mean_of_a_flat_area_and_strays_one_step_at_most() {
    let mut rig = Rig::new();
    for levels in [
        [0.0, 0.3, 1.5],
        [17.12, 64.5, 100.85],
        [128.0, 200.25, 230.6],
        [254.4, 254.9, 255.0],
    ] {
        let radiance = levels.map(|level: f64| (level / 255.0).powf(2.2));
        for effects in ["post.effects=[]", "post.effects=[invert, invert]"] {
            let card = with(&flat(radiance), &["post.dither=true", effects]);
            let exact = develop(&rig.radiance(&card, [64, 64]), &card.post);
            let picture = rig.picture(&card, [64, 64]);
            let drift = 255.0 * (picture.mean() - exact.mean()).abs().max_element();
            assert!(drift <= 0.1, "{levels:?}, {effects}: drifts {drift} levels");
            assert!(picture.levels_from(&exact) <= 1.0, "{levels:?}");
        }
    }
}

#[test]
fn a_light_of_intensity_1e9_makes_white_and_no_black_block() {
    let mut rig = Rig::new();
    let blinding = with(
        &test_card(),
        &[
            "light.3={ position = [0, 3, 2], intensity = 1e9 }",
            "light.4={ position = [0, 3, 3], intensity = 1e9 }",
            "post.bloom.strength=0.5",
        ],
    );
    let mut cases: Vec<_> = modes(&blinding).collect();
    let curves = TONE_MAPS.map(|curve| format!("post.tonemap={curve}"));
    let steps = [
        "post.bloom.method=gaussian",
        "post.bloom.extract=luminance",
        "post.trail=0.5",
        "post.antialias=fxaa",
    ];
    for change in curves.iter().map(String::as_str).chain(steps) {
        cases.push((change.to_owned(), with(&blinding, &[change])));
    }
    let radiance = rig.radiance(&blinding, SIZE);
    let lit = |&(x, y): &(i32, i32)| radiance.at(x, y).min_element() > 1e4;
    assert!(places(SIZE).filter(lit).count() > 3000);
    for (name, card) in cases {
        let picture = rig.picture(&card, SIZE);
        for (x, y) in places(SIZE).filter(lit) {
            let pixel = picture.at(x, y);
            assert!(
                pixel.cmpgt(DVec3::splat(0.98)).all(),
                "{name}: {pixel} at {x}, {y}"
            );
        }
    }
}
