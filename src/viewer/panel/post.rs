//! The tab for `[post]`, in the order in which the steps run.

use std::path::PathBuf;

use egui::{Button, ComboBox, DragValue, Ui};

use super::widgets::{
    choice, color, heading, log_slider, optional, row, slider, spelling, switches,
};
use crate::scene::{
    Antialias, Bloom, BloomExtract, BloomMethod, Effect, Exposure, Gamma, Post, ToneMap,
};
use crate::viewer::state::State;

const GRADES: [&str; 2] = ["builtin:neutral.png", "builtin:warm.png"];

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let post = &mut state.document.draft.post;
    ui.add_space(4.0);
    ui.checkbox(&mut post.enabled, "Post-processing");
    ui.add_enabled_ui(post.enabled, |ui| {
        slider(ui, "Trail", &mut post.trail, 0.0..=0.98);
        heading(ui, "Bloom");
        bloom(ui, &mut post.bloom);
    });
    heading(ui, "Tone");
    tone(ui, post);
    ui.add_enabled_ui(post.enabled, |ui| {
        heading(ui, "Finish");
        let mut fxaa = post.antialias == Antialias::Fxaa;
        switches(ui, [("FXAA", &mut fxaa), ("Dither", &mut post.dither)]);
        post.antialias = if fxaa {
            Antialias::Fxaa
        } else {
            Antialias::None
        };
        let grades = [None]
            .into_iter()
            .chain(GRADES.map(PathBuf::from).map(Some));
        choice(ui, "Grade", &mut post.lut, grades, spelling);
        effects(ui, &mut post.effects);
    });
}

fn bloom(ui: &mut Ui, bloom: &mut Bloom) {
    slider(ui, "Strength", &mut bloom.strength, 0.0..=3.0);
    slider(ui, "Threshold", &mut bloom.threshold, 0.0..=4.0);
    let extracts = [BloomExtract::Excess, BloomExtract::Luminance];
    choice(ui, "Extract", &mut bloom.extract, extracts, spelling);
    let methods = [BloomMethod::Pyramid, BloomMethod::Gaussian];
    choice(ui, "Method", &mut bloom.method, methods, spelling);
    match bloom.method {
        BloomMethod::Pyramid => {
            log_slider(ui, "Width", &mut bloom.width, 1.0..=32.0);
            slider(ui, "Levels", &mut bloom.levels, 1..=8);
        }
        BloomMethod::Gaussian => slider(ui, "Passes", &mut bloom.passes, 1..=40),
    }
}

fn tone(ui: &mut Ui, post: &mut Post) {
    let mut factor = match post.exposure {
        Exposure::Fixed(factor) => Some(factor),
        Exposure::Auto => None,
    };
    optional(ui, ("Exposure", "automatic"), &mut factor, 1.0, 0.03..=30.0);
    post.exposure = factor.map_or(Exposure::Auto, Exposure::Fixed);

    let curves = [
        ToneMap::Aces,
        ToneMap::Agx,
        ToneMap::Reinhard,
        ToneMap::Exposure,
        ToneMap::None,
    ];
    choice(ui, "Tone map", &mut post.tonemap, curves, spelling);

    let mut power = match post.gamma {
        Gamma::Power(power) => Some(power),
        Gamma::Srgb => None,
    };
    optional(ui, ("Gamma", "sRGB curve"), &mut power, 2.2, 1.0..=3.0);
    post.gamma = power.map_or(Gamma::Srgb, Gamma::Power);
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
