//! Wavefront OBJ: the text is normalised, `tobj` parses it, and the result is repaired.

mod map;
mod mtl;
mod normalise;
mod plain;

use std::collections::BTreeMap;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::Result;
use glam::{DVec3, Vec2};
use rayon::prelude::*;

use super::cache::SourceFiles;
use super::geometry::{Geometry, IndexRemap, LocalSpace, Vertex, area_vector, as_triangle};
use super::images::srgb_to_linear;
use super::model::{Model, Part, Shape};
use super::progress::Progress;
use super::{files, limits, normals, polygon, repair};
use crate::heap;
use crate::stage::Topology;
use normalise::Run;

pub(super) fn read(
    path: &Path,
    sources: &mut SourceFiles,
    warnings: &mut Vec<String>,
) -> Result<Model> {
    let name = files::name(path);
    let file = {
        let text = files::read_text(path, limits::FILE_BYTES)?;
        let lines = memchr::memchr_iter(b'\n', text.as_bytes()).count();
        let progress = Progress::new("checking", &name, Some(lines as u64));
        normalise::normalise(&text, &progress.bar)?
    };
    warnings.extend(file.warnings);
    let meshes = parse(file.sections, &name)?;

    let progress = Progress::new("repairing", &name, None);
    let positions = meshes.iter().flat_map(|mesh| mesh.positions.as_chunks().0);
    let space = LocalSpace::around(positions.copied().map(DVec3::from));
    let joined = join(meshes, &file.runs, &space);
    heap::release_freed_memory();
    let (pieces, is_solid) = split_by_material(joined, &file.runs);
    drop(progress);

    let mut library = mtl::Library::read(path, &file.libraries, sources, warnings)?;
    let parts = pieces.into_iter().map(|(number, geometry)| {
        let material_name = &file.materials[number];
        let mut material = library.material(material_name);
        material.factors.two_sided |= !is_solid;
        let name = format!("{name} {material_name}").trim_end().to_owned();
        Part::new(
            Shape::new(name, geometry),
            material,
            vec![space.transform()],
        )
    });
    let model = Model::new(parts.collect(), Vec::new())?;
    library.warn_of_unknown_names();
    Ok(model)
}

/// The whole file over one array of vertices.
#[derive(Default)]
struct Joined {
    /// With the triangles that have an area.
    geometry: Geometry,
    run_of_triangle: Vec<u32>,
    /// By material and topology.
    points_and_lines: BTreeMap<(usize, Topology), Vec<[u32; 3]>>,
}

/// Each material's geometry, with normals, and whether all the triangles enclose a solid.
fn split_by_material(joined: Joined, runs: &[Run]) -> (Vec<(usize, Geometry)>, bool) {
    let raw = joined.geometry;
    let mut remap = IndexRemap::new(raw.vertices.len());
    let points_and_lines: Vec<_> = (joined.points_and_lines.into_iter())
        .map(|((material, topology), primitives)| {
            (
                material,
                repair::points_or_lines(&raw, primitives, topology, &mut remap),
            )
        })
        .collect();

    let run = |triangle: usize| &runs[joined.run_of_triangle[triangle] as usize];
    let position_ids = raw.position_ids();
    let (is_solid, geometry) = rayon::join(
        || normals::is_solid(&raw, &position_ids),
        || normals::complete(&raw, &position_ids, |triangle| run(triangle).smoothing),
    );
    drop(raw);
    if let Some(first) = runs
        .first()
        .filter(|first| runs.iter().all(|run| run.material == first.material))
    {
        return (
            [(first.material, geometry)]
                .into_iter()
                .chain(points_and_lines)
                .collect(),
            is_solid,
        );
    }
    let mut by_material = BTreeMap::<usize, Vec<_>>::new();
    for (index, &triangle) in geometry.triangles.iter().enumerate() {
        by_material
            .entry(run(index).material)
            .or_default()
            .push(triangle);
    }
    let mut remap = IndexRemap::new(geometry.vertices.len());
    let surfaces = (by_material.into_iter())
        .map(|(material, triangles)| (material, geometry.subset(triangles, &mut remap)));
    (surfaces.chain(points_and_lines).collect(), is_solid)
}

