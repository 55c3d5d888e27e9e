//! Barriers, subpass dependencies, and a swapchain's semaphores.

use std::ops::Range;

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::node::{Node, Result};
use super::{Entry, Reader};
use crate::check::{layouts, names};
use crate::plan::{
    Hazard, Lifetime, Mask, PassKind, Place, ResourceId, ResourceUse, Scope, Subject,
    Synchronisation, Use,
};

/// Those of a dependency, and then those that a barrier has too.
pub(super) const KEYS: [&str; 8] = [
    "src_stage",
    "src_access",
    "dst_stage",
    "dst_access",
    "by_region",
    "deliberate",
    "layout",
    "same_call",
];

impl Reader<'_> {
    /// With `inside`, it stands between two passes of a rendering instance.
    pub(super) fn barrier(&mut self, entry: Entry<'_>, inside: bool) -> Result<()> {
        entry
            .table
            .allow_keys(&[&["barrier"][..], &KEYS].concat())?;
        let next = self.passes.len();
        let place = if inside {
            Place::Inside(next)
        } else {
            Place::Before(next)
        };
        let mut sync = Synchronisation::new(place, Scope::NONE, Scope::NONE);
        let previous = self.syncs.last().filter(|previous| previous.place == place);
        let same_call = entry.table.flag("same_call")?.unwrap_or(false);
        entry.head.ensure(previous.is_some() || !same_call, || {
            "`same_call` needs a barrier just before this one".to_owned()
        })?;
        sync.call = previous.map_or(0, |previous| previous.call + usize::from(!same_call));
        let by_region = entry.table.flag("by_region")?.unwrap_or(false);
        entry.head.ensure(
            !same_call || previous.is_some_and(|previous| previous.by_region == by_region),
            || "barriers of the same call must agree on `by_region`".to_owned(),
        )?;

        let layout = entry.table.get("layout");
        match entry.head.text()? {
            "*" => {
                sync.global = true;
                entry.head.ensure(layout.is_none(), || {
                    "a global barrier changes no layout; name the image".to_owned()
                })?;
            }
            name => {
                let id = self.id(entry.head, name)?;
                entry.head.ensure(!self.has_use(id, Use::Present), || {
                    format!("`{name}` has been presented already")
                })?;
                let mut layouts = [layouts::OPEN; 2];
                if let Some(layout) = layout {
                    let [old, new] = layout.pair("the old and the new layout, in a list")?;
                    layouts = [self.layout_of(id, old)?, self.layout_of(id, new)?];
                    self.is_filled[id.0] &= layouts[0] != L::UNDEFINED;
                }
                sync.subjects.push(self.subject(id, layouts, next));
            }
        }
        self.add_sync(entry, sync)
    }

    pub(super) fn dependency(&mut self, entry: Entry<'_>, passes: &Range<usize>) -> Result<()> {
        entry
            .table
            .allow_keys(&[&["dependency"][..], &KEYS[..6]].concat())?;
        let subpass = |node: Node<'_>| {
            let known = passes
                .clone()
                .map(|pass| (self.passes[pass].name.as_str(), Some(pass)));
            let known: Vec<_> = known.chain([("external", None)]).collect();
            node.word(|word| {
                names::meaning(
                    &known,
                    "subpass",
                    if word.ends_with("SUBPASS_EXTERNAL") {
                        "external"
                    } else {
                        word
                    },
                )
            })
        };
        let [from, to] = entry
            .head
            .pair("two subpasses in a list, one of which may be \"external\"")?;
        let place = match (subpass(from)?, subpass(to)?) {
            (None, None) => {
                return Err(entry
                    .head
                    .fault("only one end of a dependency can be external"));
            }
            (from, to) if from == to => {
                return Err(entry.head.fault("`check` cannot judge self-dependencies"));
            }
            (from, Some(to)) => Place::Dependency { from, to },
            (Some(from), None) => Place::Exit(from),
        };
        self.add_sync(entry, Synchronisation::new(place, Scope::NONE, Scope::NONE))
    }

    /// An acquire with the wait for its semaphore, or a present with the signal of its own.
    pub(super) fn swapchain(&mut self, entry: Entry<'_>) -> Result<()> {
        let (head, index) = (entry.head, self.passes.len());
        let (usage, place, key) = match head.key {
            "acquire" => (Use::Acquire, Place::Wait(index), "dst_stage"),
            _ => (Use::Present, Place::Signal(index), "src_stage"),
        };
        entry.table.allow_keys(&[head.key, key, "deliberate"])?;
        let id = self.id(head, head.text()?)?;
        let resource = &self.resources[id.0];
        let is_shared = self
            .memories
            .iter()
            .any(|(name, aliases)| name.is_some() && aliases.contains(&id));
        let is_fit = resource.size().is_some() && !resource.has_depth() && !is_shared;
        head.ensure(is_fit, || {
            format!(
                "`{}` must be a colour image with memory of its own",
                resource.name
            )
        })?;
        if usage == Use::Acquire {
            let is_used = self
                .passes
                .iter()
                .any(|pass| pass.uses_of(id).next().is_some())
                || self
                    .syncs
                    .iter()
                    .flat_map(|sync| &sync.subjects)
                    .any(|subject| subject.resource == id);
            head.ensure(!is_used, || {
                format!(
                    "`{}` must be acquired once, before any other step has it",
                    resource.name
                )
            })?;
            self.resources[id.0].lifetime = Lifetime::PerFrame;
        } else {
            let is_held = self.has_use(id, Use::Acquire) && !self.has_use(id, Use::Present);
            head.ensure(is_held, || {
                format!(
                    "`{}` must be acquired before it is presented",
                    resource.name
                )
            })?;
        }
        self.add_pass(
            entry,
            head.key,
            PassKind::Outside,
            vec![ResourceUse::new(id, usage, PassKind::Outside)],
        )?;
        self.close_step(index);

        let mut sync = Synchronisation::new(place, Scope::NONE, Scope::NONE);
        if usage == Use::Present {
            // As vkQueueSubmit has it.
            sync.src = Scope::new(S::ALL_COMMANDS, A::NONE);
        }
        sync.subjects
            .push(self.subject(id, [L::UNDEFINED; 2], index));
        self.add_sync(entry, sync)
    }

    fn subject(&self, id: ResourceId, layouts: [L; 2], to: usize) -> Subject {
        Subject::new(&self.resources, id, layouts, Hazard::WriteAfterWrite, to)
    }

    fn add_sync(&mut self, entry: Entry<'_>, mut sync: Synchronisation) -> Result<()> {
        for mask in Mask::ALL {
            if let Some(node) = entry.table.get(mask.name()) {
                sync.set_mask(mask, flags(mask, node)?);
            }
        }
        sync.by_region = entry.table.flag("by_region")?.unwrap_or(false);
        if entry.table.flag("deliberate")? == Some(true) {
            self.source.deliberate.push(self.syncs.len());
        }
        self.syncs.push(sync);
        self.source.syncs.push(entry.spot);
        Ok(())
    }
}

fn flags(mask: Mask, node: Node<'_>) -> Result<u64> {
    let mut all = 0;
    for item in node
        .items()
        .into_iter()
        .filter(|item| item.integer() != Some("0"))
    {
        for word in item
            .text()?
            .split('|')
            .filter(|word| !word.trim().is_empty())
        {
            all |= names::flag(mask, word).map_err(|problem| item.fault(problem))?;
        }
    }
    Ok(all)
}
