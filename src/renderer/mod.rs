//! Chooses a frame's passes, records their plan, and keeps frames in flight.

pub(crate) mod assets;
mod in_flight;
mod options;
mod picture;
mod recipe;
#[cfg(test)]
mod shader_tests;
mod support;
#[cfg(test)]
mod tests;
mod texture_sampler;
mod timer;

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::Result;

use crate::frame::{Cache, FRAMES_IN_FLIGHT, SIMULATED};
use crate::gpu::{DrawCount, Gpu, RenderTarget};
use crate::passes::shadows;
use crate::plan::{Lifetime, PassKind, Plan};
use crate::scene::{Exposure, Lighting};
use crate::snapshot::{JITTERS, Moment, warn_if_empty};
use crate::stage::Stage;
use assets::AssetCache;
use in_flight::FramesInFlight;
pub(crate) use in_flight::{Destination, Rewrite, WindowFrame, plan_of};
pub(crate) use options::LARGEST_SIDE;
pub use options::{Output, RenderOptions, Show};
pub use picture::Picture;
pub(crate) use picture::file_format;
pub(crate) use recipe::MOST_HALF_FLOAT_BLENDS;
#[cfg(feature = "opengl")]
pub(crate) use {recipe::add_passes, support::setup_for};

/// Renders one stage at one size, as many times as it is asked to.
pub struct Renderer {
    frames: FramesInFlight,
    /// After the frames, which use what it holds.
    cache: Cache,
    gpu: Gpu,
    aspect: f32,
    previous_time: Option<f64>,
}

impl Renderer {
    /// Uploads the stage, plans the frame and compiles its pipelines.
    pub fn new(gpu: &Gpu, stage: &Stage, options: &RenderOptions) -> Result<Self> {
        let renderer = Self::with(gpu, stage, options, &Destination::Host, &Ok)?;
        warn_if_empty(stage, options.size);
        Ok(renderer)
    }

    pub(crate) fn with(
        gpu: &Gpu,
        stage: &Stage,
        options: &RenderOptions,
        destination: &Destination,
        rewrite: Rewrite<'_>,
    ) -> Result<Self> {
        warn_of_ignored_settings(stage);
        let mut cache = Cache::new(&gpu.device)?;
        let frames = FramesInFlight::new(
            &gpu.device,
            stage,
            (options, destination),
            (&AssetCache::default(), &mut cache),
            rewrite,
        )?;
        Ok(Self {
            frames,
            cache,
            gpu: gpu.clone(),
            aspect: aspect(options),
            previous_time: None,
        })
    }

    /// Changes the stage or the options, keeping the meshes, textures and pipelines that
    /// still serve. Trail and automatic exposure start afresh. After an error nothing has changed.
    pub fn configure(&mut self, stage: &Stage, options: &RenderOptions) -> Result<()> {
        self.configure_with(stage, options, &Destination::Host, &Ok)
    }

    /// When this succeeds, the GPU has finished all earlier frames.
    pub(crate) fn configure_with(
        &mut self,
        stage: &Stage,
        options: &RenderOptions,
        destination: &Destination,
        rewrite: Rewrite<'_>,
    ) -> Result<()> {
        if stage.scene.render != self.frames.stage.scene.render {
            warn_of_ignored_settings(stage);
        }
        let caches = (&self.frames.assets.cache, &mut self.cache);
        self.frames = FramesInFlight::new(
            &self.gpu.device,
            stage,
            (options, destination),
            caches,
            rewrite,
        )?;
        (self.aspect, self.previous_time) = (aspect(options), None);
        Ok(())
    }

    /// The plan that every frame records.
    pub fn plan(&self) -> &Plan {
        &self.frames.frame.plan
    }

    /// Renders the scene as it is at `time` seconds, and waits for the result.
    ///
    /// Trail, automatic exposure and TAA go on from the frame before, unless time has gone back.
    /// When they start afresh, TAA first draws as many frames as it needs to settle.
    pub fn render(&mut self, time: f64) -> Result<Picture> {
        self.submit_at(time)?;
        self.frames.picture(self.frames.submitted - 1)
    }

