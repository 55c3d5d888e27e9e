//! The standard comparisons, each a ratio of medians within one run of `afterglow bench`.
//!
//! `cargo bench --bench standard -- WORD` runs the rows whose names contain WORD.
//! The rows against the released program need its path in `AFTERGLOW_RELEASED`.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

/// Debian's glmark2-data has the Stanford bunny here; `AFTERGLOW_BUNNY` names another place.
const BUNNY: &str = "/usr/share/glmark2/models/bunny.obj";
const AFTERGLOW: &str = env!("CARGO_BIN_EXE_afterglow");
/// The two programs take this many turns each.
const TURNS: usize = 5;

/// Its arguments give two results, and the ratio is the second over the first.
struct Row {
    name: &'static str,
    scene: Scene,
    arguments: &'static str,
    target: Target,
    /// How alike the pictures must be for the ratio to count.
    least_db: Option<f64>,
    /// Whether the target also holds for the ratio of memory.
    memory: bool,
    /// Its arguments give one result, and the second is the released program's.
    against_release: bool,
}

#[derive(Clone, Copy)]
enum Scene {
    Lights,
    Bunnies,
    Rabbits,
    Crowd,
    Gallery,
}

#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
    None,
}

impl Row {
    fn new(name: &'static str, target: Target, arguments: &'static str) -> Self {
        Self {
            name,
            scene: Scene::Lights,
            arguments,
            target,
            least_db: None,
            memory: false,
            against_release: false,
        }
    }

    fn within(self, decibels: f64) -> Self {
        Self {
            least_db: Some(decibels),
            ..self
        }
    }

    fn released(name: &'static str, least: f64, scene: Scene, arguments: &'static str) -> Self {
        Self {
            against_release: true,
            ..Self::new(name, Target::AtLeast(least), arguments).on(scene)
        }
    }

    fn on(self, scene: Scene) -> Self {
        Self { scene, ..self }
    }
}

fn rows() -> [Row; 16] {
    use Target::{AtLeast, AtMost};
    let textbook = "--renderers tiled,gl-textbook --frames 15";
    let full_detail = "--renderers tiled,gl-textbook --frames 15 --set render.lod=false";
    let many = "--renderers tiled --frames 60 --sweep swarm.0.count=1024,16384 --sweep swarm.0.range=1,0.25";
    let large = "--renderers tiled --frames 20 --sweep size=1280x720,3840x2160";
    let unlit = "--renderers tiled --frames 60 --sweep swarm.0.count=0,1024";
    [
        Row::new("lights: gl-textbook / tiled", AtLeast(8.0), textbook).within(35.0),
        Row::new("party: gl-textbook / tiled", AtLeast(10.0), textbook)
            .on(Scene::Bunnies)
            .within(27.0),
        Row::new(
            "party, no lod: gl-textbook / tiled",
            Target::None,
            full_detail,
        )
        .on(Scene::Bunnies)
        .within(35.0),
        Row::new(
            "lights: tiled / gl-matched",
            AtMost(1.05),
            "--renderers gl-matched,tiled --frames 100",
        ),
        Row::new(
            "lights: gl-textbook / stencil",
            AtLeast(3.0),
            "--renderers stencil,gl-textbook --frames 15",
        ),
        Row::new(
            "lights: fullscreen / tiled",
            AtLeast(20.0),
            "--renderers tiled,fullscreen --frames 7",
        ),
        Row::new("lights: 16384 small / 1024", AtMost(2.5), many),
        Row {
            memory: true,
            ..Row::new("lights: 3840x2160 / 1280x720", AtMost(10.0), large)
        },
        Row::new("lights: tiled / no lights", Target::None, unlit),
        Row::new(
            "crowd: 1,000,000 / 1,000",
            AtMost(3.0),
            "--renderers tiled --frames 30 --sweep object.0.grid.count=1000,999999",
        )
        .on(Scene::Crowd),
        Row::released("released: gallery", 1.8, Scene::Gallery, "--frames 15").within(35.0),
        Row::released(
            "released: bunnies, no lod",
            2.0,
            Scene::Bunnies,
            "--frames 10 --set render.lod=false",
        )
        .within(50.0),
        Row::released(
            "released: rabbits, no lod",
            2.0,
            Scene::Rabbits,
            "--frames 10 --set render.lod=false",
        )
        .within(50.0),
        Row::released(
            "released: crowd of 250,000",
            3.0,
            Scene::Crowd,
            "--frames 7 --set object.0.grid.count=250000",
        )
        .within(35.0),
        Row::released(
            "released: crowd of 1,000,000",
            3.0,
            Scene::Crowd,
            "--frames 5 --set object.0.grid.count=999999",
        )
        .within(35.0),
        Row::released("released: lights", 1.0, Scene::Lights, "--frames 60").within(50.0),
    ]
}

