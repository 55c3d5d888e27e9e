//! How the cost of loading an OBJ grows from 500,000 triangles to 5 million, and how long
//! the first picture of one with 2 million takes beside `assimp`, which only parses it.
//!
//! Each load runs in a process of its own, so that its peak memory can be read from Linux.

use std::f64::consts::TAU;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use afterglow::{Result, Scene, Stage};
use anyhow::{Context, ensure};

const SIZES: [usize; 2] = [500_000, 5_000_000];
const ROUNDS: usize = 3;
const TARGET: f64 = 12.0;

fn main() -> Result<()> {
    if let Some(model) = std::env::args().skip_while(|word| word != "--load").nth(1) {
        return load(&model);
    }
    let folder = tempfile::tempdir()?;
    let models = SIZES.map(|size| folder.path().join(format!("{size}.obj")));
    for (model, size) in models.iter().zip(SIZES) {
        write_torus(model, size)?;
    }
    let mut best = [[f64::INFINITY; 2]; 2];
    for _ in 0..ROUNDS {
        for (model, best) in models.iter().zip(&mut best) {
            let mut child = Command::new(std::env::current_exe()?);
            let output = child.arg("--load").arg(model).output()?;
            ensure!(
                output.status.success(),
                "{}",
                String::from_utf8(output.stderr)?
            );
            for (best, word) in best
                .iter_mut()
                .zip(String::from_utf8(output.stdout)?.lines())
            {
                *best = best.min(word.parse()?);
            }
        }
    }
    println!("triangles  CPU seconds  peak MiB");
    for (size, [seconds, memory]) in SIZES.into_iter().zip(best) {
        println!("{size:>9}  {seconds:>11.2}  {memory:>8.0}");
    }
    let [time, memory] = [0, 1].map(|figure| best[1][figure] / best[0][figure]);
    println!("    ratio  {time:>11.1}  {memory:>8.1}  (target: at most {TARGET})");
    first_picture(folder.path())
}

fn first_picture(folder: &Path) -> Result<()> {
    write_torus(&folder.join("ring.obj"), 2_000_000)?;
    let commands = [
        (
            env!("CARGO_BIN_EXE_afterglow"),
            "render ring.obj -o ring.png",
        ),
        ("assimp", "info ring.obj -r"),
    ];
    let mut best = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        for ((program, arguments), best) in commands.iter().zip(&mut best) {
            let started = Instant::now();
            let output = Command::new(program)
                .args(arguments.split(' '))
                .current_dir(folder)
                .output();
            let output = output.with_context(|| {
                format!("cannot run {program}; Debian has assimp in assimp-utils")
            })?;
            ensure!(output.status.success(), "{program} failed");
            *best = best.min(started.elapsed().as_secs_f64());
        }
    }
    let [ours, theirs] = best;
    println!(
        "first picture {ours:.2} s, assimp {theirs:.2} s, ratio {:.2}  (target: at most 2.5)",
        ours / theirs
    );
    Ok(())
}

/// Prints the seconds on a processor and the peak memory in MiB.
fn load(model: &str) -> Result<()> {
    let mut scene = Scene::default();
    scene.set_model(model);
    Stage::load(&scene)?;
    let number_after = |file: &str, label: &str| -> Result<f64> {
        let text = fs::read_to_string(file)?;
        let (_, rest) = text.split_once(label).context("unknown format")?;
        Ok(rest.split_whitespace().next().unwrap_or("").parse()?)
    };
    println!(
        "{}",
        cpu_time::ProcessTime::try_now()?
            .as_duration()
            .as_secs_f64()
    );
    println!("{}", number_after("/proc/self/status", "VmHWM:")? / 1024.0);
    Ok(())
}

/// A bumpy ring without normals, as a scanner would give it.
fn write_torus(path: &Path, triangles: usize) -> Result<()> {
    let side = (triangles / 2).isqrt();
    let cells = || (0..side).flat_map(|i| (0..side).map(move |j| (i, j)));
    let mut file = BufWriter::new(File::create(path)?);
    for (i, j) in cells() {
        let [u, v] = [i, j].map(|step| TAU * step as f64 / side as f64);
        let tube = 0.4 + 0.03 * (17.0 * u).sin() * (11.0 * v).sin();
        let ring = 1.0 + tube * v.cos();
        let [x, y, z] = [ring * u.cos(), ring * u.sin(), tube * v.sin()];
        writeln!(file, "v {x:.6} {y:.6} {z:.6}")?;
    }
    for (i, j) in cells() {
        let corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
        let [a, b, c, d] = corners.map(|(i, j)| i % side * side + j % side + 1);
        writeln!(file, "f {a} {b} {c}\nf {a} {c} {d}")?;
    }
    Ok(file.flush()?)
}