    /// Renders a frame for each of `times` and hands it to `each` with its index, while
    /// the GPU is at work on the next.
    pub fn render_each(
        &mut self,
        times: impl IntoIterator<Item = f64>,
        mut each: impl FnMut(usize, Picture) -> Result<()>,
    ) -> Result<()> {
        let (mut in_flight, mut delivered) = (VecDeque::new(), 0);
        let mut times = times.into_iter();
        loop {
            let next = times.next().map(|time| self.moment(time)).transpose()?;
            // Settling takes the buffers of every frame in flight.
            let kept = match &next {
                Some(moment) if self.frames_for(moment) == 1 => FRAMES_IN_FLIGHT - 1,
                _ => 0,
            };
            for frame in in_flight.drain(..in_flight.len().saturating_sub(kept)) {
                each(delivered, self.frames.picture(frame)?)?;
                delivered += 1;
            }
            let Some(moment) = next else { return Ok(()) };
            self.submit(&moment)?;
            in_flight.push_back(self.frames.submitted - 1);
        }
    }

    /// How often `moment` is drawn. One that starts afresh may need several frames to settle.
    fn frames_for(&self, moment: &Moment) -> u32 {
        let (setup, exposure) = (&self.frames.setup, self.frames.stage.scene.post.exposure);
        match moment.elapsed {
            None if setup.is_jittered => JITTERS,
            // The resolve goes by the exposure of the frame before.
            None if setup.samples > 1 && exposure == Exposure::Auto => 2,
            _ => 1,
        }
    }

    /// What a worst case simulates, in a sentence.
    pub(crate) fn simulation(&self) -> String {
        let passes = &self.plan().passes;
        let corruptions = passes
            .iter()
            .enumerate()
            .filter(|(_, pass)| pass.name.starts_with(SIMULATED));
        let corruptions = Vec::from_iter(corruptions.filter_map(|(index, pass)| {
            let resource = pass.uses[0].resource;
            let mut later = self
                .plan()
                .users(resource, index..passes.len())
                .map(|(user, _)| &passes[user].name);
            let victim = later
                .find(|name| !name.starts_with(SIMULATED))
                .map_or("the next frame".to_owned(), |name| format!("`{name}`"));
            Some(format!(
                "`{}` before {victim}",
                self.plan().resources.get(resource.0)?.name
            ))
        }));
        match &corruptions[..] {
            [] => "the model finds nothing that this allows to go wrong".to_owned(),
            _ => format!(
                "this is a simulation of what is allowed, not what the driver did: stale contents in {}",
                corruptions.join(", ")
            ),
        }
    }

    /// Whether a picture depends on those before it. Kept shadow maps do not change it.
    pub(crate) fn has_history(&self) -> bool {
        let mut kept = self
            .plan()
            .resources
            .iter()
            .filter(|resource| resource.lifetime == Lifetime::Persistent);
        kept.any(|resource| !resource.name.starts_with(shadows::ATLAS))
    }

    /// The stage's own camera at `time`, going on from the frame before.
    pub(crate) fn moment(&mut self, time: f64) -> Result<Moment> {
        anyhow::ensure!(
            time.is_finite(),
            "the time {time} is not a finite number of seconds"
        );
        let elapsed = self
            .previous_time
            .replace(time)
            .map(|previous| (time - previous) as f32);
        Ok(Moment {
            camera: self.frames.stage.camera_at(self.aspect, time),
            time,
            elapsed: elapsed.filter(|&seconds| seconds >= 0.0),
        })
    }

    /// Starts a frame without waiting for it. Returns the CPU's time to prepare and record it.
    pub(crate) fn submit(&mut self, moment: &Moment) -> Result<Duration> {
        if moment.elapsed.is_none() {
            self.frames.past.temporal = None;
        }
        (0..self.frames_for(moment))
            .map(|_| self.frames.submit(moment, None))
            .sum()
    }

