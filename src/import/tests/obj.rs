use std::fmt::Write;

use glam::{Vec2, Vec3, Vec4};

use super::fixtures::{Folder, SQUARE};
use super::{area, assert_near, contents, load_obj, load_toml, triangles};

const CORNERS: &str = "v 0 0 0\nv 1.5 0 0\nv 1.5 1 0\nv 0 1 0\n";
const TETRAHEDRON: &str =
    "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

#[test]
fn every_way_of_writing_text_gives_the_same_model() {
    let clean = format!("{CORNERS}f 1 2 3 4\n");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let marked = format!("\u{feff}{clean}");
    let variants: [Vec<u8>; _] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&clean, u16::to_le_bytes),
        [b"# caf\xe9\n", clean.as_bytes()].concat(),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', "\r").into(),
        clean.replace(' ', "\t").replace('\n', " \n\n   ").into(),
        clean.replace('\n', " # note\n").into(),
        clean.replace('\n', "#1\n# C:\\models\\\n").into(),
        clean.replace(' ', " \\\r\n  ").into(),
        clean.replace('.', ",").into(),
        clean.to_uppercase().into(),
        format!("{}\u{1a}", clean.trim_end()).into(),
    ];
    let expected = contents(&load_obj(&clean).unwrap());
    for variant in variants {
        let shown = String::from_utf8_lossy(&variant);
        assert_eq!(
            contents(&load_obj(&variant).unwrap()),
            expected,
            "{shown:?}"
        );
    }
}

#[test]
fn every_way_of_writing_a_face_gives_the_same_model() {
    let expected = contents(&load_obj(format!("{CORNERS}f 1 2 3 4\n")).unwrap());
    for variant in [
        format!("{CORNERS}f -4 -3 -2 -1\nv 9 9 9\n"),
        format!("f 1 2 3 4\n{CORNERS}"),
        format!("{CORNERS}f 1/1/1 2/2/2 3/3/3 4/4/4\n"),
        format!("{CORNERS}vn 1 0 0\nf 1/-1/1 2/-1/1 3/-1/1 4/-1/2\n"),
        format!("{CORNERS}vn 0 0 0\nf 1//1 2//1 3//1 4//1\n"),
        format!("{CORNERS}vn 0 0 7\nf 1//1 2//1 3//1\nf 1 3 4\n"),
        format!("{CORNERS}f 1// 2// 3/0/0 4/\n"),
        format!("{CORNERS}f 1 2 3 4\nf 1 1 2\nf 1 2\nl 1\ncurv 0 1 1 2\n"),
        format!("{}f 1 2 3 4\n", CORNERS.replace('\n', " 1.0\n")),
        format!("{}f 1 2 3 4\n", CORNERS.replacen(" 0\n", " 0 1 1 1\n", 2)),
        format!("{CORNERS}usemtl\nf 1 2 3 4\nusemtl unknown\ng\no\n"),
    ] {
        assert_eq!(
            contents(&load_obj(&variant).unwrap()),
            expected,
            "{variant:?}"
        );
    }
}

#[test]
fn a_concave_polygon_is_covered_once_from_any_corner_and_either_side() {
    let ell = "v 0 0 0\nv 3 0 0\nv 3 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\n";
    for (mut order, side) in [([1, 2, 3, 4, 5, 6], 1.0), ([6, 5, 4, 3, 2, 1], -1.0)] {
        for _ in 0..6 {
            order.rotate_left(1);
            let face = order.map(|index| index.to_string()).join(" ");
            let stage = load_obj(format!("{ell}f {face}\n")).unwrap();
            assert_eq!(area(&stage), 5.0 * side);
            for normal in &stage.batches[0].mesh.normals {
                assert_near(*normal, Vec3::Z * side);
            }
        }
    }
}

#[test]
fn attributes_stay_with_their_vertices_when_only_some_have_them() {
    let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 5 0 0 255 0 0\nv 6 0 0 255 0 0\nv 5 1 0 255 0 0
        vt 0.25\nvt 0.25 0 0\nvn 1 0 0\nf 1 2 3\nf 4/1/1 5/2/1 6/1/1\n";
    let mesh = &load_obj(text).unwrap().batches[0].mesh;
    assert_eq!(mesh.positions.len(), 6);
    for (at, position) in mesh.positions.iter().enumerate() {
        let expected = if position.x < 5.0 {
            (Vec3::Z, Vec2::ZERO, Vec4::ONE)
        } else {
            (Vec3::X, Vec2::new(0.25, 1.0), Vec4::X + Vec4::W)
        };
        assert_eq!(
            (mesh.normals[at], mesh.uvs[0][at], mesh.colors[at]),
            expected
        );
    }
}

#[test]
fn smoothing_groups_or_else_the_angle_decide_on_an_edge() {
    let is_smooth = |height: f32, first: &str, second: &str| {
        let roof = format!("v 0 0 {height}\nv 0 1 {height}\nv -1 0 0\nv 1 0 0\n");
        let stage = load_obj(format!("{roof}{first}\nf 1 2 3\n{second}\nf 2 1 4\n")).unwrap();
        let normals = &stage.batches[0].mesh.normals;
        normals.len() == 4
            && normals
                .iter()
                .filter(|n| n.abs_diff_eq(Vec3::Z, 1e-5))
                .count()
                == 2
    };
    assert!(is_smooth(0.2, "", ""));
    assert!(!is_smooth(1.0, "", ""));
    assert!(is_smooth(1.0, "s 1", ""));
    assert!(!is_smooth(0.2, "s 1", "s 2"));
    assert!(!is_smooth(0.2, "s off", ""));
}

