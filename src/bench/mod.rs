//! Times renderers side by side.
//!
//! All of them are set up first and then take turns, a frame each, so that whatever slows
//! the machine slows them alike and their ratios hold.

#[cfg(not(target_os = "macos"))]
mod capture;
mod common_features;
mod contender;
#[cfg_attr(not(feature = "opengl"), path = "no_opengl.rs")]
mod opengl;
mod page;
mod plot;
mod report;
mod statistics;
mod text;
mod trace;
mod trial;
mod vulkan;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use crate::likeness::Difference;
use crate::scene::Lighting;
use crate::{Gpu, Picture, Stage};
#[cfg(not(target_os = "macos"))]
pub(crate) use capture::capture_opengl;
use contender::Contender;
pub(crate) use contender::Kind;
use opengl::OpenGl;
pub(crate) use plot::Figure;
pub(crate) use report::Report;
use report::{Api, Row};
use trial::Trial;
use vulkan::Vulkan;

/// The cases of a sweep take turns too, until together they hold this much memory.
const MOST_BYTES_AT_ONCE: u64 = 2 << 30;

/// The rounds in one turn of a renderer, with frames in flight.
const PIPELINED_TURN: u32 = 16;
/// The longest side of the pictures that a report keeps.
const KEPT_SIDE: u32 = 640;

/// One value of a sweep; without a sweep, the only thing to measure.
pub(crate) struct Case {
    /// The keys that the sweep varies, with their values here.
    pub sweep: BTreeMap<String, String>,
    pub stage: Stage,
    pub size: [u32; 2],
}

pub(crate) struct Settings {
    /// `None` is all that this machine can run.
    pub renderers: Option<Vec<Kind>>,
    /// `None` gives slow renderers fewer frames.
    pub frames: Option<u32>,
    /// The animation time of the pictures that are compared. The timed frames follow it.
    pub time: f64,
    /// The degrees by which the camera turns about its target in each round.
    pub orbit: f64,
    /// Whether a renderer's frames are in flight together.
    pub pipelined: bool,
    /// The key of the sweep that tells the lines of a plot apart.
    pub series: Option<String>,
    /// The folder to save those pictures in.
    pub pictures: Option<PathBuf>,
}

struct Bench<'a> {
    gpu: &'a Gpu,
    opengl: Option<OpenGl>,
    settings: &'a Settings,
    renderers: Vec<Kind>,
    notes: Vec<String>,
    progress: ProgressBar,
}

pub(crate) fn run(gpu: &Gpu, cases: Vec<Case>, settings: &Settings) -> Result<Report> {
    let mut bench = Bench::new(gpu, settings)?;
    let size = cases.first().context("there is nothing to measure")?.size;
    let (mut results, mut trials) = (Vec::new(), Vec::new());
    for (index, case) in cases.into_iter().enumerate() {
        if trials.iter().map(Trial::memory).sum::<u64>() > MOST_BYTES_AT_ONCE {
            bench.note("to save memory, the sweep's values did not all take turns; compare renderers, not values");
            results.extend(bench.measure(std::mem::take(&mut trials))?);
        }
        trials.extend(bench.set_up(index, case)?);
    }
    results.extend(bench.measure(trials)?);
    let cpu_in_all = |row: &Row| row.cpu_ms.median * row.frames as f64;
    if (results.iter()).any(|row| cpu_in_all(row) < statistics::MEASURABLE_CPU_MS) {
        bench.note("Windows counts CPU time in ticks of 15.6 ms; the CPU column is rough without more --frames");
    }
    bench.progress.finish_and_clear();
    Ok(Report {
        vulkan: Api {
            device: gpu.info().name.clone(),
            driver: gpu.info().driver.clone(),
        },
        opengl: bench.opengl.as_ref().map(OpenGl::api),
        size,
        pipelined: settings.pipelined,
        series: settings.series.clone(),
        notes: bench.notes,
        results,
    })
}

