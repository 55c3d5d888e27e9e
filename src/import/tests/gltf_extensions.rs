use std::f32::consts::FRAC_1_SQRT_2;

use glam::Vec3;
use serde_json::{Value, json};

use super::fixtures::{Gltf, assert_fails, texels};
use super::{assert_near, load_gltf};
use crate::stage::{MapSlot, Material, Shading};

fn material(file: &mut Gltf, extension: &str, json: Value) -> Material {
    file.json["materials"][0]["extensions"] = json!({ extension: json });
    file.json["extensionsRequired"] = json!([extension]);
    load_gltf(file).unwrap().batches[0].material.clone()
}

fn bytes(material: &Material, slot: MapSlot) -> &[u8] {
    &material.map(slot).unwrap().texture.levels[0].bytes
}

const SPECULAR_GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";

#[test]
fn specular_glossiness_becomes_the_metalness_that_reflects_the_same() {
    let base = Vec3::new(0.9, 0.6, 0.3);
    for expected in [0.0, 0.3, 1.0] {
        let specular = Vec3::splat(0.04).lerp(base, expected);
        let diffuse = base * (1.0 - expected) * 0.96 / (1.0 - specular.x);
        let json = json!({ "diffuseFactor": diffuse.extend(1.0), "specularFactor": specular, "glossinessFactor": 0.75 });
        let found = material(&mut Gltf::square(), SPECULAR_GLOSSINESS, json);
        let Shading::Ggx {
            metallic,
            roughness,
        } = found.shading
        else {
            panic!("not GGX")
        };
        assert_near(found.diffuse, base);
        assert_near(Vec3::new(metallic, roughness, 0.0), [expected, 0.25, 0.0]);
    }
}

#[test]
fn specular_glossiness_maps_are_converted_texel_by_texel() {
    let mut file = Gltf::square();
    file.texture(
        &texels(2, [[200, 100, 50, 255], [255, 128, 0, 51]]),
        json!({}),
    );
    let plastic = json!({ "diffuseTexture": { "index": 0 }, "specularFactor": [0.04, 0.04, 0.04], "glossinessFactor": 0.2 });
    let found = material(&mut file, SPECULAR_GLOSSINESS, plastic);
    assert_eq!(
        bytes(&found, MapSlot::Diffuse),
        [200, 100, 50, 255, 255, 128, 0, 255]
    );
    assert_eq!(bytes(&found, MapSlot::Specular)[1..3], [204, 0]);

    let metal =
        json!({ "diffuseFactor": [0, 0, 0, 1], "specularGlossinessTexture": { "index": 0 } });
    let found = material(&mut file, SPECULAR_GLOSSINESS, metal);
    assert_eq!(
        bytes(&found, MapSlot::Diffuse),
        [200, 100, 50, 255, 255, 128, 0, 255]
    );
    assert_eq!(
        bytes(&found, MapSlot::Specular),
        [255, 0, 255, 255, 255, 204, 255, 255]
    );
}

#[test]
fn a_transmission_map_takes_the_spare_channel_of_the_metal_map() {
    let mut file = Gltf::square();
    file.texture(&texels(1, [[10, 20, 30, 255]]), json!({}));
    let name = "KHR_materials_transmission";
    let mapped = json!({ "transmissionFactor": 0.5, "transmissionTexture": { "index": 0 } });
    let found = material(&mut file, name, mapped);
    assert_eq!(found.transmission, 0.5);
    assert_eq!(bytes(&found, MapSlot::Specular), [10, 255, 255, 255]);

    file.json["materials"][0]["pbrMetallicRoughness"]["metallicRoughnessTexture"] =
        json!({ "index": 0 });
    let found = material(&mut file, name, json!({ "transmissionFactor": 1 }));
    assert_eq!(bytes(&found, MapSlot::Specular), [255, 20, 30, 255]);
}

#[test]
fn gpu_instances_are_placed_within_their_node() {
    let mut file = Gltf::square();
    let mut attributes = json!({
        "TRANSLATION": file.floats(&[[0.0; 3], [5.0, 0.0, 0.0]]),
        "ROTATION": file.floats(&[[0.0, 0.0, 0.0, 1.0], [0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2]]),
        "SCALE": file.floats(&[[1.0; 3], [3.0; 3]]),
    });
    let mut load = |attributes: &Value| {
        let extensions = json!({ "EXT_mesh_gpu_instancing": { "attributes": attributes } });
        file.nodes(
            &[0],
            json!([{ "mesh": 0, "scale": [2, 2, 2], "extensions": extensions }]),
        );
        load_gltf(&file)
    };
    let [first, second] = load(&attributes).unwrap().batches[0].instances[..] else {
        panic!("two instances")
    };
    assert_near(first.transform.transform_point3(Vec3::X), [2.0, 0.0, 0.0]);
    assert_near(second.transform.transform_point3(Vec3::X), [10.0, 6.0, 0.0]);
    attributes["SCALE"] = json!(0);
    assert_fails(load(&attributes), &["node 0", "differ in length"]);
}
