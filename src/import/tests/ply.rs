use anyhow::Result;
use glam::{Vec2, Vec3, Vec4};

use super::fixtures::{Folder, assert_fails, texels};
use super::{area, assert_near, contents, load};
use crate::Stage;
use crate::stage::MapSlot;

const CORNERS: [[f32; 3]; 4] = [
    [0.0, 0.0, 0.0],
    [1.5, 0.0, 0.0],
    [1.5, 1.0, 0.0],
    [0.0, 1.0, 0.0],
];
const VERTEX: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n";
const COLOR: &str = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
const FACE: &str = "element face 1\nproperty list uchar int vertex_indices\n";

fn load_ply(bytes: impl AsRef<[u8]>) -> Result<Stage> {
    load(&Folder::new().write("model.ply", bytes))
}

/// `more` follows each position, and `rest` follows the vertices.
fn text(header: &str, more: &str, rest: &str) -> String {
    let vertices = CORNERS
        .map(|[x, y, z]| format!("{x} {y} {z} {more}\n"))
        .concat();
    format!("ply\nformat ascii 1.0\n{VERTEX}{header}end_header\n{vertices}{rest}")
}

fn coloured() -> String {
    text(&format!("{COLOR}{FACE}"), "255 188 0", "4 0 1 2 3\n")
}

fn binary(order: &str, word: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let mut bytes =
        format!("ply\nformat binary_{order}_endian 1.0\n{VERTEX}{COLOR}{FACE}end_header\n")
            .into_bytes();
    for corner in CORNERS {
        bytes.extend(corner.map(f32::to_bits).map(word).as_flattened());
        bytes.extend([255, 188, 0]);
    }
    bytes.push(4);
    bytes.extend([0, 1, 2, 3].map(word).as_flattened());
    bytes
}

#[test]
fn text_and_both_byte_orders_give_the_same_coloured_model() {
    let clean = coloured();
    let stage = load_ply(&clean).unwrap();
    assert_eq!(area(&stage), 1.5);
    assert_near(
        stage.batches[0].mesh.colors[0].truncate(),
        [1.0, 0.5029, 0.0],
    );
    for variant in [
        binary("little", u32::to_le_bytes),
        binary("big", u32::to_be_bytes),
        format!("\u{feff}{}", clean.replace('\n', " \r\n\r\n")).into(),
        clean.replace("1.5", "1,5").replace(' ', "\t").into(),
        clean
            .replace("element face", "Made by hand\nelement face")
            .into(),
        clean.replace("uchar red", "float red").into(),
        clean.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        let shown = String::from_utf8_lossy(&variant);
        assert_eq!(
            contents(&load_ply(&variant).unwrap()),
            contents(&stage),
            "{shown}"
        );
    }
}

#[test]
fn a_face_may_have_its_own_colour_and_texture_coordinates() {
    let folder = Folder::new();
    folder.image("Skin A.png", texels(1, [[1, 2, 3, 255]]));
    let header = format!(
        "comment TextureFile Skin A.png\n{FACE}{COLOR}property list uchar float texcoord\n"
    );
    let file = text(&header, "", "3 0 1 2 0 0 255 6 0 0 1 0 1 0.25\n");
    let stage = load(&folder.write("a.ply", file)).unwrap();
    let (mesh, material) = (&stage.batches[0].mesh, &stage.batches[0].material);
    assert_eq!(mesh.colors, [Vec4::Z + Vec4::W; 3]);
    assert_eq!(mesh.uvs[0], [Vec2::Y, Vec2::ONE, Vec2::new(1.0, 0.75)]);
    assert_eq!(
        material.map(MapSlot::Diffuse).unwrap().texture.levels[0].bytes,
        [1, 2, 3, 255]
    );
}

#[test]
fn strips_are_faces_and_a_bad_normal_is_made_anew() {
    let header = "property float nx\nproperty float ny\nproperty float nz\nelement tristrips 1\nproperty list int int vertex_indices\n";
    let stage = load_ply(text(header, "-nan(ind) 0 0", "5 0 1 3 2 -1\n")).unwrap();
    assert_eq!(area(&stage), 1.5);
    assert_eq!(stage.batches[0].mesh.normals, [Vec3::Z; 4]);
}

#[test]
fn a_bad_ply_is_refused_with_its_place() {
    let whole = binary("little", u32::to_le_bytes);
    assert_fails(
        load_ply(&whole[..whole.len() - 1]),
        &["model.ply", "cut short", "`face` 0"],
    );
    for (from, to, pieces) in [
        ("ply\n", "", ["not a PLY", ""]),
        ("float y", "real y", ["line 5", "real"]),
        ("1.5 1 0", "1.5 nan 0", ["line 15", "finite"]),
        ("1.5 1 0", "1.5 1", ["line 15", "`blue` is missing"]),
        ("2 3\n", "2 4\n", ["line 17", "index 4 is out of range"]),
        ("face 1", "face 2", ["cut short", "`face` 1 of 2"]),
        ("vertex 4", "vertex 4000000000", ["over the limit", ""]),
    ] {
        assert_fails(load_ply(coloured().replace(from, to)), &pieces);
    }
}
