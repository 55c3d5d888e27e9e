//! Each synchronisation's scopes, on a timeline of two frames in which a pass is one tick.

use std::ops::Range;

use ash::vk::{AccessFlags2 as A, PipelineStageFlags2 as S};

use crate::plan::masks::{self, ATTACHMENT_ACCESSES, GRAPHICS};
use crate::plan::{Place, Plan, ResourceId, Scope, Synchronisation};

/// A synchronisation in one of the two frames.
#[derive(Clone)]
pub(super) struct Link {
    /// Its index in the plan. `None` is an external dependency that a render pass implies.
    pub sync: Option<usize>,
    pub place: Place,
    /// Its position on the queue: frame, tick, rank and call. Barriers of one call have the same.
    pub order: (usize, usize, usize, usize),
    /// The ticks whose work it waits for, and those whose work waits for it.
    pub first: Range<usize>,
    pub second: Range<usize>,
    /// No link from here on is part of a step that starts before this tick.
    pub step_start: usize,
    /// The one resource that its access masks apply to, unless it is global.
    pub only: Option<ResourceId>,
    pub by_region: bool,
    pub exists: bool,
    /// The stages of its two synchronisation scopes.
    pub waits_for: S,
    pub holds_back: S,
    /// Its two access scopes.
    pub src: Scope,
    pub dst: Scope,
}

/// In the order in which the queue meets them.
pub(super) fn links(plan: &Plan) -> Vec<Link> {
    let implicit = implicit_dependencies(plan);
    let mut links = Vec::new();
    for frame in 0..if plan.repeats { 2 } else { 1 } {
        for (index, sync) in plan.syncs.iter().enumerate() {
            links.push(Link::new(plan, frame, sync, Some(index)));
        }
        for (sync, attachment) in &implicit {
            let exists = plan
                .syncs
                .iter()
                .all(|explicit| explicit.place != sync.place);
            links.push(Link {
                exists,
                only: Some(*attachment),
                ..Link::new(plan, frame, sync, None)
            });
        }
    }
    links.sort_by_key(|link| link.order);
    links
}

/// What a render pass has around an attachment's first and last layout changes, where it is given
/// nothing. Each is taken to reach its own attachment and no other.
fn implicit_dependencies(plan: &Plan) -> Vec<(Synchronisation, ResourceId)> {
    let writes = A::COLOR_ATTACHMENT_WRITE | A::DEPTH_STENCIL_ATTACHMENT_WRITE;
    let [entry, exit] =
        [ATTACHMENT_ACCESSES, writes].map(|access| Scope::new(S::ALL_COMMANDS, access));
    let mut syncs = Vec::new();
    for step in &plan.steps {
        let objects = step
            .render_pass
            .iter()
            .filter(|render_pass| !render_pass.dynamic);
        for attachment in objects.flat_map(|render_pass| &render_pass.attachments) {
            let id = attachment.resource;
            let users = || plan.users(id, step.passes.clone());
            if let Some((to, first)) = users().next()
                && first.layout != attachment.initial_layout
            {
                syncs.push((
                    Synchronisation::new(Place::Dependency { from: None, to }, Scope::NONE, entry),
                    id,
                ));
            }
            if let Some((from, last)) = users().next_back()
                && last.layout != attachment.final_layout
            {
                syncs.push((
                    Synchronisation::new(Place::Exit(from), exit, Scope::NONE),
                    id,
                ));
            }
        }
    }
    syncs
}

impl Link {
    fn new(plan: &Plan, frame: usize, sync: &Synchronisation, index: Option<usize>) -> Self {
        let base = frame * plan.passes.len();
        let only = |pass: usize| base + pass..base + pass + 1;
        let before = |pass: usize| 0..base + pass;
        let onwards = |pass: usize| base + pass..usize::MAX;
        let step = |pass: usize| &plan.step_of(pass).passes;
        let (first, second, rank) = match sync.place {
            // A wait holds back what is submitted with it or later, and a signal follows all
            // that is submitted with it or earlier. Each acquire starts a batch.
            Place::Wait(pass) => (only(pass), onwards(pass + 1), 0),
            Place::Signal(pass) => (before(plan.batch_of(pass).end), only(pass), 2),
            Place::Exit(from) => (only(from), onwards(step(from).end), 0),
            Place::Before(pass) => (before(pass), onwards(pass), 1),
            Place::Inside(pass) => (
                base + step(pass).start..base + pass,
                base + pass..base + step(pass).end,
                1,
            ),
            Place::Dependency { from: None, to } => (before(step(to).start), only(to), 2),
            Place::Dependency {
                from: Some(from),
                to,
            } => (only(from), only(to), 2),
        };
        let mut link = Self {
            sync: index,
            place: sync.place,
            order: (frame, second.start, rank, sync.call),
            step_start: match sync.place {
                Place::Before(pass) => base + pass,
                place => base + step(place.pass()).start,
            },
            first,
            second,
            only: sync.subject().map(|subject| subject.resource),
            by_region: sync.by_region,
            exists: true,
            waits_for: S::NONE,
            holds_back: S::NONE,
            src: Scope::NONE,
            dst: Scope::NONE,
        };
        link.set_masks(sync.src, sync.dst);
        link
    }

    pub fn set_masks(&mut self, src: Scope, dst: Scope) {
        (self.waits_for, self.holds_back) = (
            masks::with_earlier(src.stages),
            masks::with_later(dst.stages),
        );
        (self.src, self.dst) = (src.expanded(), dst.expanded());
        if matches!(
            self.place,
            Place::Inside(_) | Place::Exit(_) | Place::Dependency { from: Some(_), .. }
        ) {
            self.waits_for &= GRAPHICS;
        }
        if matches!(self.place, Place::Inside(_) | Place::Dependency { .. }) {
            self.holds_back &= GRAPHICS;
        }
        if let Place::Signal(_) = self.place {
            // A signal makes available all the writes that it waits for.
            (self.src, self.only) = (Scope::new(self.waits_for, A::MEMORY_WRITE).expanded(), None);
        }
    }

    /// Whether the two form an execution dependency chain.
    pub fn leads_to(&self, next: &Self) -> bool {
        let (out, into) = (self.holds_back, next.waits_for);
        // All commands include the other barrier itself, whatever its masks.
        let share_a_stage =
            (out & !S::HOST).intersects(into) || (out | into).contains(S::ALL_COMMANDS);
        let share_a_pass =
            self.second.start.max(next.first.start) < self.second.end.min(next.first.end);
        let back_to_back = self.second.end == usize::MAX && self.second.start == next.first.end;
        share_a_stage && self.order < next.order && (share_a_pass || back_to_back)
    }

    pub fn covers(&self, resource: ResourceId) -> bool {
        self.only.is_none_or(|only| only == resource)
    }
}
