//! The table of passes against resources. It has no script: a synchronisation is chosen by a
//! link to its id, and the style sheet shows whatever the address names.

use std::collections::{HashMap, HashSet};

use super::explained_sync::ExplainedSync;
use super::explanation::{Explanation, Pass, Resource, Usage};
use super::thumbnails::Thumbnails;
use crate::html::{each, escaped, facts, prose};

/// So many passes that differ only in a number at the end are folded into the first.
const FEWEST_FOLDED: usize = 3;

pub(super) struct Diagram<'a> {
    pub plan: &'a Explanation,
    /// Keeps its ids apart from those of another diagram on the page.
    pub prefix: &'a str,
    /// Markup for the cell of a pass and a resource, or with `None` for the head of its row.
    pub marks: HashMap<(&'a str, Option<&'a str>), String>,
    pub thumbnails: Option<&'a Thumbnails>,
    /// The ids of the synchronisations to draw faintly.
    pub faint: HashSet<&'a str>,
    pub folds: bool,
}

impl<'a> Diagram<'a> {
    pub fn new(plan: &'a Explanation) -> Self {
        Self {
            plan,
            prefix: "",
            marks: HashMap::new(),
            thumbnails: None,
            faint: HashSet::new(),
            folds: true,
        }
    }

    pub fn table(&self) -> String {
        let shown = self.plan.passes.iter().filter(|pass| !self.is_folded(pass));
        let used = shown.flat_map(|pass| &pass.uses);
        let used: HashSet<&str> = used.map(|usage| usage.resource.as_str()).collect();
        let column_class = |resource: &Resource| {
            folded_class(self.folds && !used.contains(resource.name.as_str()))
        };
        let columns = each(&self.plan.resources, |resource| {
            format!(
                "<th scope=col{}><div>{}</div>{}</th>",
                column_class(resource),
                escaped(&resource.name),
                each(self.thumbnails, |thumbnails| image(resource, thumbnails))
            )
        });
        let row = |pass: &Pass| {
            let cells = each(&self.plan.resources, |resource| {
                let mut uses = pass.uses.iter();
                let usage = uses.find(|usage| usage.resource == resource.name);
                let cell = each(usage, |usage| self.cell(pass, usage));
                format!("<td{}>{cell}</td>", column_class(resource))
            });
            let class = folded_class(self.is_folded(pass));
            format!("<tr{class}>{}{cells}</tr>\n", self.head(pass))
        };
        let rows = each(self.plan.steps(), |(render_pass, passes)| {
            let class = each(render_pass, |_| " class=render-pass".to_owned());
            format!("<tbody{class}>\n{}</tbody>\n", each(passes, row))
        });
        format!(
            "<table class=diagram>\n<thead><tr><td></td>{columns}</tr></thead>\n{rows}</table>\n"
        )
    }

    pub fn has_folds(&self) -> bool {
        self.plan.passes.iter().any(|pass| self.is_folded(pass))
    }

