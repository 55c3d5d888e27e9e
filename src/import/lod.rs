//! Levels of detail: ever fewer triangles over the same vertices.

use meshopt::{SimplifyOptions, VertexDataAdapter};

use crate::stage::{Lod, Mesh};

/// Each level aims at this share of the triangles of the one before.
const SHRINK: f32 = 0.6;
/// A level that keeps more than this share is not worth its memory.
const STALLED: f32 = 0.85;
const FEWEST_TRIANGLES: usize = 100;
const NORMAL_WEIGHT: f32 = 0.5;
const UV_WEIGHT: f32 = 1.0;
const COLOR_WEIGHT: f32 = 1.0;

/// `has_seams` keeps open edges in place, so that no crack opens towards another part.
pub(super) fn add_levels(mesh: &mut Mesh, has_seams: bool) {
    let positions = VertexDataAdapter::new(bytemuck::cast_slice(&mesh.positions), 12, 0)
        .expect("a position has 12 bytes");
    let extent = meshopt::simplify_scale(&positions);
    let (attributes, weights) = attributes(mesh);
    let locks = vec![false; mesh.positions.len()];
    let mut options = SimplifyOptions::None;
    options.set(SimplifyOptions::LockBorder, has_seams);

    while let Some(finer) = mesh.lods.last() {
        let target = (finer.indices.len() as f32 / 3.0 * SHRINK) as usize;
        if target < FEWEST_TRIANGLES {
            break;
        }
        let mut error = 0.0;
        let mut indices = meshopt::simplify_with_attributes_and_locks(
            &finer.indices,
            &positions,
            &attributes,
            &weights,
            size_of_val(weights.as_slice()),
            &locks,
            target * 3,
            1.0,
            options,
            Some(&mut error),
        );
        if indices.is_empty() || indices.len() as f32 > finer.indices.len() as f32 * STALLED {
            break;
        }
        indices.shrink_to_fit();
        meshopt::optimize_vertex_cache_in_place(&mut indices, mesh.positions.len());
        // Each step is measured against the level before, and their errors are independent.
        let error = finer.error.hypot(error * extent);
        mesh.lods.push(Lod { indices, error });
    }
}

/// All that a collapse should spare beside the shape, interleaved, and the weight of each.
fn attributes(mesh: &Mesh) -> (Vec<f32>, Vec<f32>) {
    let count = mesh.positions.len();
    let arrays: [(&[f32], f32); 3] = [
        (bytemuck::cast_slice(&mesh.normals), NORMAL_WEIGHT),
        (bytemuck::cast_slice(&mesh.uvs[0]), UV_WEIGHT),
        (bytemuck::cast_slice(&mesh.colors), COLOR_WEIGHT),
    ];
    let arrays = arrays.map(|(values, weight)| (values, values.len() / count, weight));
    let of_vertex = |at: usize| arrays.map(|(values, width, _)| &values[at * width..][..width]);
    let weights = arrays.map(|(_, width, weight)| vec![weight; width]);
    let values = (0..count).flat_map(of_vertex).flatten().copied();
    (values.collect(), weights.concat())
}
