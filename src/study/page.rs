//! An explanation as one web page.

use super::diagram::{Diagram, image};
use super::explanation::{Explanation, RenderPass, Resource};
use super::thumbnails::Thumbnails;
use super::traffic;
use crate::html::{each, escaped, facts, prose};

/// What the pages of `explain` and `check` have in common.
pub(super) struct Page<'a> {
    pub title: String,
    pub summary: String,
    /// Markup for before the diagrams, and for after them.
    pub opening: String,
    pub closing: String,
    /// One, or two side by side, each under its heading.
    pub diagrams: &'a [(&'a str, Diagram<'a>)],
}

impl Page<'_> {
    pub fn to_html(&self) -> String {
        let diagrams = || self.diagrams.iter().map(|(_, diagram)| diagram);
        let tables = match self.diagrams {
            [(_, only)] => only.table(),
            pair => {
                let halves = each(pair, |(heading, diagram)| {
                    format!(
                        "<div><h3>{}</h3>\n{}</div>",
                        escaped(heading),
                        diagram.table()
                    )
                });
                format!("<div class=pair>{halves}</div>\n")
            }
        };
        let unfold = match diagrams().any(Diagram::has_folds) {
            true => " <label><input type=checkbox id=unfold> Show every bloom level.</label>",
            false => "",
        };
        format!(
            include_str!("page.html"),
            title = escaped(&self.title),
            summary = escaped(&self.summary),
            opening = self.opening,
            style = include_str!("page.css"),
            highlights = each(diagrams(), Diagram::highlights),
            unfold = unfold,
            tables = tables,
            choices = each(diagrams(), Diagram::choices),
            closing = self.closing,
        )
    }
}

impl Explanation {
    pub fn to_html(&self, thumbnails: &Thumbnails) -> String {
        let kept_alive = each(&self.kept_alive, |kept| {
            format!(
                "<h2>Kept alive for post.shaders</h2>\n{}\n",
                facts(kept.facts())
            )
        });
        let closing = format!(
            "{}{kept_alive}<h2>Attachment traffic on a tile-based GPU</h2>\n{}\n<p>{}</p>\n\n\
             <h2>Resources, as the frame leaves them</h2>\n<p>{}.</p>\n<div class=\"figures\">\n{}</div>\n",
            self.attachment_tables(),
            facts(self.attachment_bytes.rows()),
            traffic::METHOD,
            self.memory(),
            each(&self.resources, |resource| figure(resource, thumbnails))
        );
        let diagram = Diagram {
            thumbnails: Some(thumbnails),
            ..Diagram::new(self)
        };
        let page = Page {
            title: self.title(),
            summary: format!("{}, on {}", self.totals(), self.device),
            opening: each(self.settings(), |settings| {
                format!("<p>With {settings}.</p>")
            }),
            closing,
            diagrams: &[("", diagram)],
        };
        page.to_html()
    }

    pub(super) fn attachment_tables(&self) -> String {
        format!(
            "<h2>Attachments</h2>\n{}",
            each(&self.render_passes, render_pass)
        )
    }
}

fn render_pass(render_pass: &RenderPass) -> String {
    let reason = each(&render_pass.split_reason, |reason| {
        format!("<p>Split off because {}.</p>", prose(reason))
    });
    let rows = each(&render_pass.attachments, |attachment| {
        let cells = each(attachment.facts(), |(_, fact)| {
            format!("<td>{}</td>", prose(&fact))
        });
        format!(
            "<tr><td>{}</td><td>{}</td>{cells}</tr>\n",
            escaped(&attachment.resource),
            attachment.format
        )
    });
    format!(
        "<h3>{}: {}</h3>{reason}<table class=attachments>\n\
         <tr><th>attachment</th><th>format</th><th>load</th><th>store</th><th>layout</th></tr>\n{rows}</table>\n",
        render_pass.noun(),
        escaped(&render_pass.subpasses.join(" + "))
    )
}

fn figure(resource: &Resource, thumbnails: &Thumbnails) -> String {
    let note = thumbnails
        .get(&resource.name)
        .map_or("not a picture", |thumbnail| thumbnail.note);
    format!(
        "<figure>{}<figcaption><b>{}</b> {note}<br>{}</figcaption></figure>\n",
        image(resource, thumbnails),
        escaped(&resource.name),
        escaped(&resource.summary())
    )
}
