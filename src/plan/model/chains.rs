//! Looks for a dependency chain from one access to another.

use ash::vk::PipelineStageFlags2 as S;

use super::demands::Demand;
use super::events::{self, Action, Event};
use super::links::Link;
use crate::plan::{Hazard, Place};

/// How much a chain has to do. Each takes in those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// The later access starts after the earlier one has finished.
    Execution,
    /// On the way, a source access mask takes in the write.
    Availability,
    /// At the end, a destination access mask takes in the later access.
    Visibility,
    /// And not only by region, if either access may touch any pixel.
    WholeImage,
}

/// What the stage masks of an image or buffer barrier order, and what a store op follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// All work in those stages, as the specification says.
    Everything,
    /// Only the work on its own resource, or in its own subpass, as validation layer 1.3.239 has it.
    OwnResource,
}

/// A link that the earlier access leads to.
#[derive(Clone, Copy)]
struct Reached {
    link: usize,
    available: bool,
    /// The one before it in the chain.
    parent: Option<usize>,
}

/// The links of a chain that does all that is needed, last first.
pub(super) fn find(
    links: &[Link],
    events: &[Event],
    demand: &Demand,
    need: Need,
    reach: Reach,
) -> Option<Vec<usize>> {
    let (earlier, later) = (&events[demand.earlier], &events[demand.later]);
    let memory = demand.hazard != Hazard::WriteAfterRead;
    let whole =
        need == Need::WholeImage && events::reaches_across_regions([demand.from, demand.to]);

    // Whether the link waits for the earlier access, and if so whether that is then available.
    let starts = |index: usize, link: &Link| match earlier.operation.action {
        Action::Transition { .. } => earlier.before.contains(&index).then_some(true),
        _ if !link.first.contains(&earlier.tick) => None,
        Action::Acquire => matches!(link.place, Place::Wait(_)).then_some(true),
        _ => (link.waits_for.contains(demand.from.stages))
            .then(|| link.covers(earlier.operation.resource) && link.src.contains(demand.from)),
    };
    let ends = |index: usize, link: &Link| match later.operation.action {
        _ if whole && link.by_region => false,
        // What is available is visible to a layout change, and to the display.
        Action::Transition { .. } => later.after.contains(&index),
        _ if !link.second.contains(&later.tick) => false,
        Action::Present => matches!(link.place, Place::Signal(_)),
        _ if memory && need >= Need::Visibility => {
            link.covers(later.operation.resource) && link.dst.contains(demand.to)
        }
        _ => link.holds_back.contains(demand.to.stages),
    };

    let (mut reached, mut ends_of_chains): (Vec<Reached>, Vec<usize>) = Default::default();
    for index in demand.links.clone() {
        let link = &links[index];
        let is_own = [earlier, later]
            .iter()
            .any(|event| link.covers(event.operation.resource));
        if !link.exists || reach == Reach::OwnResource && !is_own {
            continue;
        }
        let mut best = starts(index, link).map(|available| (available || !memory, None));
        for &parent in &ends_of_chains {
            let available = reached[parent].available;
            if best.is_none_or(|(known, _)| available && !known)
                && links[reached[parent].link].leads_to(link)
            {
                best = Some((available, Some(parent)));
            }
        }
        let Some((available, parent)) = best else {
            continue;
        };
        let here = Reached {
            link: index,
            available,
            parent,
        };
        if (available || need == Need::Execution) && ends(index, link) {
            let chain = std::iter::successors(Some(here), |step| Some(reached[step.parent?]));
            return Some(chain.map(|step| step.link).collect());
        }
        if !matches!(link.place, Place::Signal(_)) {
            ends_of_chains.push(reached.len());
            reached.push(here);
            keep_the_useful(&mut ends_of_chains, &reached, links, link.step_start);
        }
    }
    None
}

/// Forgets each link that leads nowhere that older ones do not, so that a search takes time in
/// proportion to the links that it passes. Those that hold back all later commands can stand in
/// for any; those of render passes that have ended by `now`, for one another.
fn keep_the_useful(candidates: &mut Vec<usize>, reached: &[Reached], links: &[Link], now: usize) {
    let (mut open, mut ended) = ([S::NONE; 2], [S::NONE; 2]);
    candidates.retain(|&candidate| {
        let Reached {
            link, available, ..
        } = reached[candidate];
        let (link, level) = (&links[link], usize::from(available));
        // Even a link that holds back no stage leads to one that waits for all commands.
        let stages = link.holds_back | S::TOP_OF_PIPE;
        let (known, class) = match link.second.end {
            usize::MAX => (open[level], Some(&mut open)),
            end if end <= now => (open[level] | ended[level], Some(&mut ended)),
            _ => (open[level], None),
        };
        for known in class.into_iter().flat_map(|class| &mut class[..=level]) {
            *known |= stages;
        }
        !known.contains(stages)
    });
}
