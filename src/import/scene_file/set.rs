//! `KEY=VALUE`: the scene goes to a TOML tree, is changed there and comes back.

use anyhow::{Context, Result, bail, ensure};
use toml::{Table, Value};

use super::read;
use crate::import::text::quoted;
use crate::scene::{MeshSource, Scene};

/// No key of a scene has as many steps.
const DEEPEST_KEY: usize = 8;

pub(super) fn apply(scene: &Scene, assignment: &str) -> Result<Scene> {
    let (key, value) = assignment
        .split_once('=')
        .context("write it as KEY=VALUE, for example swarm.0.count=4096")?;
    let steps: Vec<_> = key.trim().split('.').collect();
    ensure!(steps.len() <= DEEPEST_KEY, "no key has so many parts");

    // Meshes made in code have no TOML form, so they wait outside under their index.
    let stand_in = |index: usize| format!("\0{index}");
    let mut plain = scene.clone();
    for (index, object) in plain.objects.iter_mut().enumerate() {
        if let MeshSource::Data(_) = object.mesh {
            object.mesh = MeshSource::BuiltIn(stand_in(index));
        }
    }

    let mut tree = Value::try_from(&plain)?;
    put(&mut tree, &steps, parse(value.trim()))?;
    let mut changed: Scene = match tree.try_into() {
        Ok(changed) => changed,
        Err(error) => match read::with_name_in_lower_case(value, &error, &[""]) {
            Some(value) => return apply(scene, &format!("{key}={value}")),
            None => bail!(read::explain(&error)),
        },
    };

    for object in &mut changed.objects {
        if let MeshSource::BuiltIn(name) = &object.mesh
            && let Some(index) = name
                .strip_prefix('\0')
                .and_then(|n| n.parse::<usize>().ok())
            && let Some(original) = scene.objects.get(index)
        {
            object.mesh = original.mesh.clone();
        }
    }
    Ok(changed)
}

/// A shell eats the quotes of `["blur", "invert"]`, so the words of a list may be bare too.
fn parse(text: &str) -> Option<Value> {
    let word = |text: &str| text.parse().unwrap_or_else(|_| Value::from(text));
    let list = text.strip_prefix('[').and_then(|s| s.strip_suffix(']'));
    match (word(text), list) {
        _ if text.is_empty() => None,
        (Value::String(_), Some(items)) => Some(Value::Array(
            items.split(',').map(str::trim).map(word).collect(),
        )),
        (value, _) => Some(value),
    }
}

/// Sets the value at the end of `steps`, making tables on the way; `None` removes it.
fn put(node: &mut Value, steps: &[&str], value: Option<Value>) -> Result<()> {
    let Some((&step, deeper)) = steps.split_first() else {
        match value {
            Some(word @ Value::String(_)) if node.is_array() => *node = Value::Array(vec![word]),
            Some(value) => *node = value,
            None => {}
        }
        return Ok(());
    };
    let removes = deeper.is_empty() && value.is_none();
    let empty = || Value::Table(Table::new());
    let child = match node {
        Value::Table(table) if removes => {
            table.remove(step).context("this key is not set")?;
            return Ok(());
        }
        // A sky is one word or a list, whichever it was before.
        Value::Table(table) if deeper.is_empty() && step == "sky" => {
            table.remove(step);
            table.entry(step).or_insert_with(empty)
        }
        Value::Table(table) => table.entry(step).or_insert_with(empty),
        Value::Array(list) => {
            let next = list.len();
            let Some(index) = step.parse().ok().filter(|&index: &usize| index <= next) else {
                let step = quoted(step);
                bail!("this list has {next} entries, so expected an index up to {next}, not {step}")
            };
            if index == next {
                list.push(empty());
            }
            if removes {
                list.remove(index);
                return Ok(());
            }
            &mut list[index]
        }
        _ => bail!("the value before {} has no parts", quoted(step)),
    };
    put(child, deeper, value)
}
