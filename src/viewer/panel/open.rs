//! The Open dialog. It is drawn in the window, so it needs nothing from the desktop.

use std::fs;
use std::path::PathBuf;

use egui::{
    Button, Context, Id, Key, Label, Modal, Modifiers, RichText, ScrollArea, TextEdit,
    TextWrapMode, Ui,
};

use super::ACCENT;
use crate::viewer::document::{Document, file_name};

pub(super) enum Outcome {
    Chosen(PathBuf),
    Cancelled,
}

pub(super) struct OpenDialog {
    folder: PathBuf,
    /// Its folders and then its usable files, each with its label; or why it cannot be listed.
    entries: Result<Vec<(String, PathBuf)>, String>,
    /// Part of a name, or a path.
    typed: String,
    /// Among the entries that match `typed`.
    selected: usize,
}

impl OpenDialog {
    pub fn new(folder: PathBuf) -> Self {
        let folder = fs::canonicalize(&folder).unwrap_or(folder);
        let entries = fs::read_dir(&folder).map(|entries| {
            let paths = entries.flatten().map(|entry| entry.path());
            let mut entries: Vec<_> = (paths.filter(|path| !file_name(path).starts_with('.')))
                .filter_map(|path| match path.is_dir() {
                    true => Some((file_name(&path) + "/", path)),
                    false => Document::takes(&path).then(|| (file_name(&path), path)),
                })
                .collect();
            entries.sort_by_cached_key(|(label, _)| (!label.ends_with('/'), label.to_lowercase()));
            entries
        });
        Self {
            folder,
            entries: entries.map_err(|error| format!("cannot list this folder: {error}")),
            typed: String::new(),
            selected: 0,
        }
    }

    /// `None` while it stays open.
    pub fn show(&mut self, context: &Context) -> Option<Outcome> {
        let room = context.content_rect().size();
        let modal = Modal::new(Id::new("open")).show(context, |ui| {
            ui.set_width((room.x - 40.0).clamp(100.0, 460.0));
            let in_header = self.header(ui);
            ui.separator();
            in_header.or(self.list(ui, (room.y - 140.0).clamp(20.0, 340.0)))
        });
        if modal.should_close() {
            return Some(Outcome::Cancelled);
        }
        let picked = modal.inner?;
        if picked.is_dir() {
            *self = Self::new(picked);
            return None;
        }
        Some(Outcome::Chosen(picked))
    }

    fn header(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let mut picked = None;
        ui.horizontal(|ui| {
            for (name, place) in [
                ("Up", self.folder.parent().map(PathBuf::from)),
                ("Home", std::env::home_dir()),
            ] {
                if ui.add_enabled(place.is_some(), Button::new(name)).clicked() {
                    picked = place;
                }
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
            ui.add(Label::new(self.folder.display().to_string()).truncate());
        });
        let field = TextEdit::singleline(&mut self.typed).hint_text("part of a name, or a path");
        let field = ui.add(field.desired_width(f32::INFINITY));
        if !field.has_focus() {
            field.request_focus();
        }
        if field.changed() {
            self.selected = 0;
        }
        picked
    }

    fn list(&mut self, ui: &mut Ui, height: f32) -> Option<PathBuf> {
        let typed = self.typed.trim();
        let wanted = typed.to_lowercase();
        let entries = self.entries.iter().flatten();
        let shown: Vec<_> = entries
            .filter(|(label, _)| label.to_lowercase().contains(&wanted))
            .collect();
        let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
            .map(|key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)));
        self.selected = (self.selected + down)
            .saturating_sub(up)
            .min(shown.len().saturating_sub(1));

        let mut picked = None;
        if enter > 0 {
            let path = Some(self.folder.join(typed))
                .filter(|path| !typed.is_empty() && self.selected == 0 && path.exists());
            picked = path.or_else(|| Some(shown.get(self.selected)?.1.clone()));
        }
        if let Err(problem) = &self.entries {
            ui.label(problem);
        } else if shown.is_empty() {
            ui.weak("no scene, model, sky or LUT matches");
        }
        let row = ui.spacing().interact_size.y;
        let mut area = ScrollArea::vertical()
            .id_salt(&self.folder)
            .auto_shrink(false);
        if up + down > 0 {
            let top = self.selected as f32 * (row + ui.spacing().item_spacing.y);
            area = area.vertical_scroll_offset((top - height / 2.0).max(0.0));
        }
        area.min_scrolled_height(height)
            .max_height(height)
            .show_rows(ui, row, shown.len(), |ui, rows| {
                for at in rows {
                    let (label, path) = shown[at];
                    let mut text = RichText::new(label);
                    if label.ends_with('/') {
                        text = text.color(ACCENT);
                    }
                    let entry = Button::selectable(at == self.selected, text);
                    if ui.add(entry.wrap_mode(TextWrapMode::Truncate)).clicked() {
                        picked = Some(path.clone());
                    }
                }
            });
        picked
    }
}
