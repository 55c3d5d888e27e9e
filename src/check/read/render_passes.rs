//! Render passes and rendering instances, with their attachments.

use std::ops::Range;

use ash::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageLayout as L};

use super::node::{Node, Result};
use super::{Entry, Reader, limit, name};
use crate::check::{limits, names};
use crate::plan::{Attachment, PassKind, RenderPass, ResourceId, Step, Use};

impl Reader<'_> {
    /// A rendering instance with one pass.
    pub(super) fn lone_raster(&mut self, entry: Entry<'_>) -> Result<()> {
        entry.table.allow_keys(&["raster", "uses", "attachments"])?;
        let pass = self.pass(entry, PassKind::Raster)?;
        self.close_render_pass(entry, pass..pass + 1, true)
    }

    /// Takes its subpasses and what stands between them from `rest`, and returns what is left.
    pub(super) fn render_pass<'e, 'n>(
        &mut self,
        header: Entry<'_>,
        rest: &'e [Entry<'n>],
    ) -> Result<&'e [Entry<'n>]> {
        header
            .table
            .allow_keys(&["render_pass", "dynamic", "attachments"])?;
        let dynamic = header.table.flag("dynamic")?.unwrap_or(false);
        let first = self.passes.len();
        let title = name(header.head, header.head.text()?)?.to_owned();
        self.source
            .render_passes
            .insert(first, (title, header.spot));

        let is_part = |entry: &Entry| matches!(entry.head.key, "subpass" | "dependency");
        let near = rest
            .iter()
            .take_while(|entry| is_part(entry) || entry.head.key == "barrier")
            .count();
        let (parts, rest) = rest.split_at(
            rest[..near]
                .iter()
                .rposition(is_part)
                .map_or(0, |last| last + 1),
        );
        for &part in parts {
            match part.head.key {
                "subpass" => self.subpass(part, first, dynamic)?,
                "dependency" => part.head.ensure(!dynamic, || "dynamic rendering has no subpass dependencies; use a barrier by region".to_owned())?,
                _ if self.passes.len() == first => return Err(part.head.fault("put this barrier ahead of the `render_pass` step")),
                _ if dynamic => self.barrier(part, true)?,
                _ => return Err(part.head.fault("`check` cannot judge self-dependencies, which a barrier inside a render pass needs")),
            }
        }
        let passes = first..self.passes.len();
        header.head.ensure(!passes.is_empty(), || {
            "a render pass needs a `subpass` step after it".to_owned()
        })?;
        if let Some(late) = parts
            .iter()
            .rfind(|part| part.head.key != "dependency")
            .filter(|last| last.head.key == "barrier")
        {
            return Err(late
                .head
                .fault("a barrier inside a rendering instance needs a subpass after it"));
        }
        for &part in parts.iter().filter(|part| part.head.key == "dependency") {
            self.dependency(part, &passes)?;
        }
        self.close_render_pass(header, passes, dynamic)?;
        Ok(rest)
    }

    fn subpass(&mut self, entry: Entry<'_>, first: usize, dynamic: bool) -> Result<()> {
        let keys: &[&str] = if dynamic {
            &["subpass", "uses"]
        } else {
            &["subpass", "uses", "layouts"]
        };
        entry.table.allow_keys(keys)?;
        limit(
            entry.head,
            self.passes.len() - first,
            limits::SUBPASSES,
            "subpasses in a render pass",
        )?;
        let index = self.pass(entry, PassKind::Raster)?;
        let (pass, earlier) = (&self.passes[index], &self.passes[first..index]);
        let is_new = pass.name != "external" && earlier.iter().all(|other| other.name != pass.name);
        entry.head.ensure(is_new, || {
            format!(
                "a dependency could not tell which subpass `{}` is",
                pass.name
            )
        })?;
        for declared in &pass.uses {
            let name = &self.resources[declared.resource.0].name;
            let mut others = earlier
                .iter()
                .flat_map(|other| other.uses_of(declared.resource));
            entry.uses().ensure(others.all(|other| other.is_attachment() == declared.usage.is_attachment()), || {
                format!("`check` cannot judge feedback loops, and `{name}` is both an attachment of this render pass and a shader's image")
            })?;
        }
        for node in entry.table.entries_of("layouts")? {
            let id = self.id(node, node.key)?;
            node.ensure(pass.uses_of(id).any(Use::is_attachment), || {
                format!("`{}` is no attachment of this subpass", node.key)
            })?;
            self.references.push((index, id, self.layout_of(id, node)?));
        }
        Ok(())
    }

    fn close_render_pass(
        &mut self,
        header: Entry<'_>,
        passes: Range<usize>,
        dynamic: bool,
    ) -> Result<()> {
        let mut ids: Vec<ResourceId> = Vec::new();
        for declared in self.passes[passes.clone()]
            .iter()
            .flat_map(|pass| &pass.uses)
        {
            if declared.usage.is_attachment() && !ids.contains(&declared.resource) {
                ids.push(declared.resource);
            }
        }
        let is_lone = header.head.key == "raster";
        let depths = ids
            .iter()
            .filter(|id| self.resources[id.0].has_depth())
            .count();
        header.head.ensure(!dynamic || is_lone || depths < 2, || {
            "a rendering instance has only one depth attachment".to_owned()
        })?;
        let mut attachments: Vec<_> = ids
            .iter()
            .map(|&id| self.usual_attachment(id, &passes, is_lone))
            .collect();
        for node in header.table.entries_of("attachments")? {
            let id = self.id(node, node.key)?;
            let attachment = attachments
                .iter_mut()
                .find(|attachment| attachment.resource == id);
            let attachment = attachment.ok_or_else(|| {
                node.fault(format!("nothing here uses `{}` as an attachment", node.key))
            })?;
            self.describe(attachment, node, dynamic)?;
        }
        for declared in self.passes[passes.clone()]
            .iter()
            .flat_map(|pass| &pass.uses)
        {
            self.is_filled[declared.resource.0] |= declared.usage.writes();
        }
        for attachment in attachments
            .iter()
            .filter(|attachment| attachment.store == Store::DONT_CARE)
        {
            self.is_filled[attachment.resource.0] = false;
        }
        let render_pass = Some(RenderPass {
            dynamic,
            attachments,
            subpasses: Vec::new(),
            split_reason: None,
        });
        self.steps.push(Step {
            passes,
            render_pass,
        });
        Ok(())
    }

    /// With the ops that its uses suggest, and its layouts still open.
    fn usual_attachment(
        &self,
        resource: ResourceId,
        passes: &Range<usize>,
        is_lone: bool,
    ) -> Attachment {
        let uses = || {
            self.passes[passes.clone()]
                .iter()
                .flat_map(|pass| pass.uses_of(resource))
        };
        let load = match uses().next() {
            _ if is_lone && uses().all(|usage| usage == Use::Input) => Load::NONE_KHR,
            Some(Use::Color(_)) => Load::CLEAR,
            Some(Use::Depth(_)) if !self.is_filled[resource.0] => Load::CLEAR,
            _ => Load::LOAD,
        };
        let store = if uses().any(Use::writes) {
            Store::STORE
        } else {
            Store::NONE
        };
        Attachment {
            resource,
            load,
            store,
            stencil_store: store,
            clear: [0.0; 4],
            initial_layout: crate::check::layouts::OPEN,
            final_layout: crate::check::layouts::OPEN,
            load_reason: "the frame file has it so".to_owned(),
            store_reason: "the frame file has it so".to_owned(),
        }
    }

    fn describe(&self, attachment: &mut Attachment, node: Node<'_>, dynamic: bool) -> Result<()> {
        node.allow_keys(&["load", "store", "stencil_store", "layout"])?;
        let store =
            |node: Node<'_>| node.word(|word| names::op(&names::STORE_OPS, "store op", word));
        if let Some(load) = node.get("load") {
            attachment.load = load.word(|word| names::op(&names::LOAD_OPS, "load op", word))?;
        }
        attachment.store = node.get("store").map_or(Ok(attachment.store), store)?;
        attachment.stencil_store = node
            .get("stencil_store")
            .map_or(Ok(attachment.store), store)?;
        if let Some(layouts) = node.get("layout") {
            layouts.ensure(!dynamic, || {
                "dynamic rendering changes no layout; use a barrier".to_owned()
            })?;
            let [initial, last] = layouts.pair("the initial and the final layout, in a list")?;
            attachment.initial_layout = self.layout_of(attachment.resource, initial)?;
            attachment.final_layout = self.layout_of(attachment.resource, last)?;
            let is_real = ![L::UNDEFINED, L::PREINITIALIZED].contains(&attachment.final_layout);
            last.ensure(is_real, || {
                format!("no final layout can be {:?}", attachment.final_layout)
            })?;
        }
        Ok(())
    }
}
