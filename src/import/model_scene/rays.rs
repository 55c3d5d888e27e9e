//! Casts rays at a model, to learn what can be seen from where.

use glam::Vec3;

use super::triangles::{Triangle, Triangles};
use crate::stage::Aabb;

/// Of a model with more, only the large triangles are kept: those are what hides things.
const MOST_TRIANGLES: usize = 200_000;
const LEAF: usize = 4;

pub(super) struct Hit {
    pub distance: f32,
    /// Unit length, out of the triangle's front.
    pub normal: Vec3,
}

/// A bounding volume hierarchy. Node n has the children 2n + 1 and 2n + 2, which each hold half
/// of its triangles.
pub(super) struct Bvh {
    triangles: Vec<Triangle>,
    boxes: Vec<Aabb>,
}

impl Bvh {
    pub fn new(all: &Triangles) -> Self {
        let mut smallest = 0.0;
        if all.count() > MOST_TRIANGLES {
            let area: f64 = all.iter().map(|one| f64::from(one.area())).sum();
            smallest = (area / MOST_TRIANGLES as f64) as f32;
        }
        let mut triangles: Vec<_> = all.iter().filter(|one| one.area() > smallest).collect();
        let mut boxes = vec![Aabb::EMPTY; 2 * triangles.len().div_ceil(LEAF).next_power_of_two()];
        build(0, &mut triangles, &mut boxes);
        Self { triangles, boxes }
    }

    /// The nearest hit on either side of a triangle. `direction` has unit length.
    pub fn cast(&self, origin: Vec3, direction: Vec3) -> Option<Hit> {
        // No component is zero, so the slab test meets no NaN.
        let inverse = (direction + 1e-20).recip();
        let mut nearest: Option<Hit> = None;
        let mut waiting = vec![(0, self.triangles.as_slice())];
        while let Some((node, triangles)) = waiting.pop() {
            let Aabb { min, max } = self.boxes[node];
            let [low, high] = [min, max].map(|corner| (corner - origin) * inverse);
            let (enters, leaves) = (low.min(high).max_element(), low.max(high).min_element());
            let reach = nearest.as_ref().map_or(f32::INFINITY, |hit| hit.distance);
            if enters.max(0.0) > leaves.min(reach) * 1.0001 {
                continue;
            }
            if triangles.len() > LEAF {
                let (first, second) = triangles.split_at(triangles.len() / 2);
                waiting.extend([(2 * node + 1, first), (2 * node + 2, second)]);
                continue;
            }
            let hits = triangles
                .iter()
                .filter_map(|one| hit(one, origin, direction));
            nearest = hits
                .chain(nearest)
                .min_by(|a, b| a.distance.total_cmp(&b.distance));
        }
        nearest
    }
}

fn build(node: usize, triangles: &mut [Triangle], boxes: &mut [Aabb]) {
    if triangles.len() <= LEAF {
        boxes[node] = Aabb::around(triangles.iter().flat_map(|one| one.0));
        return;
    }
    let axis = Aabb::around(triangles.iter().map(|one| one.0[0]))
        .size()
        .max_position();
    let middle = triangles.len() / 2;
    triangles.select_nth_unstable_by(middle, |a, b| a.0[0][axis].total_cmp(&b.0[0][axis]));
    let (first, second) = triangles.split_at_mut(middle);
    build(2 * node + 1, first, boxes);
    build(2 * node + 2, second, boxes);
    boxes[node] = boxes[2 * node + 1].union(boxes[2 * node + 2]);
}

/// The Möller-Trumbore test, a little generous so that no ray slips between two triangles.
fn hit(triangle: &Triangle, origin: Vec3, direction: Vec3) -> Option<Hit> {
    const SLACK: f32 = 1e-4;
    let [a, b, c] = triangle.0;
    let (ab, ac, offset) = (b - a, c - a, origin - a);
    let (p, q) = (direction.cross(ac), offset.cross(ab));
    let scale = ab.dot(p).recip();
    let (u, v, distance) = (
        offset.dot(p) * scale,
        direction.dot(q) * scale,
        ac.dot(q) * scale,
    );
    (u >= -SLACK && v >= -SLACK && u + v <= 1.0 + SLACK && distance > SLACK).then(|| Hit {
        distance,
        normal: ab.cross(ac).normalize_or_zero(),
    })
}
