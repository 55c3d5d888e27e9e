//! glTF 2.0, as JSON or as GLB.

mod accessor;
mod deform;
mod document;
mod draco;
mod lookup;
mod material;
mod meshopt_compression;
mod nodes;
mod parse;
mod primitive;
mod textures;

use std::collections::btree_map::{BTreeMap, Entry};
use std::f32::consts::{FRAC_PI_4, PI};
use std::path::Path;

use anyhow::{Context, Result};
use glam::{DAffine3, Vec3};
use gltf::json::Root;
use gltf::json::extensions::scene::khr_lights_punctual as punctual;
use gltf::json::mesh::Semantic;

use super::cache::SourceFiles;
use super::model::{Model, ModelCamera, ModelLight, Part, Shape};
use super::progress::Progress;
use super::{check, files};
use crate::scene::{Light, LightKind};
use deform::Pose;
use document::Document;
use lookup::{item, known};
use nodes::Nodes;
use textures::Textures;

pub(super) fn read(
    path: &Path,
    sources: &mut SourceFiles,
    warnings: &mut Vec<String>,
) -> Result<Model> {
    let mut document = Document::open(path)?;
    let nodes = Nodes::new(&document.root)?;
    document.read_buffers(sources)?;
    let root = &document.root;
    let mut textures = Textures::new(&document, sources);
    let parts = parts(&document, &nodes, &mut textures, warnings)?;
    warnings.extend(textures.warnings);
    warnings.extend(parse::ignored_extensions(root));
    if !root.skins.is_empty() || !root.animations.is_empty() {
        warnings.push("skins and animations are shown in their rest pose".to_owned());
    }
    let mut model = Model::new(parts, lights(root, &nodes)?)?;
    model.camera = camera(root, &nodes, warnings)?;
    Ok(model)
}

/// Primitives with the same data, material and pose become instances of one part.
fn parts(
    document: &Document,
    nodes: &Nodes,
    textures: &mut Textures,
    warnings: &mut Vec<String>,
) -> Result<Vec<Part>> {
    let (root, file) = (&document.root, files::name(document.path));
    let progress = Progress::new("reading", &file, Some(nodes.shown.len() as u64));
    let mut parts: Vec<Part> = Vec::new();
    let mut numbers = BTreeMap::new();
    let (mut triangles, mut instances) = (0, 0);
    for &index in progress.bar.wrap_iter(nodes.shown.iter()) {
        let node = &root.nodes[index];
        let Some(number) = node.mesh else { continue };
        let mesh = item(&root.meshes, number.value(), "mesh")?;
        let in_mesh = || format!("mesh {number}");
        let copies = nodes::copies(document, node, mesh.primitives.len() as u64, &mut instances)
            .with_context(|| format!("node {index}"))?;
        let weights = (node.weights.as_deref().or(mesh.weights.as_deref())).unwrap_or_default();
        for (at, primitive) in mesh.primitives.iter().enumerate() {
            let skin = (node.skin).filter(|_| primitive::has(primitive, Semantic::Joints(0)));
            // The joints alone place a skinned mesh.
            let transform = skin.map_or(nodes.transforms[index], |_| DAffine3::IDENTITY);
            let transforms: Vec<_> = (copies.iter())
                .filter_map(|copy| nodes::invertible(transform * *copy))
                .collect();
            if transforms.is_empty() || !primitive::has(primitive, Semantic::Positions) {
                continue;
            }
            let mode = known(&primitive.mode).map(|mode| mode.as_gl_enum());
            let stream = draco::Stream::of(document, primitive).with_context(in_mesh)?;
            let data = (
                &primitive.attributes,
                primitive.indices,
                mode,
                stream.map(|s| s.buffer_view),
            );
            let morph = (primitive.targets.is_some()).then(|| {
                (
                    number,
                    at,
                    Vec::from_iter(weights.iter().map(|w| w.to_bits())),
                )
            });
            let (part, to_file) = match numbers.entry((data, primitive.material, skin, morph)) {
                Entry::Occupied(entry) => *entry.get(),
                Entry::Vacant(entry) => {
                    let joints = skin.map(|skin| deform::joints(document, skin, nodes));
                    let pose = Pose {
                        weights,
                        joints: joints.transpose()?,
                    };
                    let (geometry, to_file) =
                        primitive::read(document, primitive, &pose, &mut triangles, warnings)
                            .with_context(in_mesh)?;
                    let name = mesh.name.clone().unwrap_or_else(in_mesh);
                    parts.push(Part {
                        shape: Shape::new(format!("{file} {name}"), geometry),
                        material: material::read(root, primitive.material, textures)?,
                        transforms: Vec::new(),
                    });
                    *entry.insert((parts.len() - 1, to_file))
                }
            };
            (parts[part].transforms)
                .extend(transforms.iter().map(|transform| *transform * to_file));
        }
    }
    Ok(parts)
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
                return Ok(Some(ModelCamera { transform, fov }));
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
            lights.push(ModelLight { transform, light });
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
