//! Passes, and what they use.

use super::node::{Node, Result};
use super::{Entry, Reader, limit, name};
use crate::check::{limits, names};
use crate::plan::{Pass, PassKind, ResourceId, ResourceUse, Step, Use};

pub(super) const KEYS: [&str; 4] = ["uses", "attachments", "layouts", "dynamic"];

impl Reader<'_> {
    /// A pass that is a step by itself, and draws nothing.
    pub(super) fn lone_pass(&mut self, entry: Entry<'_>) -> Result<()> {
        entry.table.allow_keys(&[entry.head.key, "uses"])?;
        let kind = names::meaning(&names::PASS_KINDS, "step", entry.head.key)
            .map_err(|problem| entry.head.fault(problem))?;
        let pass = self.pass(entry, kind)?;
        self.close_step(pass);
        Ok(())
    }

    pub(super) fn close_step(&mut self, pass: usize) {
        self.steps.push(Step {
            passes: pass..pass + 1,
            render_pass: None,
        });
        for declared in &self.passes[pass].uses {
            self.is_filled[declared.resource.0] |= declared.usage.writes();
        }
    }

    /// Returns its index.
    pub(super) fn pass(&mut self, entry: Entry<'_>, kind: PassKind) -> Result<usize> {
        let mut uses: Vec<ResourceUse> = Vec::new();
        for node in entry.table.entries_of("uses")? {
            let id = self.id(node, node.key)?;
            node.ensure(!self.has_use(id, Use::Present), || {
                format!("`{}` has been presented already", node.key)
            })?;
            node.ensure(!node.items().is_empty(), || {
                format!("the list of uses of `{}` is empty", node.key)
            })?;
            for item in node.items() {
                limit(item, uses.len(), limits::USES, "uses in a step")?;
                let declared = item.word(|word| self.declared_use(id, kind, word))?;
                if let Some(problem) = uses
                    .iter()
                    .find_map(|&earlier| self.clash(earlier, declared))
                {
                    return Err(item.fault(problem));
                }
                uses.push(declared);
            }
        }
        self.add_pass(entry, name(entry.head, entry.head.text()?)?, kind, uses)
    }

    pub(super) fn add_pass(
        &mut self,
        entry: Entry<'_>,
        name: &str,
        kind: PassKind,
        uses: Vec<ResourceUse>,
    ) -> Result<usize> {
        limit(entry.head, self.passes.len(), limits::PASSES, "passes")?;
        self.passes.push(Pass {
            name: name.to_owned(),
            kind,
            uses,
        });
        self.source.passes.push(entry.spot);
        Ok(self.passes.len() - 1)
    }

    /// Only a swapchain's images, which are each frame's own, are acquired and presented.
    pub(super) fn has_use(&self, id: ResourceId, usage: Use) -> bool {
        let is_private = self.resources[id.0].lifetime == crate::plan::Lifetime::PerFrame;
        is_private
            && self
                .passes
                .iter()
                .any(|pass| pass.uses_of(id).any(|known| known == usage))
    }

    fn declared_use(
        &self,
        id: ResourceId,
        kind: PassKind,
        word: &str,
    ) -> std::result::Result<ResourceUse, String> {
        use Use::*;
        let (word, stage) = word
            .split_once('@')
            .map_or((word, None), |(word, stage)| (word, Some(stage)));
        let usage = names::meaning(&names::USES, "use", word)?;
        let kinds: &[PassKind] = match usage {
            TransferRead | TransferWrite | Clear => &[PassKind::Transfer],
            HostRead => &[PassKind::Outside],
            _ if usage == IndirectRead || names::is_a_shaders(usage) => {
                &[PassKind::Compute, PassKind::Raster]
            }
            _ => &[PassKind::Raster],
        };
        if !kinds.contains(&kind) {
            let kinds: Vec<&str> = kinds
                .iter()
                .map(|&kind| names::word_for(&names::PASS_KINDS, kind))
                .collect();
            return Err(format!(
                "only a {} step can have the use `{word}`",
                kinds.join(" or ")
            ));
        }
        let resource = &self.resources[id.0];
        let (is_image, has_depth) = (resource.size().is_some(), resource.has_depth());
        let (fits, needed) = match usage {
            Color(_) | Blend(_) => (is_image && !has_depth, "an image of a colour format"),
            Depth(_) | DepthTest => (has_depth, "an image of a depth format"),
            DepthTestStencilWrite => (resource.has_stencil(), "an image with depth and stencil"),
            Input => (is_image, "an image"),
            VertexRead | IndexRead | IndirectRead | UniformRead => (!is_image, "a buffer"),
            _ => (true, ""),
        };
        if !fits {
            return Err(format!(
                "the use `{word}` needs {needed}, which `{}` is not",
                resource.name
            ));
        }
        let mut declared = ResourceUse::new(id, usage, kind);
        if let Some(stage) = stage {
            if kind != PassKind::Raster || !names::is_a_shaders(usage) {
                return Err(
                    "only a shader's use in a raster step can name a stage after `@`".to_owned(),
                );
            }
            declared.stages = names::meaning(&names::SHADER_STAGES, "shader stage", stage)?;
        }
        Ok(declared)
    }

    /// Why one pass cannot have both uses.
    fn clash(&self, a: ResourceUse, b: ResourceUse) -> Option<String> {
        let name = &self.resources[b.resource.0].name;
        let either =
            |test: &dyn Fn(Use, Use) -> bool| test(a.usage, b.usage) || test(b.usage, a.usage);
        let only_tests = |usage| matches!(usage, Use::DepthTest | Use::DepthTestStencilWrite);
        if a.usage.is_depth() && b.usage.is_depth() {
            Some("a step can have only one use of a depth attachment".to_owned())
        } else if a.resource != b.resource {
            None
        } else if a.usage.is_color() && b.usage.is_color() {
            Some(format!("`{name}` can be only one colour attachment"))
        } else if either(&|a, b| {
            a.is_attachment() && !b.is_attachment() && !(only_tests(a) && b == Use::Sampled)
        }) {
            Some(format!(
                "`check` cannot judge feedback loops, and `{name}` is both an attachment and a shader's image"
            ))
        } else {
            None
        }
    }
}

impl Entry<'_> {
    pub(super) fn uses(&self) -> Node<'_> {
        self.table.get("uses").unwrap_or(self.head)
    }
}
