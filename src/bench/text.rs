//! The report as a table and as CSV.

use super::report::{Report, Row};
use super::statistics::IDENTICAL_DB;

const COLUMNS: usize = 80;
const HEADING: &str =
    "renderer    frames     min  median     p95   ratio  record     CPU    MiB   PSNR";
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
            let [width, height] = rows[0].size;
            let keys = rows[0].sweep.iter().filter(|(key, _)| *key != "size");
            let values: String = keys
                .map(|(key, value)| format!(", {key}={value}"))
                .collect();
            lines.push(format!("\n{width}x{height}{values}\n{HEADING}"));
            lines.extend(rows.iter().map(|row| line(row, &rows[0])));
            lines.push("\nGPU time for each pass".to_owned());
            lines.extend(
                rows.iter()
                    .map(|row| hanging(row.renderer, 12, &passes(row))),
            );
        }
        let first = &self.results[0];
        let mut legend = format!(
            "\nTimes are milliseconds a frame. Ratio: the median over that of {}. Record: the \
             CPU's time to prepare the commands. CPU: the time of all the process's threads. \
             PSNR: decibels against the picture of tiled.",
            first.renderer
        );
        if self.results.iter().any(|row| row.frames != first.frames) {
            legend += " Slow renderers drew fewer frames; --frames gives all the same number.";
        }
        lines.push(textwrap::fill(&legend, COLUMNS));
        lines.join("\n")
    }

    pub(crate) fn csv(&self) -> String {
        let quoted = |text: &String| match text.contains([',', '"', '\n', '\r']) {
            true => format!(",\"{}\"", text.replace('"', "\"\"")),
            false => format!(",{text}"),
        };
        let keys: String = self.results[0].sweep.keys().map(quoted).collect();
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
            let figures = times.into_iter().chain([row.memory_mib, row.psnr_db]);
            text.extend(figures.map(|figure| format!(",{figure:.4}")));
            text.extend(row.sweep.values().map(quoted));
            text.push('\n');
        }
        text
    }
}

fn line(row: &Row, first: &Row) -> String {
    let frame = row.frame_ms;
    let ratio = frame.median / first.frame_ms.median;
    let figures = [
        frame.min,
        frame.median,
        frame.p95,
        ratio,
        row.record_ms.median,
        row.cpu_ms.median,
    ];
    let figures = figures
        .map(|figure| format!(" {:>7}", short(figure)))
        .concat();
    let psnr = match row.psnr_db {
        IDENTICAL_DB => "same".to_owned(),
        decibels => format!("{decibels:.1}"),
    };
    let memory = short(row.memory_mib);
    format!(
        "{:<11} {:>6}{figures} {memory:>6} {psnr:>6}",
        row.renderer, row.frames
    )
}

fn passes(row: &Row) -> String {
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
