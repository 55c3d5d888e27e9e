//! A plan as a frame file.

use std::fmt::Write;

use ash::vk::ImageLayout;

use super::{Source, names};
use crate::plan::{
    Attachment, Lifetime, Mask, PassKind, Place, Plan, RenderPass, ResourceId, Scope, Step,
    Synchronisation,
};

pub(super) fn frame_file(plan: &Plan, source: &Source) -> String {
    let mut out = format!(
        "version = 1\n{}\n[resources]\n",
        if plan.repeats {
            ""
        } else {
            "repeats = false\n"
        }
    );
    let slots = plan.slot_numbers();
    for id in plan.resource_ids() {
        let _ = writeln!(out, "{}", resource(plan, id, slots[id.0]));
    }
    let mut writer = Writer { plan, source, out };
    for step in &plan.steps {
        writer.barriers(Place::Before(step.passes.start));
        match &step.render_pass {
            Some(render_pass) => writer.render_pass(step, render_pass),
            None => writer.pass(step.passes.start),
        }
    }
    writer.barriers(Place::Before(plan.passes.len()));
    writer.out
}

fn text(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn key(name: &str) -> String {
    match name
        .chars()
        .all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter))
    {
        true => name.to_owned(),
        false => text(name),
    }
}

fn list(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| text(item.as_ref())).collect();
    format!("[{}]", items.join(", "))
}

fn layouts(pair: [ImageLayout; 2]) -> String {
    format!(
        "layout = {}",
        list(pair.map(|layout| format!("{layout:?}")))
    )
}

/// Its line in `[resources]`. `slot` is its index in the plan's slots.
pub(super) fn resource(plan: &Plan, id: ResourceId, slot: usize) -> String {
    let resource = plan.resource(id);
    let format = text(
        &resource
            .size()
            .map_or("buffer".to_owned(), |_| format!("{:?}", resource.format())),
    );
    let layout = plan.start_layouts[id.0];
    let details = [
        (layout != ImageLayout::UNDEFINED).then(|| format!(", layout = \"{layout:?}\"")),
        (resource.lifetime == Lifetime::PerFrame).then(|| ", per_frame = true".to_owned()),
        (plan.slots[slot].len() > 1).then(|| format!(", memory = \"slot {slot}\"")),
    ];
    match details.into_iter().flatten().collect::<String>().as_str() {
        "" => format!("{} = {format}", key(&resource.name)),
        details => format!("{} = {{ format = {format}{details} }}", key(&resource.name)),
    }
}

/// Its entry in a step's `attachments`.
pub(super) fn attachment(plan: &Plan, attachment: &Attachment, dynamic: bool) -> String {
    let store = |op| names::word_for(&names::STORE_OPS, op);
    let load = names::word_for(&names::LOAD_OPS, attachment.load);
    let mut entry = format!("load = \"{load}\", store = \"{}\"", store(attachment.store));
    if attachment.stencil_store != attachment.store {
        let _ = write!(
            entry,
            ", stencil_store = \"{}\"",
            store(attachment.stencil_store)
        );
    }
    if !dynamic {
        let _ = write!(
            entry,
            ", {}",
            layouts([attachment.initial_layout, attachment.final_layout])
        );
    }
    format!(
        "attachments.{} = {{ {entry} }}",
        key(&plan.resource(attachment.resource).name)
    )
}

/// A subpass's layout for an attachment.
pub(super) fn reference(plan: &Plan, pass: usize, id: ResourceId) -> String {
    let layout = plan.access(pass, id).map(|access| access.layout);
    format!(
        "layouts.{} = \"{:?}\"",
        key(&plan.resource(id).name),
        layout.unwrap_or_default()
    )
}

/// The keys of its step, a line each.
pub(super) fn sync(plan: &Plan, sync: &Synchronisation) -> String {
    let pass = |pass: usize| plan.passes[pass].name.as_str();
    let subject = sync.subject();
    let name = text(subject.map_or("*", |subject| &subject.name));
    let mut lines = vec![match sync.place {
        Place::Before(_) | Place::Inside(_) => format!("barrier = {name}"),
        Place::Dependency { from, to } => format!(
            "dependency = {}",
            list([from.map_or("external", pass), pass(to)])
        ),
        Place::Exit(from) => format!("dependency = {}", list([pass(from), "external"])),
        Place::Wait(_) => format!("acquire = {name}"),
        Place::Signal(_) => format!("present = {name}"),
    }];
    let masks = [sync.src, sync.dst].map(|scope| [Scope::stage_names(scope), scope.access_names()]);
    for (mask, flags) in Mask::ALL.into_iter().zip(masks.as_flattened()) {
        // A signal's stages are all commands unless they are given.
        if sync.mask(mask) != 0 || mask == Mask::SrcStage && matches!(sync.place, Place::Signal(_))
        {
            lines.push(format!("{} = {}", mask.name(), list(flags)));
        }
    }
    if let Some(subject) = subject.filter(|subject| subject.changes_layout()) {
        lines.push(layouts([subject.old_layout, subject.new_layout]));
    }
    if sync.by_region {
        lines.push("by_region = true".to_owned());
    }
    lines.join("\n")
}

