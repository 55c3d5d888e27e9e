//! Spheres and cones for stencil lighting, and the batches that they are drawn in.
//!
//! Volumes that do not overlap on the screen can share the stencil buffer. So a batch is
//! marked and then shaded by one instanced draw a shape, and no count ever mixes two lights.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use glam::{Mat3, UVec2, Vec2, Vec3, Vec4};

use super::{LightData, View, VisibleLights};
use crate::scene::LightKind;
use crate::stage::Lamp;

const CONE_SIDES: u32 = 16;
/// A cone wider than this would be larger than the light's sphere.
const WIDEST_CONE: f32 = 1.05;
/// An icosahedron's corners are this far out when its faces touch the unit sphere.
const SPHERE_REACH: f32 = 1.26;
/// Overlap is judged on a grid with this many cells along the picture's longer side.
const GRID_CELLS: f32 = 96.0;

/// The rows of the transform from a unit shape.
pub(crate) type VolumeTransform = [Vec4; 3];

/// The instances that share the stencil buffer: spheres, and then cones.
pub(crate) type VolumeBatch = [Range<u32>; 2];

#[derive(Default)]
pub(crate) struct Volumes {
    pub transforms: Vec<VolumeTransform>,
    pub lights: Vec<LightData>,
    pub batches: Vec<VolumeBatch>,
}

impl Volumes {
    pub(super) fn new(view: &View, lights: &VisibleLights) -> Self {
        let mut grid = Occupancy::new(view);
        let mut order: Vec<(u32, bool, usize)> = Vec::with_capacity(lights.bounds.len());
        for (index, lamp) in lights.lamps[..lights.bounds.len()].iter().enumerate() {
            let (center, radius) = match cone(lamp) {
                Some(slope) => (
                    lamp.position + lamp.direction * lamp.range / 2.0,
                    lamp.range * (1.03 * slope).hypot(0.5),
                ),
                None => (lamp.position, lamp.range * SPHERE_REACH),
            };
            order.push((
                grid.claim(view, view.view_from_world * center, radius),
                cone(lamp).is_some(),
                index,
            ));
        }
        order.sort_unstable();

        let mut volumes = Self::default();
        for batch in order.chunk_by(|a, b| a.0 == b.0) {
            let start = volumes.lights.len() as u32;
            let first_cone = start + batch.partition_point(|&(_, is_cone, _)| !is_cone) as u32;
            volumes
                .batches
                .push([start..first_cone, first_cone..start + batch.len() as u32]);
            for &(.., index) in batch {
                volumes.transforms.push(transform(&lights.lamps[index]));
                volumes.lights.push(lights.data[index]);
            }
        }
        volumes
    }
}

/// The tangent of the half angle, for a light whose volume is a cone.
fn cone(lamp: &Lamp) -> Option<f32> {
    (lamp.kind == LightKind::Spot && lamp.cone[1] <= WIDEST_CONE).then(|| lamp.cone[1].tan())
}

fn transform(lamp: &Lamp) -> VolumeTransform {
    let axes = cone(lamp).map_or(Mat3::IDENTITY, |slope| {
        let across = lamp.direction.any_orthonormal_vector() * slope;
        Mat3::from_cols(across, lamp.direction.cross(across), lamp.direction)
    });
    [0, 1, 2].map(|row| (axes.row(row) * lamp.range).extend(lamp.position[row]))
}

/// Which batches have a volume in each cell of the screen.
struct Occupancy {
    cell: f32,
    cells: UVec2,
    /// Layer n has a bit for each of the batches from 128n on.
    layers: Vec<Vec<u128>>,
}

impl Occupancy {
    fn new(view: &View) -> Self {
        let cell = view.size.max_element() / GRID_CELLS;
        Self {
            cell,
            cells: (view.size / cell).as_uvec2() + 1,
            layers: Vec::new(),
        }
    }

