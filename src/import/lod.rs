//! Levels of detail: ever fewer triangles over the same vertices.

use glam::Vec3;
use meshopt::{SimplifyOptions, VertexDataAdapter};

use crate::stage::{Aabb, Lod, Mesh};

/// Each level aims at this share of the triangles of the one before.
const SHRINK: f32 = 0.6;
/// A level that keeps more than this share is not worth its memory.
const STALLED: f32 = 0.85;
const FEWEST_TRIANGLES: usize = 100;
/// More triangles outgrow the processor's cache, and each then takes longer to simplify.
const LARGEST_PIECE: usize = 100_000;
const NORMAL_WEIGHT: f32 = 0.5;
const UV_WEIGHT: f32 = 1.0;
const COLOR_WEIGHT: f32 = 1.0;

/// `has_seams` keeps open edges in place, so that no crack opens towards another part.
pub(super) fn add_levels(mesh: &mut Mesh, has_seams: bool) {
    let positions = VertexDataAdapter::new(bytemuck::cast_slice(&mesh.positions), 12, 0)
        .expect("a position has 12 bytes");
    let (attributes, weights) = attributes(mesh);
    let locks = vec![false; mesh.positions.len()];
    let share = |indices: &[u32]| (indices.len() as f32 / 3.0 * SHRINK) as usize;

    while let Some(finer) = mesh
        .lods
        .last()
        .filter(|lod| share(&lod.indices) >= FEWEST_TRIANGLES)
    {
        let mut triangles = finer.indices.as_chunks().0.to_vec();
        let pieces = pieces(&mut triangles, &mesh.positions);
        let mut options = SimplifyOptions::Sparse | SimplifyOptions::ErrorAbsolute;
        options.set(SimplifyOptions::LockBorder, has_seams || pieces.len() > 1);
        let (mut indices, mut worst) = (Vec::new(), 0.0_f32);
        for piece in pieces {
            let mut error = 0.0;
            indices.extend(meshopt::simplify_with_attributes_and_locks(
                piece,
                &positions,
                &attributes,
                &weights,
                size_of_val(weights.as_slice()),
                &locks,
                share(piece) * 3,
                mesh.bounds.size().max_element(),
                options,
                Some(&mut error),
            ));
            worst = worst.max(error);
        }
        if indices.is_empty() || indices.len() as f32 > finer.indices.len() as f32 * STALLED {
            break;
        }
        let indices = meshopt::optimize_vertex_cache(&indices, mesh.positions.len());
        // Each step is measured against the level before, and their errors are independent.
        let error = finer.error.hypot(worst);
        mesh.lods.push(Lod { indices, error });
    }
}

/// Halves the triangles across their longest side until each piece is small enough.
fn pieces<'a>(triangles: &'a mut [[u32; 3]], positions: &[Vec3]) -> Vec<&'a [u32]> {
    if triangles.len() <= LARGEST_PIECE {
        return vec![triangles.as_flattened()];
    }
    let place = |triangle: &[u32; 3]| positions[triangle[0] as usize];
    let axis = Aabb::around(triangles.iter().step_by(64).map(place))
        .size()
        .max_position();
    let middle = triangles.len() / 2;
    triangles.select_nth_unstable_by(middle, |a, b| place(a)[axis].total_cmp(&place(b)[axis]));
    let (low, high) = triangles.split_at_mut(middle);
    [pieces(low, positions), pieces(high, positions)].concat()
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
