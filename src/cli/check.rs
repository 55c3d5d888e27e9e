//! `afterglow check`.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde::Serialize;

use super::messages::{WrongUsage, print};
use crate::check::confirm::{Shaders, Verdict};
use crate::{Finding, FrameFile, Gpu, GpuOptions, Language, files};

/// Judge your own barriers, written in a frame file; only --confirm needs a device
#[derive(clap::Args)]
#[command(after_help = "\
The exit status is 1 for a hazard, a wrong layout or an invalid barrier.

Examples:
  afterglow lessons shadow-map > shadow.toml
  afterglow check shadow.toml
  afterglow check shadow.toml --fix
  afterglow check shadow.toml --emit c
  afterglow explain --frame-file | afterglow check - -o frame.html")]
pub(super) struct Arguments {
    /// A frame file, or - for standard input
    file: PathBuf,
    /// Print the file with the planner's synchronisation in place of its own
    #[arg(long)]
    fix: bool,
    /// Print the planner's synchronisation as code
    #[arg(long, value_name = "LANGUAGE")]
    emit: Option<Emit>,
    /// Record the frame under the validation layer, and print its verdict too
    #[arg(long)]
    confirm: bool,
    /// The device for --confirm: its index, or part of its name
    #[arg(long, value_name = "TEXT", requires = "confirm")]
    device: Option<String>,
    /// Fail also if a barrier is redundant or too wide
    #[arg(long)]
    strict: bool,
    /// Print JSON alone
    #[arg(long)]
    json: bool,
    /// Draw the frame on a .html page; with --fix or --emit, any other file takes their text
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    C,
    Ash,
}

/// Its fields are the keys of `check --json`.
#[derive(Serialize)]
struct Report {
    findings: Vec<Finding>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fixed: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    confirm: Option<Confirmation>,
}

#[derive(Serialize)]
struct Confirmation {
    #[serde(flatten)]
    layer: Verdict,
    /// Whether both find the frame wrong, or neither does.
    agrees: bool,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        let fixes = self.fix || self.emit.is_some();
        let is_page = |path: &&Path| {
            path.extension().is_some_and(|end| {
                end.eq_ignore_ascii_case("html") || end.eq_ignore_ascii_case("htm")
            })
        };
        let page = self.output.as_deref().filter(is_page);
        let copy = self.output.as_deref().filter(|path| !is_page(path));
        if let Some(path) = &self.output {
            let fault = || {
                WrongUsage(format!(
                    "cannot write {}: without --fix or --emit, its name must end in .html",
                    path.display()
                ))
            };
            ensure!(fixes || page.is_some(), fault());
            files::check_writable(path)?;
        }

        let given = match self.file == Path::new("-") {
            true => FrameFile::read("<stdin>", io::stdin())?,
            false => FrameFile::open(&self.file)?,
        };
        let fixed = fixes.then(|| given.fixed()).transpose()?;
        let frame = fixed.as_ref().unwrap_or(&given);
        let report = Report {
            confirm: self.confirm.then(|| self.confirm(frame)).transpose()?,
            findings: given.check(),
            fixed: fixed.as_ref().map(|fixed| match self.emit {
                Some(Emit::C) => fixed.to_code(Language::C),
                Some(Emit::Ash) => fixed.to_code(Language::Ash),
                None => fixed.text().to_owned(),
            }),
        };
        if let Some(path) = page {
            files::replace_text(path, &frame.to_html())?;
        }
        if let (Some(path), Some(text)) = (copy, &report.fixed) {
            files::replace_text(path, text)?;
        }
        match &report.fixed {
            _ if self.json => print(&serde_json::to_string_pretty(&report)?)?,
            Some(_) if copy.is_some() => {}
            Some(text) => print(text)?,
            None => print(&report.to_text())?,
        }
        match report.confirm.as_ref().filter(|_| !self.json) {
            // What --fix prints is a file, so the verdict on it goes apart.
            Some(confirmation) if fixes => log::info!("{}", confirmation.to_text()),
            Some(confirmation) => print(&format!("\n{}", confirmation.to_text()))?,
            None => {}
        }
        let faults = report
            .findings
            .iter()
            .filter(|finding| self.strict || finding.kind.is_error())
            .count();
        ensure!(
            fixes || faults == 0,
            "{} has {}",
            given.name(),
            count(faults, "finding") + " to mend"
        );
        Ok(())
    }

    fn confirm(&self, frame: &FrameFile) -> Result<Confirmation> {
        let gpu = Gpu::new(&GpuOptions {
            device: self.device.clone(),
            validate: true,
        })?;
        let layer = frame.confirm(&gpu, &mut Shaders::default())?;
        let is_wrong = frame.check().iter().any(|finding| finding.kind.is_error());
        let agrees = is_wrong != (layer.hazards.is_empty() && layer.errors.is_empty());
        Ok(Confirmation { layer, agrees })
    }
}

impl Confirmation {
    fn to_text(&self) -> String {
        let Verdict {
            device,
            hazards,
            errors,
            partly_unseen,
        } = &self.layer;
        let mut text = format!(
            "The validation layer on {device} finds {} and {}.\n",
            count(hazards.len(), "hazard"),
            count(errors.len(), "other error")
        );
        text.extend(
            hazards
                .iter()
                .chain(errors)
                .map(|message| format!("  {message}\n")),
        );
        if *partly_unseen {
            text += "It was not shown the host's reads, the semaphores or presenting.\n";
        }
        text + match self.agrees {
            true => "It agrees with `check`.",
            false => "It disagrees with `check`; docs/check.md lists the known reasons.",
        }
    }
}

impl Report {
    fn to_text(&self) -> String {
        let errors = self
            .findings
            .iter()
            .filter(|finding| finding.kind.is_error())
            .count();
        let mut findings = String::new();
        let mut fixes = HashSet::new();
        for finding in &self.findings {
            let mut shown = finding.clone();
            // One barrier often mends both a layout and a hazard.
            if !fixes.insert((finding.step, &finding.fix)) {
                shown.fix = "# as above".to_owned();
            }
            findings += &format!("{shown}\n");
        }
        match self.findings.len() {
            0 => "no findings".to_owned(),
            all => format!(
                "{findings}{}, {}",
                count(errors, "error"),
                count(all - errors, "warning")
            ),
        }
    }
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
