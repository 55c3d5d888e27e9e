//! Synchronisation that could go, or be narrower.

use ash::vk::{AccessFlags2 as A, PipelineStageFlags2 as S};

use super::errors::{Draft, Remedy};
use super::{FindingKind, wording};
use crate::plan::model::{Model, Pairs, Reach};
use crate::plan::{Bit, Mask, Place, Plan, Scope, SyncKind, Synchronisation, masks};

/// Judges those of `plan`'s synchronisations that are `open` to it, and narrows them in `plan`.
/// Each verdict takes those before it as followed, so all can be followed together.
pub(super) fn warnings(plan: &mut Plan, open: &[usize]) -> Vec<Draft> {
    let mut model = Model::new(plan, Reach::Everything);
    let mut drafts = Vec::new();
    let draft = |sync: &Synchronisation, kind, why, remedy| {
        let resource = sync.subject().map(|subject| subject.resource);
        Draft {
            kind,
            resource,
            pass: sync.place.pass(),
            why,
            remedy,
        }
    };

    // Of two that do the same, the blunter one goes, or else the later one.
    let mut order = open.to_vec();
    order.sort_by_key(|&index| {
        let sync = &plan.syncs[index];
        std::cmp::Reverse((
            sync.bits().any(is_catch_all),
            sync.global && sync.kind == SyncKind::Barrier,
            index,
        ))
    });
    order.retain(|&index| {
        let sync = &plan.syncs[index];
        if !(plan.is_removable(index) && model.weaken(index, None)) {
            return true;
        }
        let reason = match model.purposes(plan, index, Pairs::All).is_empty() {
            true => "no write stands on one side of it with another access on the other",
            false => "all that it orders is ordered without it",
        };
        let why = format!("this {} could go: {reason}.", wording::noun(sync));
        drafts.push(draft(
            sync,
            FindingKind::Redundant,
            why,
            Remedy::Remove(index),
        ));
        false
    });

    for index in order {
        // vkQueueSubmit gives a signal no choice of stages, and nothing on the queue waits for it.
        if matches!(plan.syncs[index].place, Place::Signal(_)) {
            continue;
        }
        let narrow = narrowed(plan, &mut model, index);
        let sync = &plan.syncs[index];
        let changes: Vec<String> = Mask::ALL
            .into_iter()
            .filter_map(|mask| change(sync, &narrow, mask))
            .collect();
        if !changes.is_empty() {
            let why = format!(
                "this {} is wider than it need be: {}.",
                wording::noun(sync),
                changes.join("; ")
            );
            drafts.push(draft(sync, FindingKind::TooWide, why, Remedy::Sync(index)));
            plan.syncs[index] = narrow;
        }
    }
    drafts
}

fn change(old: &Synchronisation, new: &Synchronisation, mask: Mask) -> Option<String> {
    let names = |bits: u64| {
        let names: Vec<String> = masks::bits(bits)
            .map(|value| Bit { mask, value }.name())
            .collect();
        names.join(" | ")
    };
    let (old, new) = (old.mask(mask), new.mask(mask));
    (old != new).then(|| match new & !old {
        0 => format!("{} needs no {}", mask.name(), names(old & !new)),
        added => format!(
            "{} needs only {} of {}",
            mask.name(),
            names(added),
            names(old & !new)
        ),
    })
}

fn is_catch_all(bit: Bit) -> bool {
    let all = S::ALL_COMMANDS | S::ALL_GRAPHICS;
    let catch_alls = match bit.mask {
        Mask::SrcStage => (all | S::BOTTOM_OF_PIPE).as_raw(),
        Mask::DstStage => (all | S::TOP_OF_PIPE).as_raw(),
        Mask::SrcAccess | Mask::DstAccess => masks::ALL_MEMORY.as_raw(),
    };
    bit.value & catch_alls != 0
}

