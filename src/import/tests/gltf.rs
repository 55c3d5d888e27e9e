use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use glam::{Mat4, Vec2, Vec3, Vec4};
use serde_json::json;

use super::fixtures::{Folder, Gltf, texels};
use super::{area, assert_near, contents, load, load_gltf, load_toml};
use crate::scene::{Exposure, LightKind};
use crate::stage::{AlphaMode, MapSlot, Shading, TexelFormat, Wrap};
use crate::{Scene, Stage};

fn stage(file: &Gltf) -> Stage {
    load_gltf(file).unwrap()
}

#[test]
fn a_buffer_may_be_a_chunk_a_file_or_base64() {
    let (folder, file) = (Folder::new(), Gltf::square());
    folder.write("my data.bin", &file.bytes);
    let expected = contents(&stage(&file));
    for text in [
        file.text(None),
        format!("\u{feff}{}", file.text(Some("my%20data.bin"))),
    ] {
        assert_eq!(
            contents(&load(&folder.write("a.gltf", text)).unwrap()),
            expected
        );
    }
}

#[test]
fn the_nodes_of_a_mesh_become_instances_of_one_batch() {
    let mut file = Gltf::square();
    let quarter_turn = [0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];
    let shift = Mat4::from_translation(Vec3::Z).to_cols_array();
    file.nodes(
        &[0],
        json!([
            { "children": [1, 2, 3], "rotation": quarter_turn, "translation": [10, 0, 0] },
            { "mesh": 0, "scale": [-2, 1, 1] },
            { "mesh": 0, "matrix": shift },
            { "mesh": 0, "scale": [0, 0, 0] },
            { "mesh": 0, "name": "in no scene" },
        ]),
    );
    file.json["scenes"] = json!([{ "nodes": [0] }, { "name": "empty" }]);
    let stage = stage(&file);
    let [batch] = &stage.batches[..] else {
        panic!("one batch")
    };
    let [mirrored, shifted] = batch.instances[..] else {
        panic!("two instances")
    };
    assert_near(
        mirrored.transform.transform_point3(Vec3::X),
        [10.0, -2.0, 0.0],
    );
    assert_near(
        shifted.transform.transform_point3(Vec3::X),
        [10.0, 1.0, 1.0],
    );
}

#[test]
fn strips_fans_and_unindexed_lists_cover_the_same_square() {
    for (mode, indices) in [(5, Some([0, 1, 3, 2])), (6, Some([0, 1, 2, 3])), (6, None)] {
        let mut file = Gltf::square();
        let indices = indices.map(|list| file.accessor(&list, 5121, "SCALAR", 4));
        *file.primitive() =
            json!({ "attributes": { "POSITION": 0 }, "mode": mode, "indices": indices });
        let stage = stage(&file);
        assert_eq!(area(&stage), 4.0);
        assert_eq!(stage.batches[0].mesh.normals, [Vec3::Z; 4]);
    }
}

#[test]
fn accessors_may_be_normalised_strided_and_sparse() {
    let mut file = Gltf::square();
    let colors = file.accessor(&[255, 51, 0, 9].repeat(4), 5121, "VEC3", 4);
    file.json["accessors"][colors]["normalized"] = json!(true);
    file.json["bufferViews"][colors]["byteStride"] = json!(4);
    file.primitive()["attributes"]["COLOR_0"] = json!(colors);
    let (index, value) = (
        file.view(&[2]),
        file.view(bytemuck::bytes_of(&Vec3::new(1.0, 5.0, 0.0))),
    );
    file.json["accessors"][0]["sparse"] = json!({
        "count": 1,
        "indices": { "bufferView": index, "componentType": 5121 },
        "values": { "bufferView": value },
    });
    let stage = stage(&file);
    assert_eq!(
        stage.batches[0].mesh.colors,
        [Vec4::new(1.0, 0.2, 0.0, 1.0); 4]
    );
    assert_eq!(stage.bounds.max.y, 5.0);
}

