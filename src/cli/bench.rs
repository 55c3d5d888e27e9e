//! `afterglow bench`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::common::{Common, parse_finite, parse_size};
use super::messages::{WrongUsage, print};
use crate::bench::{self, Case, Figure, Kind, Settings};
use crate::scene::Lighting;
use crate::{Loader, files};

/// Time renderers side by side, Vulkan and OpenGL
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  afterglow bench
  afterglow bench party --renderers tiled,gl-textbook --frames 50 --json
  afterglow bench --sweep swarm.0.count=64,256,1024 --plot lights.svg
  afterglow bench gallery --renderers tiled --sweep size=640x360,1920x1080 --csv
  afterglow bench city --pipelined -o report.html --trace trace.json")]
pub(super) struct Arguments {
    #[command(flatten)]
    pub common: Common,
    /// Which to time, with commas between; ratios are to the first [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = renderer())]
    renderers: Vec<Kind>,
    /// Frames to time for each renderer [default: 3 to 100, fewer for slow ones]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: Option<u32>,
    /// Turn the camera about its target by this much in each frame
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0, value_parser = parse_finite, allow_negative_numbers = true)]
    orbit: f64,
    /// Measure with each of these values of a scene key, or of `size`; several sweeps vary together
    #[arg(long, value_name = "KEY=A,B,C", value_parser = parse_sweep)]
    sweep: Vec<Sweep>,
    /// Measure every value of the sweep with each of these too; a plot has a line for each
    #[arg(long, value_name = "KEY=A,B,C", value_parser = parse_sweep)]
    series: Option<Sweep>,
    /// Keep two frames in flight, and so measure throughput as a game would see it
    #[arg(long)]
    pipelined: bool,
    /// Print JSON in place of the table
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV in place of the table
    #[arg(long)]
    csv: bool,
    /// Also draw the median times
    #[arg(long, value_name = "FILE.svg", value_parser = ending_in("svg"))]
    plot: Option<PathBuf>,
    /// Which times --plot draws
    #[arg(long, value_name = "TIME", default_value = "frame", requires = "plot")]
    plot_of: Figure,
    /// Also write one page with the device, tables, plots and pictures
    #[arg(short, long, value_name = "FILE.html", value_parser = ending_in("html"))]
    output: Option<PathBuf>,
    /// Also write the CPU's and the GPU's spans, for Perfetto
    #[arg(long, value_name = "FILE.json", value_parser = ending_in("json"))]
    trace: Option<PathBuf>,
    /// Also save the picture that each renderer drew, in a folder that exists
    #[arg(long, value_name = "FOLDER")]
    pictures: Option<PathBuf>,
}

#[derive(Clone)]
struct Sweep {
    key: String,
    values: Vec<String>,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        if self.common.show.is_some() || self.common.drop_sync.is_some() {
            bail!(WrongUsage(
                "bench times whole, correct frames, so it takes neither --show nor --drop-sync"
                    .into()
            ));
        }
        let points = self.sweep_points()?;
        let picture = self.pictures.iter().map(|folder| folder.join("tiled.png"));
        for path in picture.chain(
            [&self.plot, &self.output, &self.trace]
                .into_iter()
                .flatten()
                .cloned(),
        ) {
            files::check_writable(&path)?;
        }
        let mut loader = Loader::default();
        let cases = points
            .into_iter()
            .map(|point| self.case(point, &mut loader));
        let cases = cases.collect::<Result<_>>()?;
        let settings = Settings {
            renderers: self.renderers()?,
            frames: self.frames,
            time: self.common.time,
            orbit: self.orbit,
            pipelined: self.pipelined,
            series: self.series.as_ref().map(|series| series.key.clone()),
            pictures: self.pictures.clone(),
        };

