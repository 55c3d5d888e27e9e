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

/// What a plot shows the median of.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Figure {
    /// The whole frame
    Frame,
    /// The CPU's time to prepare the commands
    Record,
    /// The time of all the process's threads
    Cpu,
}

impl Figure {
    fn of(self, row: &Row) -> f64 {
        // A logarithmic axis has no zero.
        [row.frame_ms, row.record_ms, row.cpu_ms][self as usize]
            .median
            .max(1e-3)
    }

    fn axis(self) -> String {
        format!(
            "median {} (ms)",
            ["frame time", "time to record", "CPU time"][self as usize]
        )
    }
}

impl Report {
    /// A line's name: the renderer, and its value of the series.
    fn line_of(&self, row: &Row) -> String {
        let value = self.series.as_ref().and_then(|key| row.sweep.get(key));
        value.map_or(row.renderer.to_owned(), |value| {
            format!("{} {value}", row.renderer)
        })
    }

    /// The keys and values of the sweep, but for the series.
    fn place_of<'a>(&self, row: &'a Row) -> (Vec<&'a str>, Vec<&'a str>) {
        let others = row
            .sweep
            .iter()
            .filter(|(key, _)| Some(*key) != self.series.as_ref());
        others
            .map(|(key, value)| (key.as_str(), value.as_str()))
            .unzip()
    }

    pub(crate) fn plot(&self, figure: Figure) -> Result<String> {
        let cases: Vec<&[Row]> = self
            .results
            .chunk_by(|a, b| self.place_of(a) == self.place_of(b))
            .collect();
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
                [rows] => bars(&inner, self, rows, figure)?,
                _ => lines(&inner, self, &cases, figure)?,
            }
            canvas.present()?;
        }
        Ok(svg)
    }
}

/// A renderer always has the same one, unless a series gives it several lines.
fn color(report: &Report, row: &Row, line: usize) -> RGBColor {
    let kind = Kind::all()
        .iter()
        .position(|kind| kind.name() == row.renderer);
    COLORS[kind.filter(|_| report.series.is_none()).unwrap_or(line) % COLORS.len()]
}

fn names_width(report: &Report) -> u32 {
    let letters = report
        .results
        .iter()
        .map(|row| report.line_of(row).chars().count());
    (9 * letters.max().unwrap_or(0) as u32).clamp(110, 300)
}

fn label(canvas: &Canvas<'_>, text: &str, at: (i32, i32), side: HPos) -> Result<()> {
    let style = TextStyle::from(FONT).pos(Pos::new(side, VPos::Center));
    let (left, top) = canvas.get_base_pixel();
    Ok(canvas.draw_text(text, &style, (at.0 - left, at.1 - top))?)
}

fn bars(canvas: &Canvas<'_>, report: &Report, rows: &[Row], figure: Figure) -> Result<()> {
    let longest = rows.iter().map(|row| figure.of(row)).fold(0.0, f64::max);
    let mut chart = ChartBuilder::on(canvas)
        .margin_top(12)
        .margin_left(names_width(report))
        .x_label_area_size(50)
        .build_cartesian_2d(0.0..1.12 * longest, -(rows.len() as f64)..0.0)?;
    (chart.configure_mesh().disable_y_mesh().max_light_lines(0))
        .label_style(FONT)
        .x_desc(figure.axis())
        .draw()?;
    for (index, row) in rows.iter().enumerate() {
        let (time, middle) = (figure.of(row), -0.5 - index as f64);
        let corners = [(0.0, middle - 0.3), (time, middle + 0.3)];
        chart.draw_series([Rectangle::new(corners, color(report, row, index).filled())])?;
        let [(start, y), (end, _)] = [0.0, time].map(|x| chart.backend_coord(&(x, middle)));
        label(canvas, &report.line_of(row), (start - 8, y), HPos::Right)?;
        label(canvas, &short(time), (end + 8, y), HPos::Left)?;
    }
    Ok(())
}

/// The sweep's values stand at equal steps, since they need not be numbers.
fn lines(canvas: &Canvas<'_>, report: &Report, cases: &[&[Row]], figure: Figure) -> Result<()> {
    let times = || cases.iter().copied().flatten().map(|row| figure.of(row));
    let range = times().fold(f64::MAX, f64::min) / 1.5..times().fold(0.0, f64::max) * 1.5;
    let (canvas, legend) = canvas.split_horizontally(SIZE.0 - 50 - names_width(report));
    let mut chart = ChartBuilder::on(&canvas)
        .margin_top(12)
        .x_label_area_size(56)
        .y_label_area_size(76)
        .build_cartesian_2d(-0.4..cases.len() as f64 - 0.6, range.clone().log_scale())?;
    (chart.configure_mesh().disable_x_mesh().x_labels(0))
        .label_style(FONT)
        .y_label_formatter(&|time| format!("{}", *time as f32))
        .x_desc(report.place_of(&cases[0][0]).0.join(", "))
        .y_desc(figure.axis())
        .draw()?;
    for (index, rows) in cases.iter().enumerate() {
        let (x, y) = chart.backend_coord(&(index as f64, range.start));
        let values = report.place_of(&rows[0]).1.join(", ");
        label(&canvas, &values, (x, y + 16), HPos::Center)?;
    }
    for (index, row) in cases[0].iter().enumerate() {
        let points = (0..)
            .zip(cases)
            .map(|(x, rows)| (f64::from(x), figure.of(&rows[index])));
        let style = color(report, row, index).filled().stroke_width(2);
        chart.draw_series(LineSeries::new(points, style).point_size(4))?;

        let (y, (left, top)) = (30 + 26 * index as i32, legend.get_base_pixel());
        legend.draw(&Circle::new((22, y), 6, style))?;
        label(
            &legend,
            &report.line_of(row),
            (left + 36, top + y),
            HPos::Left,
        )?;
    }
    Ok(())
}
