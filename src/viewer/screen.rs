//! The swapchain, and the renderer that is planned for it.

use std::cell::RefCell;
use std::sync::Arc;

use anyhow::{Context, Result};

use super::painter::{Overlay, Painter};
use super::state::{Experiment, State, Switches};
use super::timing::FrameTimes;
use crate::frame::{FRAMES_IN_FLIGHT, WindowImages};
use crate::gpu::{Surface, Swapchain};
use crate::renderer::{Destination, WindowFrame};
use crate::snapshot::Moment;
use crate::{Gpu, Plan, RenderOptions, Renderer, Stage, Synchronisation};

pub(super) struct Screen {
    /// First, so that dropping waits for the frames before what they use is freed.
    renderer: Option<Renderer>,
    painter: Painter,
    swapchain: Option<Swapchain>,
    surface: Arc<Surface>,
    pub gpu: Gpu,
    /// What the swapchain and the renderer were made for.
    pub switches: Switches,
    pub experiment: Experiment,
    window_size: [u32; 2],
    /// Of a new plan, before any was dropped.
    synchronisations: Option<Vec<Synchronisation>>,
}

impl Screen {
    pub fn new(gpu: Gpu, surface: Arc<Surface>, experiment: Experiment) -> Self {
        Self {
            renderer: None,
            painter: Painter::new(&gpu.device),
            swapchain: None,
            surface,
            gpu,
            switches: Switches::default(),
            window_size: [0, 0],
            experiment,
            synchronisations: None,
        }
    }

    pub fn size(&self) -> [u32; 2] {
        self.swapchain.as_ref().map_or([1, 1], |now| now.size)
    }

    /// Catches up with the window and the switches. False while there is nothing to draw on.
    pub fn fit(&mut self, window_size: [u32; 2], state: &mut State) -> Result<bool> {
        let (stage, old, new) = (state.document.stage(), self.switches, state.switches);
        let old_experiment = std::mem::replace(&mut self.experiment, state.experiment.clone());
        // Wayland never calls a swapchain out of date, so the sizes are compared too.
        let is_stale = self.swapchain.as_ref().is_none_or(|now| now.stale);
        if is_stale || window_size != self.window_size || new.vsync != old.vsync {
            let (target, last) = ((&self.gpu.device, &self.surface), self.swapchain.as_ref());
            let Some(next) =
                Swapchain::new(target, window_size, new.vsync, FRAMES_IN_FLIGHT, last)?
            else {
                return Ok(false);
            };
            let retired = self.swapchain.replace(next);
            let configured = self.configure(stage, new);
            // Only now have the framebuffers of its images gone.
            drop(retired);
            configured?;
            self.window_size = window_size;
        } else if (new.show, new.panel, &self.experiment) != (old.show, old.panel, &old_experiment)
            && let Err(error) = self.configure(stage, new)
        {
            state.notices.fail(&error);
            state.switches = old;
            (state.experiment, self.experiment) = (old_experiment.clone(), old_experiment);
        }
        self.switches = state.switches;
        Ok(true)
    }

    /// Plans the frame anew. After an error the old plan still serves.
    pub fn configure(&mut self, stage: &Stage, switches: Switches) -> Result<()> {
        let swapchain = self.swapchain.as_ref().context("the window has no area")?;
        let options = RenderOptions {
            size: swapchain.size,
            show: switches.show,
            timed: switches.panel,
            worst_case: self.experiment.worst_case && !self.experiment.dropped.is_empty(),
            ..RenderOptions::default()
        };
        let window = Destination::Window(WindowImages {
            format: swapchain.format,
            images: swapchain.images(),
        });
        // An unknown id is an error at the start. Later, some settings simply do not have it.
        let is_first = self.renderer.is_none();
        let whole = RefCell::new(Vec::new());
        let rewrite = |plan: Plan| {
            whole.replace(plan.syncs().to_vec());
            self.experiment
                .dropped
                .iter()
                .try_fold(plan, |plan, id| match plan.without(id) {
                    Err(_) if !is_first => Ok(plan),
                    less => less,
                })
        };
        match &mut self.renderer {
            Some(renderer) => renderer.configure_with(stage, &options, &window, &rewrite)?,
            none => {
                *none = Some(Renderer::with(
                    &self.gpu, stage, &options, &window, &rewrite,
                )?)
            }
        }
        self.synchronisations = Some(whole.into_inner());
        self.painter.forget_render_pass();
        Ok(())
    }

    /// Tells the panel of a new plan.
    pub fn describe(&mut self, state: &mut State) {
        if let (Some(all), Some(renderer)) = (self.synchronisations.take(), &self.renderer) {
            let Experiment {
                dropped,
                worst_case,
            } = &self.experiment;
            let is_simulated = *worst_case && all.iter().any(|sync| dropped.contains(sync.id()));
            state.simulation = is_simulated.then(|| renderer.simulation());
            state.synchronisations = all;
        }
    }

    /// Draws and presents one frame, unless the swapchain has no image to give.
    pub fn draw(
        &mut self,
        moment: &Moment,
        mut overlay: Overlay,
        before_present: impl FnOnce(),
    ) -> Result<Option<FrameTimes>> {
        self.painter.take_textures(&mut overlay);
        let (Some(renderer), Some(swapchain)) = (&mut self.renderer, &mut self.swapchain) else {
            return Ok(None);
        };
        // The frame before last frees its acquire semaphore and its panel's vertices too.
        let passes = renderer.wait_for_frame_index()?;
        let target = renderer.overlay_target().context("no window pass")?;
        self.painter.prepare(&overlay, &target, swapchain.format)?;
        let Some(image) = swapchain.acquire()? else {
            return Ok(None);
        };

        let painting = RefCell::new((&mut self.painter, Ok(())));
        let frame = WindowFrame {
            image: image.index,
            acquired: image.acquired,
            rendered: image.rendered,
            overlay: &|commands| {
                let (painter, painted) = &mut *painting.borrow_mut();
                *painted = painter.paint(commands, swapchain.size, &overlay);
            },
        };
        let recording = renderer.submit_to_window(moment, &frame)?;
        before_present();
        swapchain.present(image)?;
        painting.into_inner().1?;
        Ok(Some(FrameTimes { recording, passes }))
    }
}
