//! An explanation for an 80-column terminal.

use super::explained_sync::ExplainedSync;
use super::explanation::{Explanation, Pass, RenderPass};
use super::traffic;
use super::wording::{hanging, list, paragraph};

impl Explanation {
    pub fn to_text(&self) -> String {
        let mut out = String::new();
        paragraph(&mut out, "", &self.title());
        paragraph(&mut out, "  on ", &self.device);
        paragraph(&mut out, "  ", &self.totals());
        if let Some(settings) = self.settings() {
            paragraph(&mut out, "  with ", &settings);
        }

        out += &format!("\noutline, with each {} in brackets\n", self.noun());
        paragraph(&mut out, "  ", &list(self.outline()));
        self.write_batches(&mut out);
        out += "\nresources\n";
        let width = self
            .resources
            .iter()
            .map(|resource| resource.name.len())
            .max()
            .unwrap_or(0);
        for resource in &self.resources {
            paragraph(
                &mut out,
                &format!("  {:width$}  ", resource.name),
                &resource.summary(),
            );
        }
        paragraph(&mut out, "  ", &(self.memory() + "."));

        for step in self.steps() {
            out.push('\n');
            match step {
                (Some(render_pass), subpasses) => {
                    self.write_render_pass(&mut out, render_pass, subpasses)
                }
                (None, passes) => passes
                    .iter()
                    .for_each(|pass| self.write_pass(&mut out, pass)),
            }
        }

        if let Some(kept) = &self.kept_alive {
            out += "\nkept alive for post.shaders\n";
            for (label, fact) in kept.facts() {
                paragraph(&mut out, &format!("  {label:9}"), &fact);
            }
        }
        out += "\nattachment traffic on a tile-based GPU\n";
        for (variant, figures) in self.attachment_bytes.rows() {
            paragraph(&mut out, &format!("  {variant:8}"), &figures);
        }
        paragraph(&mut out, "  ", traffic::METHOD);
        out
    }

    fn write_batches(&self, out: &mut String) {
        let batches = Vec::from_iter(self.passes.chunk_by(|a, b| a.batch == b.batch));
        if batches.len() > 1 {
            *out += "\nbatches, of which only the last waits for the window's image\n";
            for (number, passes) in batches.into_iter().enumerate() {
                let (first, last) = (&passes[0].name, &passes[passes.len() - 1].name);
                paragraph(out, &format!("  {number}: "), &format!("{first} to {last}"));
            }
        }
    }

    fn write_pass(&self, out: &mut String, pass: &Pass) {
        *out += &format!("{}: {}\n", pass.kind, pass.name);
        write_uses(out, "  ", pass);
        for sync in self.syncs_before(pass) {
            write_sync(out, "  ", sync);
        }
    }

    fn write_render_pass(&self, out: &mut String, render_pass: &RenderPass, subpasses: &[Pass]) {
        paragraph(
            out,
            &format!("{}: ", render_pass.noun()),
            &render_pass.subpasses.join(" + "),
        );
        if let Some(reason) = &render_pass.split_reason {
            hanging(out, "  ", 4, &format!("split off because {reason}."));
        }
        for attachment in &render_pass.attachments {
            *out += &format!(
                "  attachment {}, {}\n",
                attachment.resource, attachment.format
            );
            for (label, fact) in attachment.facts() {
                paragraph(out, &format!("    {label:8}"), &fact);
            }
        }
        // Only local read allows a barrier inside, so the others of all its passes come first.
        for sync in self
            .syncs_before(&subpasses[0])
            .filter(|sync| !sync.is_dependency())
        {
            write_sync(out, "  ", sync);
        }
        let part = if render_pass.dynamic {
            "pass"
        } else {
            "subpass"
        };
        for (number, pass) in subpasses.iter().enumerate() {
            *out += &format!("\n  {part} {number}: {}\n", pass.name);
            write_uses(out, "    ", pass);
            let syncs = self.syncs_before(pass);
            for sync in syncs.filter(|sync| sync.is_dependency() || number > 0) {
                write_sync(out, "    ", sync);
            }
        }
    }

    fn syncs_before(&self, pass: &Pass) -> impl Iterator<Item = &ExplainedSync> {
        self.syncs.iter().filter(|sync| sync.before == pass.name)
    }
}

fn write_uses(out: &mut String, indent: &str, pass: &Pass) {
    let uses = pass
        .uses
        .iter()
        .map(|usage| format!("{} ({})", usage.resource, usage.role));
    paragraph(out, &format!("{indent}uses "), &list(uses));
}

fn write_sync(out: &mut String, indent: &str, sync: &ExplainedSync) {
    let heading = format!("{} {} ({})", sync.kind.name(), sync.id, sync.danger());
    hanging(out, indent, indent.len() + 4, &heading);
    paragraph(out, &format!("{indent}  "), &sync.why);
    for (label, fact) in sync.facts() {
        paragraph(out, &format!("{indent}    {label:12}"), &fact);
    }
}
