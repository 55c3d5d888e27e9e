//! An explanation for Graphviz: passes are nodes, and synchronisations are edges.

use super::explained_sync::{ExplainedSync, Subject};
use super::explanation::{Explanation, Pass};
use crate::plan::Hazard;

const LEGEND: &str = "Blue: read after write. Orange: write after read. Red: write after write.\n\
    Bold: subpass dependency. Dashed: from the previous frame.";

impl Explanation {
    pub fn to_dot(&self) -> String {
        let title = quoted(&format!("{}\n{LEGEND}\n ", self.title()));
        let mut out = format!(
            "digraph plan {{\n  graph [label={title}, labelloc=t, fontname=Helvetica, newrank=true];\n  \
             node [shape=box, style=\"rounded,filled\", fontname=Helvetica];\n  \
             edge [fontname=Helvetica, fontsize=10];\n"
        );
        for (index, (render_pass, passes)) in self.steps().enumerate() {
            let nodes: Vec<String> = passes.iter().map(node).collect();
            out += &match render_pass {
                Some(render_pass) => format!(
                    "  subgraph cluster_{index} {{\n    label=\"{}\"; labeljust=l; color=gray60;\n    {}\n  }}\n",
                    render_pass.noun(),
                    nodes.join("\n    ")
                ),
                None => format!("  {}\n", nodes.concat()),
            };
        }
        // Invisible edges keep the passes in one column, in the order in which they run.
        let order: Vec<String> = self.passes.iter().map(|pass| quoted(&pass.name)).collect();
        out += &format!("  {} [style=invis, weight=100];\n", order.join(" -> "));
        for sync in &self.syncs {
            out += &match sync.resources.is_empty() {
                true => self.plain_edge(sync),
                false => edges(sync),
            };
        }
        out + "}\n"
    }

    /// For a barrier on no resource in particular, from the pass before it.
    fn plain_edge(&self, sync: &ExplainedSync) -> String {
        let earlier = self
            .passes
            .iter()
            .take_while(|pass| pass.name != sync.before);
        let from = earlier.last().map_or(&sync.before, |pass| &pass.name);
        let [from, to, id] = [from, &sync.before, &sync.id].map(|name| quoted(name));
        format!("  {from} -> {to} [label={id}, color=gray40, fontcolor=gray40];\n")
    }
}

fn node(pass: &Pass) -> String {
    let fill = match pass.kind {
        "raster" => "#dcf0dc",
        "compute" => "#e6e0f6",
        _ => "#eeeeee",
    };
    format!("{} [fillcolor=\"{fill}\"];", quoted(&pass.name))
}

/// One edge for each pass that `sync` waits for, in the colour of its gravest hazard.
fn edges(sync: &ExplainedSync) -> String {
    let mut subjects: Vec<&Subject> = sync.resources.iter().collect();
    subjects.sort_by_key(|subject| (&subject.from, subject.previous_frame, subject.hazard));
    subjects.dedup_by_key(|subject| (&subject.from, subject.previous_frame));
    let width = if sync.is_dependency() { 2.5 } else { 1.0 };
    let edge = |subject: &Subject| {
        let colour = match subject.hazard {
            Hazard::ReadAfterWrite => "#1f66b3",
            Hazard::WriteAfterRead => "#b36200",
            Hazard::WriteAfterWrite => "#b3261e",
        };
        let style = if subject.previous_frame {
            "dashed, constraint=false"
        } else {
            "solid"
        };
        format!(
            "  {} -> {} [label={}, tooltip={}, color=\"{colour}\", fontcolor=\"{colour}\", \
             penwidth={width}, style={style}];\n",
            quoted(subject.from.as_ref().unwrap_or(&subject.to)),
            quoted(&subject.to),
            quoted(&sync.id),
            quoted(&sync.why),
        )
    };
    subjects.into_iter().map(edge).collect()
}

/// Graphviz reads backslash escapes and character entities even between quotes.
fn quoted(text: &str) -> String {
    let escaped = text
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace('\n', "\\n");
    format!("\"{escaped}\"")
}
