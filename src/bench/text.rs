//! The report as a table and as CSV.

use super::report::{Report, Row};
use crate::likeness::IDENTICAL_DB;

const COLUMNS: usize = 80;
pub(super) const HEADINGS: [&str; 11] = [
    "frames", "min", "median", "p95", "ratio", "record", "CPU", "MiB", "draws", "PSNR", "FLIP",
];
const WIDTHS: [usize; 11] = [6, 5, 6, 5, 5, 6, 5, 4, 6, 4, 5];
const CSV_HEADING: &str =
    "renderer,width,height,frames,min_ms,median_ms,p95_ms,record_ms,cpu_ms,memory_mib,psnr_db";

impl Report {
    pub(crate) fn table(&self) -> String {
        let apis = [
            ("Vulkan", Some(&self.vulkan)),
            ("OpenGL", self.opengl.as_ref()),
        ];
        let mut lines: Vec<String> = apis
            .into_iter()
            .filter_map(|(name, api)| {
                Some(hanging(
                    name,
                    8,
                    &format!("{}; {}", api?.device, api?.driver),
                ))
            })
            .collect();
        for rows in self.cases() {
            lines.push(format!(
                "\n{}\n{}",
                rows[0].heading(),
                line("renderer", HEADINGS.map(str::to_owned))
            ));
            lines.extend(
                rows.iter()
                    .map(|row| line(row.renderer, figures(row, &rows[0]))),
            );
            lines.push("\nGPU time for each pass".to_owned());
            lines.extend(
                rows.iter()
                    .map(|row| hanging(row.renderer, 12, &passes(row))),
            );
        }
        lines.push(format!("\n{}", textwrap::fill(&self.legend(), COLUMNS)));
        lines.join("\n")
    }

    pub(super) fn legend(&self) -> String {
        let first = &self.results[0];
        let mut legend = format!(
            "Times are milliseconds a frame{}. Ratio: the median over that of {}. Record: the \
             CPU's time to prepare the commands. CPU: the time of all the process's threads. \
             PSNR, in decibels, and mean FLIP are against the picture of tiled.",
            if self.pipelined {
                ", with two frames in flight"
            } else {
                ""
            },
            first.renderer
        );
        if self.results.iter().any(|row| row.frames != first.frames) {
            legend += " Slow renderers drew fewer frames; --frames gives all the same number.";
        }
        legend
    }

    pub(crate) fn csv(&self) -> String {
        let keys: String = self.results[0]
            .sweep
            .keys()
            .map(|key| csv_field(key))
            .collect();
        let mut text = format!("{CSV_HEADING}{keys}\n");
        for row in &self.results {
            let (frame, [width, height]) = (row.frame_ms, row.size);
            text += &format!("{},{width},{height},{}", row.renderer, row.frames);
            let times = [
                frame.min,
                frame.median,
                frame.p95,
                row.record_ms.median,
                row.cpu_ms.median,
            ];
            let figures = times
                .into_iter()
                .chain([row.memory_mib, row.likeness.psnr_db]);
            text.extend(figures.map(|figure| format!(",{figure:.4}")));
            text.extend(row.sweep.values().map(|value| csv_field(value)));
            text.push('\n');
        }
        text
    }
}

/// With the comma before it. An apostrophe keeps a spreadsheet from taking it for a formula.
fn csv_field(text: &str) -> String {
    let is_formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err();
    let text = if is_formula {
        format!("'{text}")
    } else {
        text.to_owned()
    };
    match text.contains([',', ';', '"', '\n', '\r']) {
        true => format!(",\"{}\"", text.replace('"', "\"\"")),
        false => format!(",{text}"),
    }
}

impl Row {
    /// The size and the values of its case.
    pub fn heading(&self) -> String {
        let ([width, height], keys) = (
            self.size,
            self.sweep.iter().filter(|(key, _)| *key != "size"),
        );
        format!(
            "{width}x{height}{}",
            String::from_iter(keys.map(|(key, value)| format!(", {key}={value}")))
        )
    }
}

fn line(name: &str, cells: [String; 11]) -> String {
    let cells = cells
        .iter()
        .zip(WIDTHS)
        .map(|(cell, width)| format!(" {cell:>width$}"));
    format!("{name:<11}{}", String::from_iter(cells))
}

/// One for each of the headings.
pub(super) fn figures(row: &Row, first: &Row) -> [String; 11] {
    let frame = row.frame_ms;
    let ratio = frame.median / first.frame_ms.median;
    [
        row.frames.to_string(),
        short(frame.min),
        short(frame.median),
        short(frame.p95),
        short(ratio),
        short(row.record_ms.median),
        short(row.cpu_ms.median),
        if row.memory_mib < 1.0 {
            format!("{:.2}", row.memory_mib)
        } else {
            short(row.memory_mib)
        },
        row.draws.to_string(),
        match row.likeness.psnr_db {
            IDENTICAL_DB => "same".to_owned(),
            decibels => format!("{decibels:.1}"),
        },
        format!("{:.3}", row.likeness.flip_mean),
    ]
}

pub(super) fn passes(row: &Row) -> String {
    let Some(passes) = &row.passes else {
        return "not shown: timestamps are missing, or disagree with the wall clock".to_owned();
    };
    // Lines break between passes, never inside one.
    let each = passes
        .iter()
        .map(|pass| format!("{} {}", pass.name, short(pass.gpu_ms)).replace(' ', "\u{a0}"));
    each.collect::<Vec<_>>().join(", ")
}

/// About three significant digits.
pub(super) fn short(figure: f64) -> String {
    let decimals = [100.0, 10.0, 1.0]
        .iter()
        .filter(|&&bound| figure < bound)
        .count();
    format!("{figure:.decimals$}")
}

fn hanging(label: &str, indent: usize, text: &str) -> String {
    let (first, others) = (format!("{label:<indent$}"), " ".repeat(indent));
    let options = textwrap::Options::new(COLUMNS)
        .initial_indent(&first)
        .subsequent_indent(&others);
    textwrap::fill(text, options).replace('\u{a0}', " ")
}
