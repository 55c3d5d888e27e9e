//! A comparison for an 80-column terminal, and as a page with both diagrams side by side.

use super::comparison::{Change, Comparison, SYNCS};
use super::diagram::Diagram;
use super::explanation::Explanation;
use super::page::Page;
use super::traffic;
use super::wording::{hanging, paragraph, printable};
use crate::html::{each, escaped, prose};

impl Comparison {
    pub fn to_text(&self) -> String {
        let mut out = String::new();
        paragraph(&mut out, "", &self.plan.title());
        paragraph(&mut out, "  on ", &self.plan.device);
        paragraph(&mut out, "  against ", &self.assignments());
        out += &format!("\n{:30}{:>12}{:>12}\n", "totals", "as it is", "against");
        for (name, before, after) in self.figures() {
            out += &format!("  {name:28}{before:>12}{after:>12}\n");
        }

        for topic in self.topics() {
            out += &format!("\n{}: - as it is, + against\n", topic[0].topic);
            for item in topic.chunk_by(|a, b| a.name == b.name) {
                if item[0].fact.is_some() {
                    paragraph(&mut out, "    ", &item[0].name);
                }
                item.iter().for_each(|change| change.write(&mut out));
            }
        }
        if self.against.changes.is_empty() {
            out += "\nThe plan does not change.\n";
        }
        out.push('\n');
        paragraph(&mut out, "", traffic::METHOD);
        out
    }

    pub fn to_html(&self) -> String {
        let assignments = self.assignments();
        let header = format!("<th>as it is</th><th>{}</th></tr>\n", escaped(&assignments));
        let figures = each(self.figures(), |(name, before, after)| {
            format!("<tr><td>{name}</td><td>{before}</td><td>{after}</td></tr>\n")
        });
        let topics = each(self.topics(), |topic| {
            format!(
                "<h2>Changes to {}</h2>\n<table class=attachments><tr><td></td><td></td>{header}{}</table>\n",
                topic[0].topic,
                each(topic, Change::row)
            )
        });
        let page = Page {
            title: format!("{}, against {assignments}", self.plan.title()),
            summary: "What is the same in both plans is drawn faintly".to_owned(),
            opening: String::new(),
            closing: format!(
                "<h2>Totals</h2>\n<table class=attachments><tr><td></td>{header}{figures}</table>\n<p>{}</p>\n{topics}",
                traffic::METHOD
            ),
            diagrams: &[
                ("as it is", self.diagram(&self.plan, "")),
                (&assignments, self.diagram(&self.against.plan, "against-")),
            ],
        };
        page.to_html()
    }

    fn diagram<'a>(&self, plan: &'a Explanation, prefix: &'a str) -> Diagram<'a> {
        let mut diagram = Diagram {
            prefix,
            faint: plan.syncs.iter().map(|sync| sync.id.as_str()).collect(),
            ..Diagram::new(plan)
        };
        let changes = self.against.changes.iter();
        for change in changes.filter(|change| change.topic == SYNCS) {
            diagram.faint.remove(change.name.as_str());
        }
        diagram
    }

    fn assignments(&self) -> String {
        printable(&self.against.set.join(", "))
    }

    fn topics(&self) -> impl Iterator<Item = &[Change]> {
        self.against.changes.chunk_by(|a, b| a.topic == b.topic)
    }
}

impl Change {
    fn write(&self, out: &mut String) {
        for (sign, text) in [('-', &self.before), ('+', &self.after)] {
            match (self.fact, text) {
                (Some(fact), Some(text)) => paragraph(out, &format!("  {sign}   {fact:13}"), text),
                (None, Some(text)) => hanging(
                    out,
                    &format!("  {sign} "),
                    6,
                    &format!("{}: {text}", self.name),
                ),
                _ => {}
            }
        }
    }

    fn row(&self) -> String {
        let cells = each([&self.before, &self.after], |text| {
            format!("<td>{}</td>", each(text, |text| prose(text)))
        });
        let (name, fact) = (escaped(&self.name), self.fact.unwrap_or_default());
        format!("<tr><td><b>{name}</b></td><td>{fact}</td>{cells}</tr>\n")
    }
}
