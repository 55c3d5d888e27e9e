//! Indexed triangles between reading a file and making a mesh.

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use crate::stage::{Aabb, Deformation, Lod, Mesh, Topology};

/// An attribute that the file lacks keeps its value from [`Vertex::at`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uvs: [Vec2; 2],
    pub tangent: Vec4,
    pub color: Vec4,
    /// In a mesh that bends, its place in the deformation that was read with it.
    pub source: u32,
}

impl Vertex {
    pub fn at(position: Vec3) -> Self {
        Self {
            position,
            normal: Vec3::ZERO,
            uvs: [Vec2::ZERO; 2],
            tangent: Vec4::ZERO,
            color: Vec4::ONE,
            source: 0,
        }
    }
}

/// How much is done to make a mesh quick to draw.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    Least,
    /// Its triangles are ordered for the vertex cache.
    Ordered,
    /// And it has levels of detail.
    Simplified,
}

#[derive(Default)]
pub(super) struct Geometry {
    pub vertices: Vec<Vertex>,
    /// A line or a point is held as a triangle that repeats its last corner.
    pub triangles: Vec<[u32; 3]>,
    pub topology: Topology,
}

impl Geometry {
    pub fn bounds(&self) -> Aabb {
        Aabb::around(self.vertices.iter().map(|vertex| vertex.position))
    }

    pub fn has_uvs(&self, set: usize) -> bool {
        self.vertices.iter().any(|v| v.uvs[set] != Vec2::ZERO)
    }

    pub fn has_tangents(&self) -> bool {
        let is_usable = |vertex: &Vertex| vertex.tangent.truncate().cross(vertex.normal).length();
        self.vertices.iter().all(|vertex| is_usable(vertex) > 1e-3)
    }

    /// For each vertex a number that it shares with all others at the same position.
    /// The numbers are below the count of vertices.
    pub fn position_ids(&self) -> Vec<u32> {
        // Positions are compared bit by bit, and adding zero turns -0 into 0.
        let plain = |vertex: &Vertex| (vertex.position + 0.0).to_array();
        let positions: Vec<_> = self.vertices.iter().map(plain).collect();
        meshopt::generate_vertex_remap(&positions, None).1
    }

    /// These triangles with only their own vertices.
    pub fn subset(&self, mut triangles: Vec<[u32; 3]>, remap: &mut IndexRemap) -> Self {
        let used = remap.compact(triangles.as_flattened_mut());
        Self {
            vertices: used
                .iter()
                .map(|&old| self.vertices[old as usize])
                .collect(),
            triangles,
            topology: self.topology,
        }
    }

    /// Rebuilds the vertices from `corner(index of the corner, its vertex)`, and joins equal
    /// ones that have the same entry in `ids`. The triangles keep their order.
    pub fn welded(&self, ids: &[u32], corner: impl Fn(usize, Vertex) -> Vertex + Sync) -> Self {
        // The search gives up early, or the tip of a fine cone would take quadratic time.
        const LONGEST_SEARCH: usize = 32;
        let mut vertices = Vec::with_capacity(self.vertices.len());
        let mut latest = vec![None::<u32>; self.vertices.len()];
        let mut earlier = Vec::new();
        let mut triangles = self.triangles.clone();
        // All cores make the corners, a block at a time, and one joins them.
        const BLOCK: usize = 1 << 14;
        let mut made = Vec::new();
        for (block, indices) in triangles.as_flattened_mut().chunks_mut(BLOCK).enumerate() {
            let corners = indices.par_iter().enumerate().with_min_len(BLOCK / 16);
            corners
                .map(|(at, &index)| corner(block * BLOCK + at, self.vertices[index as usize]))
                .collect_into_vec(&mut made);
            for (index, &vertex) in indices.iter_mut().zip(&made) {
                let latest = &mut latest[ids[*index as usize] as usize];
                let equal = std::iter::successors(*latest, |&other| earlier[other as usize])
                    .take(LONGEST_SEARCH)
                    .find(|&other| vertices[other as usize] == vertex);
                *index = equal.unwrap_or_else(|| {
                    let new = vertices.len() as u32;
                    vertices.push(vertex);
                    earlier.push(latest.replace(new));
                    new
                });
            }
        }
        Self {
            vertices,
            triangles,
            topology: self.topology,
        }
    }

