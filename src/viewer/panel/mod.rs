//! The panel over the picture: one file a tab.

mod animation;
mod help;
mod messages;
mod open;
mod post;
mod render;
mod scene;
mod settings;
mod synchronisation;
mod times;
mod widgets;

use std::path::Path;

use egui::{Align2, Color32, ComboBox, Context, Frame, Id, Order, TextEdit, Ui, vec2};
use glam::Vec2;
use winit::event::WindowEvent;
use winit::window::Window;

use super::keys::Action;
use super::painter::Overlay;
use super::state::State;
use crate::{Gpu, builtin};
use open::{OpenDialog, Outcome};

const WIDTH: f32 = 290.0;
const MARGIN: f32 = 10.0;
const ACCENT: Color32 = Color32::from_rgb(255, 170, 96);
/// Every device allows it, and it keeps the font atlas small.
const LARGEST_TEXTURE: usize = 2048;

type Tab = (&'static str, fn(&mut Ui, &mut State));
const TABS: [Tab; 5] = [
    ("Render", render::show),
    ("Scene", scene::show),
    ("Post", post::show),
    ("Sync", synchronisation::show),
    ("Keys", help::show),
];

pub(super) struct Panel {
    context: Context,
    platform: egui_winit::State,
    tab: usize,
    typed_path: String,
    dialog: Option<OpenDialog>,
    device: String,
}

impl Panel {
    pub fn new(window: &Window, gpu: &Gpu) -> Self {
        let context = Context::default();
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(restyle);
        let (viewport, scale) = (context.viewport_id(), Some(window.scale_factor() as f32));
        let largest = Some(LARGEST_TEXTURE);
        Self {
            platform: egui_winit::State::new(
                context.clone(),
                viewport,
                window,
                scale,
                None,
                largest,
            ),
            context,
            tab: 0,
            typed_path: String::new(),
            dialog: None,
            device: gpu.info().name.clone(),
        }
    }

    pub fn handle(&mut self, window: &Window, event: &WindowEvent) {
        // `covers` and `wants_keys` say whose event it is, and every frame repaints anyway.
        let _ = self.platform.on_window_event(window, event);
    }

    /// `pointer` is in pixels.
    pub fn covers(&self, pointer: Vec2) -> bool {
        let point = pointer / self.context.pixels_per_point();
        let layer = self.context.layer_id_at(point.to_array().into());
        layer.is_some_and(|layer| layer.order != Order::Background)
    }

    pub fn wants_keys(&self) -> bool {
        self.dialog.is_some()
            || self.context.egui_wants_keyboard_input()
            || egui::Popup::is_any_open(&self.context)
    }

    pub fn run(&mut self, window: &Window, state: &mut State) -> Overlay {
        let (context, input) = (self.context.clone(), self.platform.take_egui_input(window));
        let output = context.run_ui(input, |_| {
            if state.switches.panel {
                self.show(&context, state);
            }
            messages::show(&context, state);
            self.show_dialog(&context, state);
        });
        (self.platform).handle_platform_output(window, output.platform_output);
        Overlay {
            primitives: context.tessellate(output.shapes, output.pixels_per_point),
            textures: output.textures_delta,
            pixels_per_point: output.pixels_per_point,
        }
    }

    fn show(&mut self, context: &Context, state: &mut State) {
        let has_room_for_two = context.content_rect().width() > 2.5 * WIDTH;
        card(context, "settings", Align2::LEFT_TOP, WIDTH, |ui| {
            self.header(ui, state);
            ui.separator();
            ui.columns(TABS.len(), |columns| {
                for (index, (ui, (name, _))) in columns.iter_mut().zip(TABS).enumerate() {
                    ui.vertical_centered_justified(|ui| {
                        ui.selectable_value(&mut self.tab, index, name)
                    });
                }
            });
            widgets::scrolling(ui, self.tab, |ui| {
                TABS[self.tab].1(ui, state);
                settings::help(ui);
                if !has_room_for_two {
                    widgets::heading(ui, "Time");
                    times::show(ui, &state.timing, &self.device);
                }
            });
        });
        if has_room_for_two {
            card(context, "times", Align2::RIGHT_TOP, 0.7 * WIDTH, |ui| {
                widgets::scrolling(ui, 0, |ui| times::show(ui, &state.timing, &self.device));
            });
        }
    }

    fn show_dialog(&mut self, context: &Context, state: &mut State) {
        if std::mem::take(&mut state.wants_to_open) {
            self.dialog = Some(OpenDialog::new(state.document.folder()));
        }
        if let Some(outcome) = self.dialog.as_mut().and_then(|dialog| dialog.show(context)) {
            self.dialog = None;
            if let Outcome::Chosen(path) = outcome {
                state.document.take_file(&path);
            }
        }
    }

    fn header(&mut self, ui: &mut Ui, state: &mut State) {
        let document = &mut state.document;
        ui.horizontal(|ui| {
            let open = document.name();
            let scenes = ComboBox::from_id_salt("scene").selected_text(&open);
            ui.allocate_ui(vec2(110.0, ui.available_height()), |ui| {
                scenes.width(110.0).truncate().show_ui(ui, |ui| {
                    for &(name, about, _) in builtin::SCENES {
                        let entry = ui.selectable_label(name == open, name);
                        if entry.on_hover_text(about).clicked() {
                            document.open(Path::new(name));
                        }
                    }
                });
            });
            state.wants_to_open |= ui.button("Open…").clicked();
            let field = TextEdit::singleline(&mut self.typed_path)
                .hint_text("or type a path")
                .desired_width(f32::INFINITY);
            let is_entered =
                ui.add(field).lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            if is_entered && !self.typed_path.trim().is_empty() {
                document.take_file(Path::new(self.typed_path.trim()));
            }
        });
        let buttons = [
            (
                if state.switches.paused {
                    "Play"
                } else {
                    "Pause"
                },
                Action::Pause,
            ),
            ("Screenshot", Action::Screenshot),
            ("Save scene", Action::SaveScene),
        ];
        ui.columns(buttons.len(), |columns| {
            for (ui, (name, action)) in columns.iter_mut().zip(buttons) {
                if ui
                    .vertical_centered_justified(|ui| ui.button(name))
                    .inner
                    .clicked()
                {
                    state.act(action);
                }
            }
        });
    }
}

/// A box that floats at one edge of the window.
fn card(context: &Context, name: &str, edge: Align2, width: f32, fill: impl FnOnce(&mut Ui)) {
    let area = egui::Area::new(Id::new(name)).anchor(edge, -edge.to_sign() * MARGIN);
    area.constrain(false).fade_in(false).show(context, |ui| {
        let frame = Frame::window(ui.style()).inner_margin(MARGIN);
        frame.shadow(egui::Shadow::NONE).show(ui, |ui| {
            ui.set_width(width);
            fill(ui);
        });
    });
}

fn restyle(style: &mut egui::Style) {
    style.spacing.item_spacing = vec2(6.0, 4.0);
    style.spacing.slider_width = 120.0;
    style.spacing.slider_rail_height = 4.0;
    style.interaction.selectable_labels = false;
    let visuals = &mut style.visuals;
    visuals.window_fill = Color32::from_rgba_unmultiplied(22, 22, 28, 240);
    visuals.window_stroke.color = Color32::from_gray(52);
    visuals.selection.bg_fill = Color32::from_rgb(158, 84, 36);
    visuals.selection.stroke.color = Color32::WHITE;
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Circle;
    visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(190);
    visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
}
