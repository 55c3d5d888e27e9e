//! A model of Vulkan's execution and memory dependencies, to judge any plan by.
//!
//! It knows nothing of how the plan was chosen. It lays two frames end to end, as `links` and
//! `events`; lists the `demands`, each a pair of accesses that conflict; and looks for one of the
//! `chains` of synchronisations that would order each pair.

mod chains;
mod demands;
mod events;
mod links;
mod purpose;

use ash::vk::ImageLayout;

use super::{Hazard, Plan, ResourceId, Scope};
pub(crate) use chains::{Need, Reach};
use demands::Demand;
use events::Event;
pub(crate) use events::{Action, Operation};
use links::Link;
pub(crate) use purpose::Pairs;

/// Something that a plan gets wrong.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Violation {
    pub resource: ResourceId,
    pub hazard: Hazard,
    pub description: String,
    /// What suffers from it.
    pub operation: Operation,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    /// No chain leads from the access `from` of `earlier` to the access `to`.
    Unordered {
        earlier: Operation,
        from: Scope,
        to: Scope,
        lacks: Need,
        /// The synchronisation that stands where one is needed, by its index in the plan.
        meant: Option<usize>,
    },
    WrongLayout {
        expected: ImageLayout,
        actual: ImageLayout,
    },
    /// It reads what was thrown away, when the image was really in `layout`.
    Discarded { by: Operation, layout: ImageLayout },
}

pub(crate) fn violations(plan: &Plan) -> Vec<Violation> {
    Model::new(plan, Reach::Everything).violations(plan)
}

/// A plan's demands with the chain that meets each, so that a change is quick to judge.
pub(crate) struct Model {
    reach: Reach,
    links: Vec<Link>,
    events: Vec<Event>,
    demands: Vec<Demand>,
    /// For each demand, the links of its chain, if it has one.
    chains: Vec<Option<Vec<usize>>>,
    /// For each link, the demands whose chains have at some time led through it.
    relied_on: Vec<Vec<usize>>,
}

impl Model {
    pub fn new(plan: &Plan, reach: Reach) -> Self {
        let links = links::links(plan);
        let events = events::events(plan, &links);
        let demands = demands::demands(plan, &links, &events, reach);
        let mut model = Self {
            chains: vec![None; demands.len()],
            relied_on: vec![Vec::new(); links.len()],
            reach,
            links,
            events,
            demands,
        };
        for demand in 0..model.demands.len() {
            if let Some(chain) = model.chain(demand, Need::WholeImage) {
                model.rely_on(demand, chain);
            }
        }
        model
    }

    fn chain(&self, demand: usize, need: Need) -> Option<Vec<usize>> {
        chains::find(
            &self.links,
            &self.events,
            &self.demands[demand],
            need,
            self.reach,
        )
    }

    fn rely_on(&mut self, demand: usize, chain: Vec<usize>) {
        for &link in &chain {
            self.relied_on[link].push(demand);
        }
        self.chains[demand] = Some(chain);
    }

    /// Gives a synchronisation narrower masks, or with `None` removes it, if all that is ordered
    /// stays so. Says whether it did. `sync` is an index into the plan as it first was.
    pub fn weaken(&mut self, sync: usize, masks: Option<(Scope, Scope)>) -> bool {
        self.judge(sync, masks, true)
    }

    /// Whether all that is ordered would stay so without a synchronisation.
    pub fn can_spare(&mut self, sync: usize) -> bool {
        self.judge(sync, None, false)
    }

    /// One for each frame.
    fn links_of(&self, sync: usize) -> Vec<usize> {
        (0..self.links.len())
            .filter(|&link| self.links[link].sync == Some(sync))
            .collect()
    }

