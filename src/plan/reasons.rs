//! Each synchronisation's name, and its reason in plain words.

use super::{Hazard, Place, Plan, Subject, Sync, Use};

/// Needs no quotes in a shell.
pub(super) fn id(plan: &Plan, sync: &Sync) -> String {
    let pass = |pass: usize| &plan.passes[pass].name;
    let subject = &sync.subjects[0];
    let id = match sync.place {
        Place::Before(_) => format!(
            "{}:{}",
            pass(subject.to),
            plan.resource(subject.resource).name
        ),
        Place::Dependency {
            from: Some(from),
            to,
        } => format!("{}..{}", pass(from), pass(to)),
        Place::Dependency { from: None, to } => format!("external..{}", pass(to)),
        Place::Wait(index) | Place::Signal(index) => format!("{}:semaphore", pass(index)),
    };
    id.replace(' ', "-")
}

pub(super) fn why(plan: &Plan, sync: &Sync) -> String {
    let name = |subject: &Subject| plan.resource(subject.resource).name.as_str();
    let first = &sync.subjects[0];
    let to = &plan.passes[first.to].name;
    match sync.place {
        Place::Wait(_) => {
            return format!("The display may still be showing the image that {to} draws into.");
        }
        Place::Signal(_) => {
            return "The display must not show the image before it is drawn.".to_owned();
        }
        _ => {}
    }
    // Resources with the same story share a clause.
    let mut clauses: Vec<((&str, String), Vec<&str>)> = Vec::new();
    for subject in &sync.subjects {
        let story = story(plan, subject);
        match clauses.iter_mut().find(|(known, _)| *known == story) {
            Some((_, names)) => names.push(name(subject)),
            None => clauses.push((story, vec![name(subject)])),
        }
    }
    let clauses: Vec<String> = clauses
        .iter()
        .map(|((verb, rest), names)| format!("{verb} {}, {rest}", list(names)))
        .collect();
    let subject = if first.to + 1 == plan.passes.len() && to == "host" {
        "The host"
    } else {
        to
    };
    format!("{subject} {}.", clauses.join("; and "))
}

/// What the waiting pass does, and what it has to wait for.
fn story(plan: &Plan, subject: &Subject) -> (&'static str, String) {
    let access = plan.access(subject.to, subject.resource);
    let verb = match access.map(|access| access.usage) {
        Some(Use::Color(_) | Use::Depth(_)) => "draws into",
        Some(Use::Blend(_)) => "blends into",
        Some(Use::DepthTest | Use::DepthTestStencilWrite) => "tests against",
        Some(Use::StorageWrite | Use::TransferWrite) => "overwrites",
        Some(Use::StorageReadWrite) => "updates",
        Some(Use::Clear) => "clears",
        Some(Use::TransferRead) => "copies",
        Some(Use::Present) => "needs a new layout for",
        _ => "reads",
    };
    let Some(from) = subject.from else {
        return (verb, "which needs its first layout".to_owned());
    };
    let frame = if subject.previous_frame {
        "the previous frame's "
    } else {
        ""
    };
    let earlier = plan.access(from, subject.resource);
    let from = format!("{frame}{}", plan.passes[from].name);
    let only_stores =
        earlier.is_some_and(|access| matches!(access.usage, Use::Input | Use::DepthTest));
    let rest = match subject.hazard {
        _ if only_stores && subject.hazard != Hazard::WriteAfterRead => {
            format!("which {from} may still be reading or, through its store op, writing")
        }
        Hazard::ReadAfterWrite if earlier.is_some_and(|access| !access.writes()) => {
            format!("whose layout changed ahead of {from}")
        }
        Hazard::ReadAfterWrite => format!("which {from} must have finished writing"),
        Hazard::WriteAfterWrite => format!("which {from} may still be writing"),
        Hazard::WriteAfterRead if access.is_some_and(|access| !access.writes()) => {
            format!("whose layout must not change while {from} is reading")
        }
        Hazard::WriteAfterRead => format!("which {from} may still be reading"),
    };
    (verb, rest)
}

fn list(names: &[&str]) -> String {
    match names {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
