//! Every lighting mode against the formulas.

use afterglow::scene::{Light, LightKind};
use glam::Vec3;
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;

use crate::reference::Expected;
use crate::rig::{Rig, with};
use crate::room::{EACH_KIND, SIZE, room};

/// Checks lights that must make a difference to the picture.
#[track_caller]
fn check_lights(lights: &str) {
    let [lit, dark] = [lights, ""].map(|l| Expected::radiance(&room(l), SIZE, 0.0).values);
    let changed = lit.zip(&dark, |a, b| (a / b - 1.08).signum().max(glam::DVec3::ZERO));
    assert!(
        changed.mean().max_element() > 0.03,
        "the lights hardly show"
    );
    Rig::new().check_variants(&room(lights), SIZE);
}

#[test]
fn point_spot_and_directional_lights() {
    check_lights(EACH_KIND);
}

#[test]
fn the_camera_inside_a_light() {
    check_lights(
        r#"{ position = [0.5, 2.5, 6], intensity = 10, range = 8 },
           { position = [0, 2, 4], color = [1, 0, 0], intensity = 5, range = 4 },
           { kind = "spot", position = [0.5, 3, 7], direction = [0, -0.4, -1], color = [0, 1, 0], intensity = 30, range = 12 }"#,
    );
}

#[test]
fn a_light_behind_the_camera() {
    check_lights(
        r#"{ position = [0, 3, 9], intensity = 40, range = 11 },
           { position = [0, 3, 12], intensity = 40, range = 3 },
           { kind = "spot", position = [3, 2, 8], direction = [-0.5, -0.4, -1], cone = [8, 14], intensity = 60, range = 14 }"#,
    );
}

#[test]
fn a_light_whose_volume_ends_at_the_eye() {
    // The eye is 4 from each of them.
    check_lights(
        r#"{ position = [0.5, 2.5, 2], color = [1, 0, 0], intensity = 9, range = 3.99 },
           { position = [0.5, 2.5, 2], color = [0, 1, 0], intensity = 9, range = 4.003 },
           { position = [0.5, 2.5, 2], color = [0, 0, 1], intensity = 9, range = 3.8 }"#,
    );
}

#[test]
fn lights_across_the_eye_plane_and_the_edges_of_the_picture() {
    check_lights(
        r#"{ position = [5, 1, 5.5], color = [1, 0, 0], intensity = 20, range = 5 },
           { position = [-4.5, 1, 6], color = [0, 1, 0], intensity = 20, range = 5.5 },
           { position = [0.5, 0.3, 4.5], color = [0, 0, 1], intensity = 5, range = 2.4 },
           { position = [-6.5, 0.5, -1], intensity = 5, range = 2.5 },
           { position = [7, 0.5, -2], intensity = 5, range = 2.5 },
           { position = [0, 4.6, -2.5], intensity = 9, range = 3 }"#,
    );
}

#[test]
fn cones_from_narrow_to_85_and_90_degrees() {
    check_lights(
        r#"{ kind = "spot", position = [0, 1, 0], cone = [70, 85], color = [1, 0, 0], intensity = 20, range = 7 },
           { kind = "spot", position = [1, 1.5, 3], direction = [-1, 0, -0.3], cone = [0, 90], color = [0, 1, 0], intensity = 8, range = 6 },
           { kind = "spot", position = [-1, 0.5, -2], direction = [0.3, 0.1, 1], cone = [40, 46], color = [0, 0, 1], intensity = 9, range = 20 },
           { kind = "spot", position = [2, 9, 2], cone = [1, 4], intensity = 50, range = 12 }"#,
    );
}

#[test]
fn computed_ranges_with_mixed_attenuations() {
    let lights = r#"
        { position = [-2, 0.6, 2], color = [0.5, 0.1, 0.1], intensity = 0.4 },
        { position = [1, 1, 2.5], color = [0.1, 1, 0.1], attenuation = [1, 0.7, 1.8] },
        { position = [0, 1, -1.5], color = [0.1, 0.1, 1], attenuation = [0.5, 12, 0] },
        { position = [3.5, 1, 1], intensity = 0.2, attenuation = [0, 0, 1] },
        { position = [-3, 1, -1], intensity = 0.3, attenuation = [1, 0, 0], range = 2 },
        { kind = "spot", position = [0, 2, 0], intensity = 0.5, attenuation = [1, 1, 3] },
        { position = [0, 0.2, 3], intensity = 0.019 }"#;
    check_lights(lights);
    let early = with(&room(lights), &["render.light_cutoff=0.1"]);
    Rig::new().check_modes(&early, SIZE);
}

#[test]
fn stretched_and_mirrored_objects() {
    let changes = [
        "object.0.scale=[-8, 1, 8]",
        "object.2.scale=[-1.2, 0.3, 0.6]",
        "object.3.scale=[-0.2, -0.7, -0.4]",
        "object.4.scale=[1.3, -0.5, 0.7]",
        "object.4.rotation=[10, 20, 35]",
    ];
    Rig::new().check_variants(&with(&room(EACH_KIND), &changes), SIZE);
}

