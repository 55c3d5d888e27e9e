//! Chooses the view of a model by what it shows.

use std::f32::consts::{PI, TAU};

use glam::{DMat3, DVec3, Vec2, Vec3, Vec3Swizzles};

use super::rays::{Bvh, Hit};
use super::rounded;
use super::triangles::{Triangle, Triangles};
use crate::scene::{Camera, Framing};
use crate::stage::Aabb;

/// From the front right, and a little above.
const THREE_QUARTER: Vec3 = Vec3::new(-0.55, -0.4, -1.0);
const SIDES: [Vec3; 4] = [Vec3::NEG_Z, Vec3::Z, Vec3::NEG_X, Vec3::X];
/// With more, counting every instance, a model is not examined.
const MOST_TRIANGLES: usize = 16_000_000;

pub(super) enum Viewpoint {
    Inside(Camera),
    Outside(Framing),
    /// Into the open side of a room or a shell with these bounds.
    Opening(Framing, Aabb),
}

pub(super) fn choose(triangles: &Triangles) -> Viewpoint {
    let framing = |direction, subject: Option<Aabb>| Framing {
        direction: rounded(direction),
        subject: subject.map(|subject| [subject.min, subject.max]),
        zoom: 1.0,
    };
    if !(1..=MOST_TRIANGLES).contains(&triangles.count()) {
        return Viewpoint::Outside(framing(THREE_QUARTER, None));
    }
    let whole = Aabb::around(triangles.corners());
    let ((subject, front), bvh) = rayon::join(
        || (subject_on_ground(triangles, &whole), flat_front(triangles)),
        || Bvh::new(triangles),
    );
    if let (None, Some(normal)) = (subject, front) {
        return Viewpoint::Outside(framing(-normal, None));
    }
    let bounds = subject.unwrap_or(whole);
    if is_blank_outside(triangles, &bvh, &bounds)
        && let Some(camera) = view_of_largest_room(&bvh, &bounds)
    {
        return Viewpoint::Inside(camera);
    }
    if let Some(side) = open_side(&bvh, &bounds) {
        return Viewpoint::Opening(framing(side, subject), bounds);
    }
    let mut framing = framing(THREE_QUARTER, subject);
    if subject.is_none() && triangles.are_all() {
        framing.zoom = zoom(triangles, &whole);
    }
    Viewpoint::Outside(framing)
}

/// How much nearer than its box allows the model itself still fits, in a tall or a wide picture.
fn zoom(triangles: &Triangles, bounds: &Aabb) -> f32 {
    const BREATHING_ROOM: f32 = 0.92;
    let fov = Camera::default().fov;
    let zooms = [0.5, 1.0, 2.0].map(|aspect| {
        bounds.distance_to_see(bounds.corners(), THREE_QUARTER, fov, aspect)
            / bounds.distance_to_see(triangles.corners(), THREE_QUARTER, fov, aspect)
    });
    let zoom = BREATHING_ROOM * Vec3::from(zooms).min_element();
    (zoom.clamp(1.0, 2.0) * 100.0).floor() / 100.0
}

/// The box around what stands on a level ground that is far wider than it.
fn subject_on_ground(triangles: &Triangles, whole: &Aabb) -> Option<Aabb> {
    const LEVELS: usize = 256;
    let size = whole.size();
    // The level area at each height, and the top of it.
    let mut levels = [(0.0, f32::MIN); LEVELS + 1];
    for triangle in triangles.iter() {
        let (area, y) = (triangle.area_vector(), triangle.centroid().y);
        if area.y.abs() > 0.999 * area.length() {
            let level = ((y - whole.min.y) / size.y * LEVELS as f32) as usize;
            let (sum, top) = &mut levels[level.min(LEVELS)];
            (*sum, *top) = (*sum + f64::from(area.y.abs()), top.max(y));
        }
    }
    let (_, ground) = levels
        .iter()
        .rfind(|(area, _)| *area > f64::from(size.x * size.z) / 2.0)?;
    let is_above = |one: &Triangle| one.0.iter().any(|corner| corner.y > ground + 1e-4);
    let mut subject = Aabb::around(triangles.iter().filter(is_above).flat_map(|one| one.0));
    subject.min.y = subject.min.y.max(*ground);
    // A table's top or a roof has more below it than a ground has.
    let is_ground = !subject.is_empty()
        && ground - whole.min.y < subject.size().y.max(0.05 * size.max_element());
    (is_ground && subject.size().xz().length() < 0.6 * size.xz().length()).then_some(subject)
}

