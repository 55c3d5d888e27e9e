//! No light is dropped, however many there are.

use afterglow::Scene;
use afterglow::scene::{Light, Lighting};
use glam::Vec3;

use crate::reference::Expected;
use crate::rig::{Rig, scene, with};

/// A floor that fills the picture, with no light but that of its lights.
fn floor() -> Scene {
    scene(
        "camera = { position = [0, 10, 0], up = [0, 0, -1] }
         environment.ambient = [0, 0, 0]
         object = [{ mesh = 'plane', scale = 20 }]",
    )
}

/// Lights that all reach every pixel. Each third of them, by index and by depth, has a
/// channel to itself, so that losing a run of 1.4% of them shows.
fn crowd(count: u32, spread: f32) -> Scene {
    let mut scene = floor();
    scene.lights.extend((0..count).map(|index| {
        let (share, turn) = (index as f32 / count as f32, index as f32 * 2.4);
        let mut light = Light::default();
        light.position = 3.0 * Vec3::Y + spread * Vec3::new(turn.cos(), share, turn.sin());
        light.color = Vec3::AXES[(3 * index / count) as usize];
        (light.intensity, light.range) = (60.0 / count as f32, Some(30.0));
        light
    }));
    scene
}

#[test]
fn five_thousand_lights_on_one_tile() {
    Rig::new().check_variants(&crowd(5000, 1.0), [8, 8]);
}

#[test]
fn coincident_volumes_do_not_wrap_the_stencil_count() {
    let mut rig = Rig::new();
    for count in [32, 255, 256, 257, 512] {
        // With the eye inside the volumes, and outside.
        for range in [30.0, 6.0] {
            let mut scene = crowd(count, 0.0);
            scene.lights.iter_mut().for_each(|l| l.range = Some(range));
            scene.environment.ambient = Vec3::splat(0.01);
            rig.check_modes(&scene, [24, 24]);
        }
    }
}

#[test]
fn seventy_thousand_lights_on_one_tile_in_every_mode() {
    Rig::new().check_modes(&crowd(70_000, 1.0), [4, 3]);
}

#[test]
fn seventy_thousand_lights_on_a_transparent_pane_in_every_mode() {
    let pane =
        "object.1={ mesh = 'plane', scale = 20, position = [0, 1, 0], material.opacity = 0.6 }";
    Rig::new().check_modes(&with(&crowd(70_000, 1.0), &[pane]), [4, 3]);
}

#[test]
fn seventy_thousand_lights_spread_over_the_picture() {
    let swarm = "swarm.0={ count = 70000, radius = 5, height = [0.05, 0.15], range = 0.25, intensity = 0.2 }";
    let mut scene = with(&floor(), &[swarm, "environment.ambient=[0.01, 0.01, 0.01]"]);
    let size = [49, 35];
    let expected = Expected::radiance(&scene, size, 0.0);
    let mut rig = Rig::new();
    for mode in [Lighting::Tiled, Lighting::Compute, Lighting::Stencil] {
        scene.render.lighting = mode;
        expected.assert_matches(&rig.radiance(&scene, size), mode.name());
    }
}

#[test]
fn a_thousand_directional_lights() {
    let mut scene = crowd(1000, 1.0);
    for light in &mut scene.lights {
        (light.kind, light.direction) = (afterglow::scene::LightKind::Directional, -light.position);
    }
    Rig::new().check_modes(&scene, [8, 8]);
}
