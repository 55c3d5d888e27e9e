//! Normals for the vertices that have none, and whether a surface has an inside.

use glam::Vec3;
use rayon::prelude::*;

use super::geometry::{Geometry, Vertex, area_vector};

/// Which neighbours a face is smoothed with. They must have the same value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Smoothing {
    Flat,
    /// Those that meet it at less than the crease angle.
    ByAngle,
    /// All but those that lie back to back with it.
    Group(u32),
}

/// The cosine of 63°: a six-sided tube is round, and an octahedron has edges.
const CREASE: f32 = 0.45;
/// Faces this near to one direction have no crease between them.
const HALF_CREASE: f32 = 0.86;
const BACK_TO_BACK: f32 = -0.95;
/// Around a point with more faces than this, each is compared only with the nearest in the file.
const MOST_NEIGHBOURS: usize = 64;

/// Fills in zero normals and joins equal vertices. The triangles keep their order.
/// `position_ids` is [`Geometry::position_ids`], and no triangle may be without area.
pub(super) fn complete(
    geometry: &Geometry,
    position_ids: &[u32],
    smoothing: impl Fn(usize) -> Smoothing + Sync,
) -> Geometry {
    let Geometry {
        vertices,
        triangles,
        ..
    } = geometry;
    if vertices.iter().all(|vertex| vertex.normal != Vec3::ZERO) {
        return geometry.welded(position_ids, |_, vertex| vertex);
    }
    let face_normal = |&triangle| area_vector(vertices, triangle).normalize().as_vec3();
    let faces: Vec<Vec3> = triangles.par_iter().map(face_normal).collect();
    let angles: Vec<[f32; 3]> = triangles.par_iter().map(|&t| angles(vertices, t)).collect();
    let angles = angles.into_flattened();
    let corners = triangles.as_flattened();
    let adjacency = Adjacency::new(corners, position_ids);

    // Most points have no crease, and there one sum serves all the corners.
    let shared_normal = |point: u32| {
        let fan = Some(adjacency.fan(point)).filter(|fan| fan.len() <= MOST_NEIGHBOURS)?;
        let rule = smoothing(*fan.first()? as usize / 3);
        let weighted = |&corner: &u32| faces[corner as usize / 3] * angles[corner as usize];
        let normal = fan.iter().map(weighted).sum::<Vec3>().try_normalize()?;
        let agrees = |face: usize| smoothing(face) == rule && faces[face].dot(normal) > HALF_CREASE;
        (rule != Smoothing::Flat && fan.iter().all(|&corner| agrees(corner as usize / 3)))
            .then_some(normal)
    };
    let points = (0..position_ids.len() as u32).into_par_iter();
    let shared: Vec<Option<Vec3>> = points.map(shared_normal).collect();

    // Welding is the peak of a load's memory, and a smooth mesh needs the faces no longer.
    let is_smooth =
        (corners.iter()).all(|&index| shared[position_ids[index as usize] as usize].is_some());
    let (faces, angles, adjacency) = match is_smooth {
        true => {
            drop((faces, angles, adjacency));
            Default::default()
        }
        false => (faces, angles, adjacency),
    };
    geometry.welded(position_ids, |corner, vertex| {
        if vertex.normal != Vec3::ZERO {
            return vertex;
        }
        let point = position_ids[corners[corner] as usize];
        if let Some(normal) = shared[point as usize] {
            return Vertex { normal, ..vertex };
        }
        let (own, rule) = (faces[corner / 3], smoothing(corner / 3));
        let least_cosine = match rule {
            Smoothing::Flat => {
                return Vertex {
                    normal: own,
                    ..vertex
                };
            }
            Smoothing::ByAngle => CREASE,
            Smoothing::Group(_) => BACK_TO_BACK,
        };
        // Weighting by angle makes the result independent of how polygons were cut up.
        let sum: Vec3 = (adjacency.around(point, corner).iter())
            .map(|&other| (other as usize / 3, angles[other as usize]))
            .filter(|&(face, _)| smoothing(face) == rule && faces[face].dot(own) > least_cosine)
            .map(|(face, angle)| faces[face] * angle)
            .sum();
        Vertex {
            normal: sum.normalize_or(own),
            ..vertex
        }
    })
}

