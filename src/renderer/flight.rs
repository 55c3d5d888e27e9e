//! One configuration of a renderer, and its frames in flight.

use std::sync::Arc;

use anyhow::{Result, ensure};
use ash::vk;

use super::options::LARGEST_SIDE;
use super::timer::Timer;
use super::{Picture, RenderOptions, recipe};
use crate::frame::{
    AssetCache, Assets, BufferId, CompiledFrame, FRAMES_IN_FLIGHT, Frame, PipelineCache, Recording,
    Uploads, WindowImages,
};
use crate::gpu::{Commands, Device};
use crate::passes::output;
use crate::plan::{Place, Plan};
use crate::snapshot::{Moment, Setup, Snapshot};
use crate::stage::Stage;

/// Where a frame's result goes.
#[derive(Clone)]
pub(crate) enum Destination {
    /// It stays on the GPU, as it would for a window: for timing.
    Nowhere,
    Host,
    Window(WindowImages),
}

/// What one frame needs of a window.
pub(crate) struct WindowFrame<'a> {
    pub image: usize,
    /// Signalled by the acquire, and by the frame for the present.
    pub acquired: vk::Semaphore,
    pub rendered: vk::Semaphore,
    pub overlay: &'a dyn Fn(vk::CommandBuffer),
}

/// Changes a plan before it is compiled; `prove` attacks it this way.
pub(crate) type Rewrite<'a> = &'a dyn Fn(Plan) -> Result<Plan>;

pub(super) struct Flight {
    /// First, so that dropping waits for the GPU before anything else is freed.
    slots: Vec<(Commands, Option<Timer>)>,
    pub frame: CompiledFrame,
    pub assets: Assets,
    _uploads: Uploads,
    readback: Option<(BufferId, vk::Format)>,
    setup: Setup,
    pub stage: Stage,
    pub submitted: usize,
}

impl Flight {
    pub fn new(
        device: &Arc<Device>,
        stage: &Stage,
        (options, destination): (&RenderOptions, &Destination),
        (old_assets, pipelines): (&AssetCache, &mut PipelineCache),
        rewrite: Rewrite<'_>,
    ) -> Result<Self> {
        let [width, height] = options.size;
        let fits = |side| (1..=LARGEST_SIDE).contains(&side);
        ensure!(
            fits(width) && fits(height),
            "the size {width}x{height} is outside 1x1 to {LARGEST_SIDE}x{LARGEST_SIDE}"
        );
        let setup = Setup::new(stage, options.size);
        let mut uploads = Uploads::new(device)?;
        let assets = Assets::new(device, stage, old_assets, &mut uploads)?;

        let mut frame = Frame::new(device, stage, &setup, &assets, &mut uploads);
        let result = recipe::add_passes(&mut frame, options)?;
        let mut readback = None;
        match destination {
            Destination::Nowhere => {}
            Destination::Host => {
                readback = Some((
                    output::read_back(&mut frame, result),
                    frame.format_of(result),
                ))
            }
            Destination::Window(images) => output::present(&mut frame, result, images),
        }
        let mut plan = rewrite(frame.plan())?;
        if let Some(id) = &options.drop_sync {
            plan = plan.without(id)?;
        }
        let frame = frame.compile(plan, pipelines)?;

        let slot = |slot| {
            let timer = if options.timed {
                Timer::new(device, frame.plan.passes.len())?
            } else {
                None
            };
            Ok((Commands::new(device, &format!("frame {slot}"))?, timer))
        };
        let slots = (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?;
        Ok(Self {
            slots,
            frame,
            assets,
            _uploads: uploads,
            readback,
            setup,
            stage: stage.clone(),
            submitted: 0,
        })
    }

    /// Waits for the frame with this number, or a later one in its slot.
    pub fn wait(&mut self, frame: usize) -> Result<()> {
        self.slots[frame % FRAMES_IN_FLIGHT].0.wait()
    }

    /// Records `repeats` frames into one command buffer, and submits it.
    pub fn submit(
        &mut self,
        moment: &Moment,
        window: Option<&WindowFrame<'_>>,
        repeats: usize,
    ) -> Result<std::time::Duration> {
        let slot = self.submitted % FRAMES_IN_FLIGHT;
        // The one wait of the frame loop: for the frame before last, whose buffers these are.
        self.wait(slot)?;
        let started = std::time::Instant::now();
        let snapshot = Snapshot::new(&self.stage, &self.setup, moment);
        self.frame.fill_feeds(slot, &snapshot);

        let (commands, timer) = &mut self.slots[slot];
        commands.begin()?;
        for repeat in 0..repeats {
            timer.iter().for_each(|timer| timer.start(commands));
            let recording = Recording {
                commands,
                snapshot: &snapshot,
                assets: &self.assets,
                feed_slot: slot,
                slot: (slot + repeat) % FRAMES_IN_FLIGHT,
                window_image: window.map_or(0, |window| window.image),
                overlay: window.map_or(&|_| {}, |window| window.overlay),
                after_pass: &|pass| {
                    timer
                        .iter()
                        .for_each(|timer| timer.end_pass(commands, pass))
                },
            };
            commands.labelled("frame", || self.frame.record(&recording));
        }

        let (mut waits, mut signals) = (Vec::new(), Vec::new());
        for (sync, window) in self
            .frame
            .plan
            .syncs
            .iter()
            .filter_map(|sync| Some((sync, window?)))
        {
            let info = |semaphore, stages| {
                vk::SemaphoreSubmitInfo::default()
                    .semaphore(semaphore)
                    .stage_mask(stages)
            };
            match sync.place {
                Place::Wait(_) => waits.push(info(window.acquired, sync.dst.stages)),
                Place::Signal(_) => signals.push(info(window.rendered, sync.src.stages)),
                _ => {}
            }
        }
        let recording_time = started.elapsed();
        commands.submit(&waits, &signals)?;
        self.submitted += 1;
        Ok(recording_time)
    }

    /// Waits for a frame that is still in flight, and takes its result from the host's buffer.
    pub fn picture(&mut self, frame: usize) -> Result<Picture> {
        self.wait(frame)?;
        let (buffer, format) = self
            .readback
            .ok_or_else(|| anyhow::anyhow!("this renderer does not read its frames back"))?;
        Ok(Picture::from_texels(
            format,
            self.setup.size,
            self.frame.read(buffer, frame % FRAMES_IN_FLIGHT),
        ))
    }

    /// Waits for a frame that is still in flight, and gives each pass's milliseconds.
    pub fn pass_times(&mut self, frame: usize) -> Result<Option<Vec<f64>>> {
        self.wait(frame)?;
        Ok(self.slots[frame % FRAMES_IN_FLIGHT]
            .1
            .as_ref()
            .and_then(Timer::read))
    }
}