/// The single stages or accesses that a mask's `value` names.
fn named(mask: Mask, value: u64) -> u64 {
    match mask.is_stage() {
        true => masks::named_stages(S::from_raw(value)).as_raw(),
        false => masks::named_accesses(A::from_raw(value)).as_raw(),
    }
}

/// All that a mask's `value` takes in.
fn extent(mask: Mask, value: u64) -> u64 {
    match mask {
        Mask::SrcStage => masks::with_earlier(S::from_raw(value)).as_raw(),
        Mask::DstStage => masks::with_later(S::from_raw(value)).as_raw(),
        _ => named(mask, value),
    }
}

/// A flag is let be if it names something that the passes on that side do. So `SHADER_READ` and
/// `TRANSFER`, the narrowest that the first API has, pass, and so do both fragment test stages.
fn narrowed(plan: &Plan, model: &mut Model, index: usize) -> Synchronisation {
    let wanted = |model: &Model, pairs| {
        let purposes = model.purposes(plan, index, pairs).into_iter();
        let (src, dst) = purposes.fold((Scope::NONE, Scope::NONE), |(src, dst), purpose| {
            (src | purpose.src, dst | purpose.dst)
        });
        Synchronisation::new(plan.syncs[index].place, src, dst)
    };
    let mut sync = plan.syncs[index].clone();
    let mut usual = wanted(model, Pairs::All);
    widen_to_habit(plan, &mut usual);
    for mask in [
        Mask::SrcAccess,
        Mask::DstAccess,
        Mask::SrcStage,
        Mask::DstStage,
    ] {
        let is_excess = |&value: &u64| {
            let is_foreign =
                extent(mask, value) != 0 && named(mask, value) & named(mask, usual.mask(mask)) == 0;
            is_foreign || is_catch_all(Bit { mask, value })
        };
        let excess: Vec<u64> = masks::bits(sync.mask(mask)).filter(is_excess).collect();
        if excess.is_empty() {
            continue;
        }
        let (written, kept) = (
            sync.mask(mask),
            sync.mask(mask) & !excess.iter().sum::<u64>(),
        );
        let with = |model: &Model, pairs| {
            let fits = |&value: &u64| {
                named(mask, value) & !extent(mask, written) == 0
                    && named(mask, value) & named(mask, kept) == 0
            };
            kept | masks::bits(wanted(model, pairs).mask(mask))
                .filter(fits)
                .sum::<u64>()
        };
        let attempts = [with(model, Pairs::Own), with(model, Pairs::Served)];
        if !attempts
            .into_iter()
            .any(|value| attempt(model, index, &mut sync, mask, value))
        {
            for bit in excess {
                let value = sync.mask(mask) & !bit;
                attempt(model, index, &mut sync, mask, value);
            }
        }
    }
    sync
}

/// A dependency may name all that its subpasses do to their attachments.
fn widen_to_habit(plan: &Plan, usual: &mut Synchronisation) {
    let attachments = |pass: usize| {
        plan.accesses[pass]
            .iter()
            .filter(|access| access.attachment)
    };
    let (from, to) = match usual.place {
        Place::Dependency { from, to } => (from, Some(to)),
        Place::Exit(from) => (Some(from), None),
        _ => (None, None),
    };
    from.into_iter()
        .flat_map(attachments)
        .for_each(|access| usual.src |= access.outgoing());
    to.into_iter()
        .flat_map(attachments)
        .for_each(|access| usual.dst |= access.scope());
    for scope in [&mut usual.src, &mut usual.dst] {
        if scope.stages.intersects(masks::TESTS) {
            scope.stages |= masks::TESTS;
        }
    }
}

fn attempt(
    model: &mut Model,
    index: usize,
    sync: &mut Synchronisation,
    mask: Mask,
    value: u64,
) -> bool {
    let narrow = sync.narrowed(mask, value);
    let holds = model.weaken(index, Some((narrow.src, narrow.dst)));
    if holds {
        *sync = narrow;
    }
    holds
}
