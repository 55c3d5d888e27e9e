//! Wavefront OBJ: the text is normalised, `tobj` parses it, and the result is repaired.

mod map;
mod mtl;
mod normalise;
mod polygon;

use std::io::{BufReader, Cursor, Read};
use std::path::Path;

use anyhow::Result;
use glam::{DVec3, Vec2};

use super::cache::SourceFiles;
use super::geometry::{Geometry, IndexRemap, LocalSpace, Vertex, area_vector};
use super::images::srgb_to_linear;
use super::model::{Model, Part, Shape};
use super::progress::Progress;
use super::{files, limits, normals};
use normalise::Run;

pub(super) fn read(path: &Path, sources: &mut SourceFiles) -> Result<Model> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let file = {
        let text = files::read_text(path, limits::FILE_BYTES)?;
        let progress = Progress::new("checking", &name, Some(text.lines().count() as u64));
        normalise::normalise(&text, &progress.bar)?
    };
    let runs = parse(file.sections, &name)?;

    let progress = Progress::new("repairing", &name, None);
    let positions = runs.iter().flat_map(|run| run.positions.as_chunks().0);
    let space = LocalSpace::around(positions.copied().map(DVec3::from));
    let (geometry, run_of_triangle) = join(runs, &space);
    let run = |triangle: usize| -> &Run { &file.runs[run_of_triangle[triangle] as usize] };
    let position_ids = geometry.position_ids();
    let is_solid = normals::is_solid(&geometry, &position_ids);
    let geometry = {
        let raw = geometry;
        normals::complete(&raw, &position_ids, |triangle| run(triangle).smoothing)
    };
    let mut by_material = vec![Vec::new(); file.materials.len()];
    for (index, &triangle) in geometry.triangles.iter().enumerate() {
        by_material[run(index).material].push(triangle);
    }
    drop(progress);

    let mut library = mtl::Library::read(path, &file.libraries, sources)?;
    let mut remap = IndexRemap::new(geometry.vertices.len());
    let used = file.materials.iter().zip(by_material);
    let used = used.filter(|(_, triangles)| !triangles.is_empty());
    let parts = used.map(|(material, triangles)| {
        let mut source = library.material(material);
        source.factors.two_sided |= !is_solid;
        let name = format!("{name} {material}").trim_end().to_owned();
        Part {
            shape: Shape::new(name, geometry.subset(triangles, &mut remap)),
            material: source,
            transforms: vec![space.transform()],
        }
    });
    let model = Model::new(parts.collect())?;
    library.warn_of_unknown_names(path);
    if file.skipped > 0 {
        let (path, count) = (path.display(), file.skipped);
        log::warn!("{path}: skipped {count} points, lines or curves; only faces are drawn");
    }
    Ok(model)
}

/// One mesh for each run of faces.
fn parse(sections: [String; 4], name: &str) -> Result<Vec<tobj::Mesh>> {
    let bytes = sections.iter().map(|section| section.len() as u64).sum();
    let progress = Progress::new("reading", name, Some(bytes));
    let [positions, uvs, normals, faces] = sections.map(Cursor::new);
    let text = positions.chain(uvs).chain(normals).chain(faces);
    let options = tobj::LoadOptions {
        single_index: true,
        ..Default::default()
    };
    let mut reader = BufReader::new(progress.bar.wrap_read(text));
    let (models, _) = tobj::load_obj_buf(&mut reader, &options, |_| Ok(Default::default()))?;
    Ok(models.into_iter().map(|model| model.mesh).collect())
}

/// All triangles that have an area, and the run that each comes from.
fn join(runs: Vec<tobj::Mesh>, space: &LocalSpace) -> (Geometry, Vec<u32>) {
    // Colours run to 1 or to 255, and only the brightest tells which.
    let mut colors = runs.iter().flat_map(|run| &run.vertex_color);
    let white = if colors.any(|&c| c >= 2.0) {
        255.0
    } else {
        1.0
    };
    let (mut all, mut run_of_triangle) = (Geometry::default(), Vec::new());
    for (number, mut run) in runs.into_iter().enumerate() {
        let first = all.vertices.len() as u32;
        let count = run.positions.len() / 3;
        (all.vertices).extend((0..count).map(|index| vertex(&run, index, space, white)));
        run.indices.iter_mut().for_each(|index| *index += first);

        // `tobj` lists no sizes when all faces are triangles.
        let mut sizes = run.face_arities.iter();
        let mut rest = run.indices.as_slice();
        while let Some(face) = rest.split_off(..*sizes.next().unwrap_or(&3) as usize) {
            polygon::triangulate(&all.vertices, face, |triangle| {
                if area_vector(&all.vertices, triangle) != DVec3::ZERO {
                    all.triangles.push(triangle);
                    run_of_triangle.push(number as u32);
                }
            });
        }
    }
    (all, run_of_triangle)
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
