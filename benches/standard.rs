//! The standard comparisons, each a ratio of medians within one run of `afterglow bench`.
//!
//! `cargo bench --bench standard -- WORD` runs the rows whose names contain WORD.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// Debian's glmark2-data has the Stanford bunny here; `AFTERGLOW_BUNNY` names another place.
const BUNNY: &str = "/usr/share/glmark2/models/bunny.obj";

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
}

#[derive(Clone, Copy)]
enum Scene {
    Lights,
    Bunnies,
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
        }
    }

    fn within(self, decibels: f64) -> Self {
        Self {
            least_db: Some(decibels),
            ..self
        }
    }

    fn on(self, scene: Scene) -> Self {
        Self { scene, ..self }
    }
}

fn rows() -> [Row; 9] {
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
            "lights: stencil / tiled",
            AtMost(2.5),
            "--renderers tiled,stencil --frames 40",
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
    let mut command = Command::new(env!("CARGO_BIN_EXE_afterglow"));
    command
        .args(["bench", "--json"])
        .args(row.arguments.split(' '));
    let scenes = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/scenes");
    match row.scene {
        Scene::Lights => command.arg(scenes.join("bench-lights.toml")),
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
    let output = command.stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "afterglow bench failed");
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