#[test]
fn emission_and_extreme_materials() {
    let changes = [
        "object.0.material={ diffuse = [0.02, 0.05, 0.1], specular = 0.04, shininess = 1 }",
        "object.1.material={ diffuse = [0, 0, 0], specular = 1, shininess = 500 }",
        "object.2.material={ diffuse = [1, 1, 1], shininess = 0 }",
        "object.3.material.emission=[20, 0.5, 0.01]",
    ];
    Rig::new().check_variants(&with(&room(EACH_KIND), &changes), SIZE);
}

#[test]
fn ggx_beside_blinn_phong() {
    let changes = [
        "object.0.material={ roughness = 0.5 }",
        "object.2.material={ diffuse = [0.9, 0.6, 0.2], metallic = 1, roughness = 0.6 }",
        "object.3.material={ diffuse = [0.2, 0.3, 0.9], metallic = 0.5, roughness = 1 }",
        "object.4.material={ diffuse = [0.7, 0.1, 0.1], roughness = 0.35 }",
    ];
    let mixed = with(&room(EACH_KIND), &changes);
    let mut rig = Rig::new();
    rig.check_variants(&mixed, SIZE);
    rig.check_modes(&with(&mixed, &["object.1.material={ metallic = 0 }"]), SIZE);
}

#[test]
fn sizes_that_are_no_multiple_of_a_tile() {
    let mut rig = Rig::new();
    for size in [[1, 1], [17, 15], [97, 65], [1, 70], [131, 1], [333, 187]] {
        rig.check_variants(&room(EACH_KIND), size);
    }
}

#[test]
fn no_lights_and_no_objects() {
    let mut rig = Rig::new();
    for lights in ["", EACH_KIND] {
        rig.check_variants(&with(&room(lights), &["object=[]"]), [33, 17]);
    }
    rig.check_variants(&room(""), SIZE);
    rig.check_variants(&room("{ kind = 'directional' }"), SIZE);
    rig.check_variants(&room("{ position = [0, 0, 50], range = 1 }"), SIZE);
}

#[test]
fn wide_narrow_and_rolled_cameras() {
    let mut rig = Rig::new();
    for camera in [
        "camera={ position = [0, 1.5, 3], fov = 130 }",
        "camera={ position = [10, 60, 100], fov = 2.5 }",
        "camera={ position = [0, 7, 0], up = [1, 0, -1] }",
        "camera={ position = [0, 0.05, 4], look_at = [0, 0.05, 0], up = [0.3, 1, 0] }",
    ] {
        rig.check_modes(&with(&room(EACH_KIND), &[camera]), SIZE);
    }
}

#[test]
fn scenes_far_from_the_origin_and_in_other_units() {
    let mut rig = Rig::new();
    for (unit, origin) in [(1.0, 1e5), (1e-4, 0.0), (1e5, 0.0), (1e3, -1e7)] {
        let mut scene = room(EACH_KIND);
        let moved = |point: &mut Vec3| *point = *point * unit + origin;
        let camera = scene.camera.as_mut().unwrap();
        moved(&mut camera.position);
        moved(&mut camera.look_at);
        for object in &mut scene.objects {
            moved(&mut object.position);
            object.scale *= unit;
        }
        for light in &mut scene.lights {
            moved(&mut light.position);
            light.range = light.range.map(|range| range * unit);
            light.attenuation /= Vec3::new(1.0, unit, unit * unit);
        }
        rig.check_modes(&scene, SIZE);
    }
}

#[test]
fn random_arrangements_of_lights() {
    let mut rig = Rig::new();
    for seed in 0..12 {
        let mut random = Pcg32::seed_from_u64(seed);
        let mut unit = || random.next_u32() as f32 / u32::MAX as f32;
        let mut scene = room("");
        // From a few lights up to several words of a tile's mask; odd seeds have spots.
        for _ in 0..[3, 31, 33, 64, 130, 300][seed as usize / 2] {
            let mut light = Light::default();
            let mut vector = || Vec3::from([(); 3].map(|()| unit()));
            light.position = vector() * Vec3::new(14.0, 3.0, 14.0) - Vec3::new(7.0, -0.1, 6.0);
            (light.color, light.direction) = (vector(), vector() - 0.5);
            if seed % 3 == 0 {
                light.attenuation = vector() + 0.1;
            }
            light.range = Some(0.3 * 25f32.powf(unit()));
            if seed % 2 == 1 && unit() < 0.5 {
                let outer = 10.0 + 80.0 * unit();
                (light.kind, light.cone) = (LightKind::Spot, [0.8 * outer * unit(), outer]);
            }
            scene.lights.push(light);
        }
        rig.check_modes(&scene, SIZE);
    }
}
