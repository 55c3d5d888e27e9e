//! glTF 2.0, as JSON or as GLB.

mod accessor;
mod document;
mod material;
mod nodes;
mod primitive;

use std::collections::btree_map::{BTreeMap, Entry};
use std::f32::consts::{FRAC_PI_4, PI};
use std::path::Path;

use anyhow::{Context, Result};
use glam::{DAffine3, Vec3};
use gltf::json::extensions::scene::khr_lights_punctual as punctual;
use gltf::json::mesh::Semantic;
use gltf::json::{self, Root};

use super::cache::SourceFiles;
use super::check;
use super::limits::{self, at_most};
use super::model::{Model, ModelCamera, ModelLight, Part, Shape};
use super::progress::Progress;
use crate::scene::{Light, LightKind};
use accessor::Accessor;
use document::{Document, item, known};
use material::Materials;
use nodes::Nodes;

pub(super) fn read(path: &Path, sources: &mut SourceFiles) -> Result<Model> {
    let (model, mut warnings) = convert(Document::open(path)?, sources)?;
    warnings.sort();
    warnings.dedup();
    for warning in warnings {
        log::warn!("{}: {warning}", path.display());
    }
    Ok(model)
}

/// The model, only if it has lights, and without its warnings.
pub(super) fn read_if_lit(path: &Path) -> Result<Option<Model>> {
    let document = Document::open(path)?;
    if punctual_lights(&document.root).is_empty() {
        return Ok(None);
    }
    Ok(Some(convert(document, &mut SourceFiles::default())?.0))
}

fn convert(mut document: Document, sources: &mut SourceFiles) -> Result<(Model, Vec<String>)> {
    let nodes = Nodes::new(&document.root)?;
    document.read_buffers(sources)?;
    let root = &document.root;
    let mut materials = Materials::new(&document, sources);
    let mut model = Model::new(parts(&document, &nodes, &mut materials)?)?;

    let mut warnings = materials.warnings;
    if !root.skins.is_empty() || !root.animations.is_empty() {
        warnings.push("skins and animations are shown in their rest pose".to_owned());
    }
    for &index in &nodes.shown {
        let (node, transform) = (&root.nodes[index], nodes.transforms[index]);
        if let Some(own) = node
            .extensions
            .as_ref()
            .and_then(|e| e.khr_lights_punctual.as_ref())
        {
            let number = own.light.value();
            let light = light(item(punctual_lights(root), number, "light")?)
                .with_context(|| format!("light {number}"))?;
            model.lights.push(ModelLight { transform, light });
        }
        if let (Some(own), None) = (node.camera, &model.camera) {
            match &item(&root.cameras, own.value(), "camera")?.perspective {
                Some(lens) => {
                    let fov = lens.yfov.to_degrees();
                    model.camera = Some(ModelCamera { transform, fov });
                }
                None => warnings.push("an orthographic camera is not used".to_owned()),
            }
        }
    }
    Ok((model, warnings))
}

/// Primitives with the same data, material and skin become instances of one part.
fn parts(document: &Document, nodes: &Nodes, materials: &mut Materials) -> Result<Vec<Part>> {
    let root = &document.root;
    let file = document
        .path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy();
    let progress = Progress::new("reading", &file, Some(nodes.shown.len() as u64));
    let mut parts: Vec<Part> = Vec::new();
    let mut numbers = BTreeMap::new();
    let (mut triangles, mut instances) = (0, 0);
    for &index in progress.bar.wrap_iter(nodes.shown.iter()) {
        let node = &root.nodes[index];
        let Some(number) = node.mesh else { continue };
        let mesh = item(&root.meshes, number.value(), "mesh")?;
        instances += mesh.primitives.len() as u64;
        at_most(instances, limits::INSTANCES, "instances")?;
        for primitive in &mesh.primitives {
            if !primitive::is_surface(primitive) {
                let warning = "skipped points or lines; only triangles are drawn";
                materials.warnings.push(warning.to_owned());
                continue;
            }
            let skin = node
                .skin
                .filter(|_| primitive::has(primitive, Semantic::Joints(0)));
            // The joints alone place a skinned mesh.
            let transform = skin.map_or(nodes.transforms[index], |_| DAffine3::IDENTITY);
            // Scaling to nothing is how exporters hide a node.
            if transform.matrix3.determinant() == 0.0 {
                continue;
            }
            let mode = known(&primitive.mode).map(|mode| mode.as_gl_enum());
            let (indices, material) = (primitive.indices, primitive.material);
            let key = (&primitive.attributes, indices, mode, material, skin);
            if let Entry::Vacant(entry) = numbers.entry(key) {
                let joints = skin.map(|skin| joints(document, skin, nodes)).transpose()?;
                let (geometry, frame) =
                    primitive::read(document, primitive, joints.as_deref(), &mut triangles)
                        .with_context(|| format!("mesh {number}"))?;
                let has_colors = primitive::has(primitive, Semantic::Colors(0));
                let name = mesh
                    .name
                    .clone()
                    .unwrap_or_else(|| format!("mesh {number}"));
                entry.insert((parts.len(), frame));
                parts.push(Part {
                    shape: Shape::new(format!("{file} {name}"), geometry),
                    material: materials.get(material.map(|m| m.value()), has_colors)?,
                    transforms: Vec::new(),
                });
            }
            let (part, frame) = numbers[&key];
            parts[part].transforms.push(transform * frame);
        }
    }
    Ok(parts)
}

/// For each joint, from the space that the mesh was bound in to the file's.
fn joints(
    document: &Document,
    skin: json::Index<json::Skin>,
    nodes: &Nodes,
) -> Result<Vec<DAffine3>> {
    let skin = item(&document.root.skins, skin.value(), "skin")?;
    let binds = (skin.inverse_bind_matrices).map(|index| Accessor::new(document, index, &[16]));
    let binds = binds.transpose()?;
    let joint = |(at, node): (usize, &json::Index<json::Node>)| {
        let bind = binds.as_ref().filter(|binds| at < binds.count);
        let bind = bind.map_or(DAffine3::IDENTITY, |binds| nodes::affine(&binds.floats(at)));
        Ok(nodes.transform(node.value())? * bind)
    };
    skin.joints.iter().enumerate().map(joint).collect()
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
