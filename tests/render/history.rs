//! The steps that remember earlier frames: the trail and automatic exposure.

use afterglow::Scene;
use afterglow::scene::Exposure;

use crate::card::{flat, test_card};
use crate::common::Folder;
use crate::raster::{Raster, Size};
use crate::reference::post::{develop, luma};
use crate::rig::{PICTURE, RADIANCE, Rig, with};

/// Automatic exposure measures 64 by 64 points, so at this size it sees every pixel.
const SIZE: Size = [64, 64];
const TIMES: [f64; 7] = [0.0, 0.1, 0.2, 0.5, 0.55, 1.5, 6.0];

/// The brightness swings widely as one strong light comes and goes.
fn flickering(post: &[&str]) -> Scene {
    let swarm = "swarm.0={ count = 1, seed = 3, radius = 8, height = [1, 2], speed = 9, intensity = 60, range = 12 }";
    with(&with(&test_card(), &[swarm]), post)
}

/// The exposure, in stops, that brings the geometric mean of all but black to middle grey.
fn wanted_stops(radiance: &Raster) -> f64 {
    let lumas = radiance.pixels.iter().map(|&c| luma(c));
    let stops: Vec<_> = lumas
        .map(f64::log2)
        .filter(|&stops| stops > -12.0)
        .collect();
    0.18f64.log2() - stops.iter().sum::<f64>() / stops.len() as f64
}

#[track_caller]
fn check_sequence(post: &[&str]) {
    let (scene, mut rig) = (flickering(post), Rig::new());
    let radiances = rig.frames(&scene, SIZE, RADIANCE, &TIMES);
    let pictures = rig.frames(&scene, SIZE, PICTURE, &TIMES);
    let (mut trail, mut post) = (radiances[0].clone(), scene.post.clone());
    let (mut stops, mut before) = (wanted_stops(&trail), TIMES[0]);
    let mut memory: f64 = 0.0;
    for ((radiance, picture), time) in radiances.iter().zip(&pictures).zip(TIMES) {
        trail = radiance.zip(&trail, |new, old| new.lerp(old, post.trail.into()));
        stops += (wanted_stops(&trail) - stops) * (1.0 - (-(time - before) / 0.5).exp());
        before = time;
        if scene.post.exposure == Exposure::Auto {
            post.exposure = Exposure::Fixed(stops.exp2() as f32);
        }
        picture.assert_within_two_levels(&develop(&trail, &post), &format!("at {time} s"));
        memory = memory.max(picture.levels_from(&rig.frames(&scene, SIZE, PICTURE, &[time])[0]));
    }
    assert!(memory > 10.0, "earlier frames hardly matter");
}

#[test]
fn the_trail_mixes_in_the_previous_result() {
    check_sequence(&["post.trail=0.7"]);
}

#[test]
fn automatic_exposure_adapts_over_time() {
    check_sequence(&["post.exposure=auto"]);
}

#[test]
fn bloom_and_automatic_exposure_see_the_trail() {
    check_sequence(&[
        "post.trail=0.5",
        "post.exposure=auto",
        "post.bloom={ strength = 0.6, method = 'gaussian' }",
    ]);
}

#[test]
fn automatic_exposure_makes_any_flat_picture_middle_grey_and_leaves_black() {
    let mut rig = Rig::new();
    for (radiance, expected) in [(0.0, 0.0), (0.002, 0.18), (1.0, 0.18), (5000.0, 0.18)] {
        let card = with(
            &flat([radiance; 3]),
            &["post.exposure=auto", "post.gamma=1"],
        );
        for size in [[1, 1], [131, 70]] {
            let grey = Raster::from_fn(size, |_, _| glam::DVec3::splat(expected));
            rig.picture(&card, size)
                .assert_within_two_levels(&grey, &radiance.to_string());
        }
    }
}

#[test]
fn going_back_in_time_forgets() {
    let scene = flickering(&["post.trail=0.7", "post.exposure=auto"]);
    let frames = Rig::new().frames(&scene, SIZE, PICTURE, &[0.0, 0.3, 0.6, 0.0]);
    assert!(frames[3] == frames[0] && frames[2] != frames[0]);
}

#[test]
fn frames_are_the_same_however_the_range_is_split() {
    let folder = Folder::new();
    let history = ["post.trail=0.6", "post.exposure=auto", "post.dither=true"];
    for post in [&history[..], &["post.effects=[ripple]"]] {
        folder.write(
            "scene.toml",
            flickering(post).to_toml(&folder.path("")).unwrap(),
        );
        for (range, name) in [
            ("0..6", "whole"),
            ("3..6", "part"),
            ("0..1", "part"),
            ("1..3", "part"),
        ] {
            let options = "--validate --size 48x32 --fps 10 --time 0.5";
            let arguments =
                format!("render scene.toml {options} --frames {range} -o {name}%02d.png");
            folder.run(&arguments).succeeds();
        }
        let [whole, parts] = ["whole", "part"].map(|name| {
            [0, 1, 2, 3, 4, 5].map(|frame| folder.read(&format!("{name}{frame:02}.png")))
        });
        assert!(whole == parts, "{post:?}");
        assert!(whole.windows(2).all(|pair| pair[0] != pair[1]));
        assert_eq!(folder.names().len(), 13);
    }
}
