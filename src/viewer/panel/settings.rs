//! A control for each setting of a table, as its declaration describes it.

use egui::Ui;
use toml::Value;

use super::widgets::{choice, heading, log_slider, row, slider};
use crate::scene::setting::{Control, Setting, Settings, Widget};

/// `custom` is called in the place of each setting that has code of its own, with its key.
pub(super) fn show<T: Settings>(
    ui: &mut Ui,
    table: &mut T,
    mut custom: impl FnMut(&mut Ui, &mut T, &str),
) {
    let all = T::all();
    let is_shown = |setting: &&Setting<T>| {
        setting.control.shown_if.is_none_or(|(key, wanted)| {
            let other = all.iter().find(|other| other.key == key);
            other
                .and_then(|other| (other.get)(table))
                .is_some_and(|value| word(&value) == wanted)
        })
    };
    let shown = Vec::from_iter(all.iter().filter(is_shown));
    let is_check_box =
        |setting: &Setting<T>| setting.control.widget == Widget::ByType && setting.words.is_empty();
    // Check boxes go two to a line.
    for run in
        shown.chunk_by(|a, b| is_check_box(a) && is_check_box(b) && b.control.heading.is_none())
    {
        if let Some(text) = run[0].control.heading {
            heading(ui, text);
        }
        if run[0].control.widget == Widget::Custom {
            custom(ui, table, run[0].key);
        } else if is_check_box(run[0]) {
            ui.columns(2, |columns| {
                for (index, setting) in run.iter().enumerate() {
                    edit(&mut columns[index % 2], table, setting);
                }
            });
        } else {
            edit(ui, table, run[0]);
        }
    }
}

fn edit<T: Settings>(ui: &mut Ui, table: &mut T, setting: &Setting<T>) {
    let (before, Control { label, widget, .. }) = ((setting.get)(table), setting.control);
    let mut value = before.clone();
    let area = ui.scope(|ui| match (widget, &mut value) {
        (Widget::Either(yes, no), Some(Value::Boolean(flag))) => row(ui, label, |ui| {
            ui.selectable_value(flag, true, yes);
            ui.selectable_value(flag, false, no);
        }),
        (_, Some(Value::Boolean(flag))) => drop(ui.checkbox(flag, label)),
        (Widget::ByType, Some(value)) => choice(
            ui,
            label,
            value,
            setting.words.iter().map(|&name| name.into()),
            word,
        ),
        (Widget::OneOf(numbers), Some(value)) => choice(
            ui,
            label,
            value,
            numbers.iter().map(|&number| number.into()),
            word,
        ),
        (_, value) => number(ui, setting, value),
    });
    // Not by the area's own hover, which the control on top of it takes.
    if ui.rect_contains_pointer(area.response.rect) && !egui::Popup::is_any_open(ui.ctx()) {
        let help = format!("{}: {}", setting.key, setting.description.replace('`', ""));
        ui.data_mut(|data| data.insert_temp(help_id(), help));
    }
    if value != before {
        (setting.set)(table, value);
    }
}

/// The key and the description of the setting under the pointer, at the foot of the panel.
pub(super) fn help(ui: &mut Ui) {
    if let Some(help) = ui.data_mut(|data| data.remove_temp::<String>(help_id())) {
        ui.separator();
        ui.weak(help);
    }
}

fn help_id() -> egui::Id {
    egui::Id::new("help for a setting")
}

fn number<T: Settings>(ui: &mut Ui, setting: &Setting<T>, value: &mut Option<Value>) {
    let Control {
        mut label,
        widget,
        instead,
        ..
    } = setting.control;
    let (Widget::Slider([least, most]) | Widget::LogSlider([least, most])) = widget else {
        return;
    };
    if let Some((word, name)) = instead {
        let mut is_other = !matches!(value, Some(Value::Float(_)));
        if row(ui, label, |ui| ui.checkbox(&mut is_other, name)).changed() {
            let default = (setting.get)(&T::default()).filter(Value::is_float);
            *value = match is_other {
                true => (!word.is_empty()).then(|| word.into()),
                false => Some(default.unwrap_or((least * most).sqrt().into())),
            };
        }
        label = "";
    }
    match value {
        Some(Value::Integer(number)) => slider(ui, label, number, least as i64..=most as i64),
        Some(Value::Float(number)) => {
            let mut single = *number as f32;
            match widget {
                Widget::LogSlider(_) => log_slider(ui, label, &mut single, least..=most),
                _ => slider(ui, label, &mut single, least..=most),
            }
            *number = single.into();
        }
        _ => {}
    }
}

fn word(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}
