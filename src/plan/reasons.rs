//! Each synchronisation's name, and its reason in plain words.

use super::{Barriers, Hazard, Place, Plan, Start, Subject, Synchronisation, Use};

/// Needs no quotes in a shell.
pub(super) fn id(plan: &Plan, sync: &Synchronisation) -> String {
    let pass = |pass: usize| &plan.passes[pass].name;
    let id = match sync.place {
        Place::Before(step) if sync.global => format!("{}:all-memory", pass(step)),
        Place::Before(_) => format!("{}:{}", pass(sync.subjects[0].to), sync.subjects[0].name),
        Place::Inside(to) => {
            let from = sync
                .subjects
                .iter()
                .filter_map(|subject| subject.from)
                .max();
            format!("{}..{}", pass(from.unwrap_or(to - 1)), pass(to))
        }
        Place::Exit(from) => format!("{}..external", pass(from)),
        Place::Dependency {
            from: Some(from),
            to,
        } => format!("{}..{}", pass(from), pass(to)),
        Place::Dependency { from: None, to } => format!("external..{}", pass(to)),
        Place::Wait(index) | Place::Signal(index) => format!("{}:semaphore", pass(index)),
    };
    id.replace(' ', "-")
}

pub(super) fn why(plan: &Plan, sync: &Synchronisation) -> String {
    let waiter = &plan.passes[sync.place.pass()].name;
    if plan.style.barriers == Barriers::Full && sync.global {
        return format!(
            "render.barriers is full, so `{waiter}` waits for all that it can, whether it needs to or not."
        );
    }
    if let (Place::Before(_), true) = (sync.place, sync.global) {
        let aliases = sync.subjects.iter().filter_map(|subject| subject.alias);
        let names: Vec<String> = aliases
            .map(|alias| format!("`{}`", plan.resource(alias).name))
            .collect();
        return format!(
            "`{waiter}` reuses the memory of {}, whose last writes no barrier on another image can reach.",
            list(&names, ", ", " and ")
        );
    }
    if let Some(sentence) = at_the_edge(plan, sync) {
        return sentence;
    }
    // Resources with the same story share a clause.
    let mut clauses: Vec<((&str, String), Vec<String>)> = Vec::new();
    for subject in &sync.subjects {
        let story = (verb(plan, subject), danger(plan, subject));
        let name = format!("`{}`", plan.resource(subject.resource).name);
        match clauses.iter_mut().find(|(known, _)| *known == story) {
            Some((_, names)) => names.push(name),
            None => clauses.push((story, vec![name])),
        }
    }
    let clauses: Vec<String> = clauses
        .iter()
        .map(|((verb, danger), names)| format!("{verb} {}, {danger}", list(names, ", ", " and ")))
        .collect();
    let to = &plan.passes[sync.subjects[0].to].name;
    format!("`{to}` {}.", list(&clauses, "; ", "; and "))
}

/// Where the queue meets the host or the display, the reason is of another kind.
fn at_the_edge(plan: &Plan, sync: &Synchronisation) -> Option<String> {
    let subject = &sync.subjects[0];
    let usage = |pass| Some(plan.access(pass, subject.resource)?.usage);
    let (from, to) = (subject.from?, subject.to);
    let uses = (usage(from)?, usage(to)?);
    let (from, to) = (&plan.passes[from].name, &plan.passes[to].name);
    let name = &plan.resource(subject.resource).name;
    Some(match (sync.place, uses) {
        (Place::Wait(_), _) => {
            format!("The display may still be showing the image that `{to}` draws into.")
        }
        (Place::Signal(_), _) => {
            format!("The display must not show the image before `{from}` has drawn it.")
        }
        (_, (Use::Acquire, _)) => format!(
            "`{name}` must not change layout while it is on display, so the change waits \
             for the stage that the acquire semaphore holds back."
        ),
        (_, (_, Use::Present)) => format!(
            "`{name}` needs another layout to be presented, once `{from}` has finished writing it."
        ),
        (_, (_, Use::HostRead)) => format!(
            "The CPU reads `{name}`, and waiting for the frame's fence does not by itself \
             make what `{from}` wrote visible there."
        ),
        _ => return None,
    })
}

/// What the waiting pass does.
fn verb(plan: &Plan, subject: &Subject) -> &'static str {
    // A pass may use a resource in two ways, and then the hazard says which one waits.
    let writes = subject.hazard != Hazard::ReadAfterWrite;
    match uses(plan, subject.to, subject).min_by_key(|usage| usage.writes() != writes) {
        Some(Use::Color(_)) => "draws into",
        Some(Use::Blend(_)) => "blends into",
        Some(Use::Depth(Start::Clear(_))) => "clears and draws into",
        Some(Use::Depth(_)) => "tests and writes",
        Some(Use::DepthTest) => "tests against",
        Some(Use::DepthTestStencilWrite) => "writes the stencil of",
        Some(Use::StorageWrite | Use::TransferWrite) => "overwrites",
        Some(Use::StorageReadWrite) => "updates",
        Some(Use::Clear) => "clears",
        Some(Use::TransferRead) => "copies",
        _ => "reads",
    }
}

/// Why it has to wait.
fn danger(plan: &Plan, subject: &Subject) -> String {
    let frame = if subject.previous_frame {
        "the previous frame's "
    } else {
        ""
    };
    if let (Some(alias), Some(from)) = (subject.alias, subject.from) {
        let (from, alias) = (&plan.passes[from].name, &plan.resource(alias).name);
        return format!("whose memory {frame}`{from}` may still be using as `{alias}`");
    }
    let access = |pass| plan.access(pass, subject.resource);
    let Some((from, earlier)) = subject.from.and_then(|from| Some((from, access(from)?))) else {
        return "which needs its first layout".to_owned();
    };
    let declares_write = |pass| uses(plan, pass, subject).any(Use::writes);
    let only_stores = earlier.writes() && !declares_write(from);
    let from = format!("{frame}`{}`", plan.passes[from].name);
    match subject.hazard {
        Hazard::WriteAfterRead if subject.changes_layout() && !declares_write(subject.to) => {
            format!("whose layout must not change while {from} is reading")
        }
        Hazard::WriteAfterRead => format!("which {from} may still be reading"),
        _ if only_stores => {
            format!("which {from} only reads, though its store op counts as a write")
        }
        // The last write is then a layout change, made for an earlier reader.
        _ if !earlier.writes() => format!("so far made visible only to {from}"),
        Hazard::ReadAfterWrite => format!("which {from} must have finished writing"),
        Hazard::WriteAfterWrite => format!("which {from} may still be writing"),
    }
}

fn uses(plan: &Plan, pass: usize, subject: &Subject) -> impl Iterator<Item = Use> {
    plan.passes[pass].uses_of(subject.resource)
}

fn list(items: &[String], between: &str, before_last: &str) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => rest.join(between) + before_last + last,
        _ => items.concat(),
    }
}