    /// With one level of detail.
    pub fn to_mesh(
        &self,
        name: &str,
        with_tangents: bool,
        effort: Effort,
        deformation: &Deformation,
    ) -> Mesh {
        let mut indices = match self.topology {
            Topology::Triangles if effort != Effort::Least => {
                meshopt::optimize_vertex_cache(self.triangles.as_flattened(), self.vertices.len())
            }
            other => (self.triangles.iter())
                .flat_map(|primitive| &primitive[..other.corners()])
                .copied()
                .collect(),
        };
        let order = IndexRemap::new(self.vertices.len()).compact(&mut indices);
        let vertices = |wanted: bool| {
            let order = order.iter().take(if wanted { order.len() } else { 0 });
            order.map(|&index| &self.vertices[index as usize])
        };
        let has_colors = self.vertices.iter().any(|v| v.color != Vec4::ONE);
        let positions = Vec::from_iter(vertices(true).map(|v| v.position));
        let sources = Vec::from_iter(vertices(deformation.bends()).map(|v| v.source as usize));
        Mesh {
            deformation: deformation.select(&sources, &positions),
            name: name.to_owned(),
            topology: self.topology,
            positions,
            normals: vertices(true).map(|v| v.normal).collect(),
            uvs: [0, 1].map(|set| vertices(self.has_uvs(set)).map(|v| v.uvs[set]).collect()),
            tangents: vertices(with_tangents).map(|v| v.tangent).collect(),
            colors: vertices(has_colors).map(|v| v.color).collect(),
            lods: vec![Lod {
                indices,
                error: 0.0,
            }],
            bounds: self.bounds(),
        }
    }
}

/// One table that serves any number of small subsets of a large mesh.
pub(super) struct IndexRemap(Vec<u32>);

impl IndexRemap {
    const UNUSED: u32 = u32::MAX;

    pub fn new(vertices: usize) -> Self {
        Self(vec![Self::UNUSED; vertices])
    }

    /// Numbers the vertices in order of first use, and returns their old numbers.
    pub fn compact(&mut self, indices: &mut [u32]) -> Vec<u32> {
        let mut used = Vec::new();
        for index in indices {
            let new = &mut self.0[*index as usize];
            if *new == Self::UNUSED {
                *new = used.len() as u32;
                used.push(*index);
            }
            *index = *new;
        }
        for &old in &used {
            self.0[old as usize] = Self::UNUSED;
        }
        used
    }
}

/// A point or a line, as [`Geometry::triangles`] holds it.
pub(super) fn as_triangle(corners: &[u32]) -> [u32; 3] {
    [0, 1, 2].map(|at| corners[at.min(corners.len() - 1)])
}

/// Along a triangle's normal, and twice as long as its area.
pub(super) fn area_vector(vertices: &[Vertex], triangle: [u32; 3]) -> DVec3 {
    let [a, b, c] = triangle.map(|index| vertices[index as usize].position.as_dvec3());
    (b - a).cross(c - a)
}

/// Coordinates in which `f32` is precise enough for a model. For most, they are the file's own.
pub(super) struct LocalSpace {
    origin: DVec3,
    unit: f64,
}

impl LocalSpace {
    pub fn around(points: impl Iterator<Item = DVec3>) -> Self {
        let nothing = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        let (min, max) = points.fold(nothing, |(min, max), p| (min.min(p), max.max(p)));
        let (center, size) = ((min + max) / 2.0, (max - min).max_element());
        let is_precise = (1e-3..1e5).contains(&size) && center.length() < 16.0 * size;
        let (origin, unit) = if is_precise || !size.is_normal() {
            (DVec3::ZERO, 1.0)
        } else {
            (center, size)
        };
        Self { origin, unit }
    }

    pub fn local(&self, point: DVec3) -> Vec3 {
        ((point - self.origin) / self.unit).as_vec3()
    }

    /// From these coordinates back to the file's.
    pub fn transform(&self) -> DAffine3 {
        DAffine3::from_translation(self.origin) * DAffine3::from_scale(DVec3::splat(self.unit))
    }
}
