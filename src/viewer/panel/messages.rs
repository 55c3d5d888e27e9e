//! Errors and news at the foot of the window. They show even when the panel is hidden.

use egui::{Align2, Color32, Context, RichText};

use super::{MARGIN, card};
use crate::viewer::state::State;

const ERROR: Color32 = Color32::from_rgb(255, 140, 130);

pub(super) fn show(context: &Context, state: &mut State) {
    let loading = state.document.loading();
    let (notices, simulation) = (&mut state.notices, &state.simulation);
    if loading.is_none()
        && simulation.is_none()
        && notices.error.is_none()
        && notices.news().is_none()
    {
        return;
    }
    let wanted: f32 = if notices.error.is_some() {
        620.0
    } else {
        240.0
    };
    let width = wanted.min(context.content_rect().width() - 4.0 * MARGIN);
    card(
        context,
        "messages",
        Align2::RIGHT_BOTTOM,
        width.max(40.0),
        |ui| {
            context.move_to_top(ui.layer_id());
            if let Some(name) = loading {
                ui.horizontal_wrapped(|ui| {
                    ui.spinner();
                    ui.label(format!("Loading {name}"));
                });
            }
            if let Some(simulation) = simulation {
                ui.label(format!("Worst case: {}.", simulation.replace('`', "")));
            }
            if let Some(news) = notices.news() {
                ui.label(news);
            }
            if let Some(error) = &notices.error {
                ui.label(RichText::new(error).monospace().color(ERROR));
                if ui.button("Dismiss").clicked() {
                    notices.error = None;
                }
            }
        },
    );
}
