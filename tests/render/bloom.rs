//! Both methods of bloom.

use afterglow::{Scene, Show};
use glam::DVec2;

use crate::card::{SIZE, flat, test_card};
use crate::raster::{Raster, Size, middle, places};
use crate::reference::bloom::{bright, exact_gaussians};
use crate::reference::post::develop;
use crate::rig::{Rig, scene, with};

/// A glowing ball on grey, a little off the centre. `radius` is a share of the picture's height.
fn ember(radius: f64, bloom: &str) -> Scene {
    scene(&format!(
        "camera = {{ position = [0, 0, 10], fov = 5.725 }}
         environment.background = [0.05, 0.05, 0.05]
         object = [{{ mesh = 'sphere', scale = {radius}, position = [0.013, 0.007, 0], material.emission = [5, 3, 1.5] }}]
         post = {{ dither = false, bloom = {{ strength = 0.5, {bloom} }} }}"
    ))
}

#[track_caller]
fn check_picture(rig: &mut Rig, scene: &Scene, size: Size) {
    let radiance = rig.radiance(scene, size);
    let expected = develop(&radiance, &scene.post);
    let plain = develop(&radiance, &with(scene, &["post.bloom.strength=0"]).post);
    assert!(
        size == [1, 1] || expected.levels_from(&plain) > 10.0,
        "nothing glows"
    );
    rig.picture(scene, size)
        .assert_within_two_levels(&expected, &format!("{size:?}, {:?}", scene.post.bloom));
}

/// The centre of the red channel, and its variance along each axis.
fn moments(image: &Raster) -> (DVec2, DVec2) {
    let mean = |of: &dyn Fn(DVec2) -> DVec2| {
        let weighted = places(image.size).map(|(x, y)| image.at(x, y).x * of(middle(x, y)));
        weighted.sum::<DVec2>() / image.sum().x
    };
    let centre = mean(&|point| point);
    (centre, mean(&|point| (point - centre).powf(2.0)))
}

#[test]
fn both_extractions_follow_their_definitions() {
    let mut rig = Rig::new();
    let radiance = rig.radiance(&test_card(), SIZE);
    for bloom in [
        "post.bloom={ extract = 'excess' }",
        "post.bloom={ extract = 'excess', threshold = 0.3 }",
        "post.bloom={ extract = 'luminance' }",
        "post.bloom={ extract = 'luminance', threshold = 2.5 }",
    ] {
        let card = with(&test_card(), &[bloom]);
        let expected = bright(&radiance, &card.post.bloom);
        let shown = rig.buffer(&card, SIZE, Show::Bright);
        let error = shown.zip(&expected, |a, b| (a - b).abs() / (b + 1e-3));
        assert!(expected.peak() > 1.0 && error.peak() < 0.002, "{bloom}");
    }
}

#[test]
fn gaussian_bloom_is_its_passes_of_nine_taps() {
    let mut rig = Rig::new();
    for (size, bloom) in [
        (SIZE, "strength = 1"),
        (
            SIZE,
            "strength = 0.4, extract = 'luminance', threshold = 0.7",
        ),
        (SIZE, "strength = 1, passes = 1"),
        (SIZE, "strength = 1, passes = 3"),
        ([1, 1], "strength = 1, threshold = 0"),
    ] {
        let bloom = format!("post.bloom={{ method = 'gaussian', {bloom} }}");
        check_picture(&mut rig, &with(&test_card(), &[&bloom]), size);
    }
}

const PYRAMIDS: [(Size, &str); 5] = [
    ([96, 720], "levels = 1"),
    ([200, 720], "levels = 3"),
    ([320, 180], "levels = 5"),
    ([321, 363], "levels = 4, extract = 'luminance'"),
    ([161, 143], "levels = 2, width = 30"),
];

#[test]
fn pyramid_bloom_is_its_blurs_on_ever_smaller_levels() {
    let mut rig = Rig::new();
    for (size, bloom) in PYRAMIDS {
        check_picture(&mut rig, &ember(0.02, bloom), size);
    }
    check_picture(
        &mut rig,
        &with(&test_card(), &["post.bloom.strength=1"]),
        SIZE,
    );
}

