use anyhow::Result;
use glam::{Vec3, Vec4};

use super::fixtures::{Folder, assert_fails};
use super::{area, contents, load};
use crate::Stage;

const TEXT: &str = "solid a\nfacet normal nan 0 0\nouter loop\nvertex 0 0 0\nvertex 1.5 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid a\n";

fn load_stl(bytes: impl AsRef<[u8]>) -> Result<Stage> {
    load(&Folder::new().write("model.stl", bytes))
}

fn binary(header: &[u8], word: fn(u32) -> [u8; 4], color: [u8; 2]) -> Vec<u8> {
    let mut bytes = header.to_vec();
    bytes.resize(80, b' ');
    bytes.extend(word(1));
    let floats = [[0.0; 3], [0.0; 3], [1.5, 0.0, 0.0], [0.0, 1.0, 0.0_f32]];
    bytes.extend(
        floats
            .as_flattened()
            .iter()
            .flat_map(|float| word(float.to_bits())),
    );
    bytes.extend(color);
    bytes
}

#[test]
fn text_and_both_byte_orders_give_the_same_model() {
    let stage = load_stl(TEXT).unwrap();
    assert_eq!(area(&stage), 0.75);
    assert_eq!(stage.batches[0].mesh.normals, [Vec3::Z; 3]);
    for variant in [
        binary(b"solid, though binary", u32::to_le_bytes, [0; 2]),
        binary(b"", u32::to_be_bytes, [0; 2]),
        [binary(b"solid", u32::to_le_bytes, [0; 2]), vec![0; 7]].concat(),
        TEXT.to_uppercase().replace('\n', "\r\n  ").into(),
        format!("\u{feff}solid\nendsolid\n{}", TEXT.replace('.', ",")).into(),
    ] {
        assert_eq!(contents(&load_stl(variant).unwrap()), contents(&stage));
    }
}

#[test]
fn a_facet_has_its_colour_in_either_convention() {
    let magics = b"COLOR=\x00\xff\x00\xff";
    for (header, bits, expected) in [
        (&b""[..], 0x801f_u16, Vec4::Z),
        (magics, 0x001f, Vec4::X),
        (magics, 0x801f, Vec4::Y),
    ] {
        let stage = load_stl(binary(header, u32::to_le_bytes, bits.to_le_bytes())).unwrap();
        assert_eq!(stage.batches[0].mesh.colors, [expected + Vec4::W; 3]);
    }
}

#[test]
fn a_bad_stl_is_refused_with_its_place() {
    let whole = binary(b"solid", u32::to_le_bytes, [0; 2]);
    assert_fails(
        load_stl(&whole[..120]),
        &["model.stl", "0 of its 1 triangles"],
    );
    assert_fails(load_stl("a note"), &["not an STL"]);
    for (from, to, pieces) in [
        ("1.5", "inf", ["line 5", "finite"]),
        ("vertex 0 1 0\n", "", ["line 6", "three vertices"]),
        ("outer", "inner", ["line 3", "`inner`"]),
        ("endsolid a\n", "", ["line 8", "cut short"]),
    ] {
        assert_fails(load_stl(TEXT.replace(from, to)), &pieces);
    }
}
