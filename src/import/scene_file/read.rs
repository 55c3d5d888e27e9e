//! TOML text into a scene, with errors that give the line, the key and a way out.

use anyhow::{Result, anyhow};
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Value};

use crate::import::check::{self, Fault};
use crate::import::text;
use crate::scene::Scene;

pub(super) fn scene(text: &str) -> Result<Scene> {
    let mut text = text.to_owned();
    let scene: Scene = loop {
        match toml::from_str(&text) {
            Ok(scene) => break scene,
            Err(error) => {
                text = with_name_in_lower_case(&text, &error, &["\"", "'"])
                    .ok_or_else(|| syntax_error(&text, &error))?;
            }
        }
    };
    let text = text.as_str();
    let at_its_line = |fault: Fault| {
        let offset = tree(text).map_or(0, |tree| offset_of(&tree, &fault.key));
        anyhow!("line {}: {fault}", line_at(text, offset))
    };
    check::scene(&scene).map_err(at_its_line)?;
    match surplus(&toml::from_str(text)?, &Value::try_from(&scene)?) {
        Some(fault) => Err(at_its_line(fault)),
        None => Ok(scene),
    }
}

fn syntax_error(text: &str, error: &toml::de::Error) -> anyhow::Error {
    let offset = error.span().map_or(0, |span| span.start);
    let line = line_at(text, offset);
    let Some(tree) = tree(text) else {
        let cause = text::invisible_cause(text, line).map_or_else(|| explain(error), String::from);
        return anyhow!("line {line}: {cause}");
    };
    let key = key_at(&tree, offset).map_or_else(String::new, |key| format!("{key}: "));
    anyhow!("line {line}: {key}{}", explain(error))
}

/// The word that serde did not know, and those that it knows. `kind` is `field` or `variant`.
fn unknown<'a>(error: &'a toml::de::Error, kind: &str) -> Option<(&'a str, Vec<&'a str>)> {
    let rest = error.message().strip_prefix(&format!("unknown {kind} `"))?;
    let (word, expected) = rest.rsplit_once("`, expected ")?;
    Some((word, expected.split('`').skip(1).step_by(2).collect()))
}

/// Corrects `text` if the error is only the letter case of a value, such as `Spot`, that stands
/// between one of the `quotes`.
pub(super) fn with_name_in_lower_case(
    text: &str,
    error: &toml::de::Error,
    quotes: &[&str],
) -> Option<String> {
    let (word, known) = unknown(error, "variant")?;
    let name = known.iter().find(|name| name.eq_ignore_ascii_case(word))?;
    let corrected = quotes.iter().fold(text.to_owned(), |text, quote| {
        text.replace(
            &[quote, word, quote].concat(),
            &[*quote, name, quote].concat(),
        )
    });
    (corrected != text).then_some(corrected)
}

/// Finds a list that is longer than what was kept of it, which serde lets pass.
fn surplus(given: &Value, kept: &Value) -> Option<Fault> {
    let inside = |step: &dyn ToString, given, kept| {
        let fault = surplus(given, kept)?;
        let key = format!("{}.{}", step.to_string(), fault.key);
        let key = key.trim_end_matches('.').to_owned();
        Some(Fault { key, ..fault })
    };
    match (given, kept) {
        (Value::Array(given), Value::Array(kept)) if given.len() > kept.len() => Some(Fault {
            key: String::new(),
            problem: format!("takes {} values, not {}", kept.len(), given.len()),
        }),
        (Value::Array(given), Value::Array(kept)) => (given.iter().zip(kept).enumerate())
            .find_map(|(index, (given, kept))| inside(&index, given, kept)),
        (Value::Table(given), Value::Table(kept)) => given
            .iter()
            .find_map(|(key, given)| inside(key, given, kept.get(key)?)),
        (Value::Array(_), Value::Table(_)) => Some(Fault {
            key: String::new(),
            problem: "must be a table, not a list".to_owned(),
        }),
        _ => None,
    }
}

/// Serde's message in the words of a scene file.
pub(super) fn explain(error: &toml::de::Error) -> String {
    let message = error.message();
    for (kind, what) in [("field", "key"), ("variant", "value")] {
        if let Some((word, known)) = unknown(error, kind) {
            let hint = text::suggestion(word, &known);
            return format!("unknown {what} {}; {hint}", text::quoted(word));
        }
    }
    if message == "invalid type: map, expected a sequence" {
        return "must be a list; a list of tables has double brackets, as in [[object]]".to_owned();
    }
    if message.contains("escape") || message.contains("unicode") {
        return format!("{message}; put a path with backslashes in 'single quotes'");
    }
    [
        ("f32 values", "numbers"),
        ("expected f32", "expected a number"),
        ("expected f64", "expected a number"),
        (
            "expected u32",
            "expected a whole number from 0 to 4294967295",
        ),
        ("expected u64", "expected a whole number from 0"),
        ("a sequence", "a list"),
        ("expected struct", "expected a table for"),
    ]
    .iter()
    .fold(message.to_owned(), |message, (rust, plain)| {
        message.replace(rust, plain)
    })
}

type Node<'a> = Spanned<DeValue<'a>>;

fn tree(text: &str) -> Option<Node<'_>> {
    let root = DeTable::parse(text).ok()?;
    Some(Spanned::new(root.span(), DeValue::Table(root.into_inner())))
}

fn line_at(text: &str, offset: usize) -> usize {
    let before = text.bytes().take(offset);
    1 + before.filter(|&byte| byte == b'\n').count()
}

/// The dotted key of the innermost value or key at `offset`.
fn key_at(node: &Node, offset: usize) -> Option<String> {
    let visit = |step: String, child: &Node, on_key: bool| match key_at(child, offset) {
        Some(inner) => Some(format!("{step}.{inner}")),
        None => (on_key || child.span().contains(&offset)).then_some(step),
    };
    match node.get_ref() {
        DeValue::Table(table) => table.iter().find_map(|(key, child)| {
            let on_key = key.span().contains(&offset);
            visit(key.get_ref().escape_debug().to_string(), child, on_key)
        }),
        DeValue::Array(list) => (list.iter().enumerate())
            .find_map(|(index, child)| visit(index.to_string(), child, false)),
        _ => None,
    }
}

/// Where a dotted key stands or, if it is absent, the nearest table around it.
fn offset_of(mut node: &Node, key: &str) -> usize {
    for step in key.split('.') {
        let child = match step.parse::<usize>() {
            Ok(index) => node.get_ref().get(index),
            Err(_) => node.get_ref().get(step),
        };
        let Some(child) = child else { break };
        node = child;
    }
    node.span().start
}
