//! What the specification forbids in a barrier, a subpass dependency or a semaphore's stages.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::masks::{self, FRAMEBUFFER, GRAPHICS};
use super::{Place, Plan, Resource, Scope, Synchronisation};

impl Plan {
    /// The first rule that `sync` breaks, as a clause such as "its source access ...".
    pub(crate) fn broken_rule(&self, sync: &Synchronisation) -> Option<String> {
        let sides = [("source", sync.src), ("destination", sync.dst)];
        let in_subpass = match sync.place {
            Place::Dependency { from, .. } => [from.is_some(), true],
            Place::Exit(_) => [true, false],
            _ => [false; 2],
        };
        let masks = sides
            .iter()
            .zip(in_subpass)
            .find_map(|(&(side, scope), in_subpass)| {
                unsupported_access(side, scope)
                    .or_else(|| misplaced_stage(sync, side, scope, in_subpass))
            });
        masks.or_else(|| self.misplaced(sync))
    }

    fn misplaced(&self, sync: &Synchronisation) -> Option<String> {
        let mut changes = sync
            .subjects
            .iter()
            .filter(|subject| subject.changes_layout());
        match sync.place {
            Place::Dependency {
                from: Some(from),
                to,
            } if from > to => Some("it leads from a later subpass to an earlier one".to_owned()),
            Place::Inside(_) if !sync.by_region => {
                Some("a barrier inside a rendering instance must be by region".to_owned())
            }
            Place::Inside(_) if changes.next().is_some() => {
                Some("no layout can change inside a rendering instance".to_owned())
            }
            Place::Before(_) => changes.find_map(|change| {
                let image = self.resource(change.resource);
                match change.new_layout {
                    L::UNDEFINED | L::PREINITIALIZED => Some(format!(
                        "nothing can change to the layout {:?}",
                        change.new_layout
                    )),
                    new => image
                        .misfit(change.old_layout)
                        .or_else(|| image.misfit(new)),
                }
            }),
            _ => None,
        }
    }
}

fn unsupported_access(side: &str, scope: Scope) -> Option<String> {
    let access = A::from_raw(masks::bits(scope.unsupported().as_raw()).next()?);
    let stages = masks::stages_with(access);
    let owners = match stages.contains(S::VERTEX_SHADER) {
        true => "a shader stage".to_owned(),
        false => format!("{stages:?}").replace(" | ", " or "),
    };
    Some(format!(
        "its {side} access {access:?} needs {owners}, and its {side} stages are {}",
        scope.stage_names().join(" | ")
    ))
}

fn misplaced_stage(
    sync: &Synchronisation,
    side: &str,
    scope: Scope,
    in_subpass: bool,
) -> Option<String> {
    let (wrong, rule) = match sync.place {
        Place::Inside(_) => (
            scope.stages & !FRAMEBUFFER,
            "a barrier inside a rendering instance takes only framebuffer-space stages",
        ),
        Place::Wait(_) | Place::Signal(_) => {
            (scope.stages & S::HOST, "a semaphore is on the queue")
        }
        _ if in_subpass => (
            masks::named_stages(scope.stages & !S::ALL_COMMANDS) & !GRAPHICS,
            "a subpass has only graphics stages",
        ),
        _ => return None,
    };
    (wrong != S::NONE).then(|| format!("its {side} stages include {wrong:?}, but {rule}"))
}

impl Resource {
    /// Why it can never be in `layout`.
    pub fn misfit(&self, layout: L) -> Option<String> {
        let name = format!("{layout:?}");
        let is_wrong = match self.has_depth() {
            true => name.contains("COLOR"),
            false => name.contains("DEPTH"),
        };
        is_wrong.then(|| {
            format!(
                "`{}` has the format {:?}, which cannot be in {name}",
                self.name,
                self.format()
            )
        })
    }
}
