//! Follows each piece of memory through the timeline, and notes what has to be ordered.

use std::ops::Range;

use ash::vk::{ImageLayout as L, PipelineStageFlags2 as S};

use super::chains::Reach;
use super::events::{self, Action, Event};
use super::links::Link;
use super::{Cause, Operation};
use crate::plan::{Hazard, Plan, Scope};

/// One access that must come after another. The numbers are indices of events.
pub(super) struct Demand {
    pub earlier: usize,
    pub later: usize,
    pub from: Scope,
    pub to: Scope,
    pub hazard: Hazard,
    /// The links that stand between the two.
    pub links: Range<usize>,
}

/// What has happened to a piece of memory since it was last written.
#[derive(Clone, Default)]
struct Since {
    write: Option<usize>,
    reads: Vec<usize>,
}

pub(super) fn demands(plan: &Plan, links: &[Link], events: &[Event], reach: Reach) -> Vec<Demand> {
    let past = |event: &Event| {
        links.partition_point(|link| {
            (link.order.0, link.order.1) <= (event.operation.frame, event.tick)
        })
    };
    let start = |event: &Event| event.before.first().copied().unwrap_or_else(|| past(event));
    let end = |event: &Event| {
        event
            .after
            .last()
            .map_or_else(|| past(event), |last| last + 1)
    };
    let slot_of = plan.slot_numbers();
    let mut memory = vec![Since::default(); plan.slots.len()];
    let mut demands = Vec::new();
    for (later, event) in events.iter().enumerate() {
        let since = &mut memory[slot_of[event.operation.resource.0]];
        let mut demand = |earlier: usize, hazard| {
            let before = &events[earlier];
            let (sources, targets) = match hazard {
                Hazard::ReadAfterWrite => (&before.writes, &event.reads),
                Hazard::WriteAfterWrite => (&before.writes, &event.writes),
                Hazard::WriteAfterRead => (&before.reads, &event.writes),
            };
            // Layer 1.3.239 lets a store op race with the reads of other subpasses.
            let is_doubted = reach == Reach::OwnResource
                && hazard == Hazard::WriteAfterRead
                && event.operation.action == Action::Store
                && before.operation.pass != event.operation.pass
                && !plan.is_dynamic(event.operation.pass);
            for (&from, &to) in sources
                .iter()
                .flat_map(|from| targets.iter().map(move |to| (from, to)))
            {
                // The second frame is like the first, but for what it inherits.
                let is_ordered = !is_doubted && is_implicit(plan, (before, from), (event, to));
                if before.operation.frame == 0 && !is_ordered {
                    demands.push(Demand {
                        earlier,
                        later,
                        from,
                        to,
                        hazard,
                        links: start(before)..end(event),
                    });
                }
            }
        };
        if let Some(write) = since.write {
            demand(write, Hazard::ReadAfterWrite);
            // Readers have waited for the write, so whoever waits for them has too.
            if since.reads.iter().all(|&read| read == write) {
                demand(write, Hazard::WriteAfterWrite);
            }
        }
        if !event.writes.is_empty() {
            for read in since.reads.drain(..) {
                demand(read, Hazard::WriteAfterRead);
            }
            since.write = Some(later);
        }
        // The host has waited for a fence, and so for all the readers before it.
        if event.reads.iter().any(|read| read.stages == S::HOST) {
            since.reads.clear();
        }
        if !event.reads.is_empty() {
            since.reads.push(later);
        }
    }
    demands
}

