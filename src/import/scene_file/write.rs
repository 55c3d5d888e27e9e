//! A scene as the TOML that a person would write: no defaults, and short numbers.

use anyhow::{Context, Result};
use glam::Vec3;
use serde::Serialize;
use toml::{Table, Value};

use crate::scene::{Light, Object, Scene, Swarm};

/// Keys that say what a table is about, and so are written even at their default.
const ALWAYS_WRITTEN: [&str; 4] = ["version", "mesh", "kind", "count"];

pub(super) fn scene(scene: &Scene) -> Result<String> {
    let mut text = String::new();
    for (name, value) in changes(table(scene)?, &table(&Scene::default())?) {
        match value {
            Value::Table(mut table) if name == "camera" => {
                if scene.camera.is_some_and(|camera| camera.up == Vec3::Y) {
                    table.remove("up");
                }
                section(&mut text, "[camera]", &table);
            }
            Value::Table(table) => section(&mut text, &format!("[{name}]"), &table),
            Value::Array(entries) => {
                let defaults = match name.as_str() {
                    "object" => table(&Object::default())?,
                    "light" => table(&Light::default())?,
                    _ => table(&Swarm::default())?,
                };
                for entry in entries.iter().filter_map(Value::as_table) {
                    let mut entry = changes(entry.clone(), &defaults);
                    let material = entry.remove("material");
                    section(&mut text, &format!("[[{name}]]"), &entry);
                    if let Some(Value::Table(material)) = material {
                        section(&mut text, "[object.material]", &material);
                    }
                }
            }
            value => text += &format!("{}\n", pair(&name, &value)),
        }
    }
    Ok(text)
}

fn table(value: &impl Serialize) -> Result<Table> {
    Table::try_from(value).context("cannot write the scene as TOML")
}

fn changes(table: Table, defaults: &Table) -> Table {
    let changed = |(key, value): (String, Value)| match (value, defaults.get(&key)) {
        (value, Some(default)) if value == *default && !ALWAYS_WRITTEN.contains(&key.as_str()) => {
            None
        }
        (Value::Table(inner), Some(Value::Table(defaults))) => {
            Some((key, Value::Table(changes(inner, defaults))))
        }
        (value, _) => Some((key, value)),
    };
    table.into_iter().filter_map(changed).collect()
}

fn section(text: &mut String, header: &str, table: &Table) {
    *text += &format!("\n{header}\n");
    for (key, value) in table {
        *text += &format!("{}\n", pair(key, value));
    }
}

fn pair(key: &str, value: &Value) -> String {
    let value = match (key, value.as_array()) {
        ("scale" | "uv_scale", Some(each)) if each.iter().all(|one| *one == each[0]) => &each[0],
        _ => value,
    };
    format!("{key} = {}", inline(value))
}

fn inline(value: &Value) -> String {
    match value {
        Value::Float(value) if value.is_finite() => number(*value as f32),
        Value::Array(list) => {
            let items: Vec<_> = list.iter().map(inline).collect();
            format!("[{}]", items.join(", "))
        }
        Value::Table(table) => {
            let pairs: Vec<_> = table.iter().map(|(key, value)| pair(key, value)).collect();
            format!("{{ {} }}", pairs.join(", "))
        }
        other => other.to_string(),
    }
}

/// The shortest spelling that survives being read as an `f64` and rounded to an `f32`.
fn number(value: f32) -> String {
    let short = format!("{value:?}").trim_end_matches(".0").to_owned();
    if short.parse().is_ok_and(|read: f64| read as f32 == value) {
        short
    } else {
        format!("{:?}", f64::from(value))
    }
}
