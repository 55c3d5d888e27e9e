//! An explanation as one web page. It has no script: a synchronisation is chosen by a link
//! to its id, and the style sheet shows whatever the address names.

use std::collections::HashMap;

use super::explained_sync::Sync;
use super::explanation::{Explanation, Pass, RenderPass, Resource, Usage};
use super::thumbnails::Thumbnail;
use super::traffic;

type Thumbnails = HashMap<String, Thumbnail>;

/// What differs between the page of a scene's frame and that of a frame file.
#[derive(Default)]
pub(super) struct Extras<'a> {
    pub title: String,
    pub summary: String,
    /// Markup for before the diagram, and for the end.
    pub opening: String,
    pub closing: String,
    /// Markup for the cell of a pass and a resource, or with `None` for the head of its row.
    pub marks: HashMap<(&'a str, Option<&'a str>), String>,
    pub thumbnails: Option<&'a Thumbnails>,
}

impl Explanation {
    pub fn to_html(&self, thumbnails: &Thumbnails) -> String {
        let closing = format!(
            "<h2>Attachment traffic on a tile-based GPU</h2>\n{}\n<p>{}</p>\n\n\
             <h2>Resources, as the frame leaves them</h2>\n<div class=\"figures\">\n{}</div>\n",
            facts(self.attachment_bytes.rows()),
            traffic::METHOD,
            each(&self.resources, |resource| figure(resource, thumbnails))
        );
        self.page(&Extras {
            title: self.title(),
            summary: format!("{}, on {}", self.totals(), self.device),
            closing,
            thumbnails: Some(thumbnails),
            ..Extras::default()
        })
    }

    pub(super) fn page(&self, extras: &Extras<'_>) -> String {
        let style = include_str!("page.css");
        let highlights = each(0..self.syncs.len(), |index| {
            format!("body:has(.choice{index}:target) .sync{index} {{ outline: var(--chosen); }}\n")
        });
        let columns = each(&self.resources, |resource| {
            format!(
                "<th scope=col>{}{}</th>",
                escaped(&resource.name),
                each(extras.thumbnails, |thumbnails| image(resource, thumbnails))
            )
        });
        let rows = each(self.steps(), |(render_pass, passes)| {
            let class = if render_pass.is_some() {
                " class=render-pass"
            } else {
                ""
            };
            format!(
                "<tbody{class}>\n{}</tbody>\n",
                each(passes, |pass| self.row(pass, extras))
            )
        });
        let choices = each(self.syncs.iter().enumerate(), |(index, sync)| {
            choice(index, sync)
        });
        let render_passes = each(&self.render_passes, render_pass);
        format!(
            include_str!("page.html"),
            title = escaped(&extras.title),
            summary = escaped(&extras.summary),
            opening = extras.opening,
            style = style,
            highlights = highlights,
            columns = columns,
            rows = rows,
            choices = choices,
            render_passes = render_passes,
            closing = extras.closing,
        )
    }

    fn row(&self, pass: &Pass, extras: &Extras<'_>) -> String {
        let kind = pass
            .subpass
            .map_or(pass.kind.to_owned(), |number| format!("subpass {number}"));
        let marks = |resource| {
            extras
                .marks
                .get(&(&pass.name, resource))
                .map_or("", String::as_str)
        };
        let cells = each(&self.resources, |resource| {
            match pass
                .uses
                .iter()
                .find(|usage| usage.resource == resource.name)
            {
                Some(usage) => self.cell(pass, usage, marks(Some(&resource.name))),
                None => "<td></td>".to_owned(),
            }
        });
        format!(
            "<tr><th scope=row>{}<small>{kind}</small>{}</th>{cells}</tr>\n",
            escaped(&pass.name),
            marks(None)
        )
    }

    /// What `pass` does to a resource, below the synchronisations that it waits at.
    fn cell(&self, pass: &Pass, usage: &Usage, marks: &str) -> String {
        let (mut links, mut classes) = (String::new(), String::new());
        for (index, sync) in self.syncs.iter().enumerate() {
            for subject in sync
                .resources
                .iter()
                .filter(|subject| subject.name == usage.resource)
            {
                if subject.to == pass.name {
                    let (id, kind, hazard) =
                        (escaped(&sync.id), sync.kind.name(), subject.hazard.name());
                    let initials: String = hazard.split('-').map(|word| &word[..1]).collect();
                    links += &format!(
                        "<a href=\"#{id}\" title=\"{id}\" class=\"{kind} {hazard} sync{index}\">{initials}</a>"
                    );
                }
                if subject.to == pass.name || subject.from.as_ref() == Some(&pass.name) {
                    classes += &format!(" sync{index}");
                }
            }
        }
        let (class, word) = match (usage.reads, usage.writes) {
            (true, true) => ("writes", "update"),
            (false, true) => ("writes", "write"),
            (true, false) => ("reads", "read"),
            (false, false) => ("reads", "display"),
        };
        let layout = each(&usage.layout, |layout| format!(", in {layout}"));
        format!(
            "<td>{marks}{links}<span class=\"{class}{classes}\" title=\"{}{layout}\">{word}</span></td>",
            usage.role
        )
    }
}

fn choice(index: usize, sync: &Sync) -> String {
    format!(
        "<section id=\"{id}\" class=\"choice choice{index}\"><h3><code>{id}</code> <small>{}, {}</small></h3><p>{}</p>{}</section>\n",
        sync.kind.name(),
        sync.hazard.name(),
        prose(&sync.why),
        facts(sync.facts()),
        id = escaped(&sync.id),
    )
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
        "<h3>{}</h3>{reason}<table class=attachments>\n\
         <tr><th>attachment</th><th>format</th><th>load</th><th>store</th><th>layout</th></tr>\n{rows}</table>\n",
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
        resource.summary()
    )
}

fn image(resource: &Resource, thumbnails: &Thumbnails) -> String {
    each(thumbnails.get(&resource.name), |thumbnail| {
        format!(
            "<img alt=\"{}\" src=\"{}\">",
            escaped(&resource.name),
            thumbnail.data_uri
        )
    })
}

fn facts(facts: impl IntoIterator<Item = (&'static str, String)>) -> String {
    let entries = each(facts, |(label, fact)| {
        format!("<dt>{label}</dt><dd>{}</dd>", escaped(&fact))
    });
    format!("<dl>{entries}</dl>")
}

pub(super) fn each<T>(items: impl IntoIterator<Item = T>, html: impl FnMut(T) -> String) -> String {
    items.into_iter().map(html).collect()
}

/// The planner's sentences have names between backticks.
pub(super) fn prose(text: &str) -> String {
    each(
        escaped(text).split('`').enumerate(),
        |(index, piece)| match index % 2 {
            0 => piece.to_owned(),
            _ => format!("<b>{piece}</b>"),
        },
    )
}

/// For text, and for attributes in double quotes.
pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
