//! What the model finds, in plain sentences.

use ash::vk::{AccessFlags2 as A, AttachmentLoadOp, ImageLayout as L};

use crate::plan::model::{Action, Cause, Need, Operation, Violation};
use crate::plan::{Hazard, Place, Plan, Scope, Synchronisation};

pub(super) fn noun(sync: &Synchronisation) -> &'static str {
    match sync.place {
        Place::Before(_) | Place::Inside(_) => "barrier",
        Place::Dependency { .. } | Place::Exit(_) => "dependency",
        Place::Wait(_) => "semaphore wait",
        Place::Signal(_) => "semaphore signal",
    }
}

pub(super) fn why(plan: &Plan, violation: &Violation) -> String {
    let (operation, name) = (violation.operation, &plan.resource(violation.resource).name);
    let subject = actor(plan, operation, Scope::NONE);
    match violation.cause {
        Cause::Unordered {
            earlier,
            from,
            to,
            lacks,
            ..
        } => {
            let verb = match operation.action {
                Action::Transition { .. } => "rewrites",
                _ if violation.hazard == Hazard::ReadAfterWrite => "reads",
                _ => "writes",
            };
            let other = match earlier.resource == operation.resource {
                true => String::new(),
                false => format!(" as `{}`", plan.resource(earlier.resource).name),
            };
            let frame = if earlier.frame < operation.frame {
                ", in the previous frame,"
            } else {
                ""
            };
            let (subject, object) = (
                actor(plan, operation, to),
                actor(plan, earlier, from) + frame,
            );
            let doing = if violation.hazard == Hazard::WriteAfterRead {
                "reading"
            } else {
                "writing"
            };
            let wrote = format!("which {object} wrote{other}");
            let danger = match lacks {
                Need::Execution => format!(
                    "which {object} may still be {doing}{other}: no chain of dependencies leads from {} to {}",
                    stage(earlier, from),
                    stage(operation, to)
                ),
                Need::Availability => format!(
                    "{wrote}, but no source mask makes {} available",
                    access(from)
                ),
                Need::Visibility => format!(
                    "{wrote}, but no destination mask makes that visible to {}",
                    access(to)
                ),
                Need::WholeImage => format!(
                    "which {object} may still be {doing} elsewhere: a dependency by region orders a pixel only with itself"
                ),
            };
            format!(
                "{}: {subject} {verb} `{name}`, {danger}.",
                violation.hazard.name()
            )
        }
        Cause::WrongLayout { expected, actual } => {
            let when = if operation.frame > 0 {
                "the previous frame leaves it"
            } else {
                "it is"
            };
            let claim = match operation.action {
                Action::Transition {
                    barrier: Some(_), ..
                }
                | Action::Expect {
                    barrier: Some(_), ..
                } => format!("this barrier says that `{name}` is in"),
                Action::Transition { .. } | Action::Expect { .. } => {
                    format!("the render pass says that `{name}` starts in")
                }
                _ => format!("{subject} needs `{name}` in"),
            };
            format!("{claim} {expected:?}, but {when} in {actual:?}.")
        }
        Cause::Discarded { by, .. } => {
            let how = match by.action {
                _ if by.resource != operation.resource => format!(
                    "{} has used its memory for `{}`",
                    actor(plan, by, Scope::NONE),
                    plan.resource(by.resource).name
                ),
                Action::Store => format!(
                    "{} is DONT_CARE, which throws the contents away",
                    actor(plan, by, Scope::NONE)
                ),
                _ => format!(
                    "a change from {:?} has thrown the contents away",
                    L::UNDEFINED
                ),
            };
            format!("{subject} reads `{name}`, but {how}.")
        }
    }
}

/// Who does it. `access` tells a load op that reads from the pass's own commands.
fn actor(plan: &Plan, operation: Operation, access: Scope) -> String {
    let pass = plan
        .passes
        .get(operation.pass)
        .map_or("", |pass| &pass.name);
    let only_loads = || {
        let is_loaded = plan
            .attachment(operation.pass, operation.resource)
            .is_some_and(|attachment| attachment.load == AttachmentLoadOp::LOAD);
        let mut uses = plan.passes[operation.pass]
            .uses
            .iter()
            .filter(|declared| declared.resource == operation.resource);
        let is_own = uses.any(|declared| {
            let (read, write) = declared.usage.exact_scopes(declared.stages);
            (read | write).contains(access)
        });
        is_loaded && !is_own
    };
    match operation.action {
        Action::Transition { new, .. } => format!("the change to {new:?}"),
        Action::Acquire | Action::Present => "the display".to_owned(),
        Action::Store => format!("the store op of `{pass}`"),
        Action::Load => format!("the load op of `{pass}`"),
        Action::Use(_) if only_loads() => format!("the load op of `{pass}`"),
        Action::Use(_) | Action::Expect { .. } => format!("`{pass}`"),
    }
}

fn stage(operation: Operation, scope: Scope) -> String {
    match operation.action {
        Action::Transition { .. } => "that layout change".to_owned(),
        Action::Acquire => "the acquire semaphore".to_owned(),
        Action::Present => "the present semaphore".to_owned(),
        _ => format!("{:?}", scope.stages),
    }
}

fn access(scope: Scope) -> String {
    match scope.access {
        A::NONE => "it".to_owned(),
        access => format!("{access:?} in {:?}", scope.stages),
    }
}
