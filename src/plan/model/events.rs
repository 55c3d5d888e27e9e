//! All that happens to each resource, in order: uses, load and store ops, and layout changes.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::links::Link;
use crate::plan::masks::{self, FRAMEBUFFER};
use crate::plan::{Access, Attachment, Lifetime, Place, Plan, ResourceId, Scope, Use};

const READ_ONLY: [L; 4] = [
    L::READ_ONLY_OPTIMAL,
    L::SHADER_READ_ONLY_OPTIMAL,
    L::DEPTH_READ_ONLY_OPTIMAL,
    L::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    /// The pass's own commands, and a load op that only reads.
    Use(L),
    /// A load op that clears, or that does not care.
    Load,
    Store,
    /// By the barrier with this index in the plan, or else by a render pass.
    Transition {
        barrier: Option<usize>,
        old: L,
        new: L,
        /// Whether it is to an attachment's final layout.
        last: bool,
    },
    /// A layout that a barrier or a render pass expects, and leaves as it is.
    Expect {
        barrier: Option<usize>,
        layout: L,
    },
    Acquire,
    Present,
}

/// Something that a pass, or the layout change for it, does to a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operation {
    pub resource: ResourceId,
    /// For a barrier, the pass after it, which may be one past the last.
    pub pass: usize,
    /// 0, or 1 for the frame that follows.
    pub frame: usize,
    pub action: Action,
}

pub(super) struct Event {
    pub operation: Operation,
    pub tick: usize,
    /// The first pass of its step.
    pub step: usize,
    /// One stage and one access each. What has no stage is `Scope::NONE`.
    pub reads: Vec<Scope>,
    pub writes: Vec<Scope>,
    /// The links that a layout change comes after the first half of, and before the second half of.
    pub after: Vec<usize>,
    pub before: Vec<usize>,
}

impl Event {
    pub fn is_transition(&self) -> bool {
        matches!(self.operation.action, Action::Transition { .. })
    }
}

/// In the order of the timeline.
pub(super) fn events(plan: &Plan, links: &[Link]) -> Vec<Event> {
    let mut timeline = Timeline {
        plan,
        links,
        frame: 0,
        events: Vec::new(),
    };
    let mut barriers = links.iter().enumerate().peekable();
    for frame in 0..if plan.repeats { 2 } else { 1 } {
        timeline.frame = frame;
        for pass in 0..=plan.passes.len() {
            let now = (frame, frame * plan.passes.len() + pass);
            while let Some((index, link)) =
                barriers.next_if(|(_, link)| (link.order.0, link.order.1) <= now)
            {
                timeline.barrier(index, link);
            }
            for access in plan.accesses.get(pass).into_iter().flatten() {
                timeline.access(pass, access);
            }
        }
    }
    let mut events = timeline.events;
    events.retain(|event| {
        event.operation.frame == 0
            || plan.resource(event.operation.resource).lifetime != Lifetime::PerFrame
    });
    events
}

struct Timeline<'a> {
    plan: &'a Plan,
    links: &'a [Link],
    frame: usize,
    events: Vec<Event>,
}

