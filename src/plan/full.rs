//! The blunt way: everything waits for everything.

use ash::vk::{AccessFlags2 as A, PipelineStageFlags2 as S};

use super::masks::{ALL_MEMORY, ATTACHMENT_ACCESSES, FRAMEBUFFER};
use super::{Place, Plan, Scope, Subject, Synchronisation, Use};

const QUEUE: Scope = Scope::new(S::ALL_COMMANDS, ALL_MEMORY);
/// A subpass has only graphics stages.
const SUBPASS: Scope = Scope::new(S::ALL_GRAPHICS, ALL_MEMORY);
/// Inside a rendering instance, a barrier can order only a pixel's own attachments.
const INSTANCE: Scope = Scope::new(FRAMEBUFFER, ATTACHMENT_ACCESSES);

/// Puts the widest legal synchronisation ahead of every pass. Of the planner's own barriers
/// only the layout changes are then left, and they are widened too.
pub(super) fn widen(plan: &Plan, planned: Vec<Synchronisation>) -> Vec<Synchronisation> {
    let mut syncs: Vec<Synchronisation> = Vec::new();
    for pass in 0..plan.passes.len() {
        let step = plan.step_of(pass);
        let place = match &step.render_pass {
            // The barrier ahead of the next pass serves.
            _ if plan.accesses[pass]
                .iter()
                .any(|access| access.usage == Use::Acquire) =>
            {
                continue;
            }
            _ if pass == step.passes.start => Place::Before(pass),
            Some(render_pass) if render_pass.dynamic => Place::Inside(pass),
            _ => Place::Dependency {
                from: Some(pass - 1),
                to: pass,
            },
        };
        syncs.push(Synchronisation::global(place, Scope::NONE, Scope::NONE));
    }
    for sync in planned {
        let is_layout_barrier = matches!(sync.place, Place::Before(_))
            && sync.subjects.iter().any(Subject::changes_layout);
        match syncs
            .iter_mut()
            .find(|known| known.place == sync.place && known.global)
        {
            Some(known) if !is_layout_barrier => {
                known.dst |= sync.dst;
                known.subjects.extend(sync.subjects);
            }
            _ => syncs.push(sync),
        }
    }
    for sync in &mut syncs {
        let semaphore = Scope::new(S::ALL_COMMANDS, A::NONE);
        // The host is not among all commands.
        let host = Scope::new(sync.dst.stages & S::HOST, A::NONE);
        (sync.src, sync.dst) = match sync.place {
            Place::Before(_) => (QUEUE, QUEUE | host),
            Place::Inside(_) => (INSTANCE, INSTANCE),
            Place::Dependency { from: None, .. } => (QUEUE, SUBPASS),
            Place::Dependency { .. } => (SUBPASS, SUBPASS),
            Place::Exit(_) => (SUBPASS, QUEUE),
            Place::Wait(_) => (Scope::NONE, semaphore),
            Place::Signal(_) => (semaphore, Scope::NONE),
        };
        sync.by_region = matches!(sync.place, Place::Inside(_));
    }
    syncs.sort_by_key(|sync| sync.place.pass());
    syncs
}
