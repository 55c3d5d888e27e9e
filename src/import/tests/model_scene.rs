use std::fmt::Write;

use glam::{Vec2, Vec3};

use super::fixtures::Folder;
use super::{assert_near, load_toml, triangles};
use crate::stage::Aabb;
use crate::{Scene, Stage};

/// OBJ text for these faces of a box, counted +X, -X, +Y, -Y, +Z, -Z. `min` and `max` swapped
/// turn it inside out.
fn faces(min: [f32; 3], max: [f32; 3], which: &[usize]) -> String {
    const FACES: [[i32; 4]; 6] = [
        [1, 3, 7, 5],
        [0, 4, 6, 2],
        [2, 6, 7, 3],
        [0, 1, 5, 4],
        [4, 5, 7, 6],
        [0, 2, 3, 1],
    ];
    let (min, max) = (min.into(), max.into());
    let mut text = String::new();
    for Vec3 { x, y, z } in (Aabb { min, max }).corners() {
        writeln!(text, "v {x} {y} {z}").unwrap();
    }
    for [a, b, c, d] in which
        .iter()
        .map(|&face| FACES[face].map(|corner| corner - 8))
    {
        writeln!(text, "f {a} {b} {c} {d}").unwrap();
    }
    text
}

fn block(min: [f32; 3], max: [f32; 3]) -> String {
    faces(min, max, &[0, 1, 2, 3, 4, 5])
}

fn open(obj: &str) -> Scene {
    Scene::open(Folder::new().write("a.obj", obj)).unwrap()
}

#[test]
fn a_solid_is_seen_from_three_quarters_above_with_shadows_and_occlusion() {
    let scene = open(&block([0.0; 3], [1.0, 2.0, 1.0]));
    let Vec3 { x, y, z } = scene.framing.direction;
    assert!(scene.camera.is_none() && scene.framing.subject.is_none());
    assert!((20.0..50.0).contains(&(-x).atan2(-z).to_degrees()));
    assert!((10.0..35.0).contains(&(-y).atan2(x.hypot(z)).to_degrees()));
    assert_eq!(scene.framing.zoom, 1.0);
    assert!(scene.render.ssao && scene.lights[0].shadow);
}

#[test]
fn a_flat_model_is_seen_and_lit_from_its_front() {
    for (face, direction) in [
        Vec3::NEG_X,
        Vec3::X,
        Vec3::NEG_Y,
        Vec3::Y,
        Vec3::NEG_Z,
        Vec3::Z,
    ]
    .into_iter()
    .enumerate()
    {
        let scene = open(&faces([0.0; 3], [1.0; 3], &[face]));
        assert_near(scene.framing.direction, direction);
        assert!(scene.lights[0].direction.dot(direction) > 0.5);
    }
    assert_near(
        open(&block([0.0; 3], [1.0, 1.0, 0.05])).framing.direction,
        Vec3::NEG_Z,
    );
}

#[test]
fn a_room_without_one_wall_is_seen_through_the_gap() {
    // Turned inside out, the face that was -X is the wall at +X.
    let scene = open(&faces([1.0; 3], [0.0; 3], &[0, 2, 3, 4, 5]));
    assert_eq!((scene.camera, scene.framing.direction), (None, Vec3::NEG_X));
}

#[test]
fn a_building_is_seen_from_inside_along_its_length() {
    let columns = (1..8)
        .map(|x| x as f32 * 2.5)
        .map(|x| block([x, 0.0, 1.0], [x + 0.4, 5.0, 1.4]));
    let hall =
        faces([20.0, 6.0, 8.0], [0.0; 3], &[0, 1, 2, 3, 4, 5]) + &columns.collect::<String>();
    let camera = open(&hall).camera.unwrap();
    let inside = camera.position.cmpgt(Vec3::new(-1.0, 0.0, -0.4))
        & camera.position.cmplt(Vec3::new(1.0, 0.3, 0.4));
    assert!(inside.all() && camera.axes()[2].x > 0.9, "{camera:?}");
}

#[test]
fn a_subject_on_a_wide_ground_is_framed_without_it() {
    let ground = block([-50.0, -1.0, -50.0], [50.0, 0.0, 50.0]);
    let scene = open(&(ground + &block([10.0, 0.0, 0.0], [15.0, 5.0, 5.0])));
    let [min, max] = scene.framing.subject.unwrap();
    assert_near(min, [0.2, 0.02, 0.0]);
    assert_near(max, [0.3, 0.12, 0.1]);
}

#[test]
fn a_fitted_swarm_gives_about_the_same_light_at_any_size_and_count() {
    let mean_light = |scale: f32, count: u32| {
        let text = format!(
            "[[object]]\nmesh = 'plane'\nscale = {scale}\nposition = [0, 7, 0]\n[[swarm]]\nfit = true\ncount = {count}"
        );
        let stage: Stage = load_toml(&Folder::new(), &text);
        let lamps: Vec<_> = stage.lights.at(3.0, &[]).collect();
        assert_eq!(lamps.len(), count as usize);
        let points = (0..400).map(|at| Vec2::new((at % 20) as f32, (at / 20) as f32) / 10.0 - 0.95);
        let light = |point: Vec2| {
            let point = Vec3::new(point.x * scale, 7.0, point.y * scale);
            let distances = lamps
                .iter()
                .map(move |lamp| (lamp, lamp.position.distance(point)));
            let reaching = distances.filter(|(lamp, d)| *d < lamp.range && lamp.position.y > 7.0);
            reaching.map(|(lamp, d)| 1.0 / lamp.attenuation.dot(Vec3::new(1.0, d, d * d)))
        };
        points.flat_map(light).sum::<f32>() / 400.0
    };
    for (scale, count) in [(0.01, 50), (1.0, 1000), (500.0, 200)] {
        let light = mean_light(scale, count);
        assert!(
            (0.8..1.5).contains(&light),
            "{light} at {scale} with {count}"
        );
    }
}

#[test]
fn a_shape_that_leaves_its_box_empty_is_seen_from_nearer_and_still_whole() {
    let cross = block([-5.0, -0.5, -0.5], [5.0, 0.5, 0.5])
        + &block([-0.5, -5.0, -0.5], [0.5, 5.0, 0.5])
        + &block([-0.5, -0.5, -5.0], [0.5, 0.5, 5.0]);
    let folder = Folder::new();
    let stage = Stage::load(&Scene::open(folder.write("a.obj", cross)).unwrap()).unwrap();
    assert!(stage.scene.framing.zoom > 1.3);
    for aspect in [0.5, 1.0, 1.8] {
        let camera = stage.camera(aspect);
        let [right, up, forward] = camera.axes();
        for corner in triangles(&stage.batches[0]).as_flattened() {
            let offset = *corner - camera.position;
            let aside = (offset.dot(right).abs() / aspect).max(offset.dot(up).abs());
            assert!(aside < offset.dot(forward) * 25_f32.to_radians().tan());
        }
    }
}