impl Timeline<'_> {
    fn push(&mut self, pass: usize, resource: ResourceId, action: Action) -> &mut Event {
        let (frame, count) = (self.frame, self.plan.passes.len());
        let is_transition = matches!(action, Action::Transition { .. });
        let is_display = matches!(action, Action::Acquire | Action::Present);
        let step = if pass < count {
            self.plan.step_of(pass).passes.start
        } else {
            pass
        };
        self.events.push_mut(Event {
            operation: Operation {
                resource,
                pass,
                frame,
                action,
            },
            tick: frame * count + pass,
            step: frame * count + step,
            reads: vec![Scope::NONE; usize::from(is_display)],
            writes: vec![Scope::NONE; usize::from(is_transition)],
            after: Vec::new(),
            before: Vec::new(),
        })
    }

    fn barrier(&mut self, index: usize, link: &Link) {
        let (Place::Before(pass) | Place::Inside(pass), Some(sync), Some(resource)) =
            (link.place, link.sync, link.only)
        else {
            return;
        };
        let subject = &self.plan.syncs[sync].subjects[0];
        let (barrier, old, new) = (link.sync, subject.old_layout, subject.new_layout);
        if old != new {
            let event = self.push(
                pass,
                resource,
                Action::Transition {
                    barrier,
                    old,
                    new,
                    last: false,
                },
            );
            (event.after, event.before) = (vec![index], vec![index]);
        } else if old != L::UNDEFINED {
            self.push(
                pass,
                resource,
                Action::Expect {
                    barrier,
                    layout: old,
                },
            );
        }
    }

    fn access(&mut self, pass: usize, access: &Access) {
        let (plan, resource) = (self.plan, access.resource);
        let step = plan.step_of(pass);
        let attachment = plan.attachment(pass, resource);
        // Only a render pass object changes layouts by itself.
        let automatic = attachment.filter(|_| !plan.is_dynamic(pass));
        let previous = plan.users(resource, step.passes.start..pass).next_back();
        let is_last = plan
            .users(resource, pass + 1..step.passes.end)
            .next()
            .is_none();

        if let Some(attachment) = automatic {
            let old = previous.map_or(attachment.initial_layout, |(_, earlier)| earlier.layout);
            self.enter_subpass(pass, resource, [old, access.layout], previous.is_none());
        }
        let mut read = Vec::new();
        if let Some(attachment) = attachment.filter(|_| previous.is_none()) {
            let (load_read, load_write) = attachment.load_scopes(plan);
            read.push(load_read);
            if load_write != Scope::NONE {
                self.push(pass, resource, Action::Load).writes = vec![load_write];
            }
        }
        self.commands(pass, access, read);
        if let Some(attachment) = attachment.filter(|_| is_last) {
            let store = attachment.store_scope(plan);
            if store != Scope::NONE {
                self.push(pass, resource, Action::Store).writes = vec![store];
            }
        }
        if let Some(attachment) = automatic.filter(|_| is_last) {
            self.leave_render_pass(pass, attachment, access.layout);
        }
    }

    fn commands(&mut self, pass: usize, access: &Access, mut reads: Vec<Scope>) {
        let action = match access.usage {
            Use::Acquire => Action::Acquire,
            Use::Present => Action::Present,
            _ => Action::Use(access.layout),
        };
        let mut writes = Vec::new();
        for declared in &self.plan.passes[pass].uses {
            if declared.resource == access.resource {
                let (read, write) = declared.usage.exact_scopes(declared.stages);
                reads.push(read);
                writes.push(write);
            }
        }
        let event = self.push(pass, access.resource, action);
        event.reads.extend(single_stages(&reads));
        event.writes.extend(single_stages(&writes));
    }

    /// The change comes after the dependencies from outside into any subpass that uses the
    /// attachment, after those from the subpasses that have used it, and before those into `pass`.
    fn enter_subpass(
        &mut self,
        pass: usize,
        resource: ResourceId,
        [old, new]: [L; 2],
        is_first: bool,
    ) {
        if old == new {
            if is_first {
                self.push(
                    pass,
                    resource,
                    Action::Expect {
                        barrier: None,
                        layout: old,
                    },
                );
            }
            return;
        }
        let plan = self.plan;
        let uses = |subpass: usize| plan.access(subpass, resource).is_some();
        let after = self.dependencies(pass, resource, |place| match place {
            Place::Dependency { from: None, to } => uses(to),
            Place::Dependency {
                from: Some(from), ..
            }
            | Place::Exit(from) => from < pass && uses(from),
            _ => false,
        });
        let before = self.dependencies(
            pass,
            resource,
            |place| matches!(place, Place::Dependency { to, .. } if to == pass),
        );
        let event = self.push(
            pass,
            resource,
            Action::Transition {
                barrier: None,
                old,
                new,
                last: false,
            },
        );
        (event.after, event.before) = (after, before);
        // Subpasses need no dependency to pass from one read-only layout to another.
        if !is_first && [old, new].iter().all(|layout| READ_ONLY.contains(layout)) {
            event.writes.clear();
        }
    }

    /// The change to the final layout lies within the dependencies out of the attachment's subpasses.
    fn leave_render_pass(&mut self, pass: usize, attachment: &Attachment, old: L) {
        let (plan, resource, new) = (self.plan, attachment.resource, attachment.final_layout);
        if old == new {
            return;
        }
        let uses = |subpass: usize| plan.access(subpass, resource).is_some();
        let exits = self.dependencies(
            pass,
            resource,
            |place| matches!(place, Place::Exit(from) if uses(from)),
        );
        let event = self.push(
            pass,
            resource,
            Action::Transition {
                barrier: None,
                old,
                new,
                last: true,
            },
        );
        (event.after, event.before) = (exits.clone(), exits);
    }

    /// Those of the render pass around `pass`, in this frame.
    fn dependencies(
        &self,
        pass: usize,
        resource: ResourceId,
        wanted: impl Fn(Place) -> bool,
    ) -> Vec<usize> {
        let (step, base) = (
            &self.plan.step_of(pass).passes,
            self.frame * self.plan.passes.len(),
        );
        let index = |tick: usize| {
            self.links
                .partition_point(|link| (link.order.0, link.order.1) < (self.frame, tick))
        };
        (index(base + step.start)..index(base + step.end + 1))
            .filter(|&link| {
                step.contains(&self.links[link].place.pass())
                    && self.links[link].covers(resource)
                    && wanted(self.links[link].place)
            })
            .collect()
    }
}

fn single_stages(scopes: &[Scope]) -> Vec<Scope> {
    let mut singles = Vec::new();
    for scope in scopes {
        for stage in masks::bits(masks::named_stages(scope.stages).as_raw()) {
            let single = Scope::new(S::from_raw(stage), scope.access);
            if !singles.contains(&single) {
                singles.push(single);
            }
        }
    }
    singles
}

/// Whether an access is a colour or depth attachment's, and so happens in rasterisation order.
pub(super) fn is_rasterised(access: Scope) -> bool {
    access
        .access
        .intersects(masks::ATTACHMENT_ACCESSES & !A::INPUT_ATTACHMENT_READ)
}

/// Whether a dependency by region would order the two only within a region, though one of them
/// may touch any pixel. A layout change has no stage, and goes by region with its dependency.
pub(super) fn reaches_across_regions(accesses: [Scope; 2]) -> bool {
    let any_pixel = |access: &Scope| !masks::ATTACHMENT_ACCESSES.contains(access.access);
    accesses
        .iter()
        .all(|access| FRAMEBUFFER.contains(access.stages))
        && accesses.iter().any(any_pixel)
}
