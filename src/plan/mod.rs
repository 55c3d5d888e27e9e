//! From what each pass says it uses to all the synchronisation of a frame.
//!
//! Planning is a pure function, and needs no device. It works in named stages:
//!
//! 1. `grouping` merges neighbouring raster passes into render passes;
//! 2. `attachments` picks load and store ops;
//! 3. `ordering` puts a barrier or subpass dependency at every hazard;
//! 4. whatever the others already imply, by the `model`, is taken out again.
//!
//! The renderer records exactly this [`Plan`], and nothing else synchronises.

mod attachments;
mod grouping;
pub(crate) mod model;
mod ordering;
mod reasons;
mod resource;
mod synchronisation;
#[cfg(test)]
mod tests;
mod uses;

use std::ops::Range;

use anyhow::{Result, bail};

pub(crate) use attachments::{Attachment, Subpass};
pub(crate) use resource::{Life, Resource, ResourceId, Shape};
pub use synchronisation::{Hazard, SyncKind, SyncResource, Synchronisation};
pub(crate) use synchronisation::{Place, Scope, Subject};
pub(crate) use uses::{Access, ResourceUse, Start, Use};

/// What a pass tells the planner.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pass {
    /// Unique in its frame.
    pub name: String,
    pub kind: PassKind,
    /// Colour and input attachments are numbered in this order.
    pub uses: Vec<ResourceUse>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PassKind {
    Raster,
    Compute,
    Transfer,
    /// Not on the queue: the host, or the presentation engine.
    Outside,
}

impl Pass {
    /// The ways in which it uses `resource`.
    pub fn uses_of(&self, resource: ResourceId) -> impl Iterator<Item = Use> {
        let uses = self.uses.iter();
        uses.filter(move |declared| declared.resource == resource)
            .map(|declared| declared.usage)
    }
}

/// A render pass with its subpasses, or one pass of another kind.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Step {
    pub passes: Range<usize>,
    pub render_pass: Option<RenderPass>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RenderPass {
    pub attachments: Vec<Attachment>,
    pub subpasses: Vec<Subpass>,
    /// Why it is not part of the earlier render pass whose attachments it goes on with.
    pub split_reason: Option<String>,
}

/// One frame's passes and every synchronisation between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub(crate) resources: Vec<Resource>,
    pub(crate) passes: Vec<Pass>,
    pub(crate) steps: Vec<Step>,
    /// For each pass, all that it does to each resource, load and store ops included.
    pub(crate) accesses: Vec<Vec<Access>>,
    /// In the order of the passes that wait for them.
    pub(crate) syncs: Vec<Synchronisation>,
}

impl Plan {
    /// With `merge`, raster passes become subpasses of one render pass wherever they can.
    pub(crate) fn new(resources: Vec<Resource>, passes: Vec<Pass>, merge: bool) -> Self {
        let mut plan = Self::unpruned(resources, passes, merge);
        plan.prune();
        plan
    }

    fn unpruned(resources: Vec<Resource>, passes: Vec<Pass>, merge: bool) -> Self {
        let mut plan = Self {
            resources,
            passes,
            steps: Vec::new(),
            accesses: Vec::new(),
            syncs: Vec::new(),
        };
        plan.accesses = plan
            .passes
            .iter()
            .map(|pass| uses::accesses(pass, &plan.resources))
            .collect();
        plan.steps = grouping::steps(&plan, merge);
        attachments::assign(&mut plan);
        ordering::synchronise(&mut plan);
        plan
    }

    /// A chain of other synchronisations often orders a hazard already.
    fn prune(&mut self) {
        for index in (0..self.syncs.len()).rev() {
            if self.is_removable(index) {
                let sync = self.syncs.remove(index);
                if !model::violations(self).is_empty() {
                    self.syncs.insert(index, sync);
                }
            }
        }
    }

    /// A semaphore must stay, since presenting would wait for it for ever. So must a layout
    /// change, unless another dependency leads to the same one.
    fn is_removable(&self, index: usize) -> bool {
        let is_shared = |change: &Subject| {
            let all = self.syncs.iter().flat_map(|sync| &sync.subjects);
            let same = all.filter(|other| {
                other.changes_layout() && (other.resource, other.to) == (change.resource, change.to)
            });
            same.count() > 1
        };
        let sync = &self.syncs[index];
        let mut changes = sync
            .subjects
            .iter()
            .filter(|subject| subject.changes_layout());
        sync.kind != SyncKind::Semaphore && changes.all(is_shared)
    }

