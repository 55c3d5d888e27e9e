//! Screenshots and scene files. Each gets a new name in the working directory.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow};

use super::document::Document;
use crate::scene::Camera;
use crate::snapshot::Moment;
use crate::{Gpu, RenderOptions, Renderer, Show, files};

/// The most frames that a screenshot replays to build up its trail.
const MOST_REPLAYED: usize = 240;

/// Saves a scene file that `render` turns into the picture in the window.
pub(super) fn scene(document: &Document, camera: Camera, time: f64) -> Result<PathBuf> {
    let mut scene = document.stage().scene.clone();
    scene.camera = Some(camera);
    scene.time = (f64::from(scene.time) + time) as f32;
    let text = scene.to_toml(Path::new("."))?;
    write_new(&document.name(), "toml", |path| {
        files::replace_text(path, &text)
    })
}

/// Renders the window's picture once more, with no panel, on another thread.
pub(super) struct Screenshots {
    gpu: Gpu,
    latest: VecDeque<Moment>,
    running: VecDeque<JoinHandle<Result<PathBuf>>>,
}

impl Screenshots {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            latest: VecDeque::new(),
            running: VecDeque::new(),
        }
    }

    pub fn remember(&mut self, moment: Moment) {
        if self.latest.len() == MOST_REPLAYED {
            self.latest.pop_front();
        }
        self.latest.push_back(moment);
    }

    pub fn start(&mut self, document: &Document, size: [u32; 2], show: Option<Show>) {
        let (gpu, stage, name) = (self.gpu.clone(), document.stage().clone(), document.name());
        let frames = frames_in_trail(stage.scene.post.active().trail);
        let first = self.latest.len().saturating_sub(frames);
        let moments: Vec<Moment> = self.latest.range(first..).copied().collect();
        let options = RenderOptions {
            size,
            show,
            ..RenderOptions::default()
        };
        self.running.push_back(thread::spawn(move || {
            let picture = Renderer::new(&gpu, &stage, &options)?.render_last_of(&moments)?;
            write_new(&name, "png", |path| picture.save(path))
        }));
    }

    pub fn finished(&mut self) -> Option<Result<PathBuf>> {
        let thread = self.running.pop_front_if(|thread| thread.is_finished());
        thread.map(outcome)
    }
}

impl Drop for Screenshots {
    /// Quitting loses no screenshot.
    fn drop(&mut self) {
        let mut notices = super::notices::Notices::default();
        (self.running.drain(..)).for_each(|thread| notices.saved(outcome(thread)));
    }
}

fn outcome(thread: JoinHandle<Result<PathBuf>>) -> Result<PathBuf> {
    (thread.join()).unwrap_or_else(|_| Err(anyhow!("taking the screenshot crashed")))
}

/// How many frames it takes for the oldest to fade to nothing that shows.
fn frames_in_trail(share: f32) -> usize {
    const FADED: f32 = 1e-4;
    let weights = std::iter::successors(Some(1.0), |weight| Some(weight * share));
    let visible = weights.take(MOST_REPLAYED).filter(|&weight| weight > FADED);
    visible.count()
}

/// Claims the first free name like `party-001.png`, so that nothing is ever overwritten.
fn write_new(
    scene: &str,
    extension: &str,
    write: impl FnOnce(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let stem = Path::new(scene).file_stem().unwrap_or_default().display();
    let mut number = 0;
    let path = loop {
        number += 1;
        let path = PathBuf::from(format!("{stem}-{number:03}.{extension}"));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            claim => {
                claim.with_context(|| format!("cannot write {}", path.display()))?;
                break path;
            }
        }
    };
    write(&path).inspect_err(|_| drop(fs::remove_file(&path)))?;
    Ok(path)
}
