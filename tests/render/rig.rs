//! A renderer under validation, which fails its test on any message.

use std::path::Path;

use afterglow::scene::Lighting;
use afterglow::{
    Gpu, GpuOptions, Loader, Output, RenderOptions, Renderer, Scene, Show, ValidationLog,
};

use crate::raster::{Raster, Size};
use crate::reference::Expected;

/// Reads a scene whose paths are absolute.
pub fn scene(toml: &str) -> Scene {
    Scene::from_toml(toml, Path::new("")).unwrap()
}

/// A copy of `scene` with assignments as `--set` takes them.
pub fn with(scene: &Scene, assignments: &[&str]) -> Scene {
    let mut scene = scene.clone();
    for assignment in assignments {
        scene.set(assignment).unwrap();
    }
    scene
}

/// The scene in each lighting mode, merged and split, with a name for messages.
pub fn variants(scene: &Scene) -> impl Iterator<Item = (String, Scene)> {
    Lighting::ALL.iter().flat_map(move |&mode| {
        [("merged", true), ("split", false)].map(|(passes, subpasses)| {
            let mut scene = scene.clone();
            (scene.render.lighting, scene.render.subpasses) = (mode, subpasses);
            (format!("{}, {passes}", mode.name()), scene)
        })
    })
}

/// The scene in each lighting mode.
pub fn modes(scene: &Scene) -> impl Iterator<Item = (String, Scene)> {
    variants(scene).filter(|(_, scene)| scene.render.subpasses)
}

pub struct Rig {
    loader: Loader,
    renderer: Option<Renderer>,
    gpu: Gpu,
    /// Last, so that it is dropped after the device and sees its leaks.
    witness: Witness,
}

struct Witness(ValidationLog);

impl Witness {
    fn assert_silent(&self) {
        let messages = self.0.take();
        assert!(messages.is_empty(), "validation: {messages:#?}");
    }
}

impl Drop for Witness {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.assert_silent();
        }
    }
}

impl Rig {
    pub fn new() -> Self {
        let mut options = GpuOptions::default();
        options.validate = true;
        let gpu = Gpu::new(&options).unwrap();
        Self {
            loader: Loader::default(),
            renderer: None,
            witness: Witness(gpu.validation_log()),
            gpu,
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// Of the last frame.
    pub fn plan(&self) -> &afterglow::Plan {
        self.renderer.as_ref().unwrap().plan()
    }

    /// One frame for each of `times`, in flight together.
    pub fn frames(
        &mut self,
        scene: &Scene,
        size: Size,
        (output, show): (Output, Option<Show>),
        times: &[f64],
    ) -> Vec<Raster> {
        let stage = self.loader.load(scene).unwrap();
        let mut options = RenderOptions::default();
        (options.size, options.output, options.show) = (size, output, show);
        let renderer = match &mut self.renderer {
            Some(renderer) => {
                renderer.configure(&stage, &options).unwrap();
                renderer
            }
            none => none.insert(Renderer::new(&self.gpu, &stage, &options).unwrap()),
        };
        let mut frames = Vec::new();
        let keep = |_, picture| {
            frames.push(Raster::from(&picture));
            Ok(())
        };
        renderer.render_each(times.iter().copied(), keep).unwrap();
        self.witness.assert_silent();
        frames
    }

    pub fn radiance(&mut self, scene: &Scene, size: Size) -> Raster {
        self.frames(scene, size, RADIANCE, &[0.0]).remove(0)
    }

    /// The finished picture, from 0 to 1.
    pub fn picture(&mut self, scene: &Scene, size: Size) -> Raster {
        self.frames(scene, size, PICTURE, &[0.0]).remove(0)
    }

    /// The raw values of a buffer.
    pub fn buffer(&mut self, scene: &Scene, size: Size, show: Show) -> Raster {
        self.frames(scene, size, (Output::Radiance, Some(show)), &[0.0])
            .remove(0)
    }

    /// Holds each lighting mode to the CPU's picture.
    #[track_caller]
    pub fn check_modes(&mut self, scene: &Scene, size: Size) {
        let expected = Expected::radiance(scene, size, 0.0);
        for (name, scene) in modes(scene) {
            expected.assert_matches(&self.radiance(&scene, size), &name);
        }
    }

    /// Holds each lighting mode, merged and split, to the CPU's picture. Three frames use
    /// each slot in flight, and one of them twice.
    #[track_caller]
    pub fn check_variants(&mut self, scene: &Scene, size: Size) {
        let expected = Expected::radiance(scene, size, 0.0);
        for (name, scene) in variants(scene) {
            for frame in self.frames(&scene, size, RADIANCE, &[0.0; 3]) {
                expected.assert_matches(&frame, &name);
            }
        }
    }
}

pub const RADIANCE: (Output, Option<Show>) = (Output::Radiance, None);
pub const PICTURE: (Output, Option<Show>) = (Output::Picture, None);