    fn judge(&mut self, sync: usize, masks: Option<(Scope, Scope)>, keep: bool) -> bool {
        let own = self.links_of(sync);
        let mut undo: Vec<(usize, Link)> = own
            .iter()
            .map(|&link| (link, self.links[link].clone()))
            .collect();
        for &link in &own {
            match masks {
                Some((src, dst)) => self.links[link].set_masks(src, dst),
                None => self.links[link].exists = false,
            }
        }
        // An implicit dependency comes into being when the last explicit one in its place goes.
        if let (Some(&link), None) = (own.first(), masks) {
            let place = self.links[link].place;
            if !self
                .links
                .iter()
                .any(|link| link.place == place && link.exists)
            {
                for (index, link) in self.links.iter_mut().enumerate() {
                    if link.place == place && link.sync.is_none() {
                        undo.push((index, link.clone()));
                        link.exists = true;
                    }
                }
            }
        }

        let mut affected: Vec<usize> = own
            .iter()
            .flat_map(|&link| self.relied_on[link].iter().copied())
            .collect();
        affected.sort_unstable();
        affected.dedup();
        affected.retain(|&demand| {
            self.chains[demand]
                .iter()
                .flatten()
                .any(|link| own.contains(link))
        });
        let chains = affected
            .iter()
            .map(|&demand| self.chain(demand, Need::WholeImage));
        let chains: Option<Vec<_>> = chains.collect();
        let holds = chains.is_some();
        let Some(chains) = chains.filter(|_| keep) else {
            for (index, link) in undo {
                self.links[index] = link;
            }
            return holds;
        };
        for (demand, chain) in affected.into_iter().zip(chains) {
            self.rely_on(demand, chain);
        }
        true
    }

    /// At most one for each pair of operations. `plan` is the one that this was made from.
    pub fn violations(&self, plan: &Plan) -> Vec<Violation> {
        let mut faults = demands::layout_faults(plan, &self.events);
        // The second frame repeats the first one's mistakes.
        let mut seen = std::collections::HashSet::new();
        faults.retain(|&(operation, _)| {
            seen.insert(Operation {
                frame: 0,
                ..operation
            })
        });
        let mut found: Vec<Violation> = faults
            .into_iter()
            .map(|(operation, cause)| {
                Violation::new(plan, operation, Hazard::ReadAfterWrite, cause)
            })
            .collect();

        let mut unmet: Vec<usize> = (0..self.demands.len())
            .filter(|&demand| self.chains[demand].is_none())
            .collect();
        let pair = |demand: usize| (self.demands[demand].later, self.demands[demand].earlier);
        unmet.sort_by_key(|&demand| (pair(demand), self.demands[demand].hazard));
        unmet.dedup_by_key(|demand| pair(*demand));
        for index in unmet {
            let Demand {
                earlier,
                later,
                from,
                to,
                hazard,
                ..
            } = self.demands[index];
            let needs = [Need::Execution, Need::Availability, Need::Visibility];
            let lacks = needs
                .into_iter()
                .find(|&need| self.chain(index, need).is_none());
            let cause = Cause::Unordered {
                earlier: self.events[earlier].operation,
                from,
                to,
                meant: self.meant_for(&self.demands[index]),
                lacks: lacks.unwrap_or(Need::WholeImage),
            };
            found.push(Violation::new(
                plan,
                self.events[later].operation,
                hazard,
                cause,
            ));
        }
        found
    }
}

impl Violation {
    fn new(plan: &Plan, operation: Operation, hazard: Hazard, cause: Cause) -> Self {
        let name = operation.name(plan);
        let description = match cause {
            Cause::Unordered { earlier, .. } => {
                let frame = if earlier.frame < operation.frame {
                    " of the frame before"
                } else {
                    ""
                };
                format!("nothing orders {name} after {}{frame}", earlier.name(plan))
            }
            Cause::WrongLayout { expected, actual } => {
                format!("{name} expects the layout {expected:?}, not {actual:?}")
            }
            Cause::Discarded { by, .. } => {
                format!("{} loses the contents before {name}", by.name(plan))
            }
        };
        Self {
            resource: operation.resource,
            hazard,
            description,
            operation,
            cause,
        }
    }
}

impl Operation {
    fn name(&self, plan: &Plan) -> String {
        let pass = plan
            .passes
            .get(self.pass)
            .map_or("the next frame", |pass| &pass.name);
        match self.action {
            Action::Transition { .. } => format!("the layout change for {pass}"),
            _ => pass.to_owned(),
        }
    }
}
