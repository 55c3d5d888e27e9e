//! Hazards, wrong layouts and forbidden barriers, each with the change that mends it.

use std::collections::{BTreeSet, HashSet};

use ash::vk::{AttachmentStoreOp, ImageLayout as L, PipelineStageFlags2 as S};

use super::{FindingKind, layouts, wording};
use crate::plan::model::{Action, Cause, Model, Need, Operation, Pairs, Reach, Violation};
use crate::plan::{
    Attachment, Hazard, Place, Plan, ResourceId, Scope, Subject, Synchronisation, masks,
};

/// A finding, before it is given its line.
pub(super) struct Draft {
    pub kind: FindingKind,
    pub resource: Option<ResourceId>,
    /// The pass that suffers, for a remedy that is nowhere in the file yet.
    pub pass: usize,
    pub why: String,
    pub remedy: Remedy,
}

/// What the mended plan has that the file should.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Remedy {
    /// This synchronisation, which is new if the file has none with its index.
    Sync(usize),
    Remove(usize),
    /// This attachment of the render pass around a pass.
    Attachment(usize, ResourceId),
    /// A subpass's layout for an attachment.
    Reference(usize, ResourceId),
    Declaration(ResourceId),
    /// No barrier can help.
    Advice(&'static str),
}

const END_THE_INSTANCE: &str =
    "no barrier inside a rendering instance can do this; end the instance between the two passes";

/// The errors, and the plan with all their remedies.
pub(super) fn errors(plan: &Plan) -> (Vec<Draft>, Plan) {
    let mut mender = Mender {
        plan,
        mended: plan.clone(),
    };
    let mut drafts: Vec<Draft> = (0..plan.syncs.len())
        .filter_map(|index| mender.invalid(index))
        .collect();
    drafts.extend(mender.unsuitable_references());
    let violations = Model::new(plan, Reach::Everything).violations(plan);
    drafts.extend(
        violations
            .iter()
            .map(|violation| mender.violation(violation)),
    );
    // One wrong mask often leaves several pairs of accesses unordered.
    let mut seen = HashSet::new();
    drafts.retain(|draft| {
        let is_advice = matches!(draft.remedy, Remedy::Advice(_));
        seen.insert((
            draft.kind,
            draft.resource,
            draft.remedy,
            is_advice.then_some(draft.pass),
        ))
    });
    let touched = drafts.iter().filter_map(|draft| match draft.remedy {
        Remedy::Sync(index) => Some(index),
        _ => None,
    });
    mender.choose_masks(&touched.collect());
    (drafts, mender.mended)
}

struct Mender<'a> {
    plan: &'a Plan,
    mended: Plan,
}

