//! Colour grades from strips and `.cube` files.

use std::path::Path;

use glam::{DVec3, UVec3};

use crate::card::{SIZE, test_card};
use crate::common::Folder;
use crate::raster::Raster;
use crate::reference::post::develop;
use crate::rig::{Rig, with};

/// Linear along each axis, so a table of any size holds it exactly.
fn mixer(c: DVec3) -> DVec3 {
    DVec3::new(
        0.1 + 0.8 * c.y,
        c.z * (1.0 - 0.7 * c.x),
        1.0 - 0.6 * c.x - 0.4 * c.x * c.y * c.z,
    )
}

/// Straight between its values at 0, 0.5 and 1, and different for each channel.
fn curves(c: DVec3) -> DVec3 {
    let halfway = DVec3::new(0.8, 0.5, 0.15);
    let (low, high) = ((2.0 * c).min(DVec3::ONE), (2.0 * c - 1.0).max(DVec3::ZERO));
    halfway * low + (1.0 - halfway) * high
}

fn lines(entries: impl Iterator<Item = DVec3>) -> String {
    entries
        .map(|c| format!("{} {} {}\n", c.x, c.y, c.z))
        .collect()
}

fn cube_entries(size: u32, grade: impl Fn(DVec3) -> DVec3) -> String {
    let entry = |i: u32| UVec3::new(i % size, i / size % size, i / size / size).as_dvec3();
    lines((0..size.pow(3)).map(|i| grade(entry(i) / f64::from(size - 1))))
}

/// With an effect in the chain, since the grade comes after it.
#[track_caller]
fn check_grade(rig: &mut Rig, lut: &Path, grade: impl Fn(DVec3) -> DVec3) {
    let mut card = test_card();
    card.post.lut = Some(lut.to_owned());
    let plain = develop(&rig.radiance(&card, SIZE), &card.post);
    let name = lut.display().to_string();
    rig.picture(&card, SIZE)
        .assert_within_two_levels(&plain.map(&grade), &name);
    rig.picture(&with(&card, &["post.effects=[invert]"]), SIZE)
        .assert_within_two_levels(&plain.map(|c| grade(1.0 - c)), &name);
}

#[test]
fn strips_of_any_size() {
    let (folder, mut rig) = (Folder::new(), Rig::new());
    for size in [3, 16, 33] {
        let grade = |c| curves(c).lerp(mixer(c), 0.5);
        let strip = Raster::from_fn([size as u32 * size as u32, size as u32], |x, y| {
            grade(glam::IVec3::new(x % size, y, x / size).as_dvec3() / f64::from(size - 1))
        });
        // With 16 entries the kink in the curves falls between two of them.
        let path = strip.save(folder.path(&format!("strip-{size}.png")));
        let between = |c: DVec3| {
            let steps = f64::from(size - 1);
            let (low, high) = ((c * steps).floor() / steps, (c * steps).ceil() / steps);
            let bent = curves(low) + (curves(high) - curves(low)) * (c - low) * steps;
            bent.lerp(mixer(c), 0.5)
        };
        check_grade(&mut rig, &path, between);
    }
}

#[test]
fn cube_files_in_one_and_three_dimensions() {
    let (folder, mut rig) = (Folder::new(), Rig::new());
    let table = lines([0.0, 0.5, 1.0].into_iter().map(|c| curves(DVec3::splat(c))));
    let mixed = cube_entries(4, mixer);

    let one = folder.write("one.cube", format!("LUT_1D_SIZE 3\n{table}"));
    check_grade(&mut rig, &one, curves);
    let three = folder.write("three.cube", format!("LUT_3D_SIZE 4\n{mixed}"));
    check_grade(&mut rig, &three, mixer);
    let both = folder.write(
        "both.cube",
        format!("LUT_1D_SIZE 3\nLUT_3D_SIZE 4\n{table}{mixed}"),
    );
    check_grade(&mut rig, &both, |c| mixer(curves(c)));

    let header = "LUT_3D_SIZE 4\nDOMAIN_MIN 0.25 0 -1\nDOMAIN_MAX 0.75 2 1";
    let narrow = folder.write("domain.cube", format!("{header}\n{mixed}"));
    check_grade(&mut rig, &narrow, |c| {
        let place = (c - DVec3::new(0.25, 0.0, -1.0)) / DVec3::new(0.5, 2.0, 2.0);
        mixer(place.clamp(DVec3::ZERO, DVec3::ONE))
    });
}

#[test]
fn a_neutral_lut_changes_nothing() {
    let (folder, mut rig) = (Folder::new(), Rig::new());
    let identity = format!("LUT_3D_SIZE 17\n{}", cube_entries(17, |c| c));
    let mut card = test_card();
    let plain = rig.picture(&card, SIZE);
    for lut in [
        "builtin:neutral.png".into(),
        folder.write("neutral.cube", identity),
    ] {
        card.post.lut = Some(lut);
        // A value that lies on the boundary between two levels may round either way.
        let graded = rig.picture(&card, SIZE);
        let changed = plain
            .pixels
            .iter()
            .zip(&graded.pixels)
            .filter(|(a, b)| a != b);
        assert!(changed.count() <= 3 && graded.levels_from(&plain) < 1.5);
    }
}

#[test]
fn the_warm_grade_turns_grey_towards_brown() {
    let grey = with(&crate::card::flat([0.2; 3]), &["post.lut=builtin:warm.png"]);
    let color = Rig::new().picture(&grey, [1, 1]).at(0, 0);
    assert!(
        color.x > color.y + 0.02 && color.y > color.z + 0.02,
        "{color}"
    );
}
