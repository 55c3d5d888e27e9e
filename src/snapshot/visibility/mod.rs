//! Occlusion and triangle culling on the host, for a driver that runs on the CPU.
//!
//! Such a driver transforms and sets up every triangle on one thread, though most face away, cover
//! no sample or are hidden. Here all cores go through the instances from near to far, against a
//! depth buffer of their own, and hand on only the triangles that may show. Nothing comes from the
//! frame before, so nothing can pop in. A GPU rejects triangles faster than this could.

mod depth;
mod tree;

use std::collections::HashMap;
use std::sync::OnceLock;

use glam::{Mat4, Vec3};
use rayon::prelude::*;

use super::draws::{self, InstanceBounds};
use super::{Draw, View, World};
use crate::stage::{AlphaMode, Batch, Lod, Mesh, Stage};
use depth::{DepthBuffer, Sides};
use tree::Tree;

/// With more pixels than this for each triangle, filling the depth buffer costs more than it saves.
const MOST_PIXELS_A_TRIANGLE: usize = 8;
const MOST_STRIPS: usize = 8;

pub(super) struct Visibility {
    /// That a frame has room for. An instance that does not fit is drawn whole.
    pub most_triangles: usize,
    /// In pixels: how far the rasteriser may put a vertex from where we do.
    margin: f32,
    tree: OnceLock<Tree>,
    /// For each batch, each simplified level with only the vertices that it uses.
    levels: Vec<Vec<OnceLock<Level>>>,
}

struct Level {
    positions: Vec<Vec3>,
    indices: Vec<u32>,
}

/// An instance, and the numbers of its triangles that may show.
type Seen = (Draw, Vec<u32>);

/// An outline shows where its object is hidden, and a pose is not known to the host.
fn can_cull(batch: &Batch) -> bool {
    draws::is_opaque(batch) && batch.is_surface() && batch.outline.is_none() && batch.rig.is_none()
}

impl Visibility {
    /// `None` if it would not pay.
    pub fn new(stage: &Stage, [width, height]: [u32; 2], subpixel_bits: u32) -> Option<Self> {
        let triangles = |level: fn(&[Lod]) -> &Lod| -> usize {
            let batches = stage.batches.iter().filter(|batch| can_cull(batch));
            batches
                .map(|batch| batch.instances.len() * level(&batch.mesh.lods).indices.len() / 3)
                .sum()
        };
        // Levels of detail already keep a mesh's triangles in step with its pixels.
        let (finest, coarsest) = (
            triangles(|lods| &lods[0]),
            triangles(|lods| &lods[lods.len() - 1]),
        );
        let pixels = width as usize * height as usize;
        let levels =
            |batch: &Batch| Vec::from_iter(batch.mesh.lods.iter().map(|_| OnceLock::new()));
        (coarsest * MOST_PIXELS_A_TRIANGLE > pixels).then(|| Self {
            most_triangles: finest.min((2 * pixels).clamp(1 << 16, 1 << 23)),
            margin: 0.5_f32.powi(subpixel_bits as i32) + 2e-6 * width.max(height) as f32,
            tree: OnceLock::new(),
            levels: stage.batches.iter().map(levels).collect(),
        })
    }

    /// The opaque draws. Their own triangles are added to `indices`.
    pub fn draws(&self, world: &World<'_>, view: &View, indices: &mut Vec<u32>) -> Vec<Draw> {
        let tree = self.tree.get_or_init(|| Tree::new(world, can_cull));
        // Strips run down the picture, since most of a crowd is in the few rows at the horizon.
        let width = view.size.x as u32;
        let strip = width.div_ceil(rayon::current_num_threads().min(MOST_STRIPS) as u32);
        let strips = (0..width.div_ceil(strip))
            .into_par_iter()
            .map(|number| number * strip..width.min((number + 1) * strip));
        let mut seen: Vec<Seen> = strips
            .flat_map_iter(|columns| {
                self.look(
                    world,
                    view,
                    tree,
                    DepthBuffer::new(view, columns, self.margin),
                )
            })
            .collect();
        seen.sort_by_key(|(draw, _)| (draw.batch, draw.instances.start));

        let end = indices.len() + 3 * self.most_triangles;
        let instances =
            seen.chunk_by(|(a, _), (b, _)| (a.batch, &a.instances) == (b.batch, &b.instances));
        let culled = instances.map(|strips| {
            let mut draw = strips[0].0.clone();
            let mut numbers = Vec::from_iter(strips.iter().flat_map(|(_, numbers)| numbers));
            numbers.sort();
            numbers.dedup();
            let start = indices.len();
            if start + 3 * numbers.len() <= end {
                let all = world.stage.batches[draw.batch].mesh.lods[draw.lod]
                    .indices
                    .as_chunks::<3>()
                    .0;
                numbers
                    .iter()
                    .for_each(|&&number| indices.extend_from_slice(&all[number as usize]));
                draw.indices = Some(start as u32..indices.len() as u32);
            }
            draw
        });
        let frustum = view.frustum();
        let others = frustum.visible(world, |batch| draws::is_opaque(batch) && !can_cull(batch));
        draws::front_to_back(culled.chain(others))
    }

    fn look(
        &self,
        world: &World<'_>,
        view: &View,
        tree: &Tree,
        mut depth: DepthBuffer,
    ) -> Vec<Seen> {
        let (frustum, pixel_from_world) = (view.frustum(), view.pixel_from_world());
        let mut seen = Vec::new();
        tree.near_to_far(view.eye, &mut depth, &mut |depth, batch, instance| {
            let InstanceBounds {
                center, half_sides, ..
            } = world.placements(batch)[instance as usize];
            if !depth.may_show(center, half_sides) {
                return;
            }
            let draw = frustum.draw(world, batch, instance);
            let Batch {
                mesh,
                material,
                instances,
                ..
            } = &world.stage.batches[batch];
            let (positions, indices) = match draw.lod {
                0 => (&mesh.positions, &mesh.lods[0].indices),
                lod => {
                    let level = self.levels[batch][lod].get_or_init(|| Level::new(mesh, lod));
                    (&level.positions, &level.indices)
                }
            };
            let mut transform = instances[instance as usize].transform;
            transform.translation -= glam::Vec3A::from(view.eye);
            let sides = Sides {
                mirrored: draw.mirrored,
                two_sided: material.two_sided,
                hides: material.alpha == AlphaMode::Opaque,
            };
            let numbers = depth.draw(
                pixel_from_world * Mat4::from(transform),
                positions,
                indices,
                sides,
            );
            if !numbers.is_empty() {
                seen.push((draw, numbers));
            }
        });
        seen
    }
}

impl Level {
    fn new(mesh: &Mesh, lod: usize) -> Self {
        let (mut positions, mut numbers) = (Vec::new(), HashMap::new());
        let indices = Vec::from_iter(mesh.lods[lod].indices.iter().map(|&index| {
            *numbers.entry(index).or_insert_with(|| {
                positions.push(mesh.positions[index as usize]);
                positions.len() as u32 - 1
            })
        }));
        Self { positions, indices }
    }
}
