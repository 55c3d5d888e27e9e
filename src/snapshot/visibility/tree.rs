//! A bounding volume hierarchy over instances, so that a hidden crowd costs one test.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::{Mat3, Vec3};

use super::depth::DepthBuffer;
use crate::snapshot::World;
use crate::stage::{Aabb, Batch};

const LEAF_INSTANCES: usize = 4;

/// The node at `n` has its children at `2n` and `2n + 1`, and each has half of its instances.
pub(super) struct Tree {
    boxes: Vec<Aabb>,
    /// Each one's batch, and its number there.
    instances: Vec<[u32; 2]>,
}

impl Tree {
    pub fn new(world: &World<'_>, wanted: fn(&Batch) -> bool) -> Self {
        let mut all = Vec::new();
        for (number, _) in (0..)
            .zip(&world.stage.batches)
            .filter(|(_, batch)| wanted(batch))
        {
            all.extend((0..).zip(world.placements(number as usize)).map(
                |(instance, placement)| {
                    let reach = placement.half_sides.abs() * Vec3::splat(1.001);
                    (
                        Aabb {
                            min: placement.center - reach,
                            max: placement.center + reach,
                        },
                        [number, instance],
                    )
                },
            ));
        }
        let mut boxes =
            vec![Aabb::EMPTY; 2 * all.len().div_ceil(LEAF_INSTANCES).next_power_of_two()];
        split(&mut boxes, 1, &mut all);
        Self {
            boxes,
            instances: all.iter().map(|&(_, instance)| instance).collect(),
        }
    }

    /// Calls `visit` with the batch and number of each instance whose nodes `depth` does not hide.
    pub fn near_to_far(
        &self,
        eye: Vec3,
        depth: &mut DepthBuffer,
        visit: &mut impl FnMut(&mut DepthBuffer, usize, u32),
    ) {
        // By its nearest point, so that a large wall comes before what it hides.
        let entry = |node: usize, start: usize, end: usize| {
            let Aabb { min, max } = self.boxes[node];
            let distance = eye.max(min).min(max).distance_squared(eye);
            Reverse((distance.to_bits(), node, start, end))
        };
        let mut waiting = BinaryHeap::from([entry(1, 0, self.instances.len())]);
        while let Some(Reverse((_, node, start, end))) = waiting.pop() {
            let instances = &self.instances[start..end];
            let bounds = self.boxes[node];
            if !depth.may_show(bounds.center(), Mat3::from_diagonal(bounds.size() / 2.0)) {
                continue;
            }
            if instances.len() <= LEAF_INSTANCES {
                instances
                    .iter()
                    .for_each(|&[batch, number]| visit(depth, batch as usize, number));
                continue;
            }
            let middle = start + instances.len() / 2;
            waiting.extend([
                entry(2 * node, start, middle),
                entry(2 * node + 1, middle, end),
            ]);
        }
    }
}

/// Halves the instances across the longest side of their centres.
fn split(boxes: &mut [Aabb], node: usize, instances: &mut [(Aabb, [u32; 2])]) {
    if instances.len() <= LEAF_INSTANCES {
        boxes[node] = instances
            .iter()
            .fold(Aabb::EMPTY, |all, (own, _)| all.union(*own));
        return;
    }
    let axis = Aabb::around(instances.iter().map(|(own, _)| own.center()))
        .size()
        .max_position();
    let (middle, place) = (instances.len() / 2, |own: &Aabb| {
        own.min[axis] + own.max[axis]
    });
    instances.select_nth_unstable_by(middle, |(a, _), (b, _)| place(a).total_cmp(&place(b)));
    let (low, high) = instances.split_at_mut(middle);
    split(boxes, 2 * node, low);
    split(boxes, 2 * node + 1, high);
    boxes[node] = boxes[2 * node].union(boxes[2 * node + 1]);
}
