//! The options that every command which draws a scene takes.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::import::is_model;
use crate::renderer::LARGEST_SIDE;
use crate::scene::Lighting;
use crate::{Gpu, GpuOptions, Loader, RenderOptions, Scene, Show, Stage, ValidationLog};

#[derive(Args, Clone)]
pub(super) struct Common {
    /// A built-in scene, a .toml scene, or a model (.obj, .gltf, .glb, .ply, .stl)
    #[arg(default_value = "party")]
    pub scene: PathBuf,
    /// The picture's size in pixels [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    pub size: Option<[u32; 2]>,
    /// Short for --set render.lighting=MODE
    #[arg(long, value_name = "MODE", value_parser = named(Lighting::ALL, Lighting::name))]
    pub lighting: Option<Lighting>,
    /// Replace the mesh of the scene's first object
    #[arg(long, value_name = "FILE")]
    pub model: Option<PathBuf>,
    /// Add this many moving lights, sized to fit the scene
    #[arg(long, value_name = "N")]
    pub lights: Option<u32>,
    /// Override a scene key, as in swarm.0.count=4096; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_assignment)]
    pub set: Vec<String>,
    /// Animation time
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = parse_finite, allow_negative_numbers = true)]
    pub time: f64,
    /// Show a buffer in place of the picture
    #[arg(long, value_name = "NAME", value_parser = named(Show::ALL, Show::name))]
    pub show: Option<Show>,
    /// A device's index, or part of its name [default: discrete, then integrated, then CPU]
    #[arg(long, value_name = "TEXT")]
    pub device: Option<String>,
    /// Run under the Khronos validation layer; any message makes the exit status 1
    #[arg(long)]
    pub validate: bool,
    /// Leave out one synchronisation of `afterglow explain`, to see what breaks
    #[arg(long, value_name = "ID")]
    pub drop_sync: Option<String>,
}

impl Common {
    /// The scene, with the overrides applied.
    pub fn open_scene(&self) -> Result<Scene> {
        let mut scene = Scene::open(&self.scene)?;
        self.apply_overrides(&mut scene)?;
        Ok(scene)
    }

    pub fn apply_overrides(&self, scene: &mut Scene) -> Result<()> {
        if let Some(model) = &self.model {
            scene.set_model(model);
        }
        if let Some(count) = self.lights {
            scene.add_moving_lights(count, is_model(&self.scene));
        }
        for assignment in &self.set {
            scene.set(assignment)?;
        }
        scene.render.lighting = self.lighting.unwrap_or(scene.render.lighting);
        Ok(())
    }

    pub fn load_stage(&self) -> Result<Stage> {
        self.load_stage_with(Loader::default())
    }

    pub fn load_stage_with(&self, mut loader: Loader) -> Result<Stage> {
        let stage = loader.open(&self.scene, &|scene| self.apply_overrides(scene));
        drop(loader);
        crate::heap::release_freed_memory();
        stage
    }

    pub fn size(&self) -> [u32; 2] {
        self.size.unwrap_or(RenderOptions::default().size)
    }

    pub fn render_options(&self) -> RenderOptions {
        RenderOptions {
            size: self.size(),
            show: self.show,
            drop_sync: self.drop_sync.clone(),
            ..RenderOptions::default()
        }
    }

    pub fn gpu_options(&self) -> GpuOptions {
        GpuOptions {
            device: self.device.clone(),
            validate: self.validate,
        }
    }

    /// Opens the device for `work`. Fails if validation spoke, up to and including its closing.
    pub fn with_gpu<T>(&self, work: impl FnOnce(&Gpu) -> Result<T>) -> Result<T> {
        let gpu = Gpu::new(&self.gpu_options())?;
        let log = gpu.validation_log();
        let result = work(&gpu)?;
        drop(gpu);
        ensure_silent(&log)?;
        Ok(result)
    }
}

pub(super) fn ensure_silent(log: &ValidationLog) -> Result<()> {
    let count = log.take().len();
    ensure!(
        count == 0,
        "validation reported {count} message{}",
        if count == 1 { "" } else { "s" }
    );
    Ok(())
}

fn named<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        all.iter()
            .copied()
            .find(|&value| name(value) == text)
            .context("unknown name")
    })
}

pub(super) fn parse_size(text: &str) -> Result<[u32; 2]> {
    let side = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|side| (1..=LARGEST_SIDE).contains(side))
    };
    let size = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.with_context(|| {
        format!("expected a width and a height from 1 to {LARGEST_SIDE}, as in 1280x720")
    })
}

pub(super) fn parse_finite(text: &str) -> Result<f64> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .context("expected a finite number")
}

pub(super) fn parse_assignment(text: &str) -> Result<String> {
    ensure!(
        text.contains('='),
        "expected KEY=VALUE, as in swarm.0.count=4096"
    );
    Ok(text.to_owned())
}