/// The normal of the front of a model that is much thinner than it is wide.
fn flat_front(triangles: &Triangles) -> Option<Vec3> {
    let (mut spread, mut sum, mut total) = (DMat3::ZERO, DVec3::ZERO, 0.0);
    for area in triangles.iter().map(|one| one.area_vector().as_dvec3()) {
        let normal = area.normalize_or_zero();
        spread += DMat3::from_cols(area * normal.x, area * normal.y, area * normal.z);
        (sum, total) = (sum + area, total + area.length());
    }
    // Power iteration finds the axis that most of the area faces along. It keeps the side of its
    // start, so a slab with two fronts is seen from the usual side.
    let start = -THREE_QUARTER.as_dvec3();
    let axis = (0..16).try_fold(start, |axis, _| (spread * axis).try_normalize())?;
    let faces_away = sum.dot(axis) < -0.1 * total;
    let normal = if faces_away { -axis } else { axis }.as_vec3();

    let axes = Camera::new(Vec3::ZERO, -rounded(normal)).axes();
    let along_axes = |corner: Vec3| Vec3::from(axes.map(|axis| axis.dot(corner)));
    let size = Aabb::around(triangles.corners().map(along_axes)).size();
    // What lies on the ground, such as a landscape, shows its relief better from the side.
    let thinnest = if normal.y.abs() > 0.9 { 0.02 } else { 0.15 };
    (size.z < thinnest * size.x.min(size.y)).then_some(normal)
}

/// What a grid of parallel rays over the box meets, and how many of them there are.
fn look(bvh: &Bvh, bounds: &Aabb, direction: Vec3) -> (Vec<Hit>, usize) {
    const SIDE: usize = 16;
    let [right, up, forward] = Camera::new(Vec3::ZERO, direction).axes();
    let extent = |axis: Vec3| axis * axis.abs().dot(bounds.size());
    let step = |index: usize| (index as f32 + 0.5) / SIDE as f32 - 0.5;
    let hits = (0..SIDE * SIDE).filter_map(|ray| {
        let aside = extent(right) * step(ray % SIDE) + extent(up) * step(ray / SIDE);
        bvh.cast(
            bounds.center() + aside - forward * bounds.size().length(),
            forward,
        )
    });
    (hits.collect(), SIDE * SIDE)
}

/// For a room with a wall missing, or any other model whose usual view is of back faces: a side
/// from which it shows its fronts.
fn open_side(bvh: &Bvh, bounds: &Aabb) -> Option<Vec3> {
    let fronts_and_backs = |direction: Vec3| {
        let (hits, _) = look(bvh, bounds, direction);
        let backs = hits
            .iter()
            .filter(|hit| hit.normal.dot(direction) > 0.0)
            .count();
        (hits.len() - backs, backs)
    };
    let (fronts, backs) = fronts_and_backs(THREE_QUARTER);
    let is_better = |side: &Vec3| {
        let (new_fronts, new_backs) = fronts_and_backs(*side);
        new_fronts > fronts && 4 * new_backs < backs
    };
    SIDES
        .into_iter()
        .filter(|_| 3 * backs > fronts)
        .find(is_better)
}

