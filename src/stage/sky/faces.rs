//! Looks up directions in the six faces of a cube.

use glam::{Vec2, Vec3};
use image::Rgb32FImage;

/// For each face: the directions of its middle, of its rows and of its columns.
const AXES: [[Vec3; 3]; 6] = [
    [Vec3::X, Vec3::NEG_Z, Vec3::NEG_Y],
    [Vec3::NEG_X, Vec3::Z, Vec3::NEG_Y],
    [Vec3::Y, Vec3::X, Vec3::Z],
    [Vec3::NEG_Y, Vec3::X, Vec3::NEG_Z],
    [Vec3::Z, Vec3::X, Vec3::NEG_Y],
    [Vec3::NEG_Z, Vec3::NEG_X, Vec3::NEG_Y],
];

/// Filters bilinearly. A tap past a face's edge reads the next face, so no seam shows.
pub(super) fn sample(faces: &[Rgb32FImage; 6], direction: Vec3) -> Vec3 {
    let (face, at) = locate(faces, direction);
    let [middle, right, down] = AXES[face];
    let size = size(&faces[face]);
    let first = (at - 0.5).floor() + 0.5;
    let tap = |offset: Vec2| {
        let tap = first + offset;
        if tap.min_element() > 0.0 && tap.cmplt(size).all() {
            return texel(&faces[face], tap);
        }
        let on_plane = 2.0 * tap / size - 1.0;
        let (neighbour, tap) = locate(faces, middle + right * on_plane.x + down * on_plane.y);
        texel(&faces[neighbour], tap)
    };
    let share = at - first;
    let row = |y: f32| tap(Vec2::new(0.0, y)).lerp(tap(Vec2::new(1.0, y)), share.x);
    row(0.0).lerp(row(1.0), share.y)
}

/// The face that `direction` meets, and where, in texels.
fn locate(faces: &[Rgb32FImage; 6], direction: Vec3) -> (usize, Vec2) {
    let axis = direction.abs().max_position();
    let face = 2 * axis + usize::from(direction[axis] < 0.0);
    let [depth, right, down] = AXES[face].map(|axis| axis.dot(direction));
    let uv = (Vec2::new(right, down) / depth + 1.0) / 2.0;
    (face, uv * size(&faces[face]))
}

fn size(face: &Rgb32FImage) -> Vec2 {
    Vec2::new(face.width() as f32, face.height() as f32)
}

fn texel(face: &Rgb32FImage, at: Vec2) -> Vec3 {
    let at = at.min(size(face) - 1.0);
    face.get_pixel(at.x as u32, at.y as u32).0.into()
}
