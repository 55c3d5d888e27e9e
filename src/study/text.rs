//! An explanation for an 80-column terminal.

use super::explained_sync::Sync;
use super::explanation::{Explanation, Pass, RenderPass};
use super::traffic;
use super::wording::{hanging, list, paragraph};

impl Explanation {
    pub fn to_text(&self) -> String {
        let mut out = String::new();
        paragraph(&mut out, "", &self.title());
        paragraph(&mut out, "  on ", &self.device);
        paragraph(&mut out, "  ", &self.totals());

        out += "\noutline, with each render pass in brackets\n";
        paragraph(&mut out, "  ", &self.outline());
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

        out += "\nattachment traffic on a tile-based GPU\n";
        for (variant, figures) in self.attachment_bytes.rows() {
            paragraph(&mut out, &format!("  {variant:8}"), &figures);
        }
        paragraph(&mut out, "  ", traffic::METHOD);
        out
    }

    fn outline(&self) -> String {
        let steps = self.steps().map(|step| match step {
            (Some(render_pass), _) => format!("[{}]", render_pass.subpasses.join(" + ")),
            (None, passes) => passes[0].name.clone(),
        });
        list(steps)
    }

    fn write_pass(&self, out: &mut String, pass: &Pass) {
        *out += &format!("{}: {}\n", pass.kind, pass.name);
        write_uses(out, "  ", pass);
        for sync in self.syncs_before(pass) {
            write_sync(out, "  ", sync);
        }
    }

    fn write_render_pass(&self, out: &mut String, render_pass: &RenderPass, subpasses: &[Pass]) {
        paragraph(out, "render pass: ", &render_pass.subpasses.join(" + "));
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
        // Barriers cannot stand inside a render pass, so those of all its subpasses come first.
        for sync in self
            .syncs_before(&subpasses[0])
            .filter(|sync| !sync.is_dependency())
        {
            write_sync(out, "  ", sync);
        }
        for (number, pass) in subpasses.iter().enumerate() {
            *out += &format!("\n  subpass {number}: {}\n", pass.name);
            write_uses(out, "    ", pass);
            for sync in self.syncs_before(pass).filter(|sync| sync.is_dependency()) {
                write_sync(out, "    ", sync);
            }
        }
    }

    fn syncs_before(&self, pass: &Pass) -> impl Iterator<Item = &Sync> {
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

fn write_sync(out: &mut String, indent: &str, sync: &Sync) {
    let heading = format!("{} {} ({})", sync.kind.name(), sync.id, sync.hazard.name());
    hanging(out, indent, indent.len() + 4, &heading);
    paragraph(out, &format!("{indent}  "), &sync.why);
    for (label, fact) in sync.facts() {
        paragraph(out, &format!("{indent}    {label:12}"), &fact);
    }
}