/// Whether walls fill the view from every side, and hide most of the triangles.
fn is_blank_outside(triangles: &Triangles, bvh: &Bvh, bounds: &Aabb) -> bool {
    const SAMPLES: usize = 200;
    let has_walls = SIDES.into_iter().all(|side| {
        let (hits, rays) = look(bvh, bounds, side);
        2 * hits.iter().filter(|hit| hit.normal.y.abs() < 0.05).count() > rays
    });
    if !has_walls {
        return false;
    }
    let is_hidden = |point: &Vec3| {
        let mut outwards = around(8).map(|direction| direction.with_y(0.2).normalize());
        outwards.all(|direction| bvh.cast(*point, direction).is_some())
    };
    let samples = triangles
        .iter()
        .step_by(triangles.count().div_ceil(SAMPLES));
    let samples: Vec<_> = samples.map(|one| one.centroid()).collect();
    2 * samples.iter().copied().filter(is_hidden).count() >= samples.len()
}

/// Level directions, evenly spaced from -Z.
fn around(count: usize) -> impl Iterator<Item = Vec3> {
    (0..count).map(move |step| {
        let Vec2 { x: cos, y: sin } = Vec2::from_angle(TAU * step as f32 / count as f32);
        Vec3::new(-sin, 0.0, -cos)
    })
}

/// Stands near one end of the largest enclosed space, and looks along it.
fn view_of_largest_room(bvh: &Bvh, bounds: &Aabb) -> Option<Camera> {
    const RAYS: usize = 16;
    const FOV: f32 = 62.0;
    let size = bounds.size();
    let clearance = |point, direction| bvh.cast(point, direction).map(|hit| hit.distance);
    // The volume of a room, judged from one point: its floor area times its height.
    let volume = |point: Vec3| {
        let walls: Vec<_> = around(RAYS)
            .filter_map(|way| clearance(point, way))
            .collect();
        let floor = clearance(point, Vec3::NEG_Y).filter(|_| walls.len() >= RAYS - 1)?;
        let ceiling = clearance(point, Vec3::Y).unwrap_or(bounds.max.y - point.y);
        // The geometric mean favours the middle of a room over a corner with one long view.
        let radius = (walls.iter().map(|wall| wall.ln()).sum::<f32>() / walls.len() as f32).exp();
        Some((
            PI * radius * radius * (floor + ceiling),
            point,
            floor,
            ceiling,
        ))
    };
    let steps = [0.5, 0.35, 0.65, 0.2, 0.8];
    let points = (steps.into_iter()).flat_map(|x| {
        steps
            .into_iter()
            .flat_map(move |z| [0.15, 0.3, 0.5].map(|y| Vec3::new(x, y, z)))
    });
    let rooms = points.filter_map(|point| volume(bounds.min + point * size));
    let (largest, point, floor, ceiling) = rooms.max_by(|a, b| a.0.total_cmp(&b.0))?;
    if largest < 0.04 * size.element_product() {
        return None;
    }

    // At about a person's height in a hall, unless furniture is in the way there.
    let length = |point, way: Vec3| Some(clearance(point, way)? + clearance(point, -way)?);
    let longest = |point| {
        let lengths = [Vec3::NEG_Z, Vec3::X]
            .into_iter()
            .filter_map(|way| Some((length(point, way)?, way, point)));
        lengths.max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let height = floor + ceiling;
    let floor = point.y - floor;
    let low = point.with_y(floor + (0.07 * size.max_element()).min(0.45 * height));
    let at_point = longest(point)?;
    let (length, forward, point) = longest(low)
        .filter(|low| low.0 > 0.7 * at_point.0)
        .unwrap_or(at_point);
    let behind = clearance(point, -forward)?;
    let eye = point - forward * (behind - 0.2 * length).max(0.0);
    let rise = (floor + 0.4 * height - eye.y).clamp(0.0, 0.07 * length);
    Some(Camera {
        fov: FOV,
        ..Camera::new(
            rounded(eye),
            rounded(eye + forward * 0.4 * length + Vec3::Y * rise),
        )
    })
}
