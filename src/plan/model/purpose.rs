//! What a synchronisation is there for, judged by where it stands.

use ash::vk::{AccessFlags2 as A, PipelineStageFlags2 as S};

use super::demands::Demand;
use super::events::{Action, Event};
use super::{Model, Operation};
use crate::plan::{Hazard, Place, Plan, Scope};

/// Which of the pairs of accesses on either side of a synchronisation count.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pairs {
    /// Those on its own resources that nothing else has been found to order.
    Own,
    /// Those too on other resources that its stage masks order.
    Served,
    /// Those too that something else orders.
    All,
}

/// A pair of accesses, and the masks that would order it.
pub(crate) struct Purpose {
    pub earlier: Operation,
    pub later: Operation,
    pub hazard: Hazard,
    pub src: Scope,
    pub dst: Scope,
}

impl Model {
    /// `sync` is an index into `plan`, the one that this was made from.
    pub fn purposes(&self, plan: &Plan, sync: usize, pairs: Pairs) -> Vec<Purpose> {
        let mut purposes = Vec::new();
        for link in self.links_of(sync) {
            for (demand, chain) in self.demands.iter().zip(&self.chains) {
                let (earlier, later) = (&self.events[demand.earlier], &self.events[demand.later]);
                if !(demand.links.contains(&link) && self.follows(link, earlier, later)) {
                    continue;
                }
                let (is_own, precedes) = (
                    self.is_own(link, demand),
                    self.precedes(link, earlier, later),
                );
                let relies = chain.as_ref().map(|chain| chain.contains(&link));
                let counts = match pairs {
                    Pairs::Own => is_own && precedes && relies != Some(false),
                    Pairs::Served => relies.unwrap_or(is_own && precedes),
                    Pairs::All => {
                        is_own && (precedes || later.is_transition()) || relies == Some(true)
                    }
                };
                if counts {
                    let (mut src, mut dst) =
                        (self.source(plan, link, demand), self.target(plan, demand));
                    // In the middle of a chain, a link has only to pass its stages on.
                    if !precedes {
                        dst = Scope::new(src.stages, A::NONE);
                    }
                    if let Place::Wait(acquire) = self.links[link].place {
                        dst = Scope::new(first_stages(plan, acquire), A::NONE);
                    }
                    if !is_own {
                        (src.access, dst.access) = (A::NONE, A::NONE);
                    }
                    let (earlier, later, hazard) =
                        (earlier.operation, later.operation, demand.hazard);
                    purposes.push(Purpose {
                        earlier,
                        later,
                        hazard,
                        src,
                        dst,
                    });
                }
            }
        }
        purposes
    }

    /// The synchronisation whose masks should have met `demand`, if there is one in the right place.
    pub(super) fn meant_for(&self, demand: &Demand) -> Option<usize> {
        let (earlier, later) = (&self.events[demand.earlier], &self.events[demand.later]);
        let semaphore = self.semaphore(demand);
        let chains_to_semaphore = (earlier.is_transition() || later.is_transition())
            && self.semaphore_stages(demand) != S::NONE;
        let link = semaphore.filter(|_| !chains_to_semaphore).or_else(|| {
            let between = demand.links.clone().filter(|&link| {
                self.links[link].sync.is_some()
                    && Some(link) != semaphore
                    && self.is_own(link, demand)
                    && self.follows(link, earlier, later)
                    && self.precedes(link, earlier, later)
            });
            between.max_by_key(|link| {
                let is_dependency = matches!(
                    self.links[*link].place,
                    Place::Dependency { .. } | Place::Exit(_)
                );
                (
                    earlier.before.contains(link),
                    self.links[*link].only.is_some(),
                    is_dependency,
                )
            })
        })?;
        self.links[link].sync
    }

    /// Whether its access masks could reach both accesses.
    fn is_own(&self, link: usize, demand: &Demand) -> bool {
        let covers = |event: usize| self.links[link].covers(self.events[event].operation.resource);
        covers(demand.later) && (demand.hazard == Hazard::WriteAfterRead || covers(demand.earlier))
    }

