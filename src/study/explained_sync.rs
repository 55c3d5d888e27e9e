//! One synchronisation in names and words.

use serde::{Serialize, Serializer};

use crate::plan::{self, Hazard, Plan, Scope, SyncKind};

#[derive(Serialize)]
pub(super) struct ExplainedSync {
    pub id: String,
    #[serde(serialize_with = "kind_name")]
    pub kind: SyncKind,
    /// The names in `resources`, with commas between them.
    pub resource: String,
    #[serde(serialize_with = "hazard_name")]
    pub hazard: Hazard,
    pub src: Masks,
    pub dst: Masks,
    pub why: String,
    /// The pass that it is recorded ahead of, or the subpass that it leads to.
    pub before: String,
    pub by_region: bool,
    /// Whether its access masks apply to all memory.
    pub global: bool,
    pub resources: Vec<Subject>,
}

#[derive(Serialize)]
pub(super) struct Masks {
    pub stages: Vec<String>,
    pub access: Vec<String>,
}

#[derive(Serialize)]
pub(super) struct Subject {
    pub name: String,
    #[serde(serialize_with = "hazard_name")]
    pub hazard: Hazard,
    pub from: Option<String>,
    pub previous_frame: bool,
    pub to: String,
    pub old_layout: Option<String>,
    pub new_layout: Option<String>,
}

impl ExplainedSync {
    pub fn new(plan: &Plan, sync: &plan::Synchronisation) -> Self {
        let name = |pass: usize| plan.passes[pass].name.clone();
        let subject = |subject: &plan::Subject| {
            let resource = subject.describe();
            Subject {
                name: resource.name,
                hazard: subject.hazard,
                from: subject.from.map(name),
                previous_frame: subject.previous_frame,
                to: name(subject.to),
                old_layout: resource.old_layout,
                new_layout: resource.new_layout,
            }
        };
        let resources: Vec<Subject> = sync.subjects.iter().map(subject).collect();
        let names: Vec<&str> = resources
            .iter()
            .map(|subject| subject.name.as_str())
            .collect();
        Self {
            id: sync.id.clone(),
            kind: sync.kind,
            resource: names.join(", "),
            hazard: sync.hazard(),
            src: Masks::new(sync.src),
            dst: Masks::new(sync.dst),
            why: sync.why.clone(),
            // A frame file may end in a barrier, which is then ahead of the next frame.
            before: name(sync.place.pass() % plan.passes.len()),
            by_region: sync.by_region,
            global: sync.global,
            resources,
        }
    }

    pub fn is_dependency(&self) -> bool {
        self.kind == SyncKind::SubpassDependency
    }

    /// Its hazard, unless it is there for no resource in particular.
    pub fn danger(&self) -> &'static str {
        match self.resources.is_empty() {
            true => "any hazard",
            false => self.hazard.name(),
        }
    }

    /// Labels, and what stands beside them.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let mut facts = vec![
            ("src stage", self.src.stages.join(" | ")),
            ("src access", self.src.access.join(" | ")),
            ("dst stage", self.dst.stages.join(" | ")),
            ("dst access", self.dst.access.join(" | ")),
        ];
        if self.global && !self.is_dependency() {
            facts.push(("memory", "all: a VkMemoryBarrier2".to_owned()));
        }
        if self.by_region {
            facts.push(("flags", "BY_REGION".to_owned()));
        }
        for subject in &self.resources {
            if let (Some(old), Some(new)) = (&subject.old_layout, &subject.new_layout)
                && old != new
            {
                facts.push(("layout", format!("{}: {old} -> {new}", subject.name)));
            }
        }
        facts
    }
}

impl Masks {
    fn new(scope: Scope) -> Self {
        Self {
            stages: scope.stage_names(),
            access: scope.access_names(),
        }
    }
}

fn kind_name<S: Serializer>(kind: &SyncKind, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(kind.name())
}

fn hazard_name<S: Serializer>(hazard: &Hazard, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(hazard.name())
}