/// One mesh for each run of faces. Two threads take half of the runs each, and both need all vertices.
fn parse(sections: [String; 4], name: &str) -> Result<Vec<tobj::Mesh>> {
    let [positions, uvs, normals, faces] = sections.each_ref().map(String::as_bytes);
    let middle = faces.len() / 2;
    let (first, second) = faces.split_at(
        sections[3][middle..]
            .find("g\n")
            .map_or(faces.len(), |at| middle + at),
    );
    let progress = Progress::new(
        "reading",
        name,
        Some(2 * (positions.len() + uvs.len() + normals.len()) as u64 + faces.len() as u64),
    );
    let options = tobj::LoadOptions {
        single_index: true,
        ..Default::default()
    };
    let halves = [first, second]
        .into_par_iter()
        .filter(|faces| !faces.is_empty())
        .map(|faces| {
            let mut reader = BufReader::new(
                progress
                    .bar
                    .wrap_read(positions.chain(uvs).chain(normals).chain(faces)),
            );
            Ok(tobj::load_obj_buf(&mut reader, &options, |_| Ok(Default::default()))?.0)
        });
    let halves = halves.collect::<Result<Vec<_>>>()?;
    Ok(halves
        .into_iter()
        .flatten()
        .map(|model| model.mesh)
        .collect())
}

fn join(meshes: Vec<tobj::Mesh>, runs: &[Run], space: &LocalSpace) -> Joined {
    // Colours run to 1 or to 255, and only the brightest tells which.
    let mut colors = meshes.iter().flat_map(|mesh| &mesh.vertex_color);
    let white = if colors.any(|&c| c >= 2.0) {
        255.0
    } else {
        1.0
    };
    let mut joined = Joined::default();
    let all = &mut joined.geometry;
    for (number, (mut mesh, run)) in meshes.into_iter().zip(runs).enumerate() {
        let first = all.vertices.len() as u32;
        let count = mesh.positions.len() / 3;
        (all.vertices).extend((0..count).map(|index| vertex(&mesh, index, space, white)));
        mesh.indices.iter_mut().for_each(|index| *index += first);

        if run.topology != Topology::Triangles {
            let primitives = mesh.indices.chunks(run.topology.corners());
            let list = joined.points_and_lines.entry((run.material, run.topology));
            list.or_default().extend(primitives.map(as_triangle));
            continue;
        }
        // `tobj` lists no sizes when all faces are triangles.
        let mut sizes = mesh.face_arities.iter();
        let mut rest = mesh.indices.as_slice();
        while let Some(face) = rest.split_off(..*sizes.next().unwrap_or(&3) as usize) {
            polygon::triangulate(&all.vertices, face, |triangle| {
                if area_vector(&all.vertices, triangle) != DVec3::ZERO {
                    all.triangles.push(triangle);
                    joined.run_of_triangle.push(number as u32);
                }
            });
        }
    }
    joined
}

fn vertex(run: &tobj::Mesh, index: usize, space: &LocalSpace, white: f64) -> Vertex {
    let triple = |values: &[f64]| values.as_chunks().0.get(index).copied().map(DVec3::from);
    let mut vertex = Vertex::at(space.local(triple(&run.positions).unwrap_or_default()));
    if let Some(normal) = triple(&run.normals) {
        vertex.normal = normal.normalize_or_zero().as_vec3();
    }
    if let Some(&[u, v]) = run.texcoords.as_chunks().0.get(index) {
        vertex.uvs[0] = Vec2::new(u as f32, (1.0 - v) as f32);
    }
    // A vertex without a colour was given ones, whatever the scale of the others.
    if let Some(color) = triple(&run.vertex_color).filter(|&color| color != DVec3::ONE) {
        let color = (color / white).clamp(DVec3::ZERO, DVec3::ONE).as_vec3();
        vertex.color = color.map(srgb_to_linear).extend(1.0);
    }
    vertex
}