struct Writer<'a> {
    plan: &'a Plan,
    source: &'a Source,
    out: String,
}

impl Writer<'_> {
    fn step(&mut self, comment: &str, keys: &str) {
        self.out.push('\n');
        for line in textwrap::wrap(comment, 98)
            .iter()
            .filter(|line| !line.is_empty())
        {
            let _ = writeln!(self.out, "# {line}");
        }
        let _ = writeln!(self.out, "[[step]]\n{keys}");
    }

    fn sync(&mut self, synchronisation: &Synchronisation, same_call: bool) {
        let mut keys = sync(self.plan, synchronisation);
        if same_call {
            keys += "\nsame_call = true";
        }
        if self
            .source
            .deliberate
            .iter()
            .any(|&index| std::ptr::eq(&self.plan.syncs[index], synchronisation))
        {
            keys +=
                "\ndeliberate = true  # more than the specification asks, for validation layers";
        }
        self.step(&synchronisation.why, &keys);
    }

    fn barriers(&mut self, place: Place) {
        for call in self.plan.barrier_calls(place) {
            for (index, barrier) in call.into_iter().enumerate() {
                self.sync(barrier, index > 0);
            }
        }
    }

    fn syncs(&mut self, wanted: impl Fn(Place) -> bool) {
        for sync in self.plan.syncs.iter().filter(|sync| wanted(sync.place)) {
            self.sync(sync, false);
        }
    }

    fn pass(&mut self, pass: usize) {
        if self.plan.accesses[pass]
            .iter()
            .any(|access| access.is_presentation())
        {
            return self.syncs(|place| [Place::Wait(pass), Place::Signal(pass)].contains(&place));
        }
        let kind = names::word_for(&names::PASS_KINDS, self.plan.passes[pass].kind);
        self.step("", &self.pass_keys(kind, pass));
    }

    fn pass_keys(&self, kind: &str, index: usize) -> String {
        let pass = &self.plan.passes[index];
        let uses = self.plan.accesses[index].iter().map(|access| {
            let mut words: Vec<String> = Vec::new();
            for declared in pass
                .uses
                .iter()
                .filter(|declared| declared.resource == access.resource)
            {
                let word = names::use_word(declared.usage);
                if pass.kind != PassKind::Raster || !names::is_a_shaders(declared.usage) {
                    words.push(word.to_owned());
                    continue;
                }
                for (stage, _) in names::SHADER_STAGES
                    .iter()
                    .filter(|(_, stage)| declared.stages.contains(*stage))
                {
                    words.push(format!("{word}@{stage}").replace("@fragment", ""));
                }
            }
            words.dedup();
            let value = if let [word] = &words[..] {
                text(word)
            } else {
                list(words)
            };
            format!(
                "{} = {value}",
                key(&self.plan.resource(access.resource).name)
            )
        });
        let uses: Vec<String> = uses.collect();
        let uses = if uses.is_empty() {
            String::new()
        } else {
            format!("\nuses = {{ {} }}", uses.join(", "))
        };
        format!("{kind} = {}{uses}", text(&pass.name))
    }

    fn render_pass(&mut self, step: &Step, render_pass: &RenderPass) {
        let (plan, first, dynamic) = (self.plan, step.passes.start, render_pass.dynamic);
        let attachments = render_pass.attachments.iter();
        let attachments: String = attachments
            .map(|each| format!("\n{}", attachment(plan, each, dynamic)))
            .collect();
        let title = self
            .source
            .render_passes
            .get(&first)
            .map(|(title, _)| title);
        if dynamic && step.passes.len() == 1 && title.is_none() {
            return self.step("", &(self.pass_keys("raster", first) + &attachments));
        }
        let title = text(title.unwrap_or(&plan.passes[first].name));
        let kind = if dynamic { "\ndynamic = true" } else { "" };
        self.step("", &format!("render_pass = {title}{kind}{attachments}"));
        for pass in step.passes.clone() {
            self.barriers(Place::Inside(pass));
            self.syncs(|place| matches!(place, Place::Dependency { to, .. } if to == pass));
            let mut keys = self.pass_keys("subpass", pass);
            for access in plan.accesses[pass]
                .iter()
                .filter(|access| access.attachment && !dynamic)
            {
                let _ = write!(keys, "\n{}", reference(plan, pass, access.resource));
            }
            self.step("", &keys);
            self.syncs(|place| place == Place::Exit(pass));
        }
    }
}