    /// The passes that are folded together with `pass`, the lowest number first.
    fn series(&self, pass: &Pass) -> Vec<&Pass> {
        let numbered = |pass: &'a Pass| {
            let (stem, number) = pass.name.rsplit_once(' ')?;
            Some((number.parse::<u32>().ok()?, stem, pass))
        };
        let stem = pass.name.rsplit_once(' ').map(|(stem, _)| stem);
        let all = self.plan.passes.iter().filter_map(numbered);
        let mut series = Vec::from_iter(all.filter(|&(_, other, _)| Some(other) == stem));
        series.sort_by_key(|&(number, ..)| number);
        let is_member = series.iter().any(|(.., other)| other.name == pass.name);
        match self.folds && is_member && series.len() >= FEWEST_FOLDED {
            true => series.into_iter().map(|(.., pass)| pass).collect(),
            false => Vec::new(),
        }
    }

    fn is_folded(&self, pass: &Pass) -> bool {
        let series = self.series(pass);
        series.first().is_some_and(|first| first.name != pass.name)
    }

    fn head(&self, pass: &Pass) -> String {
        let kind = match (pass.subpass, self.plan.is_dynamic(pass)) {
            (Some(number), false) => format!("subpass {number}"),
            _ => pass.kind.to_owned(),
        };
        let repeats = match self.series(pass).len() {
            0 => String::new(),
            count => format!(" <b class=repeats>&times;{count}</b>"),
        };
        let syncs = self.plan.syncs.iter().enumerate();
        let of_no_resource =
            syncs.filter(|(_, sync)| sync.resources.is_empty() && sync.before == pass.name);
        format!(
            "<th scope=row>{}{repeats} <small>{kind}</small> {}{}</th>",
            escaped(&pass.name),
            self.marks(pass, None),
            each(of_no_resource, |(index, _)| self.link(index, "all", "all"))
        )
    }

    /// What `pass` does to a resource, after the synchronisations that it waits at.
    fn cell(&self, pass: &Pass, usage: &Usage) -> String {
        let (mut links, mut classes) = (String::new(), String::new());
        for (index, sync) in self.plan.syncs.iter().enumerate() {
            let subjects = sync.resources.iter();
            for subject in subjects.filter(|subject| subject.name == usage.resource) {
                if subject.to == pass.name {
                    let hazard = subject.hazard.name();
                    let initials: String = hazard.split('-').map(|word| &word[..1]).collect();
                    links += &self.link(index, hazard, &initials);
                }
                if subject.to == pass.name || subject.from.as_ref() == Some(&pass.name) {
                    classes += &format!(" {}sync{index}", self.prefix);
                }
            }
        }
        let (class, word) = match (usage.reads, usage.writes) {
            (true, true) => ("writes", "RW"),
            (false, true) => ("writes", "W"),
            (true, false) => ("reads", "R"),
            (false, false) => ("reads", "D"),
        };
        let layout = each(&usage.layout, |layout| format!(", in {layout}"));
        format!(
            "{}{links}<span class=\"{class}{classes}\" title=\"{}{layout}\">{word}</span>",
            self.marks(pass, Some(&usage.resource)),
            usage.role
        )
    }

    fn marks(&self, pass: &Pass, resource: Option<&str>) -> String {
        let marks = self.marks.get(&(pass.name.as_str(), resource));
        marks.cloned().unwrap_or_default()
    }

    fn link(&self, index: usize, class: &str, text: &str) -> String {
        let (sync, prefix) = (&self.plan.syncs[index], self.prefix);
        let faint = each(self.faint.get(sync.id.as_str()), |_| " faint".to_owned());
        format!(
            "<a href=\"#{prefix}{id}\" title=\"{id}\" class=\"{} {class} {prefix}sync{index}{faint}\">{text}</a>",
            sync.kind.name(),
            id = escaped(&sync.id)
        )
    }

    /// The rules that outline the chosen synchronisation, and the uses on either side of it.
    pub fn highlights(&self) -> String {
        each(0..self.plan.syncs.len(), |index| {
            format!(
                "body:has(.{0}choice{index}:target) .{0}sync{index} {{ outline: var(--chosen); }}\n",
                self.prefix
            )
        })
    }

    /// Each synchronisation's masks and reason, hidden until it is chosen.
    pub fn choices(&self) -> String {
        let choice = |(index, sync): (usize, &ExplainedSync)| {
            format!(
                "<section id=\"{prefix}{id}\" class=\"choice {prefix}choice{index}\"><h3><code>{id}</code> <small>{}, {}</small></h3><p>{}</p>{}</section>\n",
                sync.kind.name(),
                sync.danger(),
                prose(&sync.why),
                facts(sync.facts()),
                id = escaped(&sync.id),
                prefix = self.prefix,
            )
        };
        each(self.plan.syncs.iter().enumerate(), choice)
    }
}

fn folded_class(is_folded: bool) -> &'static str {
    if is_folded { " class=folded" } else { "" }
}

pub(super) fn image(resource: &Resource, thumbnails: &Thumbnails) -> String {
    each(thumbnails.get(&resource.name), |thumbnail| {
        format!(
            "<img alt=\"{}\" src=\"{}\">",
            escaped(&resource.name),
            thumbnail.data_uri
        )
    })
}