    /// The first batch with room for a sphere in view space.
    fn claim(&mut self, view: &View, center: Vec3, radius: f32) -> u32 {
        let (mut low, mut high) = (Vec2::ZERO, view.size);
        if center.z > radius {
            // The slopes of the tangents from the eye, in x and in y.
            let (side, divisor) = (center.truncate(), center.z * center.z - radius * radius);
            let spread = radius * (side * side + divisor).map(f32::sqrt);
            let pixel = |slope: Vec2| {
                (slope / divisor * view.focal + view.size / 2.0).clamp(Vec2::ZERO, view.size)
            };
            (low, high) = (
                pixel(side * center.z - spread),
                pixel(side * center.z + spread),
            );
        }
        let [low, high] =
            [low, high].map(|pixel| (pixel / self.cell).as_uvec2().min(self.cells - 1));
        let rows = (low.y..=high.y)
            .map(|y| (y * self.cells.x + low.x) as usize..=(y * self.cells.x + high.x) as usize);

        // Searching only the newest layers keeps thousands of coincident lights linear.
        const SEARCHED: usize = 4;
        let mut layer = self.layers.len().saturating_sub(SEARCHED);
        loop {
            if layer == self.layers.len() {
                self.layers
                    .push(vec![0; self.cells.element_product() as usize]);
            }
            let cells = &mut self.layers[layer];
            let taken = rows
                .clone()
                .flat_map(|row| &cells[row])
                .fold(0, |all, cell| all | cell);
            let free = taken.trailing_ones();
            if free < u128::BITS {
                rows.for_each(|row| cells[row].iter_mut().for_each(|cell| *cell |= 1 << free));
                return layer as u32 * u128::BITS + free;
            }
            layer += 1;
        }
    }
}

/// Closed shapes whose flat faces enclose the unit sphere, and the cone from the origin
/// to the unit circle at z = 1.
pub(crate) struct VolumeMeshes {
    pub positions: Vec<Vec3>,
    pub indices: Vec<u32>,
    /// The indices of the sphere, and of the cone.
    pub shapes: [Range<u32>; 2],
}

impl VolumeMeshes {
    /// Which of the shapes encloses a light, and where it goes.
    #[cfg(feature = "opengl")]
    pub fn around(lamp: &Lamp) -> (usize, VolumeTransform) {
        (cone(lamp).is_some().into(), transform(lamp))
    }

    pub fn new() -> Self {
        let ring = |sides: u32, turn: f32, radius: f32, z: f32| {
            (0..sides).map(move |i| {
                (Vec2::from_angle((i as f32 + turn) * TAU / sides as f32) * radius).extend(z)
            })
        };
        let z = SPHERE_REACH / 5f32.sqrt();
        let mut positions = vec![Vec3::Z * SPHERE_REACH, Vec3::NEG_Z * SPHERE_REACH];
        positions.extend(ring(5, 0.0, 2.0 * z, z).chain(ring(5, 0.5, 2.0 * z, -z)));
        let mut indices = Vec::new();
        for (i, next) in (0..5).map(|i| (i, (i + 1) % 5)) {
            indices.extend([
                0,
                2 + i,
                2 + next,
                2 + i,
                7 + i,
                2 + next,
                2 + next,
                7 + i,
                7 + next,
                1,
                7 + next,
                7 + i,
            ]);
        }
        let (sphere, apex) = (indices.len() as u32, positions.len() as u32);
        positions.extend([Vec3::ZERO, Vec3::Z]);
        positions.extend(ring(
            CONE_SIDES,
            0.0,
            1.0 / (PI / CONE_SIDES as f32).cos(),
            1.0,
        ));
        for i in 0..CONE_SIDES {
            let (this, next) = (apex + 2 + i, apex + 2 + (i + 1) % CONE_SIDES);
            indices.extend([apex, next, this, apex + 1, this, next]);
        }
        Self {
            shapes: [0..sphere, sphere..indices.len() as u32],
            positions,
            indices,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faces_point_outwards_and_enclose_their_shape() {
        let meshes = VolumeMeshes::new();
        for (index, triangle) in meshes.indices.chunks(3).enumerate() {
            let [a, b, c] = [0, 1, 2].map(|corner| meshes.positions[triangle[corner] as usize]);
            let normal = (b - a).cross(c - a).normalize();
            // How far the round shape reaches along the normal.
            let support = match meshes.shapes[0].contains(&(index as u32 * 3)) {
                true => 1.0,
                false => (normal.z + normal.truncate().length()).max(0.0),
            };
            assert!(
                (-1e-5..0.01).contains(&(normal.dot(a) - support)),
                "triangle {index}"
            );
        }
    }
}
