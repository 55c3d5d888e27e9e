//! Signed distance fields, and the surface nets that turn them into triangles.

use std::collections::HashMap;

use glam::{IVec3, Mat3A, Vec3, Vec3A};

use crate::scene::MeshData;

pub(super) struct Ellipsoid {
    center: Vec3A,
    radii: Vec3A,
    to_local: Mat3A,
}

impl Ellipsoid {
    /// `turn` is in degrees about X, then Y, then Z.
    pub fn new(center: [f32; 3], radii: [f32; 3], turn: [f32; 3]) -> Self {
        let [x, y, z] = turn.map(f32::to_radians);
        Self {
            center: center.into(),
            radii: radii.into(),
            to_local: Mat3A::from_euler(glam::EulerRot::ZYX, z, y, x).transpose(),
        }
    }

    /// Exact to first order at the surface, and never much too large.
    pub fn distance(&self, point: Vec3) -> f32 {
        let on_sphere = self.to_local * (Vec3A::from(point) - self.center) / self.radii;
        let length = on_sphere.length();
        let slope = (on_sphere / self.radii).length();
        if slope == 0.0 {
            return -self.radii.min_element();
        }
        length * (length - 1.0) / slope
    }

    /// The position and normal that match a point of the unit sphere.
    pub fn surface(&self, on_sphere: Vec3) -> (Vec3, Vec3) {
        let (to_world, on_sphere) = (self.to_local.transpose(), Vec3A::from(on_sphere));
        let position = self.center + to_world * (on_sphere * self.radii);
        let normal = to_world * (on_sphere / self.radii);
        (position.into(), normal.normalize().into())
    }
}

/// The union of two shapes, with the crease filled where they are within `width` of each other.
pub(super) fn blend(a: f32, b: f32, width: f32) -> f32 {
    let overlap = (1.0 - (a - b).abs() / width).max(0.0);
    a.min(b) - overlap * overlap * overlap * width / 6.0
}

/// `shape` without `hole`, with a rounded rim.
pub(super) fn carve(shape: f32, hole: f32, width: f32) -> f32 {
    -blend(-shape, hole, width)
}

/// Positions, normals and triangles of the closed surface around the point `inside`.
///
/// Each lattice edge that the surface crosses becomes a quad between the four cells around it.
/// The walk spreads from cell to cell along the surface, so the field is sampled nowhere else.
pub(super) fn surface_net(field: impl Fn(Vec3) -> f32, inside: Vec3, cell_size: f32) -> MeshData {
    let place = |lattice: Vec3| inside + lattice * cell_size;
    let mut samples = HashMap::new();
    let mut sample = |at: IVec3| {
        *samples
            .entry(at)
            .or_insert_with(|| field(place(at.as_vec3())))
    };

    let mut first = IVec3::ZERO;
    while sample(first + IVec3::Y) < 0.0 {
        first += IVec3::Y;
    }
    let mut cells = vec![first];
    let mut vertex_of = HashMap::from([(first, 0)]);
    let mut quads = Vec::new();
    let mut mesh = MeshData::default();
    while let Some(&cell) = cells.get(mesh.positions.len()) {
        let corners = CORNERS.map(|corner| sample(cell + corner));
        let (mut sum, mut crossings) = (Vec3::ZERO, 0.0);
        for (corner, axis) in edges() {
            let [from, to] = [corners[corner], corners[corner | 1 << axis]];
            if (from < 0.0) == (to < 0.0) {
                continue;
            }
            let start = cell + CORNERS[corner];
            sum += start.as_vec3() + Vec3::AXES[axis] * from / (from - to);
            crossings += 1.0;
            // Of the four cells around an edge, the one whose first corner it leaves makes the quad.
            let [u, v] = [1, 2].map(|next| IVec3::AXES[(axis + next) % 3]);
            let mut quad = [start, start - u, start - u - v, start - v].map(|neighbour| {
                *vertex_of.entry(neighbour).or_insert_with(|| {
                    cells.push(neighbour);
                    cells.len() as u32 - 1
                })
            });
            if corner == 0 {
                if to < 0.0 {
                    quad.reverse();
                }
                quads.push(quad);
            }
        }
        // The mean of the crossings lies a little off a curved surface: one Newton step mends that.
        let guess = place(sum / crossings);
        let (distance, gradient) = probe(&field, guess, cell_size / 4.0);
        let step = gradient * distance / gradient.length_squared();
        mesh.positions
            .push(guess - step.clamp_length_max(cell_size / 2.0));
        mesh.normals.push(gradient.normalize());
    }
    mesh.indices = quads
        .into_iter()
        .flat_map(|quad| split(quad, &mesh.positions))
        .collect();
    mesh
}

/// Bit `axis` of a corner's index says whether it is at the far end of that axis.
const CORNERS: [IVec3; 8] = [
    IVec3::new(0, 0, 0),
    IVec3::new(1, 0, 0),
    IVec3::new(0, 1, 0),
    IVec3::new(1, 1, 0),
    IVec3::new(0, 0, 1),
    IVec3::new(1, 0, 1),
    IVec3::new(0, 1, 1),
    IVec3::new(1, 1, 1),
];

/// A cell's twelve edges, each as its first corner and its axis.
fn edges() -> impl Iterator<Item = (usize, usize)> {
    (0..8)
        .flat_map(|corner| (0..3).map(move |axis| (corner, axis)))
        .filter(|(corner, axis)| corner & 1 << axis == 0)
}

/// The field's value and gradient, from the corners of a small tetrahedron.
fn probe(field: impl Fn(Vec3) -> f32, at: Vec3, reach: f32) -> (f32, Vec3) {
    let (mut value, mut gradient) = (0.0, Vec3::ZERO);
    for corner in [0, 3, 5, 6] {
        let offset = 2.0 * CORNERS[corner].as_vec3() - 1.0;
        let quarter = field(at + offset * reach) / 4.0;
        value += quarter;
        gradient += offset * quarter / reach;
    }
    (value, gradient)
}

/// Cuts a quad along its shorter diagonal.
fn split([a, b, c, d]: [u32; 4], positions: &[Vec3]) -> [u32; 6] {
    let length = |from: u32, to: u32| positions[from as usize].distance(positions[to as usize]);
    if length(a, c) < length(b, d) {
        [a, b, c, a, c, d]
    } else {
        [a, b, d, b, c, d]
    }
}