    fn follows(&self, link: usize, earlier: &Event, later: &Event) -> bool {
        let is_between_changes = earlier.is_transition() && later.after.contains(&link);
        earlier.before.contains(&link)
            || self.links[link].first.contains(&earlier.tick)
            || is_between_changes
    }

    fn precedes(&self, link: usize, earlier: &Event, later: &Event) -> bool {
        match later.operation.action {
            _ if matches!(self.links[link].place, Place::Wait(_)) => {
                earlier.operation.action == Action::Acquire
            }
            Action::Transition { .. } => later.after.contains(&link),
            Action::Present => {
                earlier.before.contains(&link) || matches!(self.links[link].place, Place::Signal(_))
            }
            _ => self.links[link].second.contains(&later.tick),
        }
    }

    /// The wait or the signal that `demand` has at one end.
    fn semaphore(&self, demand: &Demand) -> Option<usize> {
        let (earlier, later) = (
            self.events[demand.earlier].operation,
            self.events[demand.later].operation,
        );
        let place = match (earlier.action, later.action) {
            (Action::Acquire, _) => Place::Wait(earlier.pass),
            (_, Action::Present) => Place::Signal(later.pass),
            _ => return None,
        };
        demand
            .links
            .clone()
            .find(|&link| self.links[link].place == place)
    }

    fn semaphore_stages(&self, demand: &Demand) -> S {
        let Some(link) = self.semaphore(demand).map(|link| &self.links[link]) else {
            return S::NONE;
        };
        match link.place {
            Place::Wait(_) => link.dst.stages,
            _ => link.src.stages,
        }
    }

    fn source(&self, plan: &Plan, link: usize, demand: &Demand) -> Scope {
        let earlier = &self.events[demand.earlier];
        let Operation {
            pass,
            resource,
            action,
            ..
        } = earlier.operation;
        let access = plan
            .accesses
            .get(pass)
            .and_then(|_| plan.access(pass, resource));
        let stages = match (action, access) {
            (Action::Acquire, _) if matches!(self.links[link].place, Place::Wait(_)) => S::NONE,
            (Action::Acquire, _) => match self.semaphore_stages(demand) {
                waiting if waiting == S::NONE || waiting.contains(first_stages(plan, pass)) => {
                    first_stages(plan, pass)
                }
                waiting => waiting,
            },
            (Action::Transition { .. }, _) if earlier.before.contains(&link) => S::NONE,
            // A layout change has no stage: a chain to it leads through the pass that it was for.
            (Action::Transition { last: false, .. }, Some(access)) => access.scope().stages,
            (Action::Transition { .. }, _) | (_, None) => S::ALL_COMMANDS,
            (_, Some(access)) => return access.outgoing(),
        };
        Scope::new(stages, A::NONE)
    }

    fn target(&self, plan: &Plan, demand: &Demand) -> Scope {
        let Operation {
            pass,
            resource,
            action,
            ..
        } = self.events[demand.later].operation;
        let scope = match action {
            Action::Transition { .. } => return Scope::NONE,
            Action::Present => {
                let stages = self.semaphore_stages(demand);
                // A signal that waits for all commands needs no chain.
                let is_all = stages.contains(S::COMPUTE_SHADER | S::COLOR_ATTACHMENT_OUTPUT);
                Scope::new(if is_all { S::NONE } else { stages }, A::NONE)
            }
            _ => plan
                .access(pass, resource)
                .map_or(Scope::NONE, |access| access.scope()),
        };
        match demand.hazard {
            Hazard::WriteAfterRead => Scope::new(scope.stages, A::NONE),
            _ => scope,
        }
    }
}

/// Those in which the image that the pass `acquire` gets is first used.
fn first_stages(plan: &Plan, acquire: usize) -> S {
    let image = plan.accesses[acquire][0].resource;
    let first = plan.users(image, acquire + 1..plan.passes.len()).next();
    let stages = first.map(|(_, access)| access.scope().stages);
    stages
        .filter(|&stages| stages != S::NONE)
        .unwrap_or(S::ALL_COMMANDS)
}
