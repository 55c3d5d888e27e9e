//! What `--show` shows. The bloom and SSAO tests cover their own buffers.

use afterglow::{Output, Scene, Show};
use glam::DVec3;

use crate::raster::{Raster, middle, places};
use crate::reference::{Expected, Layer, Model, World};
use crate::rig::{Rig, variants, with};
use crate::room::{EACH_KIND, SIZE, room};

fn boxes() -> Scene {
    with(
        &room(EACH_KIND),
        &["object.4.mesh=cube", "object.4.material={ metallic = 0.7 }"],
    )
}

#[track_caller]
fn check_raw(show: Show, allowed: f64, value: impl Fn(&Layer) -> DVec3) {
    let expected = Expected::of_nearest(&World::new(&boxes(), SIZE, 0.0), value);
    let mut rig = Rig::new();
    for (name, scene) in variants(&boxes()) {
        expected.assert_within(&rig.buffer(&scene, SIZE, show), &name, |_| {
            DVec3::splat(allowed)
        });
    }
}

#[test]
fn position_is_in_the_world() {
    check_raw(Show::Position, 0.01, |layer| layer.position);
}

#[test]
fn depth_is_along_the_cameras_axis() {
    check_raw(Show::Depth, 0.01, |layer| DVec3::splat(layer.depth));
}

#[test]
fn normals_are_in_the_world() {
    check_raw(Show::Normal, 0.003, |layer| layer.surface.normal);
}

#[test]
fn albedo_is_the_linear_diffuse_colour() {
    check_raw(Show::Albedo, 0.005, |layer| layer.surface.diffuse);
}

#[test]
fn specular_is_the_strength_or_the_metalness() {
    check_raw(Show::Specular, 0.005, |layer| match layer.surface.model {
        Model::BlinnPhong { specular: c, .. } | Model::Ggx { metallic: c, .. } => DVec3::splat(c),
    });
}

#[test]
fn the_light_count_misses_no_light_and_leaves_most_others_out() {
    let swarm = "swarm.0={ count = 200, radius = 5, range = 0.8 }";
    let (scene, size) = (with(&boxes(), &[swarm]), [320, 180]);
    let world = World::new(&scene, size, 0.0);
    let reaching = Expected::of_nearest(&world, |layer| {
        let lamps = world
            .lamps
            .iter()
            .filter_map(|lamp| lamp.arrival(layer.position));
        DVec3::splat(lamps.count() as f64)
    });
    let counted = Rig::new().buffer(&scene, size, Show::LightCount);
    for ((x, y), _) in places(size)
        .zip(&reaching.smooth)
        .filter(|(_, smooth)| **smooth)
    {
        assert!(
            counted.at(x, y).x >= reaching.values.at(x, y).x,
            "at {x}, {y}"
        );
    }
    let (least, mean) = (reaching.values.mean().x, counted.mean().x);
    assert!(
        least > 2.0 && mean < 4.0 * least,
        "{mean} lights for {least}"
    );
}

#[test]
fn the_gbuffer_view_has_one_part_in_each_quarter() {
    let mut rig = Rig::new();
    let parts = [Show::Position, Show::Normal, Show::Albedo, Show::Specular]
        .map(|show| rig.buffer(&boxes(), SIZE, show));
    let [width, height] = SIZE.map(|side| side as i32 / 2);
    let expected = Raster::from_fn(SIZE, |x, y| {
        parts[(x / width + 2 * (y / height)) as usize].at(2 * (x % width), 2 * (y % height))
    });
    assert!(
        rig.buffer(&boxes(), SIZE, Show::GBuffer)
            .levels_from(&expected)
            < 0.1
    );
}

#[test]
fn every_buffer_also_makes_a_picture() {
    let (scene, mut rig) = (with(&boxes(), &["post.bloom.threshold=0.3"]), Rig::new());
    let world = World::new(&scene, SIZE, 0.0);
    for &show in Show::ALL {
        let picture = rig
            .frames(&scene, SIZE, (Output::Picture, Some(show)), &[0.0; 3])
            .remove(2);
        let flat = picture.map(|_| picture.mean());
        assert!(picture.levels_from(&flat) > 20.0, "{show:?} is blank");
        if show == Show::Normal {
            let floor = world.layers(middle(5, 70))[0].surface.normal;
            assert!(picture.at(5, 70).abs_diff_eq(0.5 + 0.5 * floor, 0.005));
        }
    }
}