/// A downsampled glow cannot equal an exact one, so this asks for 35 dB, counting only
/// the pixels that the glow changes.
#[track_caller]
fn assert_looks_like(picture: &Raster, exact: &Raster, plain: &Raster, name: &str) {
    let change = exact.zip(plain, |a, b| a - b).pixels;
    let glowing = change.iter().filter(|c| c.max_element() > 1.0 / 255.0);
    let share = glowing.count() as f64 / change.len() as f64;
    let psnr = picture.psnr(exact) + 10.0 * share.log10();
    assert!(psnr > 35.0, "{name}: {psnr} dB");
}

#[test]
fn pyramid_bloom_looks_like_the_mean_of_ever_wider_gaussians() {
    let mut rig = Rig::new();
    for (size, bloom) in PYRAMIDS {
        let scene = ember(0.02, bloom);
        let (radiance, post) = (rig.radiance(&scene, size), &scene.post);
        let glow = exact_gaussians(&bright(&radiance, &post.bloom), &post.bloom);
        let strength = f64::from(post.bloom.strength);
        let glowing = radiance.zip(&glow, |c, glow| c + strength * glow);
        let unbloomed = with(&scene, &["post.bloom.strength=0"]).post;
        let [exact, plain] = [glowing, radiance].map(|image| develop(&image, &unbloomed));
        assert_looks_like(&rig.picture(&scene, size), &exact, &plain, bloom);
    }
}

#[test]
fn one_level_looks_like_ten_gaussian_passes() {
    let mut rig = Rig::new();
    let [pyramid, gaussian, plain] = ["levels = 1", "method = 'gaussian'", "threshold = 100"]
        .map(|bloom| rig.picture(&ember(0.02, bloom), [96, 720]));
    assert_looks_like(&pyramid, &gaussian, &plain, "levels = 1");
}

#[test]
fn a_glow_keeps_its_energy_and_centre_and_has_the_stated_width() {
    let mut rig = Rig::new();
    // Variances in square pixels: 2.854 for each pass of the nine taps.
    let mean_variance = |sigma: f64, levels| {
        (0..levels)
            .map(|n| sigma * sigma * 4f64.powi(n))
            .sum::<f64>()
            / f64::from(levels)
    };
    for (size, bloom, variance) in [
        ([96, 360], "method = 'gaussian'", 5.0 * 2.854),
        ([96, 720], "levels = 1", mean_variance(3.8, 1)),
        ([97, 1081], "levels = 1", mean_variance(5.7, 1)),
        ([96, 360], "levels = 1", mean_variance(1.9, 1)),
        ([200, 360], "levels = 1, width = 25", mean_variance(12.5, 1)),
        ([200, 720], "levels = 3", mean_variance(3.8, 3)),
        ([360, 360], "levels = 5", mean_variance(1.9, 5)),
    ] {
        let scene = ember(0.01, bloom);
        let source = bright(&rig.radiance(&scene, size), &scene.post.bloom);
        let glow = rig.buffer(&scene, size, Show::Bloom);
        let name = format!("{size:?}, {bloom}");

        let kept = glow.sum() / source.sum();
        assert!(
            (kept - 1.0).abs().max_element() < 0.01,
            "{name}: keeps {kept}"
        );
        let ((from, before), (to, after)) = (moments(&source), moments(&glow));
        assert!(
            from.distance(to) < 0.1 * f64::sqrt(variance),
            "{name}: moves from {from} to {to}"
        );
        let width = ((after - before) / variance).powf(0.5);
        assert!(
            (width - 1.0).abs().max_element() < 0.05,
            "{name}: {width} of the sigma"
        );
    }
}

#[test]
fn an_even_glow_stays_even_up_to_the_edges() {
    let mut rig = Rig::new();
    for method in ["post.bloom.method=pyramid", "post.bloom.method=gaussian"] {
        for size in [[1, 1], [3, 700], SIZE] {
            let card = with(&flat([3.0; 3]), &[method]);
            let error = rig
                .buffer(&card, size, Show::Bloom)
                .map(|c| (c / 2.0 - 1.0).abs());
            assert!(error.peak() < 0.01, "{method}, {size:?}: {}", error.peak());
        }
    }
}
