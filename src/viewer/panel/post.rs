//! The tab for `[post]`, in the order in which the steps run.

use std::path::PathBuf;

use egui::{Button, ComboBox, DragValue, Ui};

use super::settings;
use super::widgets::{choice, color, heading, row, slider, value_name};
use crate::scene::{Effect, Parameter, PostShader};
use crate::shaders::ScalarKind;
use crate::stage::UserPass;
use crate::viewer::state::State;

const GRADES: [&str; 2] = ["builtin:neutral.png", "builtin:warm.png"];

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    ui.add_space(4.0);
    let loaded = state.document.stage().user_passes.clone();
    settings::show(
        ui,
        &mut state.document.draft.post,
        |ui, post, key| match key {
            "shaders" => {
                for (index, (shader, loaded)) in post.shaders.iter_mut().zip(&loaded).enumerate() {
                    ui.push_id(index, |ui| parameters(ui, shader, loaded));
                }
            }
            "bloom" => settings::show(ui, &mut post.bloom, |_, _, _| {}),
            "effects" => effects(ui, &mut post.effects),
            "lut" => {
                let grades = [None]
                    .into_iter()
                    .chain(GRADES.map(PathBuf::from).map(Some));
                choice(ui, "Grade", &mut post.lut, grades, value_name);
            }
            _ => {}
        },
    );
}

/// A slider for each number that the shader takes.
fn parameters(ui: &mut Ui, shader: &mut PostShader, loaded: &UserPass) {
    heading(ui, &loaded.name);
    let block = loaded.shader.interface().push_constants.iter();
    for member in block.flat_map(|(_, members)| members) {
        let numbers = match shader.params.get_mut(&member.name) {
            Some(Parameter::Number(number)) => std::slice::from_mut(number),
            Some(Parameter::Vector(numbers)) => numbers,
            Some(Parameter::Flag(flag)) => {
                ui.checkbox(flag, &member.name);
                continue;
            }
            None => continue,
        };
        let is_whole = member.ty.is_some_and(|ty| ty.scalar != ScalarKind::Float);
        for (index, number) in numbers.iter_mut().enumerate() {
            // A shader states no range, so it is the widest that the value has called for.
            let id = egui::Id::new((&shader.file, &member.name));
            let reach = ui.data_mut(|data| {
                let reach = data.get_temp_mut_or(id, [0.0f64, 1.0]);
                if !(reach[0]..=reach[1]).contains(number) {
                    *reach = [reach[0].min(2.0 * *number), reach[1].max(2.0 * *number)];
                }
                *reach
            });
            let (label, before) = (if index == 0 { member.name.as_str() } else { "" }, *number);
            slider(ui, label, number, reach[0]..=reach[1]);
            if *number != before {
                *number = if is_whole {
                    number.round()
                } else {
                    f64::from(*number as f32)
                };
            }
        }
    }
}

fn effects(ui: &mut Ui, effects: &mut Vec<Effect>) {
    let (mut removed, mut raised) = (None, None);
    for (index, effect) in effects.iter_mut().enumerate() {
        ui.push_id(index, |ui| {
            row(ui, effect.name(), |ui| {
                if ui.button("remove").clicked() {
                    removed = Some(index);
                }
                if ui.add_enabled(index > 0, Button::new("earlier")).clicked() {
                    raised = Some(index);
                }
                if let Effect::Balance(rgb) = effect {
                    color(ui, rgb);
                }
            });
            if let Effect::Kernel(rows) = effect {
                kernel(ui, rows);
            }
        });
    }
    if let Some(index) = raised {
        effects.swap(index - 1, index);
    } else if let Some(index) = removed {
        effects.remove(index);
    }
    row(ui, "Effects", |ui| {
        let list = ComboBox::from_id_salt("effect").selected_text("add");
        list.height(320.0).show_ui(ui, |ui| {
            for (name, example) in Effect::all() {
                if ui.selectable_label(false, *name).clicked() {
                    effects.push(example.clone());
                }
            }
        });
    });
}

fn kernel(ui: &mut Ui, rows: &mut [Vec<f32>]) {
    for weights in rows {
        ui.horizontal_wrapped(|ui| {
            for weight in weights {
                ui.add(DragValue::new(weight).speed(0.02));
            }
        });
    }
}
