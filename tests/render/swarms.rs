//! Moving lights and their markers.

use afterglow::Scene;

use crate::raster::{middle, places};
use crate::reference::{Expected, World, swarm_lights};
use crate::rig::{RADIANCE, Rig, modes, scene, variants, with};
use crate::room::{SIZE, room};

fn swarming() -> Scene {
    let swarms = [
        "swarm.0={ count = 40, seed = 7, center = [1, 0.2, -1], radius = 3, height = [0.1, 1.5], speed = 0.75, range = 2 }",
        "swarm.1={ count = 10, radius = 2, height = [1, 2], intensity = 0.6, attenuation = [1, 0.7, 1.8] }",
    ];
    with(&room(""), &swarms)
}

#[test]
fn swarm_lights_swing_as_double_pendulums_in_every_frame() {
    let times = [0.0, 0.7, -3.0, 1000.0];
    let expected = times.map(|time| Expected::radiance(&swarming(), SIZE, time));
    let mut rig = Rig::new();
    for (name, scene) in variants(&swarming()) {
        for (frame, expected) in rig
            .frames(&scene, SIZE, RADIANCE, &times)
            .iter()
            .zip(&expected)
        {
            expected.assert_matches(frame, &name);
        }
    }
}

#[test]
fn a_seed_fixes_the_picture() {
    let first = Rig::new().radiance(&swarming(), SIZE);
    let mut rig = Rig::new();
    assert!(first == rig.frames(&swarming(), SIZE, RADIANCE, &[5.0, 0.0])[1]);
    assert!(first != rig.radiance(&with(&swarming(), &["swarm.0.seed=8"]), SIZE));
}

#[test]
fn markers_glow_in_their_lights_colours_where_the_lights_are() {
    let scene = scene(
        "camera = { position = [0, 3, 0], up = [0, 0, -1] }
         swarm = [{ count = 5, radius = 0.65, height = [0, 0.2], range = 3, markers = true }]",
    );
    let (size, time) = ([256, 256], 2.0);
    let world = World::new(&scene, size, time);
    let lights = swarm_lights(&scene.swarms[0], time);
    let mut rig = Rig::new();
    for (name, variant) in modes(&scene) {
        let picture = rig.frames(&variant, size, RADIANCE, &[time]).remove(0);
        let mut cores = 0;
        for (x, y) in places(size) {
            let ray = world.ray(middle(x, y)).normalize();
            let miss = |at: glam::Vec3| (at - 3.0 * glam::Vec3::Y).as_dvec3().cross(ray).length();
            let near: Vec<_> = lights
                .iter()
                .filter(|light| miss(light.position) < 0.08)
                .collect();
            match near[..] {
                [] => assert_eq!(picture.at(x, y).max_element(), 0.0, "{name} at {x}, {y}"),
                [light] if miss(light.position) < 0.04 => {
                    let ratio = picture.at(x, y) / (12.0 * light.color.as_dvec3());
                    assert!((ratio - 1.0).abs().max_element() < 0.04, "{name}: {ratio}");
                    cores += 1;
                }
                _ => {}
            }
        }
        assert!(cores > 120, "{name}: {cores}");
    }

    let roof = "object.0={ mesh = 'plane', scale = 9, position = [0, 1, 0] }";
    for (name, hidden) in modes(&with(&scene, &[roof])) {
        assert!(rig.radiance(&hidden, size).peak() < 0.1, "{name}");
    }
}
