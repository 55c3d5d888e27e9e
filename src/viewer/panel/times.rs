//! The graph of frame times, and the time of each pass.

use egui::{Align2, Label, Rect, RichText, Sense, TextStyle, Ui, pos2, vec2};

use super::ACCENT;
use super::widgets::heading;
use crate::viewer::timing::{HISTORY, Timing};

pub(super) fn show(ui: &mut Ui, timing: &Timing, device: &str) {
    let ms = timing.typical_ms().max(0.01);
    let summary = format!("{ms:.1} ms    {:.0} fps", 1000.0 / ms);
    ui.label(RichText::new(summary).size(16.0).strong());
    graph(ui, timing);
    ui.add(Label::new(RichText::new(device).small()).truncate());

    let total: f64 = timing.pass_ms.iter().map(|(_, ms)| ms).sum();
    heading(ui, "CPU");
    bar(ui, "cull and record", timing.recording_ms, f64::from(ms));
    heading(ui, "GPU");
    let passes = ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for (name, ms) in &timing.pass_ms {
            bar(ui, name, *ms, total);
        }
    });
    passes.response.on_hover_text(
        "From timestamps. A tile-based GPU or a CPU driver runs a render pass as a whole, \
         so there only the sum of its subpasses means much.",
    );
}

/// One column a frame, the newest on the right.
fn graph(ui: &mut Ui, timing: &Timing) {
    let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), 44.0), Sense::hover());
    let painter = ui.painter_at(area);
    painter.rect_filled(area, 3.0, ui.visuals().extreme_bg_color);
    // In steps, so that the scale holds still.
    let top = (1.5 * timing.typical_ms()).max(1.0).log2().ceil().exp2();
    let step = area.width() / HISTORY as f32;
    let mut columns = egui::Mesh::default();
    for (age, ms) in timing.frame_ms.iter().rev().enumerate() {
        let foot = pos2(area.right() - age as f32 * step, area.bottom());
        let column = Rect::from_two_pos(foot, foot - vec2(step, area.height() * ms / top));
        columns.add_colored_rect(column, ACCENT.gamma_multiply(0.6));
    }
    painter.add(columns);
    let (font, color) = (
        TextStyle::Small.resolve(ui.style()),
        ui.visuals().text_color(),
    );
    let corner = area.left_top() + vec2(3.0, 2.0);
    painter.text(corner, Align2::LEFT_TOP, format!("{top} ms"), font, color);
}

fn bar(ui: &mut Ui, name: &str, ms: f64, total: f64) {
    let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), 17.0), Sense::hover());
    let share = (ms / total.max(1e-6)).min(1.0) as f32;
    let filled = Rect::from_min_size(area.min, vec2(area.width() * share, area.height()));
    let painter = ui.painter_at(area);
    painter.rect_filled(filled, 2.0, ui.visuals().selection.bg_fill);
    for (edge, text) in [
        (Align2::LEFT_CENTER, name.to_owned()),
        (Align2::RIGHT_CENTER, format!("{ms:.2} ms")),
    ] {
        let at = edge.pos_in_rect(&area.shrink(3.0));
        let font = TextStyle::Body.resolve(ui.style());
        painter.text(at, edge, text, font, ui.visuals().text_color());
    }
}
