//! Indexed triangles while they are being repaired.

use anyhow::{Result, ensure};
use glam::{DAffine3, DVec3, Vec2, Vec3, Vec4};

use super::limits::{self, at_most};
use super::normals::{self, Smoothing};
use crate::scene::MeshData;
use crate::stage::{Aabb, Lod, Mesh};

/// An attribute that the file lacks keeps its value from [`Vertex::at`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uvs: [Vec2; 2],
    pub tangent: Vec4,
    pub color: Vec4,
}

impl Vertex {
    pub fn at(position: Vec3) -> Self {
        Self {
            position,
            normal: Vec3::ZERO,
            uvs: [Vec2::ZERO; 2],
            tangent: Vec4::ZERO,
            color: Vec4::ONE,
        }
    }
}

#[derive(Default)]
pub(super) struct Geometry {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

impl Geometry {
    /// The geometry, and the transform that puts it where the data had it.
    pub fn from_data(data: &MeshData) -> Result<(Self, DAffine3)> {
        let count = data.positions.len();
        ensure!(
            [data.normals.len(), data.uvs.len(), data.colors.len()]
                .iter()
                .all(|&length| length == 0 || length == count),
            "`normals`, `uvs` and `colors` must be empty or as long as `positions`"
        );
        let (triangles, rest) = data.indices.as_chunks();
        ensure!(rest.is_empty(), "`indices` must come in threes");
        let vertices = (0..count).map(|index| Vertex {
            normal: data.normals.get(index).copied().unwrap_or_default(),
            uvs: [data.uvs.get(index).copied().unwrap_or_default(), Vec2::ZERO],
            color: data.colors.get(index).copied().unwrap_or(Vec4::ONE),
            ..Vertex::at(data.positions[index])
        });
        Self::repaired(vertices.collect(), triangles.into(), Smoothing::ByAngle)
    }

    /// Checks a file's arrays and mends what can be mended.
    /// Also returns the transform that puts the result where the file had it.
    pub fn repaired(
        mut vertices: Vec<Vertex>,
        mut triangles: Vec<[u32; 3]>,
        smoothing: Smoothing,
    ) -> Result<(Self, DAffine3)> {
        let count = vertices.len();
        at_most(count as u64, limits::VERTICES, "vertices")?;
        at_most(triangles.len() as u64, limits::TRIANGLES, "triangles")?;
        for &index in triangles.as_flattened() {
            let in_range = (index as usize) < count;
            ensure!(
                in_range,
                "index {index} is out of range for {count} vertices"
            );
        }
        let frame = Frame::around(vertices.iter().map(|vertex| vertex.position.as_dvec3()));
        for (index, vertex) in vertices.iter_mut().enumerate() {
            ensure!(
                [vertex.position, vertex.normal]
                    .iter()
                    .all(|v| v.is_finite())
                    && vertex.uvs.iter().all(|uv| uv.is_finite())
                    && [vertex.tangent, vertex.color].iter().all(|v| v.is_finite()),
                "vertex {index} holds a number that is not finite"
            );
            vertex.position = frame.local(vertex.position.as_dvec3());
            vertex.normal = vertex.normal.normalize_or_zero();
            let along = vertex.tangent.truncate().normalize_or_zero();
            vertex.tangent = along.extend(vertex.tangent.w.signum());
            vertex.color = vertex.color.clamp(Vec4::ZERO, Vec4::ONE);
        }
        triangles.retain(|&triangle| area_vector(&vertices, triangle) != DVec3::ZERO);
        let raw = Self {
            vertices,
            triangles,
        };
        let geometry = normals::complete(&raw, &raw.points(), |_| smoothing);
        Ok((geometry, frame.transform()))
    }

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
    pub fn points(&self) -> Vec<u32> {
        // Positions are compared bit by bit, and adding zero turns -0 into 0.
        let plain = |vertex: &Vertex| (vertex.position + 0.0).to_array();
        let positions: Vec<_> = self.vertices.iter().map(plain).collect();
        meshopt::generate_vertex_remap(&positions, None).1
    }

    /// These triangles with only their own vertices.
    pub fn subset(&self, mut triangles: Vec<[u32; 3]>, renumbering: &mut Renumbering) -> Self {
        let used = renumbering.compact(triangles.as_flattened_mut());
        Self {
            vertices: used
                .iter()
                .map(|&old| self.vertices[old as usize])
                .collect(),
            triangles,
        }
    }

    /// Rebuilds the vertices from `corner(index of the corner, its vertex)`, and joins equal
    /// ones that have the same entry in `points`. The triangles keep their order.
    pub fn rewelded(&self, points: &[u32], corner: impl Fn(usize, Vertex) -> Vertex) -> Self {
        // The search gives up early, or the tip of a fine cone would take quadratic time.
        const LONGEST_SEARCH: usize = 32;
        let mut vertices = Vec::with_capacity(self.vertices.len());
        let mut latest = vec![None::<u32>; self.vertices.len()];
        let mut earlier = Vec::new();
        let mut triangles = self.triangles.clone();
        for (at, index) in triangles.as_flattened_mut().iter_mut().enumerate() {
            let vertex = corner(at, self.vertices[*index as usize]);
            let latest = &mut latest[points[*index as usize] as usize];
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
        Self {
            vertices,
            triangles,
        }
    }

    /// With one level of detail, ordered for the vertex cache.
    pub fn to_mesh(&self, name: &str, with_tangents: bool) -> Mesh {
        let mut indices =
            meshopt::optimize_vertex_cache(self.triangles.as_flattened(), self.vertices.len());
        let order = Renumbering::new(self.vertices.len()).compact(&mut indices);
        let vertices = |wanted: bool| {
            let order = order.iter().take(if wanted { order.len() } else { 0 });
            order.map(|&index| &self.vertices[index as usize])
        };
        let has_colors = self.vertices.iter().any(|v| v.color != Vec4::ONE);
        Mesh {
            name: name.to_owned(),
            positions: vertices(true).map(|v| v.position).collect(),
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
pub(super) struct Renumbering(Vec<u32>);

impl Renumbering {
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

/// Along a triangle's normal, and twice as long as its area.
pub(super) fn area_vector(vertices: &[Vertex], triangle: [u32; 3]) -> DVec3 {
    let [a, b, c] = triangle.map(|index| vertices[index as usize].position.as_dvec3());
    (b - a).cross(c - a)
}

/// Coordinates in which `f32` serves a model well. For most, they are the file's own.
pub(super) struct Frame {
    origin: DVec3,
    unit: f64,
}

impl Frame {
    pub fn around(points: impl Iterator<Item = DVec3>) -> Self {
        let nothing = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        let (min, max) = points.fold(nothing, |(min, max), p| (min.min(p), max.max(p)));
        let (center, size) = ((min + max) / 2.0, (max - min).max_element());
        let is_handy = (1e-3..1e5).contains(&size) && center.length() < 16.0 * size;
        let (origin, unit) = if is_handy || !size.is_normal() {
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
