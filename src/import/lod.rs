//! Levels of detail: ever fewer triangles over the same vertices.

use glam::Vec3;
use meshopt::{SimplifyOptions, VertexDataAdapter};
use rayon::prelude::*;

use super::geometry::IndexRemap;
use crate::stage::{Aabb, Lod, Mesh};

/// Each level aims at this share of the triangles of the one before.
const SHRINK: f32 = 0.6;
/// A level that keeps more than this share is not worth its memory.
const STALLED: f32 = 0.85;
const FEWEST_TRIANGLES: usize = 100;
/// More triangles outgrow the processor's cache, and each then takes longer to simplify.
const LARGEST_PIECE: usize = 100_000;
/// Enough to steer collapses, yet the error stays a distance that a pixel can be set against.
const NORMAL_WEIGHT: f32 = 0.1;
const UV_WEIGHT: f32 = 1.0;
const COLOR_WEIGHT: f32 = 1.0;

/// `has_seams` keeps open edges in place, so that no crack opens towards another part.
pub(super) fn add_levels(mesh: &mut Mesh, has_seams: bool) {
    let positions = VertexDataAdapter::new(bytemuck::cast_slice(&mesh.positions), 12, 0)
        .expect("a position has 12 bytes");
    let (attributes, weights) = attributes(mesh);
    let locks = vec![false; mesh.positions.len()];
    let simplified = |piece: &[u32], options| {
        let mut error = 0.0;
        let indices = meshopt::simplify_with_attributes_and_locks(
            piece,
            &positions,
            &attributes,
            &weights,
            size_of_val(weights.as_slice()),
            &locks,
            target(piece) * 3,
            mesh.bounds.size().max_element(),
            options | SimplifyOptions::Sparse | SimplifyOptions::ErrorAbsolute,
            Some(&mut error),
        );
        (indices, error)
    };

    let mut pieces = split(
        &mut mesh.lods[0].indices.as_chunks().0.to_vec(),
        &mesh.positions,
    );
    while let Some(finer) = mesh
        .lods
        .last()
        .filter(|lod| target(&lod.indices) >= FEWEST_TRIANGLES)
    {
        if finer.indices.len() / 3 * 2 <= LARGEST_PIECE * pieces.len() {
            pieces = pieces.chunks(2).map(<[_]>::concat).collect();
        }
        let mut options = SimplifyOptions::None;
        options.set(SimplifyOptions::LockBorder, has_seams || pieces.len() > 1);
        let remap = || IndexRemap::new(mesh.positions.len());
        let errors = pieces.par_iter_mut().map_init(remap, |remap, piece| {
            let (mut indices, error) = simplified(piece, options);
            let used = remap.compact(&mut indices);
            meshopt::optimize_vertex_cache_in_place(&mut indices, used.len());
            *piece = indices.iter().map(|&index| used[index as usize]).collect();
            error
        });
        let worst = errors.reduce(|| 0.0, f32::max);
        let indices = pieces.concat();
        if indices.is_empty() || indices.len() as f32 > finer.indices.len() as f32 * STALLED {
            break;
        }
        // Each step is measured against the level before, and their errors are independent.
        let error = finer.error.hypot(worst);
        mesh.lods.push(Lod { indices, error });
    }
}

/// How many triangles the next level should have.
fn target(indices: &[u32]) -> usize {
    (indices.len() as f32 / 3.0 * SHRINK) as usize
}

/// Halves the triangles across their longest side until each piece is small enough.
fn split(triangles: &mut [[u32; 3]], positions: &[Vec3]) -> Vec<Vec<u32>> {
    if triangles.len() <= LARGEST_PIECE {
        return vec![triangles.concat()];
    }
    let place = |triangle: &[u32; 3]| positions[triangle[0] as usize];
    let axis = Aabb::around(triangles.iter().step_by(64).map(place))
        .size()
        .max_position();
    let middle = triangles.len() / 2;
    triangles.select_nth_unstable_by(middle, |a, b| place(a)[axis].total_cmp(&place(b)[axis]));
    let (low, high) = triangles.split_at_mut(middle);
    let mut pieces = split(low, positions);
    pieces.extend(split(high, positions));
    pieces
}

/// All that a collapse should spare beside the shape, interleaved, and the weight of each.
fn attributes(mesh: &Mesh) -> (Vec<f32>, Vec<f32>) {
    let count = mesh.positions.len();
    let (bent, size) = (
        if mesh.deformation.bends() { count } else { 0 },
        mesh.bounds.size().max_element(),
    );
    let offsets =
        Vec::from_iter((0..bent).map(|vertex| mesh.deformation.typical_offset(vertex, size)));
    let arrays: [(&[f32], f32); 4] = [
        (bytemuck::cast_slice(&offsets), 1.0),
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
