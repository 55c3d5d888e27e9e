//! How a plan changes with a setting.

use serde::Serialize;

use super::explanation::{Explanation, Pass, Resource};
use super::wording::bytes;
use crate::plan::SyncKind;

/// The JSON of `explain`, with the key `against` added.
#[derive(Serialize)]
pub(crate) struct Comparison {
    #[serde(flatten)]
    pub(super) plan: Explanation,
    pub(super) against: Against,
}

#[derive(Serialize)]
pub(super) struct Against {
    pub set: Vec<String>,
    pub changes: Vec<Change>,
    pub plan: Explanation,
}

/// Something that only one plan has, or one fact about it in which the two differ.
#[derive(Serialize)]
pub(super) struct Change {
    pub topic: &'static str,
    pub name: String,
    /// `None` where the whole of it comes or goes.
    pub fact: Option<&'static str>,
    pub before: Option<String>,
    pub after: Option<String>,
}

/// A pass, resource or synchronisation, as it is compared.
struct Item {
    name: String,
    summary: String,
    facts: Vec<(&'static str, String)>,
}

pub(super) const SYNCS: &str = "synchronisation";

impl Comparison {
    /// `other` is the plan with the assignments in `set`.
    pub fn new(plan: Explanation, set: Vec<String>, other: Explanation) -> Self {
        let topics = plan.items().into_iter().zip(other.items());
        let changes =
            topics.flat_map(|((topic, before), (_, after))| changes(topic, &before, &after));
        let against = Against {
            set,
            changes: changes.collect(),
            plan: other,
        };
        Self { plan, against }
    }

    /// Each figure's name, and its value in the two plans.
    pub(super) fn figures(&self) -> impl Iterator<Item = (&'static str, String, String)> {
        let pairs = self
            .plan
            .figures()
            .into_iter()
            .zip(self.against.plan.figures());
        pairs.map(|((name, before), (_, after))| (name, before, after))
    }
}

fn changes(topic: &'static str, before: &[Item], after: &[Item]) -> Vec<Change> {
    let find = |items: &[Item], item: &Item| items.iter().position(|other| other.name == item.name);
    let change = |item: &Item, fact, before, after| Change {
        topic,
        name: item.name.clone(),
        fact,
        before,
        after,
    };
    let gone = before.iter().filter(|old| find(after, old).is_none());
    let mut changes =
        Vec::from_iter(gone.map(|old| change(old, None, Some(old.summary.clone()), None)));
    for new in after {
        let Some(old) = find(before, new).map(|index| &before[index]) else {
            changes.push(change(new, None, None, Some(new.summary.clone())));
            continue;
        };
        let mut seen = Vec::new();
        for &(label, _) in old.facts.iter().chain(&new.facts) {
            if !seen.contains(&label) && old.fact(label) != new.fact(label) {
                changes.push(change(new, Some(label), old.fact(label), new.fact(label)));
            }
            seen.push(label);
        }
    }
    changes
}

impl Item {
    fn fact(&self, wanted: &str) -> Option<String> {
        let facts = self.facts.iter().filter(|(label, _)| *label == wanted);
        let facts = Vec::from_iter(facts.map(|(_, fact)| fact.as_str()));
        (!facts.is_empty()).then(|| facts.join("; "))
    }
}

impl Explanation {
    fn figures(&self) -> [(&'static str, String); 7] {
        let subjects = self.syncs.iter().flat_map(|sync| &sync.resources);
        let changes = subjects.filter(|subject| subject.old_layout != subject.new_layout);
        let traffic = self.attachment_bytes.total(self.style.subpasses);
        let dependencies = self.count(SyncKind::SubpassDependency);
        [
            ("passes", self.passes.len().to_string()),
            (
                "render passes or instances",
                self.render_passes.len().to_string(),
            ),
            ("barriers", self.count(SyncKind::Barrier).to_string()),
            ("subpass dependencies", dependencies.to_string()),
            ("layout changes", changes.count().to_string()),
            ("attachment traffic", bytes(traffic)),
            ("image memory", bytes(self.memory_bytes)),
        ]
    }

    fn items(&self) -> [(&'static str, Vec<Item>); 3] {
        let syncs = self.syncs.iter().map(|sync| Item {
            name: sync.id.clone(),
            summary: format!("{}. {}", sync.kind.name(), sync.why),
            facts: [vec![("kind", sync.kind.name().to_owned())], sync.facts()].concat(),
        });
        [
            (
                "passes",
                self.passes
                    .iter()
                    .map(|pass| self.pass_item(pass))
                    .collect(),
            ),
            (
                "resources",
                self.resources
                    .iter()
                    .map(|resource| self.resource_item(resource))
                    .collect(),
            ),
            (SYNCS, syncs.collect()),
        ]
    }

    fn pass_item(&self, pass: &Pass) -> Item {
        let runs = match pass.render_pass.map(|index| &self.render_passes[index]) {
            Some(around) => format!("in the {} {}", around.noun(), around.subpasses.join(" + ")),
            None => format!("as a {} pass", pass.kind),
        };
        let uses = pass.uses.iter();
        let uses = Vec::from_iter(uses.map(|usage| format!("{} ({})", usage.resource, usage.role)));
        Item {
            name: pass.name.clone(),
            summary: format!("runs {runs}"),
            facts: vec![("runs", runs), ("uses", uses.join(", "))],
        }
    }

    fn resource_item(&self, resource: &Resource) -> Item {
        let uses = self.passes.iter().flat_map(|pass| &pass.uses);
        let own = uses.filter(|usage| usage.resource == resource.name);
        let mut layouts = Vec::from_iter(own.filter_map(|usage| usage.layout.as_deref()));
        layouts.dedup();
        let mut facts = vec![
            ("is", resource.summary()),
            ("layouts", layouts.join(" -> ")),
        ];
        let attachments = self.render_passes.iter().flat_map(|pass| &pass.attachments);
        for attachment in attachments.filter(|attachment| attachment.resource == resource.name) {
            facts.push((
                "load, store",
                format!("{}, {}", attachment.load, attachment.store),
            ));
        }
        Item {
            name: resource.name.clone(),
            summary: resource.summary(),
            facts,
        }
    }
}