        self.common.with_gpu(|gpu| {
            let report = bench::run(gpu, cases, &settings)?;
            print(&match (self.json, self.csv) {
                (true, _) => serde_json::to_string_pretty(&report)?,
                (_, true) => report.csv(),
                _ => report.table(),
            })?;
            let scene = self
                .common
                .scene
                .file_name()
                .unwrap_or_default()
                .to_string_lossy();
            (self.trace.iter()).try_for_each(|path| files::replace_text(path, &report.trace()))?;
            (self.output.iter())
                .try_for_each(|path| files::replace_text(path, &report.page(&scene)?))?;
            (self.plot.iter())
                .try_for_each(|path| files::replace_text(path, &report.plot(self.plot_of)?))
        })
    }

    /// `--lighting` adds its mode to the list, or alone compares it with `tiled`.
    /// So does its long form; a scene file's own mode does not narrow the list.
    fn renderers(&self) -> Result<Option<Vec<Kind>>> {
        let mut wanted = self.renderers.clone();
        let sets_mode = |assignment: &String| {
            assignment.split('=').next().map(str::trim) == Some("render.lighting")
        };
        if self.common.lighting.is_some() || self.common.set.iter().any(sets_mode) {
            let mode = self.common.open_scene()?.render.lighting;
            wanted.extend(wanted.is_empty().then_some(Kind::Vulkan(Lighting::Tiled)));
            wanted.push(Kind::Vulkan(mode));
        }
        let distinct = without_repeats(wanted);
        Ok((!distinct.is_empty()).then_some(distinct))
    }

    /// The keys and values of each case.
    fn sweep_points(&self) -> Result<Vec<BTreeMap<String, String>>> {
        let count = self.sweep.first().map_or(1, |sweep| sweep.values.len());
        if self.sweep.iter().any(|sweep| sweep.values.len() != count) {
            bail!(WrongUsage(
                "several --sweep options vary together, so they need as many values each".into()
            ));
        }
        let point = |index: usize| -> BTreeMap<_, _> {
            let sweeps = self.sweep.iter();
            sweeps
                .map(|sweep| (sweep.key.clone(), sweep.values[index].clone()))
                .collect()
        };
        if point(0).len() < self.sweep.len() {
            bail!(WrongUsage("two --sweep options name the same key".into()));
        }
        let points = without_repeats((0..count).map(point));
        let Some(Sweep { key, values }) = &self.series else {
            return Ok(points);
        };
        if points[0].contains_key(key) {
            bail!(WrongUsage("--series and --sweep name the same key".into()));
        }
        let with_each = |point: BTreeMap<_, _>| {
            without_repeats(values).into_iter().map(move |value| {
                point
                    .clone()
                    .into_iter()
                    .chain([(key.clone(), value.clone())])
                    .collect()
            })
        };
        Ok(points.into_iter().flat_map(with_each).collect())
    }

    fn case(&self, sweep: BTreeMap<String, String>, loader: &mut Loader) -> Result<Case> {
        let (mut scene, mut size) = (self.common.open_scene()?, self.common.size());
        for (key, value) in &sweep {
            match key.as_str() {
                "size" => size = parse_size(value)?,
                _ => scene.set(&format!("{key}={value}"))?,
            }
        }
        let stage = loader.load(&scene);
        let stage =
            stage.with_context(|| format!("cannot load {}", self.common.scene.display()))?;
        Ok(Case { sweep, stage, size })
    }
}

fn without_repeats<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut distinct = Vec::new();
    for item in items {
        if !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    distinct
}

pub(super) fn renderer() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(Kind::all().into_iter().map(Kind::name)).try_map(|name| {
        let found = Kind::all().into_iter().find(|kind| kind.name() == name);
        found.context("unknown renderer")
    })
}

fn parse_sweep(text: &str) -> Result<Sweep> {
    const FORM: &str = "expected KEY=A,B,C, as in swarm.0.count=64,256,1024";
    let (key, list) = text.split_once('=').context(FORM)?;
    // A comma inside a list, a table or a string belongs to its value.
    let (mut depth, mut quoted) = (0, false);
    let separates = |character| {
        match character {
            '"' => quoted = !quoted,
            '[' | '{' if !quoted => depth += 1,
            ']' | '}' if !quoted => depth -= 1,
            _ => {}
        }
        character == ',' && depth == 0 && !quoted
    };
    let values: Vec<_> = list
        .split(separates)
        .map(|value| value.trim().to_owned())
        .collect();
    let key = key.trim().to_owned();
    ensure!(!key.is_empty() && !values.contains(&String::new()), FORM);
    ensure!(
        key != "render.lighting",
        "lighting modes are compared with --renderers"
    );
    if key == "size" {
        values
            .iter()
            .try_for_each(|value| parse_size(value).map(drop))?;
    }
    Ok(Sweep { key, values })
}

fn ending_in(extension: &'static str) -> impl Fn(&str) -> Result<PathBuf> + Clone {
    move |text| {
        ensure!(
            text.to_lowercase().ends_with(&format!(".{extension}")),
            "expected a name that ends in .{extension}"
        );
        Ok(text.into())
    }
}
