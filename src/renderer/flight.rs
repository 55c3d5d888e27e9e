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
use crate::passes::{contact_sheet, output};
use crate::plan::{Place, Plan};
use crate::snapshot::{Moment, Setup, Snapshot};
use crate::stage::Stage;

/// Where a frame's result goes.
#[derive(Clone)]
pub(crate) enum Destination {
    /// It stays on the GPU, as it would for a window: for timing.
    Nowhere,
    Host,
    /// The host gets a thumbnail of every image in its place.
    ContactSheet,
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

/// The buffer that the host reads, and the format and size of the image in it.
type Readback = (BufferId, vk::Format, [u32; 2]);

/// Adds all of a frame's passes, down to its way out.
fn declare(
    frame: &mut Frame<'_>,
    options: &RenderOptions,
    destination: &Destination,
) -> Result<Option<Readback>> {
    let result = recipe::add_passes(frame, options)?;
    let image = match destination {
        Destination::Nowhere => return Ok(None),
        Destination::Host => result,
        Destination::ContactSheet => contact_sheet::add(frame),
        Destination::Window(images) => {
            output::present(frame, result, images);
            return Ok(None);
        }
    };
    let buffer = output::read_back(frame, image);
    Ok(Some((buffer, frame.format_of(image), frame.size_of(image))))
}

fn less_dropped(plan: Plan, options: &RenderOptions) -> Result<Plan> {
    match &options.drop_sync {
        Some(id) => plan.without(id),
        None => Ok(plan),
    }
}

/// The plan that a flight would record, with no attachment allocated and no pipeline compiled.
pub(crate) fn plan_of(
    device: &Arc<Device>,
    stage: &Stage,
    options: &RenderOptions,
    destination: &Destination,
) -> Result<Plan> {
    let setup = Setup::new(stage, options.size);
    let mut uploads = Uploads::new(device)?;
    let assets = Assets::new(device, stage, &AssetCache::default(), &mut uploads)?;
    let mut frame = Frame::new(device, stage, &setup, &assets, &mut uploads);
    declare(&mut frame, options, destination)?;
    less_dropped(frame.plan(), options)
}

pub(super) struct Flight {
    /// First, so that dropping waits for the GPU before anything else is freed.
    turns: Vec<(Commands, Option<Timer>)>,
    pub frame: CompiledFrame,
    pub assets: Assets,
    _uploads: Uploads,
    readback: Option<Readback>,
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
        let readback = declare(&mut frame, options, destination)?;
        let plan = less_dropped(rewrite(frame.plan())?, options)?;
        let frame = frame.compile(plan, pipelines)?;

        let turn = |turn| {
            let timer = if options.timed {
                Timer::new(device, frame.plan.passes.len())?
            } else {
                None
            };
            Ok((Commands::new(device, &format!("frame {turn}"))?, timer))
        };
        let turns = (0..FRAMES_IN_FLIGHT).map(turn).collect::<Result<_>>()?;
        Ok(Self {
            turns,
            frame,
            assets,
            _uploads: uploads,
            readback,
            setup,
            stage: stage.clone(),
            submitted: 0,
        })
    }

    /// Waits for the frame with this number, or a later one in its turn.
    pub fn wait(&mut self, frame: usize) -> Result<()> {
        self.turns[frame % FRAMES_IN_FLIGHT].0.wait()
    }

    /// Records `repeats` frames into the next command buffer. Returns the time that took.
    pub fn record(
        &mut self,
        moment: &Moment,
        window: Option<&WindowFrame<'_>>,
        repeats: usize,
    ) -> Result<std::time::Duration> {
        let turn = self.submitted % FRAMES_IN_FLIGHT;
        // The one wait of the frame loop: for the frame before last, whose buffers these are.
        self.wait(turn)?;
        let started = std::time::Instant::now();
        let snapshot = Snapshot::new(&self.stage, &self.setup, moment);
        self.frame.fill_feeds(turn, &snapshot);

        let (commands, timer) = &mut self.turns[turn];
        commands.begin()?;
        for repeat in 0..repeats {
            timer.iter().for_each(|timer| timer.start(commands));
            let recording = Recording {
                commands,
                snapshot: &snapshot,
                assets: &self.assets,
                feed_slot: turn,
                turn: (turn + repeat) % FRAMES_IN_FLIGHT,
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
        Ok(started.elapsed())
    }

    /// Records as `record` does, and submits.
    pub fn submit(
        &mut self,
        moment: &Moment,
        window: Option<&WindowFrame<'_>>,
    ) -> Result<std::time::Duration> {
        let recording_time = self.record(moment, window, 1)?;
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
        let (commands, _) = &mut self.turns[self.submitted % FRAMES_IN_FLIGHT];
        commands.submit(&waits, &signals)?;
        self.submitted += 1;
        Ok(recording_time)
    }

    /// Waits for a frame that is still in flight, and takes its result from the host's buffer.
    pub fn picture(&mut self, frame: usize) -> Result<Picture> {
        self.wait(frame)?;
        let (buffer, format, size) = self
            .readback
            .ok_or_else(|| anyhow::anyhow!("this renderer does not read its frames back"))?;
        Ok(Picture::from_texels(
            format,
            size,
            self.frame.read(buffer, frame % FRAMES_IN_FLIGHT),
        ))
    }

    /// Waits for a frame that is still in flight, and gives each pass's milliseconds.
    pub fn pass_times(&mut self, frame: usize) -> Result<Option<Vec<f64>>> {
        self.wait(frame)?;
        Ok(self.turns[frame % FRAMES_IN_FLIGHT]
            .1
            .as_ref()
            .and_then(Timer::read))
    }
}
