//! Rows of a label and a control. None changes its value unless the user does.

use std::ops::RangeInclusive;

use egui::emath::Numeric;
use egui::{
    Align, ComboBox, Label, Layout, RichText, ScrollArea, Slider, SliderClamping, Ui, vec2,
};
use glam::Vec3;
use serde::Serialize;

use super::{ACCENT, MARGIN};

const LABEL_WIDTH: f32 = 100.0;
const CONTROL_WIDTH: f32 = 184.0;

pub(super) fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(5.0);
    ui.add(Label::new(RichText::new(text).color(ACCENT)).truncate());
}

/// Scrolls what would reach past the bottom of the window.
pub(super) fn scrolling(ui: &mut Ui, id: usize, fill: impl FnOnce(&mut Ui)) {
    let room = (ui.ctx().content_rect().bottom() - ui.cursor().top() - 2.0 * MARGIN).max(40.0);
    let area = ScrollArea::vertical()
        .id_salt(id)
        .auto_shrink([false, true]);
    area.max_height(room)
        .min_scrolled_height(room)
        .show(ui, fill);
}

pub(super) fn row<T>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> T) -> T {
    let line = ui.horizontal(|ui| {
        let size = vec2(LABEL_WIDTH, ui.available_height());
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_width(LABEL_WIDTH);
            ui.add(Label::new(label).truncate());
        });
        control(ui)
    });
    line.inner
}

pub(super) fn slider<T: Numeric>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    usual: RangeInclusive<T>,
) {
    row(ui, label, |ui| ui.add(unclamped(value, usual)));
}

/// For a value that spans powers of ten.
pub(super) fn log_slider<T: Numeric>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    usual: RangeInclusive<T>,
) {
    let least = if T::INTEGRAL {
        1.0
    } else {
        usual.end().to_f64() / 1000.0
    };
    let slider = unclamped(value, usual).logarithmic(true);
    row(ui, label, |ui| ui.add(slider.smallest_positive(least)));
}

/// Any number can be typed. The loader refuses what is out of range, and says why.
fn unclamped<T: Numeric>(value: &mut T, usual: RangeInclusive<T>) -> Slider<'_> {
    let slider = Slider::new(value, usual).clamping(SliderClamping::Never);
    slider.update_while_editing(false)
}

/// A number, or in its absence what `instead` names. It comes back as `start`.
pub(super) fn optional(
    ui: &mut Ui,
    (label, instead): (&str, &str),
    value: &mut Option<f32>,
    start: f32,
    usual: RangeInclusive<f32>,
) {
    let mut is_absent = value.is_none();
    if row(ui, label, |ui| ui.checkbox(&mut is_absent, instead)).changed() {
        *value = (!is_absent).then_some(start);
    }
    if let Some(value) = value {
        log_slider(ui, "", value, usual);
    }
}

pub(super) fn color(ui: &mut Ui, value: &mut Vec3) {
    // The picker rounds what it is given, even when it is closed.
    let mut rgb = value.to_array();
    if ui.color_edit_button_rgb(&mut rgb).changed() {
        *value = rgb.into();
    }
}

pub(super) fn choice<T: PartialEq>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    options: impl IntoIterator<Item = T>,
    name: impl Fn(&T) -> String,
) {
    row(ui, label, |ui| {
        let list = ComboBox::from_id_salt(label).selected_text(name(value));
        list.width(CONTROL_WIDTH)
            .height(320.0)
            .truncate()
            .show_ui(ui, |ui| {
                for option in options {
                    let text = name(&option);
                    ui.selectable_value(value, option, text);
                }
            });
    });
}

/// What a scene file calls the value; of a path, only the last part.
pub(super) fn value_name(value: &impl Serialize) -> String {
    use serde_json::Value;
    match serde_json::to_value(value).unwrap_or_default() {
        Value::String(word) => crate::viewer::document::file_name(word.as_ref()),
        Value::Array(files) => format!("{} files", files.len()),
        _ => "none".to_owned(),
    }
}
