//! One configuration of a renderer, and its frames in flight.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use ash::vk;

use super::assets::{AssetCache, Assets};
use super::options::LARGEST_SIDE;
use super::timer::Timer;
use super::{Picture, RenderOptions, recipe, support};
use crate::ErrorKind;
use crate::frame::{BufferId, Cache, CompiledFrame, FRAMES_IN_FLIGHT, Recording, WindowImages};
use crate::gpu::{Commands, Device, DrawCount, Semaphores};
use crate::passes::{Frame, contact_sheet, output};
use crate::plan::{Place, Plan};
use crate::snapshot::{Moment, Past, Setup, Snapshot};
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
pub(super) fn declare(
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

fn plan(frame: &Frame<'_>) -> Result<Plan> {
    ErrorKind::Unsupported.around(|| support::check(frame.device, frame.stage, frame.setup))?;
    frame.plan(frame.stage.scene.render.style())
}

fn less_dropped(plan: Plan, options: &RenderOptions) -> Result<Plan> {
    match &options.drop_sync {
        Some(id) => plan.without(id),
        None => Ok(plan),
    }
}

/// The plan that a renderer would record, with nothing allocated and no pipeline compiled.
pub(crate) fn plan_of(
    device: &Device,
    stage: &Stage,
    options: &RenderOptions,
    destination: &Destination,
) -> Result<Plan> {
    let setup = support::setup_for(device, stage, options);
    let mut frame = Frame::new(device, stage, &setup);
    declare(&mut frame, options, destination)?;
    less_dropped(plan(&frame)?, options)
}

/// What each frame in flight has to itself, besides its host buffers.
struct PerFrame {
    commands: Commands,
    timer: Option<Timer>,
}

pub(super) struct FramesInFlight {
    /// By frame index. First, so that dropping waits for the GPU before anything else is freed.
    per_frame: Vec<PerFrame>,
    pub frame: CompiledFrame<Snapshot>,
    pub assets: Assets,
    readback: Option<Readback>,
    pub setup: Setup,
    /// What the frames submitted so far have left on the GPU.
    pub past: Past,
    pub stage: Stage,
    /// The number of the next frame.
    pub submitted: usize,
}

impl FramesInFlight {
    pub fn new(
        device: &Arc<Device>,
        stage: &Stage,
        (options, destination): (&RenderOptions, &Destination),
        (old_assets, cache): (&AssetCache, &mut Cache),
        rewrite: Rewrite<'_>,
    ) -> Result<Self> {
        let [width, height] = options.size;
        let fits = |side| (1..=LARGEST_SIDE).contains(&side);
        ensure!(
            fits(width) && fits(height),
            "the size {width}x{height} is outside 1x1 to {LARGEST_SIDE}x{LARGEST_SIDE}"
        );
        let setup = support::setup_for(device, stage, options);
        let mut frame = Frame::new(device, stage, &setup);
        let readback = declare(&mut frame, options, destination)?;
        let mut plan = less_dropped(rewrite(plan(&frame)?)?, options)?;
        if options.worst_case {
            plan = frame.plan_worst_case(&plan)?;
        }
        let assets = Assets::new(device, stage, old_assets, cache.blank_texture())?;
        let frame = CompiledFrame::new(frame.graph, plan, assets.imports.clone(), cache)?;

        let per_frame = |index| {
            let timer = options
                .timed
                .then(|| Timer::new(device, frame.plan.passes.len()));
            Ok(PerFrame {
                commands: Commands::new(
                    device,
                    &format!("frame {index}"),
                    frame.plan.batches().len(),
                )?,
                timer: timer.transpose()?.flatten(),
            })
        };
        Ok(Self {
            per_frame: (0..FRAMES_IN_FLIGHT)
                .map(per_frame)
                .collect::<Result<_>>()?,
            frame,
            assets,
            readback,
            setup,
            past: Past::default(),
            stage: stage.clone(),
            submitted: 0,
        })
    }

    /// Waits for the frame with this number, or a later one with the same frame index.
    pub fn wait(&mut self, frame: usize) -> Result<()> {
        self.per_frame[frame % FRAMES_IN_FLIGHT].commands.wait()
    }

    /// Records the next `count` frames, all with the commands of the first. Returns the time
    /// that took, and what they would leave. One frame gets a command buffer for each batch; several share one.
    pub fn record(
        &mut self,
        moment: &Moment,
        window: Option<&WindowFrame<'_>>,
        count: usize,
    ) -> Result<(Duration, Past)> {
        let frame_index = self.submitted % FRAMES_IN_FLIGHT;
        // The one wait of the frame loop: for the frame before last, whose buffers these are.
        self.wait(frame_index)?;
        let started = Instant::now();
        let snapshot = Snapshot::new(&self.stage, &self.setup, moment, &self.past);
        self.frame.fill_host_buffers(frame_index, &snapshot);

        let PerFrame { commands, timer } = &mut self.per_frame[frame_index];
        commands.begin()?;
        for later in 0..count {
            timer.iter().for_each(|timer| timer.start(commands));
            let recording = Recording {
                commands,
                data: &snapshot,
                frame_index: (frame_index + later) % FRAMES_IN_FLIGHT,
                window_image: window.map_or(later, |window| window.image),
                overlay: window.map_or(&|_| {}, |window| window.overlay),
                after_pass: &|commands, pass| {
                    timer
                        .iter()
                        .for_each(|timer| timer.end_pass(commands, pass))
                },
            };
            for steps in self.frame.plan.batches() {
                if steps.start > 0 && count == 1 {
                    commands.next_batch()?;
                }
                commands.labelled("frame", || self.frame.record(steps, &recording));
            }
        }
        Ok((started.elapsed(), snapshot.into()))
    }

    /// Records one frame as `record` does, and submits it.
    pub fn submit(
        &mut self,
        moment: &Moment,
        window: Option<&WindowFrame<'_>>,
    ) -> Result<Duration> {
        let (recording_time, past) = self.record(moment, window, 1)?;
        let semaphores = semaphores(&self.frame.plan, window);
        self.per_frame[self.submitted % FRAMES_IN_FLIGHT]
            .commands
            .submit(&semaphores)?;
        self.submitted += 1;
        self.past = past;
        Ok(recording_time)
    }

    /// The draw counts of a frame that is still in flight.
    pub fn draws(&self, frame: usize) -> DrawCount {
        let commands = &self.per_frame[frame % FRAMES_IN_FLIGHT].commands;
        commands.draws.get()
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
        let timer = &self.per_frame[frame % FRAMES_IN_FLIGHT].timer;
        Ok(timer.as_ref().and_then(Timer::read))
    }
}

/// What each of the plan's batches waits for and signals.
fn semaphores(plan: &Plan, window: Option<&WindowFrame<'_>>) -> Vec<Semaphores> {
    let info = |semaphore, stages| {
        vk::SemaphoreSubmitInfo::default()
            .semaphore(semaphore)
            .stage_mask(stages)
    };
    let of_batch = |steps: std::ops::Range<usize>| {
        let has = |pass| {
            plan.steps[steps.clone()]
                .iter()
                .any(|step| step.passes.contains(&pass))
        };
        let mut batch = Semaphores::default();
        for sync in &plan.syncs {
            match (sync.place, window) {
                (Place::Wait(pass), Some(window)) if has(pass) => {
                    batch.waits.push(info(window.acquired, sync.dst.stages))
                }
                (Place::Signal(pass), Some(window)) if has(pass) => {
                    batch.signals.push(info(window.rendered, sync.src.stages))
                }
                _ => {}
            }
        }
        batch
    };
    plan.batches().into_iter().map(of_batch).collect()
}
