//! The page of a frame that `check` has judged.

use super::diagram::Diagram;
use super::explanation::Explanation;
use super::page::Page;
use crate::html::{each, escaped, prose};

/// A finding, and where the diagram is to show it.
pub(crate) struct Remark {
    pub heading: String,
    pub is_error: bool,
    /// The id of the synchronisation at fault, if there is one.
    pub sync: Option<String>,
    pub pass: String,
    pub resource: String,
    pub why: String,
    pub fix: String,
}

impl Explanation {
    pub fn to_checked_html(&self, title: &str, remarks: &[Remark]) -> String {
        let class = |remark: &Remark| if remark.is_error { "error" } else { "warning" };
        let list = each(remarks.iter().enumerate(), |(index, remark)| {
            let link = each(&remark.sync, |id| {
                format!(" <a href=\"#{id}\">masks</a>", id = escaped(id))
            });
            format!(
                "<li id=\"finding-{}\" class=\"finding\"><b class={}>{}</b> {}{link}<pre>{}</pre></li>\n",
                index + 1,
                class(remark),
                escaped(&remark.heading),
                prose(&remark.why),
                escaped(&remark.fix)
            )
        });
        let mut marks = std::collections::HashMap::<_, String>::new();
        for (number, remark) in (1..).zip(remarks) {
            *marks.entry(self.cell_of(remark)).or_default() += &format!(
                "<a href=\"#finding-{number}\" class={} title=\"{}\">{number}</a>",
                class(remark),
                escaped(&remark.heading)
            );
        }
        let diagram = Diagram {
            marks,
            folds: false,
            ..Diagram::new(self)
        };
        let page = Page {
            title: title.to_owned(),
            summary: self.totals(),
            opening: match remarks {
                [] => "<h2>No findings</h2>\n".to_owned(),
                _ => format!(
                    "<h2>Findings</h2>\n<p>Each has its number in the diagram.</p>\n<ol>\n{list}</ol>\n"
                ),
            },
            closing: self.attachment_tables(),
            diagrams: &[("", diagram)],
        };
        page.to_html()
    }

    /// A pass, and a resource that it uses; or with no resource, the head of the pass's row.
    fn cell_of<'a>(&'a self, remark: &'a Remark) -> (&'a str, Option<&'a str>) {
        let sync = self
            .syncs
            .iter()
            .find(|sync| Some(&sync.id) == remark.sync.as_ref());
        let subject = sync.and_then(|sync| {
            sync.resources
                .iter()
                .find(|subject| subject.name == remark.resource)
        });
        let name = subject.map_or(&remark.pass, |subject| &subject.to);
        let pass = self.passes.iter().find(|pass| pass.name == *name);
        let is_used = pass.is_some_and(|pass| {
            pass.uses
                .iter()
                .any(|usage| usage.resource == remark.resource)
        });
        (name, is_used.then_some(&remark.resource))
    }
}