    /// Draws just one frame, and waits for it.
    #[cfg_attr(
        target_os = "macos",
        allow(dead_code, reason = "macOS has no `capture`")
    )]
    pub(crate) fn render_unsettled(&mut self, moment: &Moment) -> Result<()> {
        self.frames.submit(moment, None)?;
        self.finish().map(drop)
    }

    pub(crate) fn submit_at(&mut self, time: f64) -> Result<Duration> {
        let moment = self.moment(time)?;
        self.submit(&moment)
    }

    /// Renders `moments` in turn, the first afresh, and waits for the picture of the last.
    pub(crate) fn render_last_of(&mut self, moments: &[Moment]) -> Result<Picture> {
        anyhow::ensure!(!moments.is_empty(), "there is no frame to render yet");
        for (index, moment) in moments.iter().enumerate() {
            let elapsed = moment.elapsed.filter(|_| index > 0);
            self.submit(&Moment { elapsed, ..*moment })?;
        }
        self.frames.picture(self.frames.submitted - 1)
    }

    /// Starts a frame that draws to the window.
    pub(crate) fn submit_to_window(
        &mut self,
        moment: &Moment,
        window: &WindowFrame<'_>,
    ) -> Result<Duration> {
        let elapsed = moment.elapsed.filter(|_| self.frames.submitted > 0);
        self.frames
            .submit(&Moment { elapsed, ..*moment }, Some(window))
    }

    /// Records one or two frames into a single command buffer, where validation sees between
    /// them. It is never submitted, so a broken plan cannot harm the GPU.
    pub(crate) fn record_without_submitting(&mut self, time: f64, frames: usize) -> Result<()> {
        let moment = self.moment(time)?;
        self.frames
            .record(&moment, None, frames.min(FRAMES_IN_FLIGHT))
            .map(drop)
    }

    /// Waits for the frame that last had the next frame's index, and returns its pass times.
    pub(crate) fn wait_for_frame_index(&mut self) -> Result<PassTimes> {
        self.pass_times(self.frames.submitted.checked_sub(FRAMES_IN_FLIGHT))
    }

    /// Waits for every frame in flight. Returns the pass times of the last.
    pub(crate) fn finish(&mut self) -> Result<PassTimes> {
        (0..FRAMES_IN_FLIGHT).try_for_each(|index| self.frames.wait(index))?;
        self.pass_times(self.frames.submitted.checked_sub(1))
    }

    fn pass_times(&mut self, frame: Option<usize>) -> Result<PassTimes> {
        let times = frame
            .map(|frame| self.frames.pass_times(frame))
            .transpose()?
            .flatten()
            .unwrap_or_default();
        let passes = self
            .plan()
            .passes
            .iter()
            .zip(times)
            .filter(|(pass, _)| pass.kind != PassKind::Outside);
        Ok(passes
            .map(|(pass, milliseconds)| (pass.name.clone(), milliseconds))
            .collect())
    }

    /// The draw counts of the last frame, in all its passes.
    pub(crate) fn draws(&self) -> DrawCount {
        self.frames.draws(self.frames.submitted.saturating_sub(1))
    }

    /// What an overlay's pipelines draw into.
    pub(crate) fn overlay_target(&self) -> Option<RenderTarget> {
        self.frames.frame.overlay_target()
    }
}

/// Each pass's name and milliseconds on the GPU; empty unless the options ask for timing.
pub(crate) type PassTimes = Vec<(String, f64)>;

fn aspect(options: &RenderOptions) -> f32 {
    options.size[0] as f32 / options.size[1] as f32
}

fn warn_of_ignored_settings(stage: &Stage) {
    let settings = &stage.scene.render;
    if settings.ssao && settings.lighting == Lighting::Forward {
        log::warn!("forward lighting has no G-buffer, so it goes without SSAO");
    }
    if settings.threads > 1 && settings.lighting == Lighting::Forward {
        log::warn!("forward lighting has no geometry subpass, so it ignores render.threads");
    }
}