#[test]
fn only_a_closed_surface_that_is_wound_outwards_is_one_sided() {
    let is_two_sided = |text: &str| load_obj(text).unwrap().batches[0].material.two_sided;
    assert!(!is_two_sided(TETRAHEDRON));
    assert!(is_two_sided(SQUARE));
    assert!(is_two_sided(&TETRAHEDRON.replace("f 2 3 4", "f 2 4 3")));
    assert!(is_two_sided(&TETRAHEDRON.replace("v 0 0 1", "v 0 0 -1")));
}

#[test]
fn fit_undoes_any_units_and_any_distance_from_the_origin() {
    let folder = Folder::new();
    for (unit, offset) in [(1.0, 0.0), (1e-20, 0.0), (1e20, 0.0), (0.001, 5e6)] {
        let mut text = String::new();
        for [x, y] in [[0.0, 0.0], [4.0, 0.0], [1.0, 1.0]] {
            writeln!(
                text,
                "v {} {} {offset}",
                offset + x * unit,
                y * unit - offset
            )
            .unwrap();
        }
        folder.write("far.obj", text + "f 1 2 3\n");
        let stage = load_toml(&folder, "[[object]]\nmesh = 'far.obj'\nfit = 2");
        let [a, b, c] = triangles(&stage.batches[0])[0];
        assert_near(a, [-1.0, 0.0, 0.0]);
        assert_near(b, [1.0, 0.0, 0.0]);
        assert_near(c, [-0.5, 0.5, 0.0]);
    }
}

/// A wavy sheet of `side` by `side` squares whose right half has a material of its own.
fn sheet(side: usize) -> String {
    let mut text = String::new();
    for (x, y) in (0..=side).flat_map(|x| (0..=side).map(move |y| (x, y))) {
        writeln!(text, "v {x} {y} {}", (y as f32 / 5.0).sin()).unwrap();
    }
    for x in 0..side {
        writeln!(text, "usemtl half{}", 2 * x / side).unwrap();
        for a in (1..=side).map(|y| x * (side + 1) + y) {
            writeln!(text, "f {a} {} {} {}", a + side + 1, a + side + 2, a + 1).unwrap();
        }
    }
    text
}

#[test]
fn a_large_mesh_is_simplified_in_pieces_without_cracks() {
    let stage = load_obj(sheet(240).replace("half1", "half0")).unwrap();
    let mesh = &stage.batches[0].mesh;
    let coarser = mesh.lods[1].indices.as_chunks::<3>().0;
    assert!(coarser.len() < 240 * 240 * 2 * 2 / 3);
    let edges = coarser
        .iter()
        .flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
    let edges: std::collections::HashSet<_> = edges.collect();
    for &(from, _) in edges
        .iter()
        .filter(|&&(from, to)| !edges.contains(&(to, from)))
    {
        let Vec3 { x, y, .. } = mesh.positions[from as usize];
        assert!(
            x % 240.0 == 0.0 || y % 240.0 == 0.0,
            "an open edge at {x}, {y}"
        );
    }
}

#[test]
fn levels_of_detail_shrink_and_keep_the_seam_between_materials() {
    let stage = load_obj(sheet(100)).unwrap();
    assert_eq!(stage.batches.len(), 2);
    for mesh in stage.batches.iter().map(|batch| &batch.mesh) {
        assert_eq!(mesh.positions.len(), 51 * 101, "runs are welded together");
        assert!(mesh.lods.len() > 4);
        for pair in mesh.lods.windows(2) {
            assert!(pair[1].indices.len() < pair[0].indices.len());
            assert!(pair[1].error >= pair[0].error);
        }
        let coarsest = &mesh.lods.last().unwrap().indices;
        let seam = (0..).zip(&mesh.positions).filter(|(_, p)| p.x == 50.0);
        assert_eq!(
            seam.filter(|(index, _)| coarsest.contains(index)).count(),
            101
        );
    }
}

#[test]
fn a_non_finite_attribute_in_any_spelling_costs_only_itself() {
    let model = |uv: &str, normal: &str, color: &str| {
        let text = SQUARE.replace("vt 1 1", uv).replace("vn 0 0 1", normal);
        contents(&load_obj(text.replace("v 1 1 0", &format!("v 1 1 0 {color}"))).unwrap())
    };
    let expected = model("vt 0 0", "vn 0 0 1", "");
    for bad in [
        "nan",
        "-nan(ind)",
        "NaNQ",
        "1.#QNAN0",
        "-1.#IND00",
        "1.#INF",
        "-Infinity",
        "1e39",
    ] {
        let found = model(
            &format!("vt {bad} 1"),
            &format!("vn 1 {bad} 0"),
            &format!("0 0 {bad}"),
        );
        assert_eq!(found, expected, "{bad}");
    }
}