/// Whether the specification orders the two with no synchronisation.
fn is_implicit(
    plan: &Plan,
    (earlier, from): (&Event, Scope),
    (later, to): (&Event, Scope),
) -> bool {
    // The host has finished by the time it submits more work.
    if from.stages == S::HOST {
        return true;
    }
    match (earlier.operation.action, later.operation.action) {
        // A barrier's layout change happens in submission order with all others.
        (
            Action::Transition { barrier: first, .. },
            Action::Transition {
                barrier: second, ..
            },
        ) => first.or(second).is_some(),
        (Action::Transition { .. }, _) | (_, Action::Transition { .. }) => false,
        _ if earlier.step != later.step => false,
        // A store op follows all that its render pass does to the attachment.
        (_, Action::Store) => true,
        _ => {
            earlier.tick == later.tick
                || plan.is_dynamic(later.operation.pass)
                    && events::is_rasterised(from)
                    && events::is_rasterised(to)
        }
    }
}

#[derive(Clone, Copy)]
enum Contents {
    /// Nothing that anybody asked to keep.
    Unknown,
    /// Written in this frame of the two, or there from the start.
    Written(Option<usize>),
    /// By this, when the image was in that layout.
    Lost(Operation, L),
}

/// Every wrong layout, and every read of contents that were thrown away.
pub(super) fn layout_faults(plan: &Plan, events: &[Event]) -> Vec<(Operation, Cause)> {
    let slot_of = plan.slot_numbers();
    let mut layouts = plan.start_layouts.clone();
    let at_start = |&layout: &L| {
        if layout == L::UNDEFINED {
            Contents::Unknown
        } else {
            Contents::Written(None)
        }
    };
    let mut contents: Vec<Contents> = layouts.iter().map(at_start).collect();
    let mut faults = Vec::new();
    for event in events {
        let operation = event.operation;
        let id = operation.resource.0;
        let actual = layouts[id];
        // After a fault it goes on as if the layout had been right, so that one mistake is one fault.
        let (expected, next) = match operation.action {
            Action::Transition {
                old: L::UNDEFINED,
                new,
                ..
            } => (None, new),
            Action::Transition { old, new, .. } => (Some(old), new),
            Action::Use(layout) => (Some(layout), layout),
            Action::Expect { layout, .. } => (Some(layout), layout),
            Action::Present => (Some(L::PRESENT_SRC_KHR), L::PRESENT_SRC_KHR),
            Action::Acquire | Action::Load | Action::Store => (None, actual),
        };
        if let Some(expected) = expected.filter(|&expected| expected != actual) {
            faults.push((operation, Cause::WrongLayout { expected, actual }));
        }
        layouts[id] = next;

        let lose = |contents: &mut Contents, layout: L| {
            *contents = match *contents {
                Contents::Written(frame) if frame.is_none_or(|frame| frame == operation.frame) => {
                    Contents::Lost(operation, layout)
                }
                Contents::Written(_) => Contents::Unknown,
                other => other,
            }
        };
        if let (Contents::Lost(by, layout), false) = (contents[id], event.reads.is_empty()) {
            faults.push((operation, Cause::Discarded { by, layout }));
            contents[id] = Contents::Unknown;
        }
        match operation.action {
            Action::Transition {
                old: L::UNDEFINED, ..
            } => lose(&mut contents[id], actual),
            Action::Transition { .. } => {}
            Action::Store if !is_stored(plan, operation) => lose(&mut contents[id], actual),
            Action::Store => {}
            _ if event.writes.is_empty() => {}
            // What was there from the start is meant to last from frame to frame.
            _ => {
                contents[id] = Contents::Written(
                    (plan.start_layouts[id] == L::UNDEFINED).then_some(operation.frame),
                )
            }
        }
        if !event.writes.is_empty() {
            for alias in plan.slots[slot_of[id]].iter().filter(|alias| alias.0 != id) {
                layouts[alias.0] = L::UNDEFINED;
                lose(&mut contents[alias.0], L::UNDEFINED);
            }
        }
    }
    faults
}

fn is_stored(plan: &Plan, store: Operation) -> bool {
    let attachment = plan.attachment(store.pass, store.resource);
    attachment.is_some_and(|attachment| attachment.store != ash::vk::AttachmentStoreOp::DONT_CARE)
}
