//! A glTF's JSON: its version, its extensions, and the forms that the `gltf` crate refuses.

use std::collections::BTreeSet;

use anyhow::{Context, Result, anyhow, ensure};
use gltf::json::{Root, Value};

use crate::import::text::{self, quoted};

const SUPPORTED: [&str; 13] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// Metadata and alternatives, which leave the default picture as it is.
const WITHOUT_EFFECT: [&str; 7] = [
    "EXT_instance_features",
    "EXT_mesh_features",
    "EXT_structural_metadata",
    "KHR_materials_variants",
    "KHR_xmp",
    "KHR_xmp_json_ld",
    "MSFT_lod",
];

pub(super) fn parse(text: &str) -> Result<Root> {
    let mut tree: Value = serde_json::from_str(text).map_err(|error| {
        let cause = text::invisible_cause(text, error.line());
        anyhow!(error).context(cause.unwrap_or("the JSON is damaged or cut short"))
    })?;
    // These two are looked at first, since they explain whatever else may not fit.
    check_version(&tree["asset"])?;
    let required = tree["extensionsRequired"].as_array().into_iter().flatten();
    let lacking = unsupported(required.filter_map(Value::as_str));
    ensure!(
        lacking.is_empty(),
        "it requires {lacking}, which is not supported; export it without that extension"
    );

    // glTF lets an empty scene leave out its nodes, and the crate does not.
    let scenes = tree.get_mut("scenes").and_then(Value::as_array_mut);
    for scene in scenes
        .into_iter()
        .flatten()
        .filter_map(Value::as_object_mut)
    {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    // A channel with no node is an extension's, and is to be ignored without that extension.
    let animations = tree.get_mut("animations").and_then(Value::as_array_mut);
    for animation in animations.into_iter().flatten() {
        if let Some(Value::Array(channels)) = animation.get_mut("channels") {
            channels.retain(|channel| !channel["target"]["node"].is_null());
        }
    }
    whole_numbers_to_integers(&mut tree);
    // Only the text can give an error its line.
    let with_line = |error: serde_json::Error| match serde_json::from_str::<Root>(text) {
        Err(placed) if placed.to_string().starts_with(&error.to_string()) => placed,
        _ => error,
    };
    serde_json::from_value(tree)
        .map_err(with_line)
        .context("not valid glTF")
}

/// Names the extensions that the file uses and that are left out of the picture.
pub(super) fn ignored_extensions(root: &Root) -> Option<String> {
    // Some exporters forget to declare those of their materials.
    let of_materials = (root.materials.iter())
        .flat_map(|m| &m.extensions)
        .flat_map(|e| e.others.keys());
    let used = root.extensions_used.iter().chain(of_materials);
    let names = unsupported(used.map(String::as_str));
    (!names.is_empty()).then(|| format!("drawn without {names}, so it may look different"))
}

fn unsupported<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let is_unsupported = |name: &&str| !SUPPORTED.contains(name) && !WITHOUT_EFFECT.contains(name);
    let names: BTreeSet<_> = names.filter(is_unsupported).map(quoted).collect();
    Vec::from_iter(names).join(", ")
}

/// A later minor version can be read, unless `minVersion` says that it cannot.
fn check_version(asset: &Value) -> Result<()> {
    let version = asset["version"].as_str();
    let version = version.context("not a glTF file: it has no asset.version")?;
    ensure!(
        version.split('.').next() == Some("2"),
        "only glTF 2 is supported, not version {}",
        quoted(version)
    );
    let least = asset["minVersion"].as_str().unwrap_or("2.0");
    ensure!(
        least.parse().is_ok_and(|least: f64| least <= 2.0),
        "its asset.minVersion is {}, and only glTF 2.0 is supported",
        quoted(least)
    );
    Ok(())
}

/// glTF allows an integer to be written as `1.0` or `1e2`.
fn whole_numbers_to_integers(value: &mut Value) {
    match value {
        Value::Array(list) => list.iter_mut().for_each(whole_numbers_to_integers),
        Value::Object(map) => map.values_mut().for_each(whole_numbers_to_integers),
        Value::Number(number) if number.is_f64() => {
            let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..1e15).contains(number);
            if let Some(whole) = number.as_f64().filter(is_whole) {
                *value = Value::from(whole as u64);
            }
        }
        _ => {}
    }
}
