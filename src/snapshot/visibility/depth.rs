//! A depth buffer that errs on the safe side. A triangle is kept if it may cover a sample and win
//! there, and it hides others only where it surely covers one.

use std::ops::Range;

use glam::{IVec4, Mat3, Mat4, Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use crate::snapshot::View;
use crate::snapshot::receivers::clip;

/// The share by which the driver's depth may differ from ours.
const DEPTH_SLACK: f32 = 1e-5;
/// In pixels. Clipping a long triangle rounds far more than projecting it does.
const CLIPPED_MARGIN: f32 = 0.5;

/// One strip of the picture. Within it, the samples are at whole coordinates.
pub(super) struct DepthBuffer {
    /// One over the distance, of the nearest surface that is surely there.
    nearness: Vec<f32>,
    size: Vec2,
    strip_from_picture: Mat4,
    strip_from_world: Mat4,
    eye: Vec3,
    near: f32,
    /// Beyond this, a vertex's coordinates are not precise enough to do without clipping.
    guard_band: f32,
    margin: f32,
    vertices: Vec<Vertex>,
    candidates: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub mirrored: bool,
    pub two_sided: bool,
    /// A cut-out may have a hole anywhere.
    pub hides: bool,
}

#[derive(Clone, Copy)]
struct Vertex {
    /// Its x and y, and its nearness, which is negative if it needs clipping.
    point: Vec4,
    /// The first sample that it can reach in x and y, and minus the last. So those of a triangle
    /// are the least of its vertices'.
    samples: Vec4,
}

impl DepthBuffer {
    pub fn new(view: &View, columns: Range<u32>, margin: f32) -> Self {
        let strip_from_picture =
            Mat4::from_translation(Vec3::new(-0.5 - columns.start as f32, -0.5, 0.0));
        Self {
            nearness: vec![0.0; columns.len() * view.size.y as usize],
            size: view.size.with_x(columns.len() as f32),
            strip_from_picture,
            strip_from_world: strip_from_picture * view.pixel_from_world(),
            eye: view.eye,
            near: view.near,
            guard_band: 2.0 * view.size.max_element(),
            margin,
            vertices: Vec::new(),
            candidates: Vec::new(),
        }
    }

    /// Whether anything within a box could be seen.
    pub fn may_show(&self, center: Vec3, half_sides: Mat3) -> bool {
        let center = self.strip_from_world * (center - self.eye).extend(1.0);
        let [x, y, z] =
            [0, 1, 2].map(|side| self.strip_from_world * half_sides.col(side).extend(0.0));
        let reach = |plane: Vec4| x.dot(plane).abs() + y.dot(plane).abs() + z.dot(plane).abs();
        let nearest = center.w - reach(Vec4::W);
        if nearest < self.near {
            let planes = [
                Vec4::X + Vec4::W,
                Vec4::Y + Vec4::W,
                self.size.x * Vec4::W - Vec4::X,
                self.size.y * Vec4::W - Vec4::Y,
            ];
            return planes
                .iter()
                .all(|&plane| center.dot(plane) + reach(plane) >= 0.0);
        }
        let mut least = Vec4::MAX;
        for offset in [x + y + z, x + y - z, x - y + z, x - y - z] {
            for corner in [center + offset, center - offset] {
                least = least.min(corner.xyxy() * SIGNS / corner.w);
            }
        }
        let ([left, top, right, bottom], nearness) = (
            self.rectangle(self.samples(least, self.margin)),
            (1.0 + DEPTH_SLACK) / nearest,
        );
        let row = |y: i32| {
            &self.nearness[y as usize * self.size.x as usize..][left as usize..=right as usize]
        };
        left <= right && (top..=bottom).any(|y| row(y).iter().any(|&known| known <= nearness))
    }

    /// Returns the numbers of the triangles that may show.
    pub fn draw(
        &mut self,
        pixel_from_mesh: Mat4,
        positions: &[Vec3],
        indices: &[u32],
        sides: Sides,
    ) -> Vec<u32> {
        let (matrix, triangles) = (
            self.strip_from_picture * pixel_from_mesh,
            indices.as_chunks::<3>().0,
        );
        let (mut vertices, mut candidates) = (
            std::mem::take(&mut self.vertices),
            std::mem::take(&mut self.candidates),
        );
        vertices.clear();
        vertices.extend(
            positions
                .iter()
                .map(|position| self.vertex(matrix * position.extend(1.0))),
        );

        // Most small triangles lie between the samples. Which ones is as good as random, so this
        // round has no branch.
        candidates.resize(candidates.len().max(triangles.len()), 0);
        let mut count = 0;
        for (number, &[a, b, c]) in (0..).zip(triangles) {
            let samples = |index: u32| vertices[index as usize].samples;
            let least = samples(a).min(samples(b)).min(samples(c));
            candidates[count] = number;
            count += usize::from((least + least.zwxy()).cmple(Vec4::ZERO).all());
        }
        let shown = candidates[..count].iter().copied().filter(|&number| {
            let [a, b, c] = triangles[number as usize].map(|index| index as usize);
            let corners = [vertices[a], vertices[b], vertices[c]];
            match corners[0]
                .point
                .min(corners[1].point)
                .min(corners[2].point)
                .z
                >= 0.0
            {
                true => self.triangle(corners, self.margin, sides),
                false => self.clipped(
                    [a, b, c].map(|index| (matrix * positions[index].extend(1.0)).xyw()),
                    sides,
                ),
            }
        });
        let shown = shown.collect();
        (self.vertices, self.candidates) = (vertices, candidates);
        shown
    }

    #[inline]
    fn vertex(&self, homogeneous: Vec4) -> Vertex {
        let (point, is_in_front) = (
            homogeneous.with_z(1.0) / homogeneous.w,
            homogeneous.w >= self.near,
        );
        let is_precise =
            is_in_front && point.xyxy().abs().cmplt(Vec4::splat(self.guard_band)).all();
        Vertex {
            point: if is_precise { point } else { Vec4::NEG_ONE },
            samples: if is_in_front {
                self.samples(point.xyxy() * SIGNS, self.margin)
            } else {
                Vec4::NEG_ONE
            },
        }
    }

    /// From the least x and y and minus the greatest, to whole numbers within the strip.
    #[inline]
    fn samples(&self, least: Vec4, margin: f32) -> Vec4 {
        let (first, last) = (Vec2::ZERO, self.size - 1.0);
        (least - margin).ceil().max(Vec4::from((first, -last)))
    }

    /// Left, top, right and bottom.
    #[inline]
    fn rectangle(&self, samples: Vec4) -> [i32; 4] {
        (samples * SIGNS)
            .as_ivec4()
            .max(IVec4::new(0, 0, -1, -1))
            .into()
    }

    /// Each corner is x and y times w, and w.
    fn clipped(&mut self, corners: [Vec3; 3], sides: Sides) -> bool {
        if corners.iter().all(|corner| corner.z < self.near) {
            return false;
        }
        let planes = [
            Vec4::new(0.0, 0.0, 1.0, -self.near),
            Vec4::new(1.0, 0.0, 2.0, 0.0),
            Vec4::new(0.0, 1.0, 2.0, 0.0),
            Vec4::new(-1.0, 0.0, self.size.x + 1.0, 0.0),
            Vec4::new(0.0, -1.0, self.size.y + 1.0, 0.0),
        ];
        let polygon = Vec::from_iter(clip(corners.into(), &planes).into_iter().map(|corner| {
            let point = (corner.xy().extend(1.0) / corner.z).extend(1.0);
            Vertex {
                point,
                samples: self.samples(point.xyxy() * SIGNS, CLIPPED_MARGIN),
            }
        }));
        (2..polygon.len()).fold(false, |shows, last| {
            self.triangle(
                [polygon[0], polygon[last - 1], polygon[last]],
                CLIPPED_MARGIN,
                sides,
            ) | shows
        })
    }

    #[inline]
    fn triangle(&mut self, [a, b, c]: [Vertex; 3], margin: f32, sides: Sides) -> bool {
        let samples = a.samples.min(b.samples).min(c.samples);
        let [a, b, c] = [a.point, b.point, c.point];
        // Three lanes hold the edges opposite a, b and c, each as a function that is 0 along it.
        let (xs, ys) = (Vec4::new(a.x, b.x, c.x, a.x), Vec4::new(a.y, b.y, c.y, a.y));
        let (across, down) = (ys.yzxw() - ys.zxyw(), xs.zxyw() - xs.yzxw());
        let twice_area = across.y * down.z - across.z * down.y;
        // With y down, a front face has a negative area.
        let is_positive = if sides.two_sided {
            twice_area > 0.0
        } else {
            sides.mirrored
        };
        let sign = if is_positive { 1.0 } else { -1.0 };
        let (across, down, twice_area) = (across * sign, down * sign, twice_area * sign);
        let slack = (across.abs() + down.abs()) * margin;
        if twice_area < -slack.element_sum() {
            return false;
        }

        let depths = Vec4::new(a.z, b.z, c.z, a.z);
        let (least, most) = (depths.min_element(), depths.max_element());
        let steps = (depths - a.z) / twice_area.max(1e-12);
        let slope = Vec2::new(across.dot(steps), down.dot(steps));
        // A sliver that may face either way has no slope to speak of.
        let blur = if twice_area > 1e-12 {
            slope.abs().element_sum() * margin
        } else {
            f32::MAX
        };
        let (start_x, start_y) = (xs.yzxw(), ys.yzxw());

        let ([left, top, right, bottom], mut shows) = (self.rectangle(samples), false);
        for y in top..bottom + 1 {
            let row = &mut self.nearness[y as usize * self.size.x as usize..];
            let (edges, depth) = (
                down * (y as f32 - start_y),
                a.z + slope.y * (y as f32 - a.y),
            );
            let mut has_entered = false;
            for x in left..right + 1 {
                let edges = edges + across * (x as f32 - start_x);
                if !edges.cmpge(-slack).all() {
                    if has_entered {
                        break;
                    }
                    continue;
                }
                has_entered = true;
                let (known, depth) = (&mut row[x as usize], depth + slope.x * (x as f32 - a.x));
                if lesser(depth + blur, most) * (1.0 + DEPTH_SLACK) >= *known {
                    shows = true;
                    if sides.hides && edges.cmpge(slack).all() {
                        *known = -lesser(-*known, lesser(blur - depth, -least));
                    }
                }
            }
        }
        shows
    }
}

const SIGNS: Vec4 = Vec4::new(1.0, 1.0, -1.0, -1.0);

/// One instruction, where `f32::min` spends more on NaN.
#[inline]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}