fn main() -> Result<()> {
    let words: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    let wanted = |row: &Row| words.is_empty() || words.iter().any(|word| row.name.contains(word));
    let mut failures = 0;
    println!(
        "{:35} {:>15} {:>6} {:>6} {:>5}  target",
        "", "median ms", "ratio", "by CPU", "PSNR"
    );
    for row in rows().into_iter().filter(wanted) {
        let outcome = measure(&row).and_then(|report| judge(&row, &report));
        failures += usize::from(outcome.is_err());
        println!(
            "{:35} {}",
            row.name,
            outcome.unwrap_or_else(|error| format!("not run: {error:#}"))
        );
    }
    ensure!(failures == 0, "{failures} of the rows could not be run");
    Ok(())
}

fn measure(row: &Row) -> Result<Value> {
    // With the camera moving, no cache can gain from a still view.
    let orbit = ["--orbit", "1"].map(OsStr::new);
    if !row.against_release {
        return bench(AFTERGLOW.as_ref(), row, &orbit);
    }
    let released = std::env::var_os("AFTERGLOW_RELEASED")
        .context("name the released program in AFTERGLOW_RELEASED")?;
    let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
    let mut results = [Vec::new(), Vec::new()];
    for _ in 0..TURNS {
        // The released program has no --orbit, and keeps nothing from frame to frame.
        for (side, (program, extra)) in [(AFTERGLOW.as_ref(), &orbit[..]), (&*released, &[])]
            .into_iter()
            .enumerate()
        {
            let options = [
                "--renderers".as_ref(),
                "tiled".as_ref(),
                "--pictures".as_ref(),
                folders[side].path().as_os_str(),
            ];
            results[side]
                .push(bench(program, row, &[&options, extra].concat())?["results"][0].take());
        }
    }
    let pictures = folders
        .each_ref()
        .map(|folder| folder.path().join("tiled.png"));
    let likeness = output_of(
        Command::new(AFTERGLOW)
            .args(["compare", "--json"])
            .args(pictures),
    )?;
    let medians = results.map(|mut turns| {
        turns.sort_by_key(|turn| turn["frame_ms"]["median"].as_f64().map(f64::to_bits));
        turns[TURNS / 2]["psnr_db"] = likeness["psnr_db"].clone();
        turns.swap_remove(TURNS / 2)
    });
    Ok(json!({ "results": medians }))
}

fn bench(program: &OsStr, row: &Row, options: &[&OsStr]) -> Result<Value> {
    let mut command = Command::new(program);
    command
        .args(["bench", "--json"])
        .args(row.arguments.split(' '))
        .args(options);
    let scenes = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/scenes");
    match row.scene {
        Scene::Lights => command.arg(scenes.join("bench-lights.toml")),
        Scene::Rabbits => command.arg(scenes.join("bench-party.toml")),
        Scene::Crowd => command.arg(scenes.join("bench-crowd.toml")),
        Scene::Gallery => command.arg("gallery"),
        Scene::Bunnies => {
            let bunny = std::env::var_os("AFTERGLOW_BUNNY").unwrap_or(BUNNY.into());
            ensure!(
                Path::new(&bunny).is_file(),
                "install glmark2-data, or name the Stanford bunny in AFTERGLOW_BUNNY"
            );
            command
                .arg(scenes.join("bench-party.toml"))
                .arg("--model")
                .arg(bunny)
        }
    };
    output_of(&mut command)
}

fn output_of(command: &mut Command) -> Result<Value> {
    let output = command.output()?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr).trim_end()
    );
    Ok(serde_json::from_slice(&output.stdout)?)
}

fn judge(row: &Row, report: &Value) -> Result<String> {
    let both = |figure: &str| -> Result<[f64; 2]> {
        let of = |index| report["results"][index].pointer(figure)?.as_f64();
        of(0)
            .zip(of(1))
            .map(Into::into)
            .with_context(|| format!("the report lacks {figure}"))
    };
    let ratio = |figure| both(figure).map(|[first, second]| second / first);
    let (time, cpu, memory) = (
        ratio("/frame_ms/median")?,
        ratio("/cpu_ms/median")?,
        ratio("/memory_mib")?,
    );
    let psnr = both("/psnr_db")?.into_iter().fold(f64::MAX, f64::min);

    let (mut goals, mut met) = (Vec::new(), true);
    let judged = if row.memory { time.max(memory) } else { time };
    let mut goal = |text: String, reached: bool| {
        goals.push(text);
        met &= reached;
    };
    match row.target {
        Target::AtLeast(least) => goal(format!("at least {least}"), judged >= least),
        Target::AtMost(most) => goal(format!("at most {most}"), judged <= most),
        Target::None => {}
    }
    if let Some(least) = row.least_db {
        goal(format!("{least} dB"), psnr >= least);
    }
    if row.memory {
        goals.push(format!("memory too ({memory:.2})"));
    }
    let verdict = match (goals.is_empty(), met) {
        (true, _) => "none",
        (_, true) => ": met",
        (_, false) => ": MISSED",
    };
    let [first, second] = both("/frame_ms/median")?;
    let medians = format!("{second:.1} / {first:.1}");
    Ok(format!(
        "{medians:>15} {time:6.2} {cpu:6.2} {psnr:5.1}  {}{verdict}",
        goals.join(", ")
    ))
}
