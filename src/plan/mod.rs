//! From what each pass says it uses to all the synchronisation of a frame.
//!
//! Planning is a pure function, and needs no device. It works in named stages:
//!
//! 1. `grouping` merges neighbouring raster passes into render passes;
//! 2. `attachments` picks load and store ops;
//! 3. `aliasing` lets images share memory, if the [`Style`] asks for that;
//! 4. `ordering` puts a barrier or subpass dependency at every hazard;
//! 5. `removal` takes out whatever the others already imply, by the `model`.
//!
//! The renderer records exactly this [`Plan`], and nothing else synchronises.

mod aliasing;
mod attachments;
mod full;
mod grouping;
mod local_read;
pub(crate) mod masks;
pub(crate) mod model;
mod ordering;
mod reasons;
mod removal;
mod resource;
mod style;
mod synchronisation;
#[cfg(test)]
mod tests;
mod uses;
mod validity;

use std::ops::Range;

use ash::vk;

pub(crate) use attachments::{Attachment, Subpass};
pub(crate) use removal::{Bit, Mask};
pub(crate) use resource::{Lifetime, Resource, ResourceId, Shape};
pub(crate) use style::Style;
pub use style::{Barriers, Layouts, Rendering};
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

    /// Whether it reads one image and draws into another, of which only one is multisampled.
    pub fn mixes_samples(&self, resources: &[Resource]) -> bool {
        let has = |wanted: fn(Use) -> bool, is_multisampled| {
            let mut uses = self.uses.iter().filter(|declared| wanted(declared.usage));
            uses.any(|declared| (resources[declared.resource.0].samples() > 1) == is_multisampled)
        };
        has(|usage| !usage.writes(), true) && has(Use::is_color, false)
            || has(|usage| usage == Use::Input, false) && has(Use::is_color, true)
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
    /// An instance of dynamic rendering, in which each attachment keeps one layout.
    pub dynamic: bool,
    pub attachments: Vec<Attachment>,
    pub subpasses: Vec<Subpass>,
    /// Why it is not part of the earlier render pass whose attachments it goes on with.
    pub split_reason: Option<String>,
}

/// One frame's passes and every synchronisation between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub(crate) style: Style,
    /// Whether the frame follows one like itself.
    pub(crate) repeats: bool,
    pub(crate) resources: Vec<Resource>,
    /// Each resource's layout before the first frame. It is `UNDEFINED` unless it is read first.
    pub(crate) start_layouts: Vec<vk::ImageLayout>,
    /// The resources that share each piece of memory, largest first. Each is in exactly one.
    pub(crate) slots: Vec<Vec<ResourceId>>,
    /// The passes as they were given; `passes` has them as the style makes them.
    declared: Vec<Pass>,
    pub(crate) passes: Vec<Pass>,
    pub(crate) steps: Vec<Step>,
    /// For each pass, all that it does to each resource, load and store ops included.
    pub(crate) accesses: Vec<Vec<Access>>,
    /// In the order of the passes that wait for them.
    pub(crate) syncs: Vec<Synchronisation>,
}

impl Plan {
    pub(crate) fn new(
        resources: Vec<Resource>,
        passes: Vec<Pass>,
        style: impl Into<Style>,
    ) -> Self {
        let mut plan = Self::unpruned(resources, passes, style.into());
        if plan.style.barriers == Barriers::Minimal {
            plan.prune();
            plan.narrow();
        }
        plan
    }

    /// The same frame, planned in another style.
    pub(crate) fn restyled(&self, style: Style) -> Self {
        Self::new(self.resources.clone(), self.declared.clone(), style)
    }

    /// The same steps, load and store ops and shared memory, with layouts and synchronisation
    /// planned afresh.
    pub(crate) fn replanned(&self) -> Self {
        let mut plan = Self {
            repeats: self.repeats,
            start_layouts: self.start_layouts.clone(),
            slots: self.slots.clone(),
            steps: self.steps.clone(),
            ..Self::blank(self.resources.clone(), self.declared.clone(), self.style)
        };
        plan.unify_layouts();
        for (pass, old) in self.accesses.iter().enumerate() {
            let step = self.step_of(pass).passes.clone();
            for (
                index,
                &Access {
                    resource,
                    start,
                    attachment,
                    ..
                },
            ) in old.iter().enumerate()
            {
                let layouts = plan
                    .users(resource, step.clone())
                    .map(|(_, user)| user.layout);
                let layouts: Vec<_> = layouts.collect();
                let access = &mut plan.accesses[pass][index];
                access.start = start;
                // Within a render pass, only an attachment can change its layout.
                if !attachment && layouts.iter().any(|&layout| layout != access.layout) {
                    access.layout = vk::ImageLayout::GENERAL;
                }
                if let Some(attachment) = plan.attachment_mut(pass, resource) {
                    attachment.final_layout = layouts[layouts.len() - 1];
                }
            }
        }
        plan.complete_render_passes();
        ordering::synchronise(&mut plan);
        plan.prune();
        plan
    }

