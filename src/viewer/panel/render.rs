//! The tab for `[render]`, and for what the window shows.

use egui::Ui;

use super::widgets::{choice, heading, log_slider, optional, row, spelling, switches};
use crate::Show;
use crate::scene::Lighting;
use crate::viewer::state::State;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let render = &mut state.document.draft.render;
    heading(ui, "Frame");
    let modes = Lighting::ALL.iter().copied();
    choice(ui, "Lighting", &mut render.lighting, modes, spelling);
    row(ui, "Passes", |ui| {
        ui.selectable_value(&mut render.subpasses, true, "merged")
            .on_hover_text("Subpasses of one render pass");
        ui.selectable_value(&mut render.subpasses, false, "split")
            .on_hover_text("The same work as separate render passes");
    });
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
    log_slider(ui, "Light cutoff", &mut render.light_cutoff, 0.001..=0.5);

    heading(ui, "Features");
    let features = [
        ("Shadows", &mut render.shadows),
        ("SSAO", &mut render.ssao),
        ("Normal maps", &mut render.normal_maps),
        ("Parallax", &mut render.parallax),
        ("Transparency", &mut render.transparency),
        ("Outlines", &mut render.outlines),
        ("Levels of detail", &mut render.lod),
        ("Vsync", &mut state.switches.vsync),
    ];
    switches(ui, features);
    if render.shadows {
        let sizes = [256, 512, 1024, 2048, 4096];
        choice(
            ui,
            "Shadow size",
            &mut render.shadow_size,
            sizes,
            u32::to_string,
        );
    }
    if render.ssao && render.lighting == Lighting::Forward {
        ui.weak("Forward lighting has no G-buffer, so no SSAO.");
    } else if render.ssao {
        let labels = ("SSAO radius", "follows the camera");
        optional(ui, labels, &mut render.ssao_radius, 0.5, 0.01..=10.0);
    }
}
