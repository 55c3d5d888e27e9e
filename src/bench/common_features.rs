//! What the OpenGL renderers can draw. All else is switched off for every renderer.
//!
//! Only what they support is listed, so a new setting is left out of a comparison until it is here.

use std::mem::take;

use glam::Vec3;

use super::{Case, Kind};
use crate::renderer::MOST_HALF_FLOAT_BLENDS;
use crate::scene::setting::Settings;
use crate::scene::{BloomMethod, Exposure, Lighting, Submission};
use crate::stage::{AlphaMode, Batch, MapSlot, Material, Shading, Stage};

const POST_KEYS: &[&str] = &["enabled", "bloom", "exposure", "tonemap", "gamma"];
const BLOOM_KEYS: &[&str] = &[
    "strength",
    "threshold",
    "extract",
    "method",
    "width",
    "levels",
    "passes",
];
#[rustfmt::skip]
const RENDER_KEYS: &[&str] = &[
    "lighting", "light_cutoff", "lod",
    // These change how Vulkan records the frame, and not what is in it.
    "subpasses", "rendering", "layouts", "barriers", "aliasing", "submission", "threads",
    // The loader has applied these to the lights and the materials.
    "shadows", "shadow_size", "normal_maps", "parallax", "transparency", "outlines",
];

/// The sigma, in pixels, of the textbook's ten blur passes.
const TEN_PASSES_SIGMA: f32 = 3.8;

/// Returns what it changed, in words.
pub(super) fn restrict(case: &mut Case, renderers: &[Kind]) -> Vec<String> {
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
    let render = case.stage.scene.render;
    if renderers.contains(&Kind::GlTextbook)
        && matches!(render.submission, Submission::Direct | Submission::Indirect)
    {
        notes.push("gl-textbook ignores render.submission, and always draws instanced".into());
    }
    let has = |kind| renderers.contains(&kind);
    let blends = case
        .stage
        .lights
        .iter()
        .filter(|lamp| lamp.range.is_finite())
        .count();
    if has(Kind::GlTextbook)
        && has(Kind::Vulkan(Lighting::Stencil))
        && blends > MOST_HALF_FLOAT_BLENDS as usize
    {
        notes.push("stencil blends this many lights into RGBA32F to keep their sum precise; gl-textbook keeps RGBA16F".into());
    }
    if render.threads > 1 {
        notes.push("OpenGL records on one thread, whatever render.threads says".into());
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
fn switch_off(stage: &mut Stage) -> Vec<String> {
    stage.scene.post = stage.scene.post.active();
    stage.user_passes.clear();
    let (post, render) = (&mut stage.scene.post, &mut stage.scene.render);
    let automatic = post.exposure == Exposure::Auto;
    if automatic {
        post.exposure = Exposure::Fixed(1.0);
    }
    let mut features = vec![
        ("the sky", stage.sky.take().is_some()),
        ("shadows", stage.lights.remove_shadows()),
        ("automatic exposure", automatic),
        ("animation", !take(&mut stage.animations).is_empty()),
        (
            "points and lines",
            !stage.batches.iter().all(Batch::is_surface),
        ),
    ];
    stage.batches.retain(Batch::is_surface);
    for batch in &mut stage.batches {
        features.push(("outlines", batch.outline.take().is_some()));
        batch.rig = None;
        features.extend(simplify(&mut batch.material));
    }
    let mut names = Vec::new();
    for (name, was_on) in features {
        if was_on && !names.iter().any(|known| known == name) {
            names.push(name.to_owned());
        }
    }
    names.extend(keep_only(render, "render", RENDER_KEYS));
    names.extend(keep_only(&mut post.bloom, "post.bloom", BLOOM_KEYS));
    names.extend(keep_only(post, "post", POST_KEYS));
    names
}

/// Every other setting becomes false if it is a flag, and else its default. Names those that changed.
fn keep_only<T: Settings>(table: &mut T, prefix: &str, supported: &[&str]) -> Vec<String> {
    let mut changed = Vec::new();
    for setting in T::all()
        .iter()
        .filter(|setting| !supported.contains(&setting.key))
    {
        let off = match (setting.get)(&T::default()) {
            Some(toml::Value::Boolean(_)) => Some(false.into()),
            default => default,
        };
        if (setting.get)(table) != off {
            changed.push(format!(
                "{} ({prefix}.{})",
                setting.control.label, setting.key
            ));
        }
        (setting.set)(table, off);
    }
    changed
}

/// Keeps Blinn-Phong with its diffuse and specular maps, and names what else there was.
fn simplify(material: &mut Material) -> Vec<(&'static str, bool)> {
    let mut all = take(material);
    let ggx = matches!(all.shading, Shading::Ggx { .. });
    *material = Material {
        diffuse: all.diffuse,
        two_sided: all.two_sided,
        stripes: all.stripes,
        ..Material::default()
    };
    let mut keep = |slot: MapSlot| material.maps[slot as usize] = all.maps[slot as usize].take();
    keep(MapSlot::Diffuse);
    if !ggx {
        keep(MapSlot::Specular);
        material.shading = all.shading;
    }
    vec![
        ("GGX materials", ggx),
        ("unlit materials", all.unlit),
        ("normal maps", all.map(MapSlot::Normal).is_some()),
        ("parallax", all.map(MapSlot::Height).is_some()),
        ("occlusion maps", all.map(MapSlot::Occlusion).is_some()),
        ("emission", all.emission != Vec3::ZERO && !all.unlit),
        ("transparency", all.alpha != AlphaMode::Opaque),
    ]
}
