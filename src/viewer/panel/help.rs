//! The tab that lists the keys. A command's line can be clicked too.

use egui::{Button, Ui};

use super::widgets::{heading, row};
use crate::viewer::keys::{COMMANDS, MOVES};
use crate::viewer::state::State;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    heading(ui, "Camera");
    for &(key, meaning) in MOVES {
        row(ui, key, |ui| ui.label(meaning));
    }
    heading(ui, "Commands");
    row(ui, "1 to 5", |ui| ui.label("lighting mode"));
    for &(key, action, meaning) in COMMANDS {
        if row(ui, key, |ui| ui.add(Button::new(meaning).frame(false))).clicked() {
            state.act(action);
        }
    }
}
