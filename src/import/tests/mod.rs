//! Tests that look inside a stage. Those that need only the public API are in `tests/import`.

mod compression;
#[path = "../../../tests/import/fixtures.rs"]
mod fixtures;
mod gltf;
mod gltf_extensions;
mod images;
mod loader;
mod lut;
mod model_scene;
mod mtl;
mod obj;
mod ply;
mod properties;
mod stl;
mod textures;

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use glam::Vec3;

use crate::stage::{Batch, Shading};
use crate::{Scene, Stage};
use fixtures::{Folder, Gltf};

/// The model as it stands in its file.
fn load(path: &Path) -> Result<Stage> {
    let mut scene = Scene::default();
    scene.set_model(path);
    scene.objects[0].fit = None;
    Stage::load(&scene).inspect(assert_sound)
}

fn load_obj(text: impl AsRef<[u8]>) -> Result<Stage> {
    load(&Folder::new().write("model.obj", text))
}

fn load_gltf(file: &Gltf) -> Result<Stage> {
    load(&Folder::new().write("model.glb", file.glb()))
}

fn load_toml(folder: &Folder, text: &str) -> Stage {
    let stage = Stage::load(&Scene::from_toml(text, folder.path()).unwrap()).unwrap();
    assert_sound(&stage);
    stage
}

/// The full mesh's triangles in the world, for every instance.
fn triangles(batch: &Batch) -> Vec<[Vec3; 3]> {
    let mut all = Vec::new();
    for instance in &batch.instances {
        let place = |i: u32| {
            instance
                .transform
                .transform_point3(batch.mesh.positions[i as usize])
        };
        let indices = batch.mesh.lods[0].indices.as_chunks::<3>().0;
        all.extend(indices.iter().map(|triangle| triangle.map(place)));
    }
    all
}

/// The area that faces +Z, less the area that faces away.
fn area(stage: &Stage) -> f32 {
    let all = stage.batches.iter().flat_map(triangles);
    all.map(|[a, b, c]| (b - a).cross(c - a).z / 2.0).sum()
}

/// All that decides the picture, and no names.
fn contents(stage: &Stage) -> String {
    let mut text = String::new();
    for batch in &stage.batches {
        let (mesh, mut material) = (&batch.mesh, batch.material.clone());
        for map in std::mem::take(&mut material.maps) {
            let map = map
                .as_ref()
                .map(|map| (&map.texture.levels, map.transform, map.sampling));
            writeln!(text, "{map:?}").unwrap();
        }
        // Adding zero hides the sign of a zero.
        let normals: Vec<_> = mesh.normals.iter().map(|normal| *normal + 0.0).collect();
        let arrays = (triangles(batch), normals, &mesh.uvs, &mesh.colors);
        writeln!(text, "{material:?} {arrays:?}").unwrap();
    }
    text
}

#[track_caller]
fn assert_near(found: Vec3, expected: impl Into<Vec3>) {
    let expected = expected.into();
    assert!(
        found.abs_diff_eq(expected, 1e-4),
        "{found} is not {expected}"
    );
}

/// The promises that `stage` makes to the renderer.
fn assert_sound(stage: &Stage) {
    for Batch {
        mesh,
        material,
        instances,
        ..
    } in &stage.batches
    {
        let count = mesh.positions.len();
        assert!(mesh.positions.iter().all(|position| position.is_finite()));
        assert!(mesh.normals.len() == count && mesh.normals.iter().all(|n| n.is_normalized()));
        assert!(mesh.uvs.iter().flatten().all(|uv| uv.is_finite()));
        assert!(
            mesh.tangents
                .iter()
                .all(|t| t.truncate().is_normalized() && t.w.abs() == 1.0)
        );
        for length in [
            mesh.uvs[0].len(),
            mesh.uvs[1].len(),
            mesh.tangents.len(),
            mesh.colors.len(),
        ] {
            assert!(length == 0 || length == count);
        }
        for lod in &mesh.lods {
            assert!(
                !lod.indices.is_empty()
                    && lod.indices.len() % mesh.topology.corners() == 0
                    && lod.error.is_finite()
            );
            assert!(lod.indices.iter().all(|&index| (index as usize) < count));
        }
        assert!(!instances.is_empty());
        assert!(instances.iter().all(|i| i.transform.inverse().is_finite()));
        let [first, second] = match material.shading {
            Shading::BlinnPhong {
                specular,
                shininess,
            } => [specular, shininess / 4096.0],
            Shading::Ggx {
                metallic,
                roughness,
            } => [metallic, roughness],
        };
        let [r, g, b] = material.diffuse.into();
        let shares = [r, g, b, first, second, material.opacity];
        assert!(
            shares.iter().all(|share| (0.0..=1.0).contains(share)),
            "{material:?}"
        );
        assert!(material.emission.is_finite() && material.emission.min_element() >= 0.0);
        assert!(
            material
                .maps
                .iter()
                .flatten()
                .all(|map| map.transform.is_finite())
        );
    }
    assert!(stage.camera(1.0).position.is_finite());
    assert!(
        stage
            .lights
            .iter()
            .all(|lamp| lamp.radiance.is_finite() && lamp.range > 0.0)
    );
}
