//! glTF 2.0, as JSON or as GLB.

mod accessor;
mod animation;
mod deform;
mod document;
mod draco;
mod lookup;
mod material;
mod meshopt_compression;
mod nodes;
mod parse;
mod parts;
mod primitive;
mod textures;

use std::f32::consts::{FRAC_PI_4, PI};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use glam::Vec3;
use gltf::json::Root;
use gltf::json::extensions::scene::khr_lights_punctual as punctual;

use super::cache::SourceFiles;
use super::check;
use super::model::{Model, ModelCamera, ModelLight};
use crate::scene::{Light, LightKind};
use document::Document;
use lookup::{item, known};
use nodes::Nodes;
use textures::Textures;

/// Without an `animation`, the model is in its rest pose.
pub(super) fn read(
    path: &Path,
    animation: Option<usize>,
    sources: &mut SourceFiles,
    warnings: &mut Vec<String>,
) -> Result<Model> {
    let mut document = Document::open(path)?;
    let nodes = Nodes::new(&document.root)?;
    document.read_buffers(sources)?;
    let root = &document.root;
    let clip = animation.map(|index| {
        animation::read(&document, index, &nodes).with_context(|| format!("animation {index}"))
    });
    let clip = clip.transpose()?;
    let mut textures = Textures::new(&document, sources);
    let parts = parts::read(&document, &nodes, clip.as_ref(), &mut textures, warnings)?;
    warnings.extend(textures.warnings);
    warnings.extend(parse::ignored_extensions(root));
    let mut model = Model::new(parts, lights(root, &nodes)?)?;
    model.camera = camera(root, &nodes, warnings)?;
    model.animation_names = Vec::from_iter(
        root.animations
            .iter()
            .map(|own| own.name.clone().unwrap_or_default()),
    );
    model.clip = clip.map(Arc::new);
    Ok(model)
}

/// The first one with a perspective.
fn camera(root: &Root, nodes: &Nodes, warnings: &mut Vec<String>) -> Result<Option<ModelCamera>> {
    for &index in &nodes.shown {
        let Some(own) = root.nodes[index].camera else {
            continue;
        };
        match &item(&root.cameras, own.value(), "camera")?.perspective {
            Some(lens) => {
                let (transform, fov) = (nodes.transforms[index], lens.yfov.to_degrees());
                return Ok(Some(ModelCamera {
                    node: index,
                    transform,
                    fov,
                }));
            }
            None => warnings.push("an orthographic camera is not used".to_owned()),
        }
    }
    Ok(None)
}

fn lights(root: &Root, nodes: &Nodes) -> Result<Vec<ModelLight>> {
    let mut lights = Vec::new();
    for &index in &nodes.shown {
        let extensions = root.nodes[index].extensions.as_ref();
        if let Some(own) = extensions.and_then(|e| e.khr_lights_punctual.as_ref()) {
            let (number, transform) = (own.light.value(), nodes.transforms[index]);
            let light = light(item(punctual_lights(root), number, "light")?)
                .with_context(|| format!("light {number}"))?;
            lights.push(ModelLight {
                node: index,
                transform,
                light,
            });
        }
    }
    Ok(lights)
}

fn punctual_lights(root: &Root) -> &[punctual::Light] {
    let extension = root
        .extensions
        .as_ref()
        .and_then(|e| e.khr_lights_punctual.as_ref());
    extension.map_or(&[], |extension| &extension.lights)
}

fn light(json: &punctual::Light) -> Result<Light> {
    let spot = json.spot.as_ref();
    let [inner, outer] = spot.map_or([0.0, FRAC_PI_4], |s| {
        [s.inner_cone_angle, s.outer_cone_angle]
    });
    let outer = outer.to_degrees().clamp(0.01, 90.0);
    let light = Light {
        kind: match known(&json.type_).context("unknown type")? {
            punctual::Type::Directional => LightKind::Directional,
            punctual::Type::Point => LightKind::Point,
            punctual::Type::Spot => LightKind::Spot,
        },
        color: Vec3::from(json.color),
        // Our surfaces reflect π times as much as glTF's, whose diffuse term is divided by π.
        intensity: json.intensity / PI,
        range: json.range.filter(|&range| range > 0.0),
        cone: [inner.to_degrees().clamp(0.0, outer), outer],
        ..Light::default()
    };
    check::light(&light)?;
    Ok(light)
}