    /// The passes' names, in the order in which they run.
    pub fn pass_names(&self) -> impl Iterator<Item = &str> {
        self.passes.iter().map(|pass| pass.name.as_str())
    }

    /// Every barrier, subpass dependency and semaphore.
    pub fn syncs(&self) -> &[Synchronisation] {
        &self.syncs
    }

    /// This plan less one synchronisation. A layout change stays, with empty masks.
    pub(crate) fn without(&self, id: &str) -> Result<Self> {
        let Some(index) = self.syncs.iter().position(|sync| sync.id == id) else {
            let ids: Vec<&str> = self.syncs.iter().map(Synchronisation::id).collect();
            bail!(
                "this frame has no synchronisation `{id}`; it has: {}",
                ids.join(", ")
            );
        };
        let mut plan = self.clone();
        if self.is_removable(index) {
            plan.syncs.remove(index);
        } else {
            (plan.syncs[index].src, plan.syncs[index].dst) = (Scope::NONE, Scope::NONE);
        }
        Ok(plan)
    }

    pub(crate) fn resource(&self, id: ResourceId) -> &Resource {
        &self.resources[id.0]
    }

    pub(crate) fn step_of(&self, pass: usize) -> &Step {
        &self.steps[self.steps.partition_point(|step| step.passes.end <= pass)]
    }

    /// The steps of each batch, a `VkSubmitInfo2` of the frame's one `vkQueueSubmit2`.
    ///
    /// A semaphore wait holds back its whole batch. So acquiring a window's image starts a new
    /// one, and all that comes before can run while the image is still on display.
    pub(crate) fn batches(&self) -> Vec<Range<usize>> {
        let mut batches: Vec<Range<usize>> = Vec::new();
        for (index, step) in self.steps.iter().enumerate() {
            let uses = &self.passes[step.passes.start].uses;
            let acquires = uses.iter().any(|declared| declared.usage == Use::Acquire);
            match batches.last_mut() {
                Some(batch) if !acquires => batch.end += 1,
                _ => batches.push(index..index + 1),
            }
        }
        batches
    }

    /// The passes of the batch that holds `pass`, and so its `Place::Wait` or `Place::Signal`.
    pub(crate) fn batch_of(&self, pass: usize) -> Range<usize> {
        let passes = |steps: Range<usize>| {
            self.steps[steps.start].passes.start..self.steps[steps.end - 1].passes.end
        };
        let mut batches = self.batches().into_iter().map(passes);
        batches.find(|batch| batch.contains(&pass)).unwrap_or(0..0)
    }

    /// What debuggers and the validation layer call the render pass of `step`.
    pub(crate) fn render_pass_name(&self, step: &Step) -> String {
        let subpasses = self.passes[step.passes.clone()].iter();
        let names: Vec<&str> = subpasses.map(|pass| pass.name.as_str()).collect();
        format!("render pass: {}", names.join(" + "))
    }

    pub(crate) fn access(&self, pass: usize, resource: ResourceId) -> Option<&Access> {
        self.accesses[pass]
            .iter()
            .find(|access| access.resource == resource)
    }

    /// The passes in `passes` that touch `resource`, in order.
    pub(crate) fn users(
        &self,
        resource: ResourceId,
        passes: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = (usize, &Access)> {
        passes.filter_map(move |pass| Some((pass, self.access(pass, resource)?)))
    }

    /// Whether an image lives and dies within one render pass, and so needs no memory on a tiler.
    pub(crate) fn is_transient(&self, resource: ResourceId) -> bool {
        let mut users = self.users(resource, 0..self.passes.len()).peekable();
        let step = users.peek().map(|&(pass, _)| &self.step_of(pass).passes);
        self.resource(resource).life == Life::Frame
            && step.is_some_and(|step| {
                users.all(|(pass, access)| access.attachment && step.contains(&pass))
            })
    }
}