fn angles(vertices: &[Vertex], triangle: [u32; 3]) -> [f32; 3] {
    let [a, b, c] = triangle.map(|index| vertices[index as usize].position);
    let [ab, bc, ca] = [b - a, c - b, a - c].map(Vec3::normalize_or_zero);
    [ca.dot(ab), ab.dot(bc), bc.dot(ca)].map(|cosine| (-cosine).clamp(-1.0, 1.0).acos())
}

/// The corners at each point, in one array.
#[derive(Default)]
struct Adjacency {
    starts: Vec<u32>,
    corners: Vec<u32>,
}

impl Adjacency {
    fn new(indices: &[u32], position_ids: &[u32]) -> Self {
        let point = |index: u32| position_ids[index as usize] as usize;
        let mut starts = vec![0; position_ids.len() + 1];
        for &index in indices {
            starts[point(index)] += 1;
        }
        for point in 1..starts.len() {
            starts[point] += starts[point - 1];
        }
        let mut corners = vec![0; indices.len()];
        for (corner, &index) in indices.iter().enumerate().rev() {
            starts[point(index)] -= 1;
            corners[starts[point(index)] as usize] = corner as u32;
        }
        Self { starts, corners }
    }

    fn fan(&self, point: u32) -> &[u32] {
        let [start, end] = [point, point + 1].map(|at| self.starts[at as usize] as usize);
        &self.corners[start..end]
    }

    fn around(&self, point: u32, corner: usize) -> &[u32] {
        let fan = self.fan(point);
        if fan.len() <= MOST_NEIGHBOURS {
            return fan;
        }
        let own = fan.partition_point(|&other| (other as usize) < corner);
        let first = own.saturating_sub(MOST_NEIGHBOURS / 2);
        &fan[first.min(fan.len() - MOST_NEIGHBOURS)..][..MOST_NEIGHBOURS]
    }
}

/// Whether every piece is closed and wound outwards, so that no back face can be seen.
pub(super) fn is_solid(geometry: &Geometry, position_ids: &[u32]) -> bool {
    let triangles = || {
        let triangles = geometry.triangles.iter();
        triangles.map(|triangle| {
            (
                *triangle,
                triangle.map(|index| position_ids[index as usize]),
            )
        })
    };

    // In a closed surface each edge is also walked backwards, so these hashes cancel.
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mut balance = 0_u64;
    let mut pieces = UnionFind((0..position_ids.len() as u32).collect());
    for (_, [a, b, c]) in triangles() {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let hash = mix(mix(mix(
                u64::from(from.min(to)) << 32 | u64::from(from.max(to))
            )));
            balance = balance.wrapping_add(if from < to { hash } else { hash.wrapping_neg() });
        }
        pieces.join(a, b);
        pieces.join(a, c);
    }
    if balance != 0 {
        return false;
    }

    let mut volumes = vec![0.0; position_ids.len()];
    for (triangle, [point, ..]) in triangles() {
        let corner = geometry.vertices[triangle[0] as usize].position.as_dvec3();
        volumes[pieces.root(point)] += area_vector(&geometry.vertices, triangle).dot(corner);
    }
    volumes.iter().all(|&volume| volume >= 0.0)
}

/// Union-find over positions.
struct UnionFind(Vec<u32>);

impl UnionFind {
    fn root(&mut self, point: u32) -> usize {
        let mut point = point as usize;
        while self.0[point] as usize != point {
            self.0[point] = self.0[self.0[point] as usize];
            point = self.0[point] as usize;
        }
        point
    }

    fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}
