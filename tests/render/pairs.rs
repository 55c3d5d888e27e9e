//! Every pair of features, together and apart, is clean under validation in every mode.

use afterglow::Scene;
use afterglow::scene::Lighting;

use crate::rig::{PICTURE, Rig, scene, with};

/// Assignments for each feature. `+` is a new entry, and `*` both the box and the pane.
const FEATURES: &[&[&str]] = &[
    &["render.subpasses=false"],
    &["render.ssao=true"],
    &["render.lod=true"],
    &["light.+={ position = [1, 2, 2], range = 6 }"],
    &["light.+={ kind = 'spot', position = [0, 3, 1], range = 6, attenuation = [1, 1, 0] }"],
    &["light.+={ kind = 'directional' }"],
    &["light.+={ position = [-1, 2, 2], range = 6, shadow = true }"],
    &["light.+={ kind = 'spot', position = [1, 3, 0], range = 6, shadow = true }"],
    &["light.+={ kind = 'directional', direction = [1, -1, -1], shadow = true }"],
    &["swarm.+={ count = 40, radius = 2, range = 1 }"],
    &["swarm.+={ count = 3, radius = 1, markers = true }"],
    &["environment.sky=dusk"],
    &["object.*.material.roughness=0.4"],
    &["object.*.material.emission=[2, 1, 0]"],
    &["object.*.material.stripes=true"],
    &["object.*.material.normal_map=builtin:bricks-normal.png"],
    &["object.*.material.height_map=builtin:bricks-height.png"],
    &["object.*.material.diffuse_map=builtin:lattice.png"],
    &["object.*.material.two_sided=true"],
    &["object.*.outline=[1, 0.5, 0]"],
    &["object.2.material.opacity=0.5"],
    &["object.3.grid={ count = 4, tint = true }"],
    &["post.trail=0.5"],
    &["post.bloom.strength=0.5"],
    &["post.exposure=auto"],
    &["post.antialias=fxaa"],
    &["post.effects.+=sharpen", "post.effects.+=invert"],
    &["post.effects.+=ripple"],
    &["post.lut=builtin:warm.png"],
    &["post.dither=true"],
];
const SETS: u32 = 8;

/// For each feature, a bit for each set that has it. Any two different choices of four
/// among the last seven sets overlap and differ both ways, and the first set has nothing.
fn memberships() -> impl Iterator<Item = u32> {
    let choices = (0..1 << SETS).filter(|bits: &u32| bits.count_ones() == 4 && bits & 1 == 0);
    choices.take(FEATURES.len())
}

fn feature_set(set: u32) -> Scene {
    let mut scene = scene(
        "camera.position = [0, 3, 6]
         render = { lod = false, shadow_size = 64 }
         post = { dither = false, effects = [], bloom.levels = 3, bloom.passes = 3 }
         object = [
           { mesh = 'plane', scale = 4 },
           { position = [-1, 1, 0] },
           { mesh = 'plane', position = [1, 1, 1], rotation = [80, 0, 0] },
           { mesh = 'sphere', scale = 0.4, position = [1, 0.4, 2] },
         ]",
    );
    let features = FEATURES.iter().zip(memberships());
    for assignment in features
        .filter(|(_, sets)| sets >> set & 1 == 1)
        .flat_map(|(all, _)| *all)
    {
        let next = match assignment.split('.').next() {
            Some("light") => scene.lights.len(),
            Some("swarm") => scene.swarms.len(),
            _ => scene.post.effects.len(),
        };
        let assignment = assignment.replace('+', &next.to_string());
        for object in ["1", "2"] {
            scene.set(&assignment.replace('*', object)).unwrap();
        }
    }
    scene
}

#[test]
fn the_sets_have_every_pair_of_features_on_and_off_in_all_four_ways() {
    let sets: Vec<_> = memberships().collect();
    assert_eq!(sets.len(), FEATURES.len());
    for (index, &a) in sets.iter().enumerate() {
        for &b in &sets[..index] {
            let ways = [a & b, a & !b, !a & b, !a & !b];
            assert!(ways.iter().all(|sets| sets % (1 << SETS) != 0));
        }
    }
}

#[test]
fn every_set_is_clean_in_every_mode() {
    let mut rig = Rig::new();
    for scene in (0..SETS).map(feature_set) {
        // The two blooms exclude each other, so a set with bloom is run with each.
        let gaussian = with(&scene, &["post.bloom.method=gaussian"]);
        let gaussian = (scene.post.bloom.strength > 0.0).then_some(gaussian);
        for mut scene in [scene].into_iter().chain(gaussian) {
            let mut draw = |mode| {
                scene.render.lighting = mode;
                rig.frames(&scene, [45, 27], PICTURE, &[0.0, 0.1, 0.2])
                    .remove(2)
            };
            let pictures: Vec<_> = Lighting::ALL
                .iter()
                .map(|&mode| (mode, draw(mode)))
                .collect();
            for (mode, picture) in &pictures {
                let comparable = !(scene.render.ssao && *mode == Lighting::Forward);
                let psnr = picture.psnr(&pictures[0].1);
                assert!(
                    !comparable || psnr > 35.0,
                    "{mode:?}: {psnr} dB in {scene:?}"
                );
            }
        }
    }
}
