use glam::{UVec3, Vec3};

use super::fixtures::{Folder, assert_fails};
use super::{assert_near, load_toml};
use crate::import::lut::cube_file;

pub(super) const NEUTRAL: &str = "0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 0 1\n1 0 1\n0 1 1\n1 1 1\n";

#[test]
fn the_neutral_strip_runs_red_first_and_blue_last() {
    let stage = load_toml(&Folder::new(), "post.lut = 'builtin:neutral.png'");
    let lut = stage.lut.unwrap();
    let cube = lut.cube.as_ref().unwrap();
    assert_eq!(cube.size, 16);
    for (index, entry) in (0..).zip(&cube.entries) {
        assert_near(
            *entry,
            UVec3::new(index % 16, index / 16 % 16, index / 256).as_vec3() / 15.0,
        );
    }
}

#[test]
fn a_file_holds_curves_or_a_cube_or_both() {
    let domain = "DOMAIN_MIN -1 0 0\nDOMAIN_MAX 1 2 3\n";
    let expected = [Vec3::NEG_X, Vec3::new(1.0, 2.0, 3.0)];
    let (curves, cube) = cube_file(&format!("LUT_1D_SIZE 2\n{domain}0 0 0\n4 5 6")).unwrap();
    assert_eq!((curves.unwrap().domain, cube), (expected, None));
    let text = format!("TITLE \"No. #1\"\n{domain}LUT_3D_SIZE 2\n{NEUTRAL}");
    let (curves, cube) = cube_file(&text).unwrap();
    assert_eq!((curves, cube.unwrap().domain), (None, expected));

    let header = "LUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE -1 3\nLUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE 0 4";
    let (curves, cube) = cube_file(&format!("{header}\n7 7 7\n9 9 9\n{NEUTRAL}")).unwrap();
    let (curves, cube) = (curves.unwrap(), cube.unwrap());
    assert_eq!(curves.domain, [-1.0, 3.0].map(Vec3::splat));
    assert_eq!(curves.entries, [7.0, 9.0].map(Vec3::splat));
    assert_eq!(cube.domain, [0.0, 4.0].map(Vec3::splat));
    assert_eq!((cube.entries.len(), cube.entries[1]), (8, Vec3::X));
}

#[test]
fn faults_are_given_their_line() {
    for (text, pieces) in [
        ("", ["LUT_3D_SIZE", "no"]),
        ("0 0 0", ["line 1", "must come first"]),
        ("LUT_3D_SIZE 2\n0 0 0", ["line 2", "1 of its 8"]),
        ("LUT_3D_SIZE 2\n0 0", ["line 2", "three numbers"]),
        (
            "LUT_3D_SIZE 2\n\nnan 0 0",
            ["line 3", "not a finite number"],
        ),
        ("LUT_3D_SIZE 1", ["line 1", "at least 2"]),
        ("LUT_3D_SIZE 100000", ["line 1", "limit of 256"]),
        (
            "LUT_1D_SIZE 2\n0 0 0\n1 1 1\n2 2 2",
            ["line 4", "more than"],
        ),
        (
            "LUT_1D_SIZE 2\nDOMAIN_MAX 0 1 1\n0 0 0\n1 1 1",
            ["DOMAIN_MIN", "below"],
        ),
    ] {
        assert_fails(cube_file(text), &pieces);
    }
}
