//! A small model of Vulkan's execution and memory dependencies, to judge a plan by.
//!
//! It knows nothing of how the planner chose. It lays two frames end to end and asks,
//! for each pair of conflicting accesses, whether a chain of synchronisations orders them.

use std::ops::Range;

use ash::vk::{self, PipelineStageFlags2 as S};

use super::{
    Access, Hazard, Life, Place, Plan, ResourceId, Scope, Start, SyncKind, Synchronisation,
};

/// Two accesses that nothing orders.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Violation {
    pub resource: ResourceId,
    pub hazard: Hazard,
    pub description: String,
}

/// A synchronisation on the timeline of two frames, where each pass is one tick.
struct Link<'a> {
    sync: &'a Synchronisation,
    /// The ticks whose work it waits for, and those whose work waits for it.
    first: Range<usize>,
    second: Range<usize>,
    /// The tick of its frame's first pass.
    base: usize,
}

/// An access, or the layout change that some links make ahead of one.
#[derive(Clone)]
enum Event<'a> {
    Access(usize, &'a Access),
    LayoutChange(usize, Vec<usize>),
}

pub(crate) fn violations(plan: &Plan) -> Vec<Violation> {
    let count = plan.passes.len();
    let links = links(plan);
    let mut found = Vec::new();
    for (index, resource) in plan.resources.iter().enumerate() {
        let id = ResourceId(index);
        let frames = if resource.life == Life::Private { 1 } else { 2 };
        let mut checker = Checker {
            plan,
            links: &links,
            resource: id,
            write: None,
            reads: vec![],
            found: &mut found,
        };
        let mut layout = None;
        for tick in 0..frames * count {
            let Some(access) = plan.access(tick % count, id) else {
                continue;
            };
            let mut changers = Vec::new();
            for (index, link) in links.iter().enumerate() {
                for subject in &link.sync.subjects {
                    if subject.resource == id
                        && link.base + subject.to == tick
                        && subject.changes_layout()
                    {
                        let discards = subject.old_layout == vk::ImageLayout::UNDEFINED;
                        let known = layout.is_none_or(|layout| layout == subject.old_layout);
                        if changers.is_empty()
                            && !(if discards {
                                access.start != Start::Keep
                            } else {
                                known
                            })
                        {
                            checker.report(
                                Hazard::ReadAfterWrite,
                                format!("{} loses the contents", link.sync.id),
                            );
                        }
                        layout = Some(subject.new_layout);
                        changers.push(index);
                    }
                }
            }
            if !changers.is_empty() {
                checker.visit(Event::LayoutChange(tick, changers));
            }
            if layout.is_some_and(|layout| layout != access.layout) {
                checker.report(
                    Hazard::ReadAfterWrite,
                    "it is in the wrong layout".to_owned(),
                );
            }
            checker.visit(Event::Access(tick, access));
        }
    }
    found
}

/// In the order in which the queue meets them.
fn links(plan: &Plan) -> Vec<Link<'_>> {
    let count = plan.passes.len();
    let mut links = Vec::new();
    for base in [0, count] {
        for sync in &plan.syncs {
            let only = |pass: usize| base + pass..base + pass + 1;
            let (first, second) = match sync.place {
                Place::Before(pass) => (0..base + pass, base + pass..2 * count),
                Place::Dependency {
                    from: Some(from),
                    to,
                } => (only(from), only(to)),
                Place::Dependency { from: None, to } => {
                    (0..base + plan.step_of(to).passes.start, only(to))
                }
                // A wait holds back its batch and all later ones; a signal follows its batch
                // and all earlier ones.
                Place::Wait(pass) => (only(pass), base + plan.batch_of(pass).start..2 * count),
                Place::Signal(pass) => (0..base + plan.batch_of(pass).end, only(pass)),
            };
            links.push(Link {
                sync,
                first,
                second,
                base,
            });
        }
    }
    links.sort_by_key(|link| {
        let rank = match link.sync.place {
            Place::Wait(_) => 0,
            Place::Before(_) => 1,
            _ => 2,
        };
        (link.second.start, rank)
    });
    links
}

struct Checker<'a, 'b> {
    plan: &'a Plan,
    links: &'b [Link<'a>],
    resource: ResourceId,
    write: Option<Event<'a>>,
    reads: Vec<Event<'a>>,
    found: &'b mut Vec<Violation>,
}

