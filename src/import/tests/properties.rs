//! Seeded property tests. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` turn them into a fuzzer.

use std::f32::consts::TAU;
use std::fmt::Write;

use glam::{Vec2, Vec3};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use serde_json::json;

use super::fixtures::{Folder, Gltf, SQUARE, texels};
use super::{assert_sound, contents, load, load_obj, lut, triangles};
use crate::import::lut::cube_file;
use crate::import::text::decode;
use crate::{Scene, Stage};

fn config() -> Config {
    let mut config = Config {
        failure_persistence: None,
        ..Config::default()
    };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(7);
    }
    config
}

/// The text with each line in its own one of the styles that people write.
fn restyled(text: &str, styles: &[u8]) -> Vec<u8> {
    let mut result = String::new();
    for (line, style) in text.lines().zip(styles.iter().cycle()) {
        let pick = |bit: u8, this, that| if style >> bit & 1 == 1 { this } else { that };
        let line = line
            .replace('.', pick(0, ",", "."))
            .replace(' ', pick(1, "\t ", " "));
        let line = line.replacen(' ', pick(2, " \\\n", " "), 1);
        result += pick(3, "  ", "");
        result += &if style >> 4 & 1 == 1 {
            line.to_uppercase()
        } else {
            line.to_lowercase()
        };
        result += pick(5, " # é", "");
        result += pick(6, "\r\n", pick(7, "\r", "\n"));
    }
    match styles.len() % 3 {
        0 => format!("\u{feff}{result}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        1 => encoding_rs::WINDOWS_1252.encode(&result).0.into(),
        _ => result.into(),
    }
}

/// Where to change a file, how, and with what.
type Damage = (Index, u8, &'static str, u8);

fn damage() -> impl Strategy<Value = Vec<Damage>> {
    const PIECES: &[&str] = &[
        "0",
        "1",
        "2",
        "3",
        "5",
        "-1",
        "0.5",
        "1e38",
        "-3e38",
        "1e-38",
        "1e12",
        "1e-12",
        "1e99",
        "nan",
        "4294967295",
        "18446744073709551615",
        "-9223372036854775808",
        "5126",
        "5122",
        "\n",
        "\\",
        "/",
        "#",
        " ",
        ",",
        "é",
        "[]",
        "{}",
        "null",
        "\"",
    ];
    vec(
        (any::<Index>(), 0..12_u8, select(PIECES), any::<u8>()),
        1..4,
    )
}

/// Most changes swap one number for another, since those get past the syntax.
fn damaged(file: impl Into<Vec<u8>>, changes: &[Damage]) -> Vec<u8> {
    let mut bytes = file.into();
    for &(place, how, piece, byte) in changes {
        let at = place.index(bytes.len() + 1);
        let is_number = |byte: &&u8| byte.is_ascii_digit() || b".-".contains(byte);
        let start = at
            + bytes[at..]
                .iter()
                .take_while(|byte| !is_number(byte))
                .count();
        let end = start + bytes[start..].iter().take_while(is_number).count();
        match how {
            0 => bytes.truncate(at),
            1 => drop(bytes.splice(at..at, piece.bytes())),
            2 => drop(bytes.splice(at..bytes.len().min(at + 1), [byte])),
            _ => drop(bytes.splice(start..end, piece.bytes())),
        }
    }
    bytes
}

fn rich_gltf() -> Gltf {
    let mut file = Gltf::square();
    let (joints, ones) = (
        file.accessor(&[0; 16], 5121, "VEC4", 4),
        file.floats(&[[1.0; 4]; 4]),
    );
    for (name, accessor) in [
        ("JOINTS_0", joints),
        ("WEIGHTS_0", ones),
        ("COLOR_0", ones),
        ("TANGENT", ones),
    ] {
        file.primitive()["attributes"][name] = json!(accessor);
    }
    let indices = json!({ "bufferView": 3, "componentType": 5121, "byteOffset": 0 });
    file.json["accessors"][1]["sparse"] =
        json!({ "count": 2, "indices": indices, "values": { "bufferView": 0 } });
    file.json["bufferViews"][0]["byteStride"] = json!(12);
    file.json["skins"] = json!([{ "joints": [1] }]);
    file.json["cameras"] =
        json!([{ "type": "perspective", "perspective": { "yfov": 1, "znear": 1 } }]);
    file.nodes(
        &[0],
        json!([
            { "mesh": 0, "children": [1, 2], "scale": [1, 2, 3], "rotation": [0, 0, 1, 1] },
            { "camera": 0, "translation": [0, 0, 3] },
            { "mesh": 0, "skin": 0 },
        ]),
    );
    file.texture(&texels(1, [[128; 4]]), json!({ "wrapS": 10497 }));
    file.json["materials"][0]["normalTexture"] = json!({ "index": 0, "texCoord": 0, "scale": 1 });
    let spot = json!({ "innerConeAngle": 0, "outerConeAngle": 1 });
    file.light(
        json!({ "type": "spot", "intensity": 9, "color": [1, 1, 1], "spot": spot }),
        [0.0, 0.0, 2.0],
    );
    file
}

const SCENE: &str = "version = 1\ncamera = { position = [0, 2, 6], fov = 50 }
[[object]]\nfit = 1\nscale = [1, 2, 3]\nposition = [1, 2, 3]\ngrid = { count = 3, spacing = 2 }
material = { stripes = 3, opacity = 0.5, uv_scale = 2 }
[[light]]\nkind = 'spot'\ncone = [1, 2]\nintensity = 2\nattenuation = [1, 0, 1]
[[swarm]]\ncount = 3\nseed = 4\nradius = 2\n[render]\nlight_cutoff = 0.5
[post]\nexposure = 2\neffects = ['blur', { kind = 'kernel', weights = [[1, 2, 3]] }]";

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_style_of_an_obj_changes_nothing(
        points in vec([-9.0..9.0_f32, -9.0..9.0, -9.0..9.0], 3..12),
        faces in vec((vec(any::<Index>(), 3..7), 0..4_usize), 0..8),
        styles in vec(any::<u8>(), 1..12),
    ) {
        let mut text = SQUARE.to_owned();
        for [x, y, z] in &points {
            writeln!(text, "v {x} {y} {z}")?;
        }
        let (mut absolute, mut relative) = (text.clone(), text);
        for (corners, form) in faces {
            let rest = ["", "/2", "//1", "/3/1"][form];
            let face = |first: i64| -> String {
                let index = |corner: &Index| first + corner.index(points.len()) as i64;
                corners.iter().map(|corner| format!(" {}{rest}", index(corner))).collect()
            };
            writeln!(absolute, "f{}", face(5))?;
            writeln!(relative, "f{}", face(-(points.len() as i64)))?;
        }
        let styled = load_obj(restyled(&relative, &styles)).unwrap();
        prop_assert_eq!(contents(&styled), contents(&load_obj(absolute).unwrap()));
    }

    #[test]
    fn a_star_is_covered_exactly_once(radii in vec(0.1..1.0_f32, 4..120)) {
        let step = TAU / radii.len() as f32;
        let (mut text, mut face, mut expected) = (String::new(), "f".to_owned(), 0.0);
        for (index, radius) in radii.iter().enumerate() {
            let Vec2 { x, y } = Vec2::from_angle(index as f32 * step) * radius;
            writeln!(text, "v {x} {y} 0")?;
            write!(face, " {}", index + 1)?;
            expected += radius * radii[(index + 1) % radii.len()] * step.sin();
        }
        let all = triangles(&load_obj(text + &face).unwrap().batches[0]);
        let found: f32 = all.iter().map(|&[a, b, c]| (b - a).cross(c - a).length()).sum();
        prop_assert!((found - expected).abs() < 1e-4, "{found} is not {expected}");
    }

    #[test]
    fn a_cube_file_keeps_its_entries_in_any_style(
        entries in vec([-2.0..2.0_f32, -2.0..2.0, -2.0..2.0], 27),
        styles in vec(any::<u8>(), 1..12),
    ) {
        let mut text = "TITLE \"a b\"\nLUT_3D_SIZE 3\n".to_owned();
        for [r, g, b] in &entries {
            writeln!(text, "{r} {g} {b}")?;
        }
        let cube = cube_file(&decode(restyled(&text, &styles))).unwrap().1.unwrap();
        prop_assert_eq!(cube.entries, Vec::from_iter(entries.into_iter().map(Vec3::from)));
    }

    #[test]
    fn a_damaged_cube_file_is_refused_or_sound(changes in damage()) {
        let text = format!("LUT_1D_SIZE 2\nLUT_3D_SIZE 2\nDOMAIN_MAX 1 1 1\n0 0 0\n1 1 1\n{}", lut::NEUTRAL);
        if let Ok((curves, cube)) = cube_file(&decode(damaged(text, &changes))) {
            prop_assert!(curves.is_none_or(|c| c.entries.len() >= 2 && c.domain[0].cmplt(c.domain[1]).all()));
            prop_assert!(cube.is_none_or(|c| c.entries.len() == c.size.pow(3) as usize));
        }
    }

    // `load` holds whatever it accepts to the stage's promises.
    #[test]
    fn a_damaged_model_is_refused_by_name_or_sound(changes in damage(), target in 0..5) {
        let folder = Folder::new();
        let mtl = "Kd 1 0 0\nKe 1\nNs 9\nd 1\nPr 0.5\nbump -bm 2 -s 1 2 -o 1 1 a.png";
        folder.image("a.png", texels(1, [[9; 4]]));
        folder.square(mtl);
        let more = "s 1\nv 0 0.5 0 1 0 0\nv 0 0 1\nf 1/1 2/2 3/3 -2/1 4/4\nf 1 2 -1\nl 1 2\n";
        let mut file = rich_gltf();
        let path = match target {
            0 => folder.write("square.obj", damaged(format!("mtllib square.mtl\nusemtl m\n{SQUARE}{more}"), &changes)),
            1 => folder.square(&String::from_utf8_lossy(&damaged(mtl, &changes))),
            2 => folder.write("square.gltf", damaged(file.text(None), &changes)),
            3 => folder.write("square.glb", damaged(file.glb(), &changes)),
            _ => {
                for (place, _, _, byte) in changes {
                    *place.get_mut(&mut file.bytes) = byte;
                }
                folder.write("square.glb", file.glb())
            }
        };
        if let Err(error) = load(&path).and_then(|_| Scene::open(&path)) {
            let message = format!("{error:#}");
            prop_assert!(message.contains("square."), "{message}");
        }
    }

    #[test]
    fn a_damaged_scene_is_refused_by_line_or_survives_saving(changes in damage()) {
        let here = std::path::Path::new("/");
        match Scene::from_toml(&decode(damaged(SCENE, &changes)), here) {
            Err(error) => prop_assert!(error.to_string().starts_with("line "), "{error}"),
            Ok(scene) => {
                prop_assert_eq!(&Scene::from_toml(&scene.to_toml(here).unwrap(), here).unwrap(), &scene);
                Stage::load(&scene).iter().for_each(assert_sound);
            }
        }
    }
}

#[test]
fn the_files_that_get_damaged_are_sound_to_begin_with() {
    let folder = Folder::new();
    assert_eq!(
        load(&folder.write("a.glb", rich_gltf().glb()))
            .unwrap()
            .batches
            .len(),
        2
    );
    assert_eq!(super::load_toml(&folder, SCENE).lights.iter().count(), 4);
}
