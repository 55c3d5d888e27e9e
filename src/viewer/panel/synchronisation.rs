//! The tab that lists the plan's synchronisations, with a switch for each.

use egui::{RichText, Ui};

use crate::viewer::state::State;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let experiment = &mut state.experiment;
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        ui.checkbox(&mut experiment.worst_case, "Simulate the worst case");
        if ui.button("Restore all").clicked() {
            experiment.dropped.clear();
        }
    });
    ui.weak(match experiment.worst_case {
        true => "What is switched off leaves stale data, as the specification would allow.",
        false => "What is switched off is a real race, which this driver may well hide.",
    });
    for sync in &state.synchronisations {
        ui.add_space(3.0);
        let mut is_on = !experiment.dropped.contains(sync.id());
        if ui
            .checkbox(&mut is_on, RichText::new(sync.id()).monospace())
            .changed()
            && !experiment.dropped.remove(sync.id())
        {
            experiment.dropped.insert(sync.id().to_owned());
        }
        ui.small(sync.why().replace('`', ""));
    }
}