#[test]
fn a_material_keeps_its_factors_maps_samplers_and_transforms() {
    let mut file = Gltf::square();
    let sampler = json!({ "magFilter": 9728, "minFilter": 9729, "wrapS": 33071, "wrapT": 33648 });
    file.texture(&texels(1, [[1, 2, 3, 4]]), sampler);
    let transform = json!({ "offset": [1, 2], "scale": [3, 1], "rotation": FRAC_PI_2 });
    let map = json!({ "index": 0, "extensions": { "KHR_texture_transform": transform } });
    file.json["materials"][0] = json!({
        "pbrMetallicRoughness": {
            "baseColorFactor": [1, 0, 0, 0.5], "roughnessFactor": 0.25,
            "baseColorTexture": map, "metallicRoughnessTexture": map,
        },
        "normalTexture": map, "occlusionTexture": map, "emissiveTexture": map,
        "emissiveFactor": [0, 1, 0], "alphaMode": "MASK", "alphaCutoff": 0.25, "doubleSided": true,
        "extensions": { "KHR_materials_emissive_strength": { "emissiveStrength": 4 } },
    });
    let material = stage(&file).batches[0].material.clone();
    assert_eq!(
        (material.diffuse, material.emission),
        (Vec3::X, Vec3::Y * 4.0)
    );
    assert_eq!(
        (material.alpha, material.opacity),
        (AlphaMode::Mask(0.25), 0.5)
    );
    assert_eq!(
        material.shading,
        Shading::Ggx {
            metallic: 1.0,
            roughness: 0.25
        }
    );
    assert!(material.two_sided);
    for (slot, format) in [
        (MapSlot::Diffuse, TexelFormat::Srgb8),
        (MapSlot::Emission, TexelFormat::Srgb8),
        (MapSlot::Specular, TexelFormat::Linear8),
        (MapSlot::Normal, TexelFormat::Linear8),
        (MapSlot::Occlusion, TexelFormat::Linear8),
    ] {
        let map = material.map(slot).unwrap();
        assert_eq!(
            (map.texture.format, map.sampling.wrap),
            (format, [Wrap::Clamp, Wrap::Mirror])
        );
        assert!(map.sampling.nearest_mag && map.sampling.no_mips && !map.sampling.nearest_min);
        assert_near(
            map.transform.transform_point2(Vec2::X).extend(0.0),
            [1.0, -1.0, 0.0],
        );
    }

    file.json["materials"][0]["alphaMode"] = json!("OPAQUE");
    let opaque = stage(&file).batches[0].material.clone();
    assert_eq!((opaque.alpha, opaque.opacity), (AlphaMode::Opaque, 1.0));
    assert_eq!(
        opaque.map(MapSlot::Diffuse).unwrap().texture.levels[0].bytes,
        [1, 2, 3, 255]
    );
}

#[test]
fn a_skin_stands_where_its_joints_do() {
    let mut file = Gltf::square();
    let joints = file.accessor(&[0; 16], 5121, "VEC4", 4);
    let weights = file.floats(&[[1.0, 0.0, 0.0, 0.0]; 4]);
    let bind = file.floats(&[Mat4::from_translation(Vec3::NEG_X).to_cols_array()]);
    file.primitive()["attributes"]["JOINTS_0"] = json!(joints);
    file.primitive()["attributes"]["WEIGHTS_0"] = json!(weights);
    file.json["skins"] = json!([{ "joints": [1], "inverseBindMatrices": bind }]);
    let ignored = json!({ "mesh": 0, "skin": 0, "translation": [9, 9, 9] });
    file.nodes(&[0, 1], json!([ignored, { "translation": [1, 3, 0] }]));
    assert_near(stage(&file).bounds.center(), [0.0, 3.0, 0.0]);
}

#[test]
fn lights_and_camera_follow_the_object_and_keep_their_look() {
    let (folder, mut file) = (Folder::new(), Gltf::square());
    let spot = json!({ "innerConeAngle": 0.25, "outerConeAngle": 0.5 });
    file.light(
        json!({ "type": "spot", "intensity": 4.0 * PI, "range": 5, "spot": spot }),
        [0.0, 0.0, 2.0],
    );
    file.json["cameras"] =
        json!([{ "type": "perspective", "perspective": { "yfov": 1, "znear": 0.1 } }]);
    file.root(json!({ "camera": 0, "translation": [0, 0, 3] }));
    folder.write("lit.glb", file.glb());
    let stage = load_toml(
        &folder,
        "[[object]]\nmesh = 'lit.glb'\nscale = 10\nrotation = [0, 90, 0]",
    );

    let lamp = stage.lights.iter().next().unwrap();
    assert_eq!((lamp.kind, lamp.range), (LightKind::Spot, 50.0));
    assert_near(lamp.position, [20.0, 0.0, 0.0]);
    assert_near(lamp.direction, Vec3::NEG_X);
    assert_near(Vec2::from(lamp.cone).extend(0.0), [0.25, 0.5, 0.0]);
    assert_near(
        lamp.radiance / lamp.attenuation.dot(Vec3::new(1.0, 20.0, 400.0)),
        Vec3::ONE,
    );
    let camera = stage.camera(1.0);
    assert_near(camera.position, [30.0, 0.0, 0.0]);
    assert_near(camera.look_at, Vec3::ZERO);
    assert_eq!((camera.fov, camera.up), (1_f32.to_degrees(), Vec3::Y));
}