impl Mender<'_> {
    fn invalid(&mut self, index: usize) -> Option<Draft> {
        let sync = &self.plan.syncs[index];
        let why = format!(
            "the specification forbids this {}: {}.",
            wording::noun(sync),
            self.plan.broken_rule(sync)?
        );
        let (resource, pass) = (
            sync.subjects.first().map(|subject| subject.resource),
            sync.place.pass(),
        );
        let mended = &mut self.mended.syncs[index];
        let mut remedy = Remedy::Sync(index);
        match (sync.place, mended.subjects.first_mut()) {
            (
                Place::Dependency {
                    from: Some(from),
                    to,
                },
                _,
            ) if from > to => remedy = Remedy::Remove(index),
            (Place::Inside(_), Some(subject)) if subject.changes_layout() => {
                remedy = Remedy::Advice(END_THE_INSTANCE)
            }
            (Place::Inside(_), _) => mended.by_region = true,
            (Place::Before(_), Some(subject)) if subject.changes_layout() => {
                let image = self.plan.resource(subject.resource);
                if [L::UNDEFINED, L::PREINITIALIZED].contains(&subject.new_layout)
                    || image.misfit(subject.new_layout).is_some()
                {
                    let next = self
                        .plan
                        .users(subject.resource, pass..self.plan.passes.len())
                        .next();
                    subject.new_layout = next.map_or(L::GENERAL, |(_, access)| access.layout);
                }
            }
            _ => {}
        }
        Some(Draft {
            kind: FindingKind::Invalid,
            resource,
            pass,
            why,
            remedy,
        })
    }

    /// A render pass gives its attachments whatever layouts its subpasses ask for.
    fn unsuitable_references(&mut self) -> Vec<Draft> {
        let plan = self.plan;
        let mut drafts = Vec::new();
        let usual = Plan::blank(plan.resources.clone(), plan.passes.clone(), plan.style).accesses;
        for (pass, accesses) in plan
            .accesses
            .iter()
            .enumerate()
            .filter(|&(pass, _)| !plan.is_dynamic(pass))
        {
            for (index, access) in accesses
                .iter()
                .enumerate()
                .filter(|(_, access)| access.attachment)
            {
                if !layouts::suits(plan, pass, access.resource, access.layout) {
                    self.mended.accesses[pass][index].layout = usual[pass][index].layout;
                    let (user, name) = (
                        &plan.passes[pass].name,
                        &plan.resource(access.resource).name,
                    );
                    drafts.push(Draft {
                        kind: FindingKind::Layout,
                        resource: Some(access.resource),
                        pass,
                        why: format!(
                            "`{user}` cannot use `{name}` as it does in the layout {:?}.",
                            access.layout
                        ),
                        remedy: Remedy::Reference(pass, access.resource),
                    });
                }
            }
        }
        drafts
    }

    fn violation(&mut self, violation: &Violation) -> Draft {
        let operation = violation.operation;
        let (kind, remedy) = match violation.cause {
            Cause::Unordered {
                earlier,
                lacks,
                meant,
                ..
            } => (
                FindingKind::Hazard,
                self.order(earlier, operation, violation.hazard, lacks, meant),
            ),
            Cause::WrongLayout { expected, actual } => (
                FindingKind::Layout,
                self.change_layout(operation, expected, actual),
            ),
            Cause::Discarded { by, .. } if by.resource != operation.resource => (
                FindingKind::Hazard,
                Remedy::Advice("these two images are alive together, so give each its own memory"),
            ),
            Cause::Discarded { by, .. } if by.action == Action::Store => (
                FindingKind::Hazard,
                self.edit_attachment(by, |attachment| {
                    (attachment.store, attachment.stencil_store) =
                        (AttachmentStoreOp::STORE, AttachmentStoreOp::STORE)
                }),
            ),
            Cause::Discarded { by, layout } => {
                (FindingKind::Layout, self.set_old_layout(by, layout))
            }
        };
        Draft {
            kind,
            resource: Some(violation.resource),
            pass: operation.pass,
            why: wording::why(self.plan, violation),
            remedy,
        }
    }

    fn order(
        &mut self,
        earlier: Operation,
        later: Operation,
        hazard: Hazard,
        lacks: Need,
        meant: Option<usize>,
    ) -> Remedy {
        let (plan, id) = (self.plan, later.resource);
        let index = meant.unwrap_or_else(|| {
            let step = &plan.step_of(later.pass).passes;
            let within = (earlier.frame == later.frame && step.contains(&earlier.pass))
                .then_some(earlier.pass);
            let previous_user = |pass: usize| {
                plan.users(id, plan.step_of(pass).passes.start..pass)
                    .next_back()
                    .map(|(user, _)| user)
            };
            let place = match (earlier.action, later.action) {
                (_, Action::Transition { last: true, .. }) => Place::Exit(later.pass),
                (
                    Action::Transition { last: true, .. },
                    Action::Use(_) | Action::Load | Action::Store | Action::Present,
                ) => Place::Exit(earlier.pass),
                _ if within == Some(later.pass) => Place::Dependency {
                    from: previous_user(later.pass),
                    to: later.pass,
                },
                _ if plan.is_dynamic(later.pass) && within.is_some() => Place::Inside(later.pass),
                _ if within.is_none()
                    && (plan.is_dynamic(later.pass)
                        || plan.attachment(later.pass, id).is_none()) =>
                {
                    Place::Before(step.start)
                }
                _ => Place::Dependency {
                    from: within,
                    to: later.pass,
                },
            };
            let is_global = !matches!(place, Place::Before(_))
                || earlier.resource != id && hazard != Hazard::WriteAfterRead;
            self.sync_at(place, (!is_global).then_some(id), later.pass)
        });
        let sync = &mut self.mended.syncs[index];
        let is_local = |operation: Operation| {
            let mut uses = plan
                .passes
                .get(operation.pass)
                .into_iter()
                .flat_map(|pass| pass.uses_of(operation.resource));
            uses.all(|usage| usage.is_attachment())
        };
        match sync.place {
            Place::Inside(_) if !is_local(earlier) || !is_local(later) => {
                return Remedy::Advice(END_THE_INSTANCE);
            }
            Place::Inside(_) => {}
            _ => {
                sync.by_region &= lacks != Need::WholeImage && is_local(earlier) && is_local(later)
            }
        }
        Remedy::Sync(index)
    }

    /// A new synchronisation with empty masks, or the one that was added there already.
    fn sync_at(&mut self, place: Place, only: Option<ResourceId>, user: usize) -> usize {
        let syncs = &mut self.mended.syncs;
        let is_same = |sync: &Synchronisation| {
            sync.place == place && sync.subjects.first().map(|subject| subject.resource) == only
        };
        (self.plan.syncs.len()..syncs.len())
            .find(|&index| is_same(&syncs[index]))
            .unwrap_or_else(|| {
                let subject = |id| {
                    let layout = self
                        .plan
                        .access(user, id)
                        .map_or(L::UNDEFINED, |access| access.layout);
                    Subject::new(
                        &self.plan.resources,
                        id,
                        [layout; 2],
                        Hazard::WriteAfterWrite,
                        user,
                    )
                };
                syncs.push(Synchronisation {
                    global: only.is_none(),
                    call: self.plan.syncs.len() + usize::from(only.is_some()),
                    subjects: only.map(subject).into_iter().collect(),
                    ..Synchronisation::new(place, Scope::NONE, Scope::NONE)
                });
                syncs.len() - 1
            })
    }

    fn change_layout(&mut self, operation: Operation, expected: L, actual: L) -> Remedy {
        let (plan, id) = (self.plan, operation.resource);
        // Only the start of a frame can differ between the two.
        if operation.frame > 0 && plan.start_layouts[id.0] != L::UNDEFINED {
            let place = Place::Before(plan.passes.len());
            let index = self.sync_at(place, Some(id), operation.pass.min(plan.passes.len() - 1));
            let subject = &mut self.mended.syncs[index].subjects[0];
            (subject.old_layout, subject.new_layout) = (actual, plan.start_layouts[id.0]);
            return Remedy::Sync(index);
        }
        if !matches!(operation.action, Action::Use(_) | Action::Present) {
            return self.set_old_layout(operation, actual);
        }
        let start = plan.step_of(operation.pass).passes.start;
        if plan.users(id, start..operation.pass).next().is_some() {
            return Remedy::Advice(
                "no layout can change inside a render pass but an attachment's; use GENERAL for both passes",
            );
        }
        let since = plan.users(id, 0..start).next_back().map(|(pass, _)| pass);
        let is_waiting = |sync: &Synchronisation| {
            let is_between =
                matches!(sync.place, Place::Before(pass) if pass <= start && Some(pass) > since);
            is_between
                && sync
                    .subjects
                    .first()
                    .is_some_and(|subject| subject.resource == id)
        };
        let barrier = plan.syncs.iter().rposition(is_waiting);
        // An image that is read before anything fills it was filled before the frame.
        if (barrier, since, actual) == (None, None, L::UNDEFINED)
            && plan
                .users(id, 0..plan.passes.len())
                .all(|(_, access)| !access.writes() && access.layout == expected)
        {
            self.mended.start_layouts[id.0] = expected;
            return Remedy::Declaration(id);
        }
        let index =
            barrier.unwrap_or_else(|| self.sync_at(Place::Before(start), Some(id), operation.pass));
        let subject = &mut self.mended.syncs[index].subjects[0];
        if barrier.is_none() {
            subject.old_layout = actual;
        }
        subject.new_layout = expected;
        Remedy::Sync(index)
    }

    fn set_old_layout(&mut self, operation: Operation, layout: L) -> Remedy {
        match operation.action {
            Action::Transition {
                barrier: Some(index),
                ..
            }
            | Action::Expect {
                barrier: Some(index),
                ..
            } => {
                self.mended.syncs[index].subjects[0].old_layout = layout;
                Remedy::Sync(index)
            }
            _ => self.edit_attachment(operation, |attachment| attachment.initial_layout = layout),
        }
    }

    fn edit_attachment(
        &mut self,
        operation: Operation,
        edit: impl FnOnce(&mut Attachment),
    ) -> Remedy {
        self.mended
            .attachment_mut(operation.pass, operation.resource)
            .map(edit);
        Remedy::Attachment(operation.pass, operation.resource)
    }

    /// Gives each the masks of what stands on either side of it. It keeps its own as well if a
    /// chain for something else needs them.
    fn choose_masks(&mut self, touched: &BTreeSet<usize>) {
        if touched.is_empty() {
            return;
        }
        let mut model = Model::new(&self.mended, Reach::Everything);
        for &index in touched {
            let old = self.mended.syncs[index].clone();
            let attempts = [
                (Pairs::Own, false),
                (Pairs::Served, false),
                (Pairs::Served, true),
            ];
            for (pairs, keep) in attempts {
                let start = if keep {
                    (old.src, old.dst)
                } else {
                    (Scope::NONE, Scope::NONE)
                };
                let purposes = model.purposes(&self.mended, index, pairs).into_iter();
                let (src, dst) = purposes.fold(start, |(src, dst), purpose| {
                    (src | purpose.src, dst | purpose.dst)
                });
                let sync = &mut self.mended.syncs[index];
                (sync.src, sync.dst) = (src, dst);
                if let Place::Signal(_) = sync.place {
                    sync.src.stages = S::ALL_COMMANDS;
                }
                make_valid(sync);
                if model.weaken(index, Some((sync.src, sync.dst))) {
                    break;
                }
            }
        }
    }
}

/// Takes out what cannot stand in its place.
fn make_valid(sync: &mut Synchronisation) {
    let subpass = masks::GRAPHICS
        | S::ALL_GRAPHICS
        | S::ALL_COMMANDS
        | S::VERTEX_INPUT
        | S::TOP_OF_PIPE
        | S::BOTTOM_OF_PIPE;
    let any = S::from_raw(u64::MAX);
    let allowed = match sync.place {
        Place::Before(_) => [any; 2],
        Place::Inside(_) => [masks::FRAMEBUFFER; 2],
        Place::Dependency { from: None, .. } => [any, subpass],
        Place::Dependency { .. } => [subpass; 2],
        Place::Exit(_) => [subpass, any],
        Place::Wait(_) => [S::NONE, !S::HOST],
        Place::Signal(_) => [!S::HOST, S::NONE],
    };
    let is_semaphore = matches!(sync.place, Place::Wait(_) | Place::Signal(_));
    for (scope, allowed) in [&mut sync.src, &mut sync.dst].into_iter().zip(allowed) {
        scope.stages &= allowed;
        scope.access &= !if is_semaphore {
            scope.access
        } else {
            scope.unsupported()
        };
    }
}
