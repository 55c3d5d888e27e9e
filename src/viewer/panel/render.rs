//! The tab for `[render]`, and for what the window shows.

use egui::Ui;

use super::settings;
use super::widgets::{choice, heading};
use crate::Show;
use crate::viewer::state::State;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    settings::show(ui, &mut state.document.draft.render, |_, _, _| {});

    heading(ui, "Window");
    let buffers = [None]
        .into_iter()
        .chain(Show::ALL.iter().copied().map(Some));
    choice(
        ui,
        "Show",
        &mut state.switches.show,
        buffers,
        |shown| match shown {
            None => "picture".to_owned(),
            Some(Show::GBuffer) => "G-buffer, side by side".to_owned(),
            Some(buffer) => buffer.name().to_owned(),
        },
    );
    ui.checkbox(&mut state.switches.vsync, "Vsync");
}
