//! Levels the field: what an OpenGL renderer cannot draw is switched off for all renderers.

use std::mem::{replace, take};

use glam::Vec3;

use super::{Case, Kind};
use crate::scene::{Antialias, BloomMethod, Exposure};
use crate::stage::{AlphaMode, MapSlot, Material, Shading, Stage};

/// The sigma, in pixels, of the textbook's ten blur passes.
const TEN_PASSES_SIGMA: f32 = 3.8;

/// Returns what it changed, in words.
pub(super) fn level(case: &mut Case, renderers: &[Kind]) -> Vec<String> {
    let mut notes = Vec::new();
    if !renderers.iter().any(|kind| kind.is_opengl()) {
        return notes;
    }
    let features = switch_off(&mut case.stage).join(", ");
    if !features.is_empty() {
        notes.push(format!(
            "switched off for all renderers, since those in OpenGL lack it: {features}"
        ));
    }
    let bloom = &mut case.stage.scene.post.bloom;
    if renderers.contains(&Kind::GlTextbook)
        && bloom.strength > 0.0
        && bloom.method == BloomMethod::Pyramid
    {
        let wanted = (1, TEN_PASSES_SIGMA * (720.0 / case.size[1] as f32));
        if (bloom.levels, bloom.width) != wanted {
            (bloom.levels, bloom.width) = wanted;
            notes.push(format!(
                "bloom is one glow of {TEN_PASSES_SIGMA} pixels for all renderers, as gl-textbook draws it"
            ));
        }
    }
    notes
}

/// Returns the names of the features that were on.
fn switch_off(stage: &mut Stage) -> Vec<&'static str> {
    stage.scene.post = stage.scene.post.active();
    let (post, render) = (&mut stage.scene.post, &mut stage.scene.render);
    let automatic = post.exposure == Exposure::Auto;
    if automatic {
        post.exposure = Exposure::Fixed(1.0);
    }
    let mut features = vec![
        ("the sky", stage.sky.take().is_some()),
        ("shadows", stage.lights.remove_shadows()),
        ("SSAO", take(&mut render.ssao)),
        ("the trail", take(&mut post.trail) > 0.0),
        ("automatic exposure", automatic),
        (
            "FXAA",
            replace(&mut post.antialias, Antialias::None) != Antialias::None,
        ),
        ("effects", !take(&mut post.effects).is_empty()),
        ("the colour grade", post.lut.take().is_some()),
        ("dither", take(&mut post.dither)),
    ];
    for batch in &mut stage.batches {
        features.push(("outlines", batch.outline.take().is_some()));
        features.extend(simplify(&mut batch.material));
    }
    let mut names = Vec::new();
    for (name, was_on) in features {
        if was_on && !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

fn simplify(material: &mut Material) -> [(&'static str, bool); 6] {
    let ggx = matches!(material.shading, Shading::Ggx { .. });
    let mut remove = |slot: MapSlot| material.maps[slot as usize].take().is_some();
    if ggx {
        // It holds metallic and roughness.
        remove(MapSlot::Specular);
        material.shading = Material::default().shading;
    }
    remove(MapSlot::Emission);
    [
        ("GGX materials", ggx),
        ("normal maps", remove(MapSlot::Normal)),
        ("parallax", remove(MapSlot::Height)),
        ("occlusion maps", remove(MapSlot::Occlusion)),
        ("emission", take(&mut material.emission) != Vec3::ZERO),
        (
            "transparency",
            replace(&mut material.alpha, AlphaMode::Opaque) != AlphaMode::Opaque,
        ),
    ]
}