impl<'a> Checker<'a, '_> {
    fn visit(&mut self, event: Event<'a>) {
        let (reads, writes) = match event {
            Event::Access(_, access) => (access.start == Start::Keep, access.writes()),
            Event::LayoutChange(..) => (false, true),
        };
        if let Some(write) = self.write.clone()
            && (reads || self.reads.is_empty())
        {
            let hazard = if reads {
                Hazard::ReadAfterWrite
            } else {
                Hazard::WriteAfterWrite
            };
            self.require(&write, &event, hazard);
        }
        if writes {
            for read in std::mem::take(&mut self.reads) {
                self.require(&read, &event, Hazard::WriteAfterRead);
            }
            self.write = Some(event);
        } else {
            self.reads.push(event);
        }
    }

    fn require(&mut self, earlier: &Event, later: &Event, hazard: Hazard) {
        if !self.is_ordered(earlier, later, hazard != Hazard::WriteAfterRead) {
            let count = self.plan.passes.len();
            let name = |event: &Event| match *event {
                Event::Access(tick, _) => self.plan.passes[tick % count].name.clone(),
                Event::LayoutChange(tick, _) => format!(
                    "the layout change for {}",
                    self.plan.passes[tick % count].name
                ),
            };
            let frame = if earlier.tick() / count < later.tick() / count {
                " of the frame before"
            } else {
                ""
            };
            self.report(
                hazard,
                format!(
                    "nothing orders {} after {}{frame}",
                    name(later),
                    name(earlier)
                ),
            );
        }
    }

    fn report(&mut self, hazard: Hazard, description: String) {
        let violation = Violation {
            resource: self.resource,
            hazard,
            description,
        };
        if !self.found.contains(&violation) {
            self.found.push(violation);
        }
    }

    /// With `memory`, the chain must also make the write available, and then visible.
    fn is_ordered(&self, earlier: &Event, later: &Event, memory: bool) -> bool {
        let mut chain: Vec<&Link> = Vec::new();
        let from = self
            .links
            .partition_point(|link| link.second.start < self.step_start(earlier.tick()));
        for (index, link) in self.links.iter().enumerate().skip(from) {
            if link.second.start > later.tick() {
                break;
            }
            let (src, dst) = (link.sync.src, link.sync.dst);
            let semaphore = link.sync.kind == SyncKind::Semaphore;
            let covers = link.sync.kind != SyncKind::Barrier
                || link.sync.subjects[0].resource == self.resource;
            let starts = match earlier {
                Event::LayoutChange(_, changers) => changers.contains(&index),
                Event::Access(tick, _) if !link.first.contains(tick) => false,
                Event::Access(_, access) if access.is_presentation() => semaphore,
                Event::Access(_, access) => {
                    with_earlier(src.stages).contains(access.scope().stages)
                        && (!memory || covers && src.contains(access.write))
                }
            };
            if !starts && !chain.iter().rev().any(|previous| previous.leads_to(link)) {
                continue;
            }
            let ends = match later {
                Event::LayoutChange(_, changers) => changers.contains(&index),
                Event::Access(tick, _) if !link.second.contains(tick) => false,
                Event::Access(_, access) if access.is_presentation() => semaphore,
                Event::Access(_, access) if memory => covers && dst.contains(access.scope()),
                Event::Access(_, access) => with_later(dst.stages).contains(access.write.stages),
            };
            if ends {
                return true;
            }
            chain.push(link);
        }
        false
    }

    fn step_start(&self, tick: usize) -> usize {
        let pass = tick % self.plan.passes.len();
        tick - pass + self.plan.step_of(pass).passes.start
    }
}

impl Event<'_> {
    fn tick(&self) -> usize {
        match *self {
            Self::Access(tick, _) | Self::LayoutChange(tick, _) => tick,
        }
    }
}

impl Link<'_> {
    /// Whether the two form an execution dependency chain. Barriers of one call do not.
    fn leads_to(&self, next: &Self) -> bool {
        let barrier_then_render_pass =
            self.sync.kind != next.sync.kind && self.second.start == next.first.end;
        let meet = self.second.start.max(next.first.start) < self.second.end.min(next.first.end);
        let (Scope { stages: out, .. }, Scope { stages: into, .. }) =
            (self.sync.dst, next.sync.src);
        let external = next.first.start == 0 && self.sync.kind != SyncKind::SubpassDependency;
        (meet || barrier_then_render_pass && external)
            && with_later(out).intersects(with_earlier(into))
    }
}

/// The graphics stages that passes use, in logical order. Other stages stand alone.
const GRAPHICS: [S; 8] = [
    S::DRAW_INDIRECT,
    S::INDEX_INPUT,
    S::VERTEX_ATTRIBUTE_INPUT,
    S::VERTEX_SHADER,
    S::EARLY_FRAGMENT_TESTS,
    S::FRAGMENT_SHADER,
    S::LATE_FRAGMENT_TESTS,
    S::COLOR_ATTACHMENT_OUTPUT,
];

fn with_later(stages: S) -> S {
    GRAPHICS
        .iter()
        .skip_while(|&&stage| !stages.contains(stage))
        .fold(stages, |all, &stage| all | stage)
}

fn with_earlier(stages: S) -> S {
    GRAPHICS
        .iter()
        .rev()
        .skip_while(|&&stage| !stages.contains(stage))
        .fold(stages, |all, &stage| all | stage)
}
