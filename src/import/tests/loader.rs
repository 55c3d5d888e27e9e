use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::fixtures::{Folder, assert_fails, texels};
use super::{assert_near, assert_sound, load_toml};
use crate::scene::{MeshData, MeshSource};
use crate::stage::{AlphaMode, MapSlot, Shading};
use crate::{Loader, Scene, Stage, builtin};

#[test]
fn every_built_in_scene_loads() {
    for (name, ..) in builtin::SCENES {
        let stage = Stage::load(&Scene::open(name).unwrap()).unwrap();
        assert!(!stage.batches.is_empty());
        assert_sound(&stage);
    }
}

#[test]
fn an_object_is_fitted_scaled_turned_about_x_y_z_and_then_moved() {
    let text =
        "[[object]]\nfit = 4\nscale = [1, 2, -3]\nrotation = [90, 90, 180]\nposition = [0, 0, 1]";
    let transform = load_toml(&Folder::new(), text).batches[0].instances[0].transform;
    // (2, 4, 2), (2, 8, -6), (2, 6, 8), (8, 6, -2), (-8, -6, -2).
    assert_near(transform.transform_point3(Vec3::ONE), [-8.0, -6.0, -1.0]);
}

#[test]
fn a_grid_is_a_centred_square_of_different_colours() {
    let text = "[[object]]\ngrid = { count = 7, spacing = 3, tint = true }";
    let instances = &load_toml(&Folder::new(), text).batches[0].instances;
    assert_eq!(instances.len(), 7);
    assert_near(instances[0].transform.translation.into(), [-3.0, 0.0, -3.0]);
    assert_near(instances[5].transform.translation.into(), [3.0, 0.0, 0.0]);
    assert!(
        instances
            .windows(2)
            .all(|pair| pair[0].tint.distance(pair[1].tint) > 0.2)
    );
    assert!(
        load_toml(&Folder::new(), "[[object]]\ngrid.count = 0")
            .batches
            .is_empty()
    );
}

#[test]
fn overrides_replace_the_material_and_switches_take_features_away() {
    let folder = Folder::new();
    folder.image("a.png", texels(1, [[255; 4]]));
    let text = "[[light]]\nshadow = true\n[[object]]\nmesh = 'sphere'\noutline = [1, 0, 0]
        [object.material]\nroughness = 0.25\nopacity = 0.5\nuv_scale = 3\ndiffuse_map = 'a.png'
        emission_map = 'a.png'\nnormal_map = 'a.png'\nheight_map = 'a.png'\n";
    let on = load_toml(&folder, text);
    let (batch, material) = (&on.batches[0], &on.batches[0].material);
    assert_eq!(
        (material.diffuse, material.emission),
        (Vec3::ONE, Vec3::ONE)
    );
    assert_eq!(
        material.shading,
        Shading::Ggx {
            metallic: 0.0,
            roughness: 0.25
        }
    );
    assert_eq!(
        (material.alpha, batch.outline),
        (AlphaMode::Blend, Some(Vec3::X))
    );
    let repeat = material.map(MapSlot::Height).unwrap().transform;
    assert_eq!(repeat.transform_point2(Vec2::ONE), Vec2::splat(3.0));
    assert!(!batch.mesh.tangents.is_empty() && batch.mesh.lods.len() > 1 && !material.two_sided);
    assert!(on.lights.iter().all(|lamp| lamp.shadow));

    let switches = [
        "shadows",
        "normal_maps",
        "parallax",
        "transparency",
        "outlines",
        "lod",
    ];
    let switches = switches.map(|key| format!("{key} = false\n")).concat();
    let off = load_toml(&folder, &format!("{text}[render]\n{switches}"));
    let (batch, material) = (&off.batches[0], &off.batches[0].material);
    assert_eq!((material.alpha, batch.outline), (AlphaMode::Opaque, None));
    assert!(
        material
            .map(MapSlot::Normal)
            .or(material.map(MapSlot::Height))
            .is_none()
    );
    assert!(batch.mesh.tangents.is_empty() && batch.mesh.lods.len() == 1);
    assert!(off.lights.iter().all(|lamp| !lamp.shadow));
}

#[test]
fn a_loader_reads_again_only_what_has_changed() {
    let folder = Folder::new();
    folder.image("a.png", texels(1, [[255; 4]]));
    let mut scene = Scene::open(folder.square("map_Kd a.png")).unwrap();
    let mut loader = Loader::default();
    let mut load = |scene: &Scene| {
        let stage = loader.load(scene).unwrap();
        let batch = &stage.batches[0];
        let map = batch.material.map(MapSlot::Diffuse).unwrap();
        (batch.mesh.clone(), map.texture.clone(), stage.sky.unwrap())
    };
    let first = load(&scene);
    scene.set("object.0.material.specular=0.1").unwrap();
    let second = load(&scene);
    assert!(Arc::ptr_eq(&first.0, &second.0) && Arc::ptr_eq(&first.1, &second.1));
    assert!(Arc::ptr_eq(&first.2, &second.2));

    folder.image(
        "a.png",
        image::RgbImage::from_fn(9, 9, |x, y| [x as u8, y as u8, 0].into()),
    );
    let repainted = load(&scene);
    assert!(Arc::ptr_eq(&first.0, &repainted.0) && repainted.1.levels[0].width == 9);
    folder.write("square.mtl", "newmtl m\nKd 1 0 0\nmap_Kd a.png");
    assert_eq!(
        loader.load(&scene).unwrap().batches[0].material.diffuse,
        Vec3::X
    );

    let texture = Arc::downgrade(&repainted.1);
    drop(repainted);
    loader.load(&Scene::default()).unwrap();
    assert!(texture.upgrade().is_none(), "what no scene uses is dropped");
}

#[test]
fn a_mesh_made_in_code_is_checked_and_given_normals() {
    let load = |positions: [Vec3; 3], indices: &[u32]| {
        let mut scene = Scene::default();
        scene.set_model("cube");
        scene.objects[0].mesh = MeshSource::Data(Arc::new(MeshData {
            positions: positions.into(),
            indices: indices.into(),
            ..MeshData::default()
        }));
        scene.set("object.0.scale=2").unwrap();
        Stage::load(&scene)
    };
    let corners = [Vec3::ZERO, Vec3::X, Vec3::Y];
    assert_eq!(
        load(corners, &[0, 1, 2]).unwrap().batches[0].mesh.normals,
        [Vec3::Z; 3]
    );
    assert_fails(load(corners, &[0, 1, 3]), &["object.0", "index 3"]);
    assert_fails(load(corners, &[0, 1]), &["threes"]);
    assert_fails(load([Vec3::NAN; 3], &[0, 1, 2]), &["not finite"]);
}
