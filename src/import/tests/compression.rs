use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::{Vec2, Vec3, Vec4};
use serde_json::json;

use super::fixtures::{Folder, Gltf, assert_fails};
use super::{area, contents, load, load_gltf};

/// The square with its texture coordinates and the colour (255, 51, 0), from Google's encoder.
const DRACO_SQUARE: &str = "RFJBQ08CAgEBAAAABAICAgAAAR//ARH/ARH/ARED/wAAAAAAAQAAAQAJAwAAAgEDCQIAAQIBAgID\
    AAIBAQEBAAMDATABEAMAKIKYAAAAAAD/BwAAAACAvwAAgL8AAAAAAAAAQAsBAQEAAwMBIAEgAwDwg6YAAAAAAP8DAAAA\
    AAAAAAAAAAAAgD8KAQEBAQFnWTVVBf+PVQUEu8iNgAAAAAD/AAAA";

fn draco(damage: impl FnOnce(&mut Vec<u8>)) -> Gltf {
    let mut stream = STANDARD.decode(DRACO_SQUARE).unwrap();
    damage(&mut stream);
    let mut file = Gltf::square();
    let (view, colors) = (file.view(&stream), file.accessor(&[], 5121, "VEC3", 4));
    file.json["accessors"][colors]["normalized"] = json!(true);
    for accessor in file.json["accessors"].as_array_mut().unwrap() {
        accessor.as_object_mut().unwrap().remove("bufferView");
    }
    let ids = json!({ "POSITION": 0, "TEXCOORD_0": 1, "COLOR_0": 2 });
    let name = "KHR_draco_mesh_compression";
    file.primitive()["attributes"] = json!({ "POSITION": 0, "TEXCOORD_0": 2, "COLOR_0": colors });
    file.primitive()["extensions"] = json!({ name: { "bufferView": view, "attributes": ids } });
    file.json["extensionsRequired"] = json!([name]);
    file
}

#[test]
fn a_draco_stream_gives_its_triangles_and_attributes() {
    let stage = load_gltf(&draco(|_| {})).unwrap();
    let mesh = &stage.batches[0].mesh;
    assert_eq!(
        (area(&stage), stage.bounds.max),
        (4.0, Vec3::new(1.0, 1.0, 0.0))
    );
    assert_eq!(mesh.colors, [Vec4::new(1.0, 0.2, 0.0, 1.0); 4]);
    for (position, uv) in mesh.positions.iter().zip(&mesh.uvs[0]) {
        assert_eq!(*uv, Vec2::new(1.0 + position.x, 1.0 - position.y) / 2.0);
    }
}

#[test]
fn a_damaged_or_vast_draco_stream_is_refused() {
    assert_fails(
        load_gltf(&draco(|stream| stream.truncate(60))),
        &["model.glb", "mesh 0", "Draco", "cut short"],
    );
    // The counts of vertices, faces and symbols, each made 2^26.
    let file = draco(|stream| {
        for at in [15, 13, 12] {
            stream.splice(at..=at, [0x80, 0x80, 0x80, 0x20]);
        }
    });
    assert_fails(load_gltf(&file), &["Draco", "over the limit"]);
    // `load` holds whatever it accepts to the stage's promises.
    for at in 0..STANDARD.decode(DRACO_SQUARE).unwrap().len() {
        if let Err(error) = load_gltf(&draco(|stream| stream[at] ^= 0x55)) {
            assert!(format!("{error:#}").contains("model.glb"));
        }
    }
}

/// The square with filtered positions and its indices compressed, and no fallback data.
fn meshopt(
    name: &str,
    change: impl FnOnce(&mut serde_json::Value),
) -> anyhow::Result<crate::Stage> {
    let mut file = Gltf::square();
    let positions: Vec<[f32; 3]> = bytemuck::pod_collect_to_vec(&file.bytes[..48]);
    // The exponential filter: a 24-bit mantissa under an exponent, here -1.
    let filtered: Vec<_> = (positions.iter())
        .map(|p| p.map(|v| 0xff00_0000 | (2.0 * v) as i32 as u32 & 0xff_ffff))
        .collect();
    for (view, stream, count, stride, mode, filter) in [
        (
            0,
            meshopt::encode_vertex_buffer(&filtered),
            4,
            12,
            "ATTRIBUTES",
            "EXPONENTIAL",
        ),
        (
            3,
            meshopt::encode_index_buffer(&[0, 1, 2, 0, 2, 3], 4),
            6,
            2,
            "TRIANGLES",
            "NONE",
        ),
    ] {
        let source = file.view(&stream.unwrap());
        let mut json = file.json["bufferViews"][source].clone();
        (json["count"], json["byteStride"]) = (json!(count), json!(stride));
        (json["mode"], json["filter"]) = (json!(mode), json!(filter));
        file.json["bufferViews"][view] =
            json!({ "buffer": 1, "byteLength": count * stride, "extensions": { name: json } });
    }
    file.json["accessors"][3]["componentType"] = json!(5123);
    file.json["extensionsRequired"] = json!([name]);
    change(&mut file.json["bufferViews"][0]["extensions"][name]);
    let mut json: serde_json::Value = serde_json::from_str(&file.text(None)).unwrap();
    let fallback = json!({ "byteLength": 48, "extensions": { name: { "fallback": true } } });
    json["buffers"].as_array_mut().unwrap().push(fallback);
    load(&Folder::new().write("model.gltf", json.to_string()))
}

#[test]
fn meshopt_streams_give_the_same_model() {
    let expected = contents(&load_gltf(&Gltf::square()).unwrap());
    for name in ["EXT_meshopt_compression", "KHR_meshopt_compression"] {
        assert_eq!(contents(&meshopt(name, |_| {}).unwrap()), expected);
    }
}

#[test]
fn a_damaged_or_vast_meshopt_stream_is_refused() {
    for (key, value, cause) in [
        ("byteLength", json!(20), "cut short"),
        ("byteOffset", json!(9999), "past the end"),
        ("byteStride", json!(6), "do not allow"),
        ("filter", json!("QUATERNION"), "do not allow"),
        ("count", json!(u64::MAX), "over the limit"),
    ] {
        let loaded = meshopt("EXT_meshopt_compression", |stream| stream[key] = value);
        assert_fails(loaded, &["model.gltf", "buffer view 0", cause]);
    }
}
