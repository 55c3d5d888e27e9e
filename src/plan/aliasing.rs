//! Which images share memory.

use std::cmp::Reverse;
use std::ops::Range;

use super::{Lifetime, Plan, ResourceId, Start};

/// Every resource in exactly one slot. Largest first, each image takes the first slot that is
/// free for as long as it lives, so a slot is as large as the first image that it was given.
pub(super) fn slots(plan: &Plan) -> Vec<Vec<ResourceId>> {
    let mut ids: Vec<ResourceId> = plan.resource_ids().collect();
    ids.sort_by_key(|&id| Reverse(plan.resource(id).bytes()));
    let lives: Vec<_> = plan.resource_ids().map(|id| lifetime(plan, id)).collect();
    let apart = |a: ResourceId, b: ResourceId| match (&lives[a.0], &lives[b.0]) {
        (Some(a), Some(b)) => a.end <= b.start || b.end <= a.start,
        _ => false,
    };
    let mut slots: Vec<Vec<ResourceId>> = Vec::new();
    for id in ids {
        let mut free = slots.iter_mut();
        match free.find(|slot| slot.iter().all(|&other| apart(id, other))) {
            Some(slot) => slot.push(id),
            None => slots.push(vec![id]),
        }
    }
    slots
}

/// The passes for which an image needs its memory, if it can do without it otherwise.
/// A render pass holds all its attachments from beginning to end.
fn lifetime(plan: &Plan, id: ResourceId) -> Option<Range<usize>> {
    let resource = plan.resource(id);
    if !plan.style.aliasing || resource.lifetime != Lifetime::Scratch || resource.size().is_none() {
        return None;
    }
    let mut users = plan.users(id, 0..plan.passes.len());
    let (first, access) = users.next()?;
    let last = users.next_back().map_or(first, |(pass, _)| pass);
    (access.start != Start::Load)
        .then(|| plan.step_of(first).passes.start..plan.step_of(last).passes.end)
}
