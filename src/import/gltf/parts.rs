//! From nodes and their meshes to a model's parts.

use std::collections::btree_map::{BTreeMap, Entry};

use anyhow::{Context, Result};
use glam::DAffine3;
use gltf::json::mesh::Semantic;

use super::deform::{self, Pose};
use super::document::Document;
use super::lookup::{item, known};
use super::nodes::{self, Nodes};
use super::textures::Textures;
use super::{animation, draco, material, primitive};
use crate::import::files;
use crate::import::model::{Part, Shape};
use crate::import::progress::Progress;
use crate::stage::{Clip, Mount, Property, Rig};

/// Primitives with the same data, material and pose become instances of one part.
pub(super) fn read(
    document: &Document,
    nodes: &Nodes,
    clip: Option<&Clip>,
    textures: &mut Textures,
    warnings: &mut Vec<String>,
) -> Result<Vec<Part>> {
    let (root, file) = (&document.root, files::name(document.path));
    let progress = Progress::new("reading", &file, Some(nodes.shown.len() as u64));
    let moved = clip.map_or(vec![false; root.nodes.len()], Clip::moved_nodes);
    let mut morphed = vec![false; root.nodes.len()];
    for channel in clip.iter().flat_map(|clip| &clip.channels) {
        morphed[channel.node] |= channel.property == Property::Weights;
    }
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
        for (at, primitive) in mesh.primitives.iter().enumerate() {
            let is_skinned = primitive::has(primitive, Semantic::Joints(0))
                && primitive::has(primitive, Semantic::Weights(0));
            let skin = node.skin.filter(|_| is_skinned);
            let joints = skin
                .map(|skin| deform::joints(document, skin))
                .transpose()?;
            let targets = primitive.targets.as_ref().map_or(0, Vec::len);
            let is_animated = morphed[index] && targets > 0
                || (joints.as_ref()).map_or(moved[index], |all| {
                    all.iter().any(|&(joint, _)| moved[joint])
                });
            // The joints alone place a skinned mesh.
            let transform = skin.map_or(nodes.transforms[index], |_| DAffine3::IDENTITY);
            let transforms = copies
                .iter()
                .map(|copy| nodes::invertible(transform * *copy));
            let is_hidden = !is_animated && transforms.clone().all(|transform| transform.is_none());
            if is_hidden || !primitive::has(primitive, Semantic::Positions) {
                continue;
            }
            let all_targets = vec![1.0; targets];
            let weights = if is_animated {
                &all_targets
            } else {
                animation::default_weights(root, node)
            };
            let mode = known(&primitive.mode).map(|mode| mode.as_gl_enum());
            let stream = draco::Stream::of(document, primitive).with_context(in_mesh)?;
            let data = (
                &primitive.attributes,
                primitive.indices,
                mode,
                stream.map(|s| s.buffer_view),
            );
            let morph = (targets > 0).then(|| {
                (
                    number,
                    at,
                    Vec::from_iter(weights.iter().map(|w| w.to_bits())),
                )
            });
            let (part, to_file) =
                match numbers.entry((data, primitive.material, skin, morph, is_animated)) {
                    Entry::Occupied(entry) => *entry.get(),
                    Entry::Vacant(entry) => {
                        let at_rest = |all: &Vec<(usize, DAffine3)>| {
                            Vec::from_iter(
                                all.iter()
                                    .map(|&(joint, bind)| nodes.transforms[joint] * bind),
                            )
                        };
                        let pose = Pose {
                            weights,
                            joints: joints.as_ref().map(at_rest),
                            is_animated,
                        };
                        let (geometry, deformation, to_file) =
                            primitive::read(document, primitive, &pose, &mut triangles, warnings)
                                .with_context(in_mesh)?;
                        let name = mesh.name.clone().unwrap_or_else(in_mesh);
                        let mut shape = Shape::new(format!("{file} {name}"), geometry);
                        shape.deformation = deformation;
                        parts.push(Part::new(
                            shape,
                            material::read(root, primitive.material, textures)?,
                            Vec::new(),
                        ));
                        *entry.insert((parts.len() - 1, to_file))
                    }
                };
            let part = &mut parts[part];
            if !is_animated {
                part.transforms
                    .extend(transforms.flatten().map(|transform| transform * to_file));
                continue;
            }
            for &copy in &copies {
                let (at_rest, rig) = rig(nodes, index, joints.as_deref(), [copy, to_file]);
                part.transforms.push(at_rest);
                part.rigs.push(rig);
            }
        }
    }
    Ok(parts)
}

/// The rig of one copy of a mesh, and a transform that puts that about where it rests.
fn rig(
    nodes: &Nodes,
    node: usize,
    skin: Option<&[(usize, DAffine3)]>,
    [copy, to_file]: [DAffine3; 2],
) -> (DAffine3, Rig) {
    let joints = match skin {
        // One more holds the vertices that have no weight.
        Some(all) => {
            let still = nodes::invertible(nodes.transforms[node])
                .map_or(DAffine3::IDENTITY, |rest| rest.inverse());
            Vec::from_iter(
                all.iter()
                    .chain(&[(node, still)])
                    .map(|&(joint, bind)| (joint, bind * to_file)),
            )
        }
        None => vec![(node, copy * to_file)],
    };
    let is_usable = |rest: &DAffine3| skin.is_none() || rest.matrix3.determinant() > 0.0;
    let at_rest = nodes::invertible(nodes.transforms[joints[0].0] * joints[0].1)
        .filter(is_usable)
        .unwrap_or(to_file);
    let rig = Rig {
        mount: Mount { animation: 0, node },
        joints,
        mesh_from_model: at_rest.inverse(),
    };
    (
        if skin.is_some() {
            copy * at_rest
        } else {
            at_rest
        },
        rig,
    )
}
