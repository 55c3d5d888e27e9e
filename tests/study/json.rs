//! Reads the JSON that the commands print.

use serde_json::Value;

use crate::common::{afterglow, stdout};

#[track_caller]
pub fn plan(options: &str) -> Value {
    serde_json::from_str(&stdout(&mut afterglow(&format!(
        "explain --validate --json {options}"
    ))))
    .unwrap()
}

#[track_caller]
pub fn items(array: &Value) -> &[Value] {
    array
        .as_array()
        .unwrap_or_else(|| panic!("{array} is no array"))
}

#[track_caller]
pub fn text(string: &Value) -> &str {
    string
        .as_str()
        .unwrap_or_else(|| panic!("{string} is no string"))
}

/// The text under `key` in each object of `array`.
#[track_caller]
pub fn column<'a>(array: &'a Value, key: &str) -> Vec<&'a str> {
    items(array).iter().map(|item| text(&item[key])).collect()
}

#[track_caller]
pub fn sync<'a>(report: &'a Value, id: &str) -> &'a Value {
    let found = items(&report["syncs"]).iter().find(|sync| sync["id"] == id);
    found.unwrap_or_else(|| panic!("no {id} in {:?}", column(&report["syncs"], "id")))
}
