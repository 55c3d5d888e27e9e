//! Records a frame file under the validation layer, for a second opinion.
//!
//! Each pass becomes a few commands that touch just what it declares. The layer judges commands
//! as they are recorded, so they are never submitted, and a broken frame starts no real race.

mod glsl;
mod objects;
mod pass;
mod stand_in;

use anyhow::{Result, ensure};
use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};
use serde::Serialize;

use super::FrameFile;
use crate::Gpu;
use crate::frame::{Steps, barriers};
use crate::gpu::Commands;
use crate::plan::{Hazard, Place, Plan, Scope, Subject, Synchronisation, Use};
use crate::study::gist;
pub(crate) use glsl::Shaders;
use objects::Objects;
use pass::StandIn;

/// What the validation layer says of a frame. Its fields are keys of `check --confirm --json`.
#[derive(Debug, Serialize)]
pub(crate) struct Verdict {
    pub device: String,
    pub hazards: Vec<String>,
    /// Wrong layouts, invalid barriers, and whatever else it objects to.
    pub errors: Vec<String>,
    /// Whether the frame has steps that no command buffer holds: the host's, or the display's.
    pub partly_unseen: bool,
}

impl FrameFile {
    /// `gpu` must be under validation. An invalid barrier reaches the driver as it is written,
    /// so only the command line offers this.
    pub(crate) fn confirm(&self, gpu: &Gpu, shaders: &mut Shaders) -> Result<Verdict> {
        let (device, log) = (&gpu.device, gpu.validation_log());
        ensure!(
            device.instance.validates(),
            "there is no validation layer to ask"
        );
        log.silence();
        log.take();
        let plan = &stand_in::plan(&self.plan, device)?;
        let objects = Objects::new(device, plan)?;
        let steps = Steps::new(device, plan, |id| objects.attachment_views(id), |_| false)?;
        let stand_in = |pass| StandIn::new(device, plan, pass, &objects, &steps, shaders);
        let passes = (0..plan.passes.len())
            .map(stand_in)
            .collect::<Result<Vec<_>>>()?;

        let mut commands = Commands::new(device, "frame file", 1)?;
        let mut record = |prologue: Option<&Plan>| {
            commands.begin()?;
            for frame in 0..if plan.repeats { 2 } else { 1 } {
                let handle = |id| objects.handle(id, frame);
                prologue.inspect(|prologue| {
                    barriers::record(&commands, prologue, Place::Before(frame), handle)
                });
                let pass =
                    |pass: usize, _: Option<&_>| passes[pass].record(&commands, &objects, frame);
                steps.record(&commands, plan, 0..plan.steps.len(), frame, handle, pass);
                barriers::record(&commands, plan, Place::Before(plan.passes.len()), handle);
            }
            anyhow::Ok(log.take())
        };
        let is_hazard = |message: &String| message.contains("SYNC-HAZARD");
        let (hazards, mut errors): (Vec<_>, Vec<_>) =
            record(None)?.into_iter().partition(is_hazard);
        // Until it is submitted, the layer takes any first layout on trust. A second recording
        // gives each image one, which as a write would have disturbed the hazards.
        errors.extend(
            record(Some(&prologue(plan)))?
                .into_iter()
                .filter(|message| !is_hazard(message)),
        );

        let is_outside = |usage| matches!(usage, Use::HostRead | Use::Acquire | Use::Present);
        Ok(Verdict {
            device: gpu.info().name.clone(),
            hazards: gists(&hazards),
            errors: gists(&errors),
            partly_unseen: plan
                .accesses
                .iter()
                .flatten()
                .any(|access| is_outside(access.usage)),
        })
    }
}

fn gists(messages: &[String]) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let gists = messages.iter().map(|message| gist(message));
    gists.filter(|gist| seen.insert(gist.clone())).collect()
}

/// A plan with only barriers, at `Place::Before` each frame's number, that put its new images in
/// their first layouts. `UNDEFINED` cannot be reached, so a layout that the file never names stands for it.
fn prologue(plan: &Plan) -> Plan {
    let everything = Scope::new(S::ALL_COMMANDS, A::MEMORY_READ | A::MEMORY_WRITE);
    let mut prologue = plan.clone();
    prologue.syncs.clear();
    for id in plan
        .resource_ids()
        .filter(|&id| plan.resource(id).size().is_some())
    {
        let subjects = plan.syncs.iter().flat_map(|sync| &sync.subjects);
        let mut named: Vec<L> = subjects
            .filter(|subject| subject.resource == id)
            .map(|subject| subject.old_layout)
            .collect();
        named.extend(
            plan.users(id, 0..plan.passes.len())
                .map(|(_, access)| access.layout),
        );
        let spare = [
            L::TRANSFER_SRC_OPTIMAL,
            L::TRANSFER_DST_OPTIMAL,
            L::SHADER_READ_ONLY_OPTIMAL,
            L::GENERAL,
        ];
        let layout = match plan.start_layouts[id.0] {
            L::UNDEFINED | L::PREINITIALIZED => {
                spare.into_iter().find(|layout| !named.contains(layout))
            }
            declared => Some(declared),
        };
        for frame in 0..objects::copies(plan, id) {
            prologue.syncs.extend(layout.map(|layout| Synchronisation {
                subjects: vec![Subject::new(
                    &plan.resources,
                    id,
                    [L::UNDEFINED, layout],
                    Hazard::WriteAfterWrite,
                    0,
                )],
                ..Synchronisation::new(Place::Before(frame), everything, everything)
            }));
        }
    }
    prologue
}