    fn unpruned(resources: Vec<Resource>, passes: Vec<Pass>, style: Style) -> Self {
        let mut plan = Self::blank(resources, passes, style);
        plan.steps = grouping::steps(&plan);
        plan.unify_layouts();
        attachments::assign(&mut plan);
        plan.slots = aliasing::slots(&plan);
        ordering::synchronise(&mut plan);
        plan
    }

    /// With no steps and no synchronisation yet.
    pub(crate) fn blank(resources: Vec<Resource>, declared: Vec<Pass>, style: Style) -> Self {
        let mut passes = declared.clone();
        for pass in &mut passes {
            local_read::sample_where_there_is_none(pass, &resources, style);
        }
        let accesses = passes
            .iter()
            .map(|pass| uses::accesses(pass, &resources, style.layouts));
        Self {
            style,
            repeats: true,
            start_layouts: vec![vk::ImageLayout::UNDEFINED; resources.len()],
            slots: (0..resources.len())
                .map(|index| vec![ResourceId(index)])
                .collect(),
            accesses: accesses.collect(),
            resources,
            declared,
            passes,
            steps: Vec::new(),
            syncs: Vec::new(),
        }
    }

    /// The passes' names, in the order in which they run.
    pub fn pass_names(&self) -> impl Iterator<Item = &str> {
        self.passes.iter().map(|pass| pass.name.as_str())
    }

    /// Every barrier, subpass dependency and semaphore.
    pub fn syncs(&self) -> &[Synchronisation] {
        &self.syncs
    }

    /// The barriers at `place`, as the calls of `vkCmdPipelineBarrier2` that record them.
    /// Barriers of one call do not chain, so the calls must be kept apart and in this order.
    pub(crate) fn barrier_calls(&self, place: Place) -> Vec<Vec<&Synchronisation>> {
        let mut barriers: Vec<_> = self
            .syncs
            .iter()
            .filter(|sync| sync.place == place)
            .collect();
        barriers.sort_by_key(|sync| sync.call);
        barriers
            .chunk_by(|a, b| a.call == b.call)
            .map(<[_]>::to_vec)
            .collect()
    }

    pub(crate) fn resource_ids(&self) -> impl Iterator<Item = ResourceId> + use<> {
        (0..self.resources.len()).map(ResourceId)
    }

    /// For each resource, its index in `slots`.
    pub(crate) fn slot_numbers(&self) -> Vec<usize> {
        let mut numbers = vec![0; self.resources.len()];
        for (number, slot) in self.slots.iter().enumerate() {
            slot.iter().for_each(|id| numbers[id.0] = number);
        }
        numbers
    }

    /// The bytes of the images' slots, with no padding.
    #[cfg(test)]
    fn image_bytes(&self) -> u64 {
        let largest = self.slots.iter().map(|slot| self.resource(slot[0]));
        largest
            .filter(|resource| resource.size().is_some())
            .map(Resource::bytes)
            .sum()
    }

    /// Whether `pass` draws in an instance of dynamic rendering.
    pub(crate) fn is_dynamic(&self, pass: usize) -> bool {
        let render_pass = self.step_of(pass).render_pass.as_ref();
        render_pass.is_some_and(|render_pass| render_pass.dynamic)
    }

    /// `resource` as an attachment of the render pass around `pass`.
    pub(crate) fn attachment(&self, pass: usize, resource: ResourceId) -> Option<&Attachment> {
        let attachments = &self.step_of(pass).render_pass.as_ref()?.attachments;
        attachments
            .iter()
            .find(|attachment| attachment.resource == resource)
    }

    pub(crate) fn attachment_mut(
        &mut self,
        pass: usize,
        resource: ResourceId,
    ) -> Option<&mut Attachment> {
        let step = self.step_index(pass);
        let mut attachments = self.steps[step]
            .render_pass
            .as_mut()?
            .attachments
            .iter_mut();
        attachments.find(|attachment| attachment.resource == resource)
    }

    pub(crate) fn resource(&self, id: ResourceId) -> &Resource {
        &self.resources[id.0]
    }

    pub(crate) fn step_index(&self, pass: usize) -> usize {
        self.steps.partition_point(|step| step.passes.end <= pass)
    }

    pub(crate) fn step_of(&self, pass: usize) -> &Step {
        &self.steps[self.step_index(pass)]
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
        let noun = match self.is_dynamic(step.passes.start) {
            true => "rendering instance",
            false => "render pass",
        };
        format!("{noun}: {}", names.join(" + "))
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
        self.resource(resource).lifetime == Lifetime::Scratch
            && step.is_some_and(|step| {
                users.all(|(pass, access)| access.attachment && step.contains(&pass))
            })
    }
}