impl<'a> Bench<'a> {
    fn new(gpu: &'a Gpu, settings: &'a Settings) -> Result<Self> {
        let style = ProgressStyle::with_template("{msg:28} {wide_bar} {pos}/{len}")?;
        let mut bench = Self {
            gpu,
            opengl: None,
            settings,
            renderers: settings.renderers.clone().unwrap_or_else(Kind::all),
            notes: Vec::new(),
            progress: ProgressBar::new(0).with_style(style),
        };
        if gpu.device.instance.validates() {
            bench.note("validation is on, so these times say little");
        }
        if bench.renderers.iter().any(|kind| kind.is_opengl()) {
            match OpenGl::open(gpu) {
                Ok(opengl) => bench.opengl = Some(opengl),
                Err(error) if settings.renderers.is_some() => return Err(error),
                Err(error) => {
                    bench.note(&format!("OpenGL is left out: {error:#}"));
                    bench.renderers.retain(|kind| !kind.is_opengl());
                }
            }
        }
        let (vulkan, opengl) = (&gpu.info().name, bench.opengl.as_ref().map(OpenGl::api));
        if let Some(opengl) = opengl.filter(|opengl| !opengl.is_device(vulkan)) {
            bench.note(&format!(
                "Vulkan runs on {vulkan} and OpenGL on {}: the ratios compare two devices",
                opengl.device
            ));
        }
        if bench
            .opengl
            .as_ref()
            .is_some_and(|opengl| opengl.api().device.contains("llvmpipe"))
        {
            bench.note("llvmpipe draws inside OpenGL's calls, so OpenGL's time to record says nothing of the API's cost");
        }
        Ok(bench)
    }

    /// Warns once, and keeps the warning for the report.
    fn note(&mut self, note: &str) {
        if !self.notes.iter().any(|known| known == note) {
            self.progress.suspend(|| log::warn!("{note}"));
            self.notes.push(note.to_owned());
        }
    }

    fn set_up(&mut self, index: usize, mut case: Case) -> Result<Vec<Trial>> {
        for note in common_features::restrict(&mut case, &self.renderers) {
            self.note(&note);
        }
        let tiled = Kind::Vulkan(Lighting::Tiled);
        let (contender, reference) = self.start(tiled, &case)?;
        let mut ready = self.renderers.contains(&tiled).then_some(contender);

        let mut trials = Vec::new();
        for &kind in &self.renderers {
            let (contender, picture) = match ready.take_if(|_| kind == tiled) {
                Some(contender) => (contender, reference.clone()),
                None => self.start(kind, &case)?,
            };
            if let Some(folder) = &self.settings.pictures {
                picture.save(folder.join(match case.sweep.is_empty() {
                    true => format!("{kind}.png"),
                    false => format!("{kind}-{index}.png"),
                }))?;
            }
            let picture = picture.to_rgb();
            let likeness = Difference::new(&reference.to_rgb(), &picture).likeness;
            let [width, height] = case
                .size
                .map(|side| side.div_ceil(case.size[0].max(case.size[1]).div_ceil(KEPT_SIDE)));
            let kept = image::imageops::thumbnail(&picture, width, height);
            trials.push(Trial::warm_up(
                kind,
                &case,
                contender,
                (kept, likeness),
                self.settings,
            )?);
        }
        Ok(trials)
    }

    fn start(&self, kind: Kind, case: &Case) -> Result<(Box<dyn Contender>, Picture)> {
        self.progress.set_message(format!("setting up {kind}"));
        let time = self.settings.time;
        let started = match kind {
            Kind::Vulkan(mode) => Vulkan::start(self.gpu, case, mode, time),
            _ => (self.opengl.as_ref().context("OpenGL is not open")?).start(kind, case, time),
        };
        started.with_context(|| format!("cannot run {kind}"))
    }

    fn measure(&mut self, mut trials: Vec<Trial>) -> Result<Vec<Row>> {
        let rounds = trials.iter().map(Trial::frames).max().unwrap_or(0);
        self.progress.set_message("timing");
        self.progress.set_length(rounds.into());
        let step = if self.settings.pipelined {
            PIPELINED_TURN
        } else {
            1
        };
        for first in (0..rounds).step_by(step as usize) {
            let end = rounds.min(first + step);
            for trial in &mut trials {
                trial.take_turn(first..end, rounds)?;
            }
            self.progress.set_position(end.into());
        }
        self.progress.set_message("timing the passes");
        trials.into_iter().map(Trial::finish).collect()
    }
}