#[test]
fn a_model_by_itself_with_lights_is_exposed_for_them() {
    let (folder, mut file) = (Folder::new(), Gltf::square());
    assert!(
        !Scene::open(folder.write("a.glb", file.glb()))
            .unwrap()
            .lights
            .is_empty()
    );
    file.light(
        json!({ "type": "point", "intensity": 100.0 * 1024.0 * PI }),
        [0.0, 0.0, 10.0],
    );
    let scene = Scene::open(folder.write("a.glb", file.glb())).unwrap();
    assert!(scene.lights.is_empty());
    assert_eq!(scene.post.exposure, Exposure::Fixed(1.0 / 1024.0));
}

#[test]
fn an_integer_may_be_written_with_a_fraction_or_an_exponent() {
    let file = Gltf::square();
    let text = (file.text(None).replace("\"count\": 4", "\"count\": 4.0"))
        .replace("5126", "5.126e3")
        .replace("\"mesh\": 0", "\"mesh\": 0.0");
    let found = load(&Folder::new().write("a.gltf", text)).unwrap();
    assert_eq!(contents(&found), contents(&stage(&file)));
}

#[test]
fn morph_targets_take_the_weights_of_the_node_or_else_of_the_mesh() {
    let mut file = Gltf::square();
    let (up, right) = (
        file.floats(&[[0.0, 2.0, 0.0]; 4]),
        file.floats(&[[1.0, 0.0, 0.0]; 4]),
    );
    file.primitive()["targets"] =
        json!([{ "POSITION": up }, { "POSITION": right, "NORMAL": right }]);
    file.json["meshes"][0]["weights"] = json!([0.5, 0]);
    file.root(json!({ "mesh": 0, "weights": [-1, 1] }));
    let stage = stage(&file);
    let [first, second] = [0, 1].map(|at| &stage.batches[at].mesh);
    assert_near(first.bounds.center(), [0.0, 1.0, 0.0]);
    assert_near(second.bounds.center(), [1.0, -2.0, 0.0]);
    assert_near(second.normals[0], [FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2]);
}

#[test]
fn a_scale_of_zero_on_one_axis_flattens_and_on_two_hides() {
    let mut file = Gltf::square();
    let eighth_turn = [0.0, (PI / 8.0).sin(), 0.0, (PI / 8.0).cos()];
    file.nodes(
        &[0, 2],
        json!([
            { "children": [1], "scale": [1, 1, 0] },
            { "mesh": 0, "rotation": eighth_turn },
            { "mesh": 0, "scale": [0, 0, 1] },
        ]),
    );
    let stage = stage(&file);
    assert_near(stage.bounds.max, [FRAC_1_SQRT_2, 1.0, 0.0]);
    let [instance] = stage.batches[0].instances[..] else {
        panic!("one instance")
    };
    let normal = instance.transform.matrix3.inverse().transpose() * Vec3::Z;
    assert_near(normal.normalize(), Vec3::Z);
}

#[test]
fn normals_that_are_not_finite_or_too_few_are_made_from_the_faces() {
    for normals in [&[[f32::NAN, 0.0, 0.0]; 4][..], &[[1.0, 0.0, 0.0]; 2]] {
        let mut file = Gltf::square();
        file.primitive()["attributes"]["NORMAL"] = json!(file.floats(normals));
        assert_eq!(contents(&stage(&file)), contents(&stage(&Gltf::square())));
    }
}

#[test]
fn a_file_of_lights_alone_lights_a_scene_with_shadows_on_request() {
    let (folder, mut file) = (Folder::new(), Gltf::square());
    file.nodes(&[], json!([]));
    file.light(json!({ "type": "point" }), [1.0, 2.0, 3.0]);
    folder.write("lamp.glb", file.glb());
    for (key, shadow) in [("", false), ("light_shadows = true", true)] {
        let stage = load_toml(
            &folder,
            &format!("[[object]]\n[[object]]\nmesh = 'lamp.glb'\n{key}"),
        );
        let lamp = stage.lights.iter().next().unwrap();
        assert_eq!(
            (lamp.position, lamp.shadow),
            (Vec3::new(1.0, 2.0, 3.0), shadow)
        );
        assert_eq!(stage.bounds.max, Vec3::ONE);
    }
}
