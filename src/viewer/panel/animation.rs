//! A chooser for each object that has animations, and a timeline for those that play.

use egui::Ui;

use super::widgets::{choice, heading, row, slider};
use crate::scene::AnimationChoice;
use crate::viewer::state::State;

pub(super) fn show(ui: &mut Ui, state: &mut State, most_listed: usize) {
    let stage = state.document.stage();
    let animated = stage
        .animation_names
        .iter()
        .enumerate()
        .filter(|(_, names)| !names.is_empty());
    let animated = Vec::from_iter(
        animated
            .take(most_listed)
            .map(|(index, names)| (index, names.clone())),
    );
    if animated.is_empty() {
        return;
    }
    let longest = stage
        .animations
        .iter()
        .map(|own| own.clip.duration())
        .fold(0.0, f64::max);
    let start = f64::from(stage.scene.time);

    heading(ui, "Animation");
    for (index, names) in animated {
        let Some(object) = state.document.draft.objects.get_mut(index) else {
            continue;
        };
        let options = (0..names.len()).map(|number| Some(AnimationChoice::Index(number)));
        let name = |chosen: &Option<AnimationChoice>| match chosen {
            None => "rest pose".to_owned(),
            Some(AnimationChoice::Name(name)) => name.clone(),
            Some(AnimationChoice::Index(number)) => {
                (names.get(*number).filter(|name| !name.is_empty()).cloned())
                    .unwrap_or(format!("number {number}"))
            }
        };
        choice(
            ui,
            &format!("Object {index}"),
            &mut object.animation,
            [None].into_iter().chain(options),
            name,
        );
    }
    if longest > 0.0 {
        let before = (state.time + start).rem_euclid(longest);
        // Just short of the end, which is the start again.
        let mut within = before;
        slider(ui, "Timeline", &mut within, 0.0..=longest * 0.9999);
        if within != before {
            (state.time, state.switches.paused) = (within - start, true);
        }
        row(ui, "", |ui| {
            ui.checkbox(&mut state.switches.paused, "paused")
        });
    }
}
