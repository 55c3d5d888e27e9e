//! Shadow maps against shadow rays.

use afterglow::Scene;

use crate::raster::{middle, places};
use crate::reference::{Expected, World};
use crate::rig::{Rig, scene, with};
use crate::room::{SIZE, room};

const LIGHTS: [&str; 4] = [
    "{ kind = 'directional', direction = [1, -1.2, 0.3], shadow = true }",
    "{ kind = 'spot', position = [-4, 4, 0], direction = [1, -1, 0], cone = [35, 45], intensity = 40, range = 14, shadow = true }",
    "{ kind = 'spot', position = [-4, 4, 0], direction = [1, -1, 0], cone = [70, 85], intensity = 40, range = 14, shadow = true }",
    "{ position = [-4, 4, 0], intensity = 40, range = 14, shadow = true }",
];

fn unshadowed(scene: &Scene) -> Scene {
    with(scene, &["render.shadows=false"])
}

#[test]
fn each_kind_of_light_casts_its_shadows_in_every_mode() {
    let mut rig = Rig::new();
    for light in LIGHTS {
        let scene = room(light);
        rig.check_modes(&scene, SIZE);
        let lost =
            1.0 - rig.radiance(&scene, SIZE).sum() / rig.radiance(&unshadowed(&scene), SIZE).sum();
        assert!(lost.x > 0.03, "{light} casts no shadow");
    }
}

#[test]
fn a_cut_out_without_a_map_casts_no_shadow_where_it_is_cut_away() {
    let mut rig = Rig::new();
    let screen = "object.5={ mesh = 'plane', scale = 2, position = [-2, 2.5, 0], material = { opacity = 0.2, alpha_cutoff = 0.5 } }";
    let scene = room(LIGHTS[1]);
    let share =
        rig.radiance(&with(&scene, &[screen]), SIZE).sum() / rig.radiance(&scene, SIZE).sum();
    assert!((share.x - 1.0).abs() < 0.002, "{share}");
}

#[test]
fn a_point_light_casts_through_all_six_faces() {
    let mut scene = scene(
        "camera = { position = [2.2, 1.6, 2.7], look_at = [0, -0.2, 0], fov = 100 }
         object = [{ scale = 3, material.two_sided = true }]
         light = [{ intensity = 10, range = 12, shadow = true }]",
    );
    for way in glam::Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
        let mut block = afterglow::scene::Object::default();
        (block.position, block.scale) = (1.2 * way + 0.1, glam::Vec3::splat(0.25));
        scene.objects.push(block);
    }
    let mut rig = Rig::new();
    rig.check_modes(&scene, SIZE);
    rig.check_modes(&with(&scene, &["camera.position=[-2.2, -1.6, -2.7]"]), SIZE);
}

#[test]
fn nine_lights_with_shadows_beside_others_without() {
    let lights = (0..11).map(|index| {
        let (sin, cos) = (0.57 * f64::from(index)).sin_cos();
        let (kind, intensity) = [("point", 8.0), ("spot", 12.0), ("directional", 0.2)][index as usize % 3];
        format!(
            "{{ kind = '{kind}', position = [{}, 5, {}], direction = [{}, -2.5, {}], cone = [30, 45], color = [{}, 0.5, {}], intensity = {intensity}, range = 12, shadow = {} }}",
            2.0 * cos, 2.0 * sin, -cos, -sin, cos.abs(), sin.abs(), index < 9
        )
    });
    let scene = room(&lights.collect::<Vec<_>>().join(", "));
    Rig::new().check_variants(&scene, [160, 90]);
}

#[test]
fn cascades_reach_far_and_catch_casters_out_of_view() {
    let changes = [
        "camera={ position = [3, 4, 30], look_at = [0, 0, 18] }",
        "object.0.scale=40",
        "object.1={ scale = [1, 2, 1], position = [0, 2, 0], grid = { count = 25, spacing = 11 } }",
        "object.2={ position = [-20, 24, 15] }",
    ];
    Rig::new().check_modes(&with(&room(LIGHTS[0]), &changes), [160, 90]);
}

#[test]
fn lit_slopes_have_no_acne() {
    let mut rig = Rig::new();
    for light in LIGHTS {
        // From facing the light to nearly edge on, and then every slope at once.
        for object in [
            "mesh = 'plane', scale = 3, rotation = [0, 0, 40]",
            "mesh = 'plane', scale = 30",
            "mesh = 'plane', scale = 3, rotation = [10, 0, -35]",
            "mesh = 'sphere', scale = 2",
        ] {
            let scene = scene(&format!(
                "camera.position = [-1, 3, 6]\nobject = [{{ {object} }}]\nlight = [{light}]"
            ));
            let size = [240, 135];
            let open = Expected {
                values: rig.radiance(&unshadowed(&scene), size),
                smooth: vec![true; 240 * 135],
            };
            open.assert_matches(
                &rig.radiance(&scene, size),
                &format!("{object} under {light}"),
            );
        }
    }
}

#[test]
fn a_shadow_starts_at_its_casters_foot_and_ends_softly_in_the_right_place() {
    let size = [640, 64];
    let mut rig = Rig::new();
    for light in LIGHTS {
        // A thin wall from above; a pixel is 0.01 of the floor.
        let scene = scene(&format!(
            "camera = {{ position = [0.5, 8, 0], look_at = [0.5, 0, 0], up = [0, 0, -1], fov = 4.58 }}
             environment.ambient = [0, 0, 0]
             object = [{{ mesh = 'plane', scale = 5 }}, {{ scale = [0.03, 0.5, 3], position = [0, 0.5, 0] }}]
             light = [{light}]"
        ));
        let world = World::new(&scene, size, 0.0);
        let open = rig.radiance(&unshadowed(&scene), size);
        let lit = rig.radiance(&scene, size).zip(&open, |a, b| a / b);
        let beyond_wall = |&(x, y): &(i32, i32)| {
            let layer = &world.layers(middle(x, y))[0];
            y == 32 && layer.object == 0 && layer.position.x > 0.03
        };
        let row: Vec<_> = places(size).filter(beyond_wall).collect();
        let shares: Vec<_> = row.iter().map(|&(x, y)| lit.at(x, y).x).collect();
        assert!(
            shares[..20].iter().all(|&share| share < 0.04),
            "{light}: {:?}",
            &shares[..20]
        );

        let exact = row
            .iter()
            .filter(|&&(x, y)| world.radiance(middle(x, y)).x == 0.0)
            .count();
        let length: f64 = shares.iter().map(|share| 1.0 - share).sum();
        // Lifting the surface against acne shortens a shadow by about two of its map's texels.
        assert!(
            (length / exact as f64 - 1.0).abs() < 0.04,
            "{light}: {length} for {exact} pixels"
        );
        let soft = shares
            .iter()
            .filter(|share| (0.05..0.95).contains(*share))
            .count();
        assert!(
            (2..20).contains(&soft),
            "{light}: {soft} pixels of penumbra"
        );
    }
}
