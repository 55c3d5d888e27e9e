//! The report as an SVG picture: lines over a sweep's values, or else a bar for each renderer.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Kind;
use super::report::{Report, Row};
use super::text::short;

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const SIZE: (u32, u32) = (860, 500);
const FONT: (&str, u32) = ("sans-serif", 17);
const TIME_AXIS: &str = "median frame time (ms)";
/// Okabe and Ito's, which colour-blind readers can tell apart; one for each `Kind`.
const COLORS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(86, 180, 233),
    RGBColor(204, 121, 167),
    RGBColor(60, 60, 60),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
];

impl Report {
    pub(crate) fn plot(&self) -> Result<String> {
        let cases: Vec<&[Row]> = self.cases().collect();
        let mut title = self.vulkan.device.clone();
        if self.results.iter().all(|row| row.size == self.size) {
            title += &format!(", {}×{}", self.size[0], self.size[1]);
        }
        let mut svg = String::new();
        {
            let canvas = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            canvas.fill(&WHITE)?;
            let inner = canvas.margin(12, 12, 12, 12).titled(&title, (FONT.0, 21))?;
            match cases[..] {
                [rows] => bars(&inner, rows)?,
                _ => lines(&inner, &cases)?,
            }
            canvas.present()?;
        }
        Ok(svg)
    }
}

fn color(row: &Row) -> RGBColor {
    let index = Kind::all()
        .iter()
        .position(|kind| kind.name() == row.renderer);
    COLORS[index.unwrap_or(0) % COLORS.len()]
}

fn label(canvas: &Canvas<'_>, text: &str, at: (i32, i32), side: HPos) -> Result<()> {
    let style = TextStyle::from(FONT).pos(Pos::new(side, VPos::Center));
    let (left, top) = canvas.get_base_pixel();
    Ok(canvas.draw_text(text, &style, (at.0 - left, at.1 - top))?)
}

fn bars(canvas: &Canvas<'_>, rows: &[Row]) -> Result<()> {
    let longest = rows
        .iter()
        .map(|row| row.frame_ms.median)
        .fold(0.0, f64::max);
    let mut chart = ChartBuilder::on(canvas)
        .margin_top(12)
        .margin_left(110)
        .x_label_area_size(50)
        .build_cartesian_2d(0.0..1.12 * longest, -(rows.len() as f64)..0.0)?;
    (chart.configure_mesh().disable_y_mesh().max_light_lines(0))
        .label_style(FONT)
        .x_desc(TIME_AXIS)
        .draw()?;
    for (index, row) in rows.iter().enumerate() {
        let (time, middle) = (row.frame_ms.median, -0.5 - index as f64);
        let corners = [(0.0, middle - 0.3), (time, middle + 0.3)];
        chart.draw_series([Rectangle::new(corners, color(row).filled())])?;
        let [(start, y), (end, _)] = [0.0, time].map(|x| chart.backend_coord(&(x, middle)));
        label(canvas, row.renderer, (start - 8, y), HPos::Right)?;
        label(canvas, &short(time), (end + 8, y), HPos::Left)?;
    }
    Ok(())
}

/// The sweep's values stand at equal steps, since they need not be numbers.
fn lines(canvas: &Canvas<'_>, cases: &[&[Row]]) -> Result<()> {
    let times = || {
        cases
            .iter()
            .copied()
            .flatten()
            .map(|row| row.frame_ms.median)
    };
    let range = times().fold(f64::MAX, f64::min) / 1.5..times().fold(0.0, f64::max) * 1.5;
    let (canvas, legend) = canvas.split_horizontally(SIZE.0 - 160);
    let mut chart = ChartBuilder::on(&canvas)
        .margin_top(12)
        .x_label_area_size(56)
        .y_label_area_size(76)
        .build_cartesian_2d(-0.4..cases.len() as f64 - 0.6, range.clone().log_scale())?;
    let listed = |words: Vec<&str>| words.join(", ");
    (chart.configure_mesh().disable_x_mesh().x_labels(0))
        .label_style(FONT)
        .y_label_formatter(&|time| format!("{}", *time as f32))
        .x_desc(listed(
            cases[0][0].sweep.keys().map(String::as_str).collect(),
        ))
        .y_desc(TIME_AXIS)
        .draw()?;
    for (index, rows) in cases.iter().enumerate() {
        let (x, y) = chart.backend_coord(&(index as f64, range.start));
        let values = listed(rows[0].sweep.values().map(String::as_str).collect());
        label(&canvas, &values, (x, y + 16), HPos::Center)?;
    }
    for (index, row) in cases[0].iter().enumerate() {
        let points = (0..)
            .zip(cases)
            .map(|(x, rows)| (f64::from(x), rows[index].frame_ms.median));
        let style = color(row).filled().stroke_width(2);
        chart.draw_series(LineSeries::new(points, style).point_size(4))?;

        let (y, (left, top)) = (30 + 26 * index as i32, legend.get_base_pixel());
        legend.draw(&Circle::new((22, y), 6, style))?;
        label(&legend, row.renderer, (left + 36, top + y), HPos::Left)?;
    }
    Ok(())
}
