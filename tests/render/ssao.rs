//! Screen-space ambient occlusion.

use afterglow::scene::Lighting;
use afterglow::{Scene, Show};
use glam::DVec3;

use crate::raster::{Size, middle, places};
use crate::reference::{Expected, World};
use crate::rig::{Rig, scene, variants, with};

const SIZE: Size = [160, 90];

/// A floor that meets a wall along the X axis.
fn corner() -> Scene {
    scene(
        "camera = { position = [0.5, 2.5, 4], look_at = [0, 0.3, 0] }
         environment.ambient = [0.5, 0.5, 0.5]
         render = { ssao = true, ssao_radius = 0.5 }
         object = [
           { mesh = 'plane', scale = 20 },
           { mesh = 'plane', scale = 20, rotation = [90, 0, 0], material.emission = [0, 0.2, 0] },
         ]
         light = [{ position = [0, 1, 1], range = 4 }, { kind = 'directional', direction = [0, -1, -1], intensity = 0.3 }]",
    )
}

#[test]
fn an_open_plane_is_unchanged_from_any_angle() {
    let mut rig = Rig::new();
    for camera in ["[0.5, 2.5, 4]", "[0, 0.35, 6]", "[0, 5, 0.1]"] {
        for radius in ["render.ssao_radius=", "render.ssao_radius=2"] {
            let changes = [
                "object.1=",
                "object.0.rotation=[3, 0, 7]",
                radius,
                &format!("camera.position={camera}"),
            ];
            let open = with(&corner(), &changes);
            let darkest = rig.buffer(&open, SIZE, Show::Ao).map(|ao| 1.0 - ao).peak();
            assert!(darkest < 0.005, "from {camera}: darkened by {darkest}");
        }
    }
    rig.check_modes(&with(&corner(), &["object.1="]), SIZE);
}

#[test]
fn a_corner_darkens_smoothly_and_only_within_the_radius() {
    let ao = Rig::new().buffer(&corner(), SIZE, Show::Ao);
    let world = World::new(&corner(), SIZE, 0.0);
    let band = |from: f64, to: f64| {
        let apart =
            |&(x, y): &(i32, i32)| world.layers(middle(x, y))[0].position.with_x(0.0).length();
        let pixels = places(SIZE).filter(|at| (from..to).contains(&apart(at)));
        let values: Vec<_> = pixels.map(|(x, y)| ao.at(x, y).x).collect();
        values.iter().sum::<f64>() / values.len() as f64
    };
    let [crease, near, far] = [band(0.0, 0.08), band(0.15, 0.3), band(0.7, 9.0)];
    assert!(
        crease < 0.75 && crease < near && near < 0.99 && far > 0.999,
        "{crease}, {near}, {far}"
    );

    // Along the crease the kernel's rotations must have been blurred away.
    let grain = places(SIZE).map(|(x, y)| (ao.at(x + 1, y) - ao.at(x, y)).x.abs());
    let grain = grain.fold(0.0, f64::max);
    assert!(grain < 0.15, "{grain}");
}

#[test]
fn a_distant_foreground_casts_no_halo() {
    let floating = "object.1={ scale = 0.2, position = [0.3, 1.7, 2.5] }";
    let ao = Rig::new().buffer(&with(&corner(), &[floating]), SIZE, Show::Ao);
    assert!(ao.map(|ao| 1.0 - ao).peak() < 0.01);
}

#[test]
fn only_the_ambient_term_is_darkened_and_forward_goes_without() {
    let mut rig = Rig::new();
    let ao = rig.buffer(&corner(), SIZE, Show::Ao);
    let open = Expected::radiance(&corner(), SIZE, 0.0);
    let darkened = Expected {
        values: open
            .values
            .zip(&ao, |radiance, ao| radiance - 0.5 * 0.8 * (DVec3::ONE - ao)),
        smooth: open.smooth.clone(),
    };
    for (name, scene) in variants(&corner()) {
        let forward = scene.render.lighting == Lighting::Forward;
        let expected = if forward { &open } else { &darkened };
        expected.assert_matches(&rig.radiance(&scene, SIZE), &name);
    }
}

#[test]
fn at_half_size_it_is_much_the_same_and_keeps_to_its_own_side_of_an_edge() {
    let mut rig = Rig::new();
    let scene = with(
        &corner(),
        &["object.2={ scale = 0.2, position = [0.35, 1.4, 2.2], rotation = [0, 0, 20] }"],
    );
    let (whole, halved) = ([631, 359], [631, 361]);
    let [fine, coarse] = [whole, halved].map(|size| rig.buffer(&scene, size, Show::Ao));
    assert!(rig.plan().pass_names().any(|name| name == "ssao upsample"));
    assert!(
        (fine.mean().x - coarse.mean().x).abs() < 0.003 && coarse.map(|ao| 1.0 - ao).peak() > 0.3
    );

    // The box floats before the crease, and nothing is near enough to darken it.
    let depth = rig.buffer(&scene, halved, Show::Depth);
    let on_box = Vec::from_iter(places(halved).filter(|&(x, y)| depth.at(x, y).x < 2.8 && y < 280));
    let darkened = on_box
        .iter()
        .filter(|&&(x, y)| coarse.at(x, y).x < 0.95)
        .count();
    assert!(
        on_box.len() > 2000 && darkened * 1000 < on_box.len(),
        "{darkened} of {}",
        on_box.len()
    );
}
