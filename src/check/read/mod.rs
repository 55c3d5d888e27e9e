//! A frame file's text into a plan, with its synchronisation just as it is written.

mod node;
mod passes;
mod render_passes;
mod syncs;

use std::collections::HashMap;

use ash::vk::ImageLayout;

use super::{Source, Spot, layouts, limits, names};
use crate::import::text::quoted;
use crate::plan::{
    Lifetime, Pass, Plan, Resource, ResourceId, Shape, Step, Style, Synchronisation,
};
use node::{Node, Result};

/// A frame file gives no sizes, and nothing that is judged depends on them.
pub(super) const SIDE: u32 = 8;
/// Whole vertices and whole indirect commands, so that a stand-in can read every byte.
pub(super) const BUFFER_BYTES: u64 = 384;

const STEP_KINDS: [&str; 10] = [
    "compute",
    "raster",
    "transfer",
    "host",
    "barrier",
    "render_pass",
    "subpass",
    "dependency",
    "acquire",
    "present",
];

#[derive(Default)]
struct Reader<'a> {
    resources: Vec<Resource>,
    ids: HashMap<&'a str, ResourceId>,
    start_layouts: Vec<ImageLayout>,
    /// The resources that have each name for their `memory`.
    memories: Vec<(Option<&'a str>, Vec<ResourceId>)>,
    passes: Vec<Pass>,
    steps: Vec<Step>,
    syncs: Vec<Synchronisation>,
    /// For each resource, whether anything has been put in it since it was last discarded.
    is_filled: Vec<bool>,
    /// The layouts that subpasses give their attachments.
    references: Vec<(usize, ResourceId, ImageLayout)>,
    source: Source,
}

/// One `[[step]]`: its table, and the entry that says what kind it is.
#[derive(Clone, Copy)]
struct Entry<'a> {
    table: Node<'a>,
    head: Node<'a>,
    spot: Spot,
}

pub(super) fn read(text: &str) -> Result<(Plan, Source)> {
    let tree = node::parse(text)?;
    let root = Node::root(&tree);
    root.allow_keys(&["version", "repeats", "resources", "step"])?;
    let version = root
        .get("version")
        .ok_or_else(|| root.fault("a frame file starts with `version = 1`"))?;
    version.ensure(version.integer() == Some("1"), || {
        "this program reads only `version = 1`".to_owned()
    })?;

    let mut reader = Reader::default();
    for resource in root.entries_of("resources")? {
        reader.resource(resource)?;
    }
    let entries = entries(root)?;
    let mut rest = entries.as_slice();
    while let [entry, after @ ..] = rest {
        rest = after;
        match entry.head.key {
            "barrier" => reader.barrier(*entry, false)?,
            "acquire" | "present" => reader.swapchain(*entry)?,
            "render_pass" => rest = reader.render_pass(*entry, after)?,
            "raster" => reader.lone_raster(*entry)?,
            "subpass" | "dependency" => {
                return Err(entry.head.fault(format!(
                    "a {} must follow a `render_pass` step, or its subpasses",
                    entry.head.key
                )));
            }
            _ => reader.lone_pass(*entry)?,
        }
    }
    let presents =
        |pass: &Pass| (pass.uses.iter()).any(|declared| declared.usage.is_presentation());
    root.ensure(!reader.passes.iter().all(presents), || {
        "the frame has no pass; add a [[step]] with `compute`, `raster` or `transfer`".to_owned()
    })?;
    Ok(reader.finish(root.flag("repeats")?.unwrap_or(true)))
}

fn entries(root: Node<'_>) -> Result<Vec<Entry<'_>>> {
    let tables = root.get("step").map_or(Vec::new(), Node::items);
    let mut entries = Vec::new();
    for (index, table) in tables.into_iter().enumerate() {
        limit(table, index, limits::STEPS, "steps")?;
        let mut heads = table
            .entries()?
            .into_iter()
            .filter(|entry| STEP_KINDS.contains(&entry.key));
        let Some(head) = heads.next() else {
            let known = [&STEP_KINDS[..], &syncs::KEYS, &passes::KEYS].concat();
            table.allow_keys(&known)?;
            return Err(table.fault(format!(
                "a step needs one of these keys: {}",
                STEP_KINDS.join(", ")
            )));
        };
        if let Some(second) = heads.next() {
            return Err(second.fault(format!(
                "this step is a `{}` already; `{}` needs a [[step]] of its own",
                head.key, second.key
            )));
        }
        entries.push(Entry {
            table,
            head,
            spot: Spot {
                step: index + 1,
                offset: head.offset,
            },
        });
    }
    Ok(entries)
}

/// Fails if there are `most` already.
fn limit(node: Node<'_>, count: usize, most: usize, what: &str) -> Result<()> {
    node.ensure(count < most, || {
        format!("a frame file may have at most {most} {what}")
    })
}

/// A name goes into messages, comments and pages.
fn name<'a>(node: Node<'_>, name: &'a str) -> Result<&'a str> {
    let is_fit =
        (1..=limits::NAME).contains(&name.chars().count()) && !name.contains(char::is_control);
    node.ensure(is_fit && name != "*", || {
        format!(
            "{} cannot be a name, which has 1 to {} printable characters and is not `*`",
            quoted(name),
            limits::NAME
        )
    })?;
    Ok(name)
}

impl<'a> Reader<'a> {
    fn resource(&mut self, node: Node<'a>) -> Result<()> {
        limit(node, self.resources.len(), limits::RESOURCES, "resources")?;
        let format = match node.is_table() {
            true => {
                node.allow_keys(&["format", "layout", "per_frame", "memory"])?;
                node.get("format").ok_or_else(|| {
                    node.fault("a resource needs a `format`, which may be \"buffer\"")
                })?
            }
            false => node,
        };
        let shape = match format.text()? {
            "buffer" => Shape::Buffer {
                bytes: BUFFER_BYTES,
            },
            _ => Shape::image(format.word(names::format)?, [SIDE; 2]),
        };
        let lifetime = match node.flag("per_frame")? {
            Some(true) => Lifetime::PerFrame,
            _ => Lifetime::Scratch,
        };
        let id = ResourceId(self.resources.len());
        self.resources.push(Resource {
            name: name(node, node.key)?.to_owned(),
            shape,
            lifetime,
        });
        self.ids.insert(node.key, id);
        let layout = node.get("layout").map(|layout| self.layout_of(id, layout));
        self.start_layouts
            .push(layout.transpose()?.unwrap_or_default());
        self.is_filled.push(node.get("layout").is_some());

        let memory = node.get("memory").map(Node::text).transpose()?;
        let is_image = self.resources[id.0].size().is_some();
        node.ensure(
            memory.is_none() || is_image && lifetime == Lifetime::Scratch,
            || "only images that frames share can share `memory`".to_owned(),
        )?;
        match self
            .memories
            .iter_mut()
            .find(|(name, _)| memory.is_some() && *name == memory)
        {
            Some((_, aliases)) => aliases.push(id),
            None => self.memories.push((memory, vec![id])),
        }
        Ok(())
    }

    fn id(&self, node: Node<'_>, name: &str) -> Result<ResourceId> {
        self.ids.get(name).copied().ok_or_else(|| {
            let known: Vec<&str> = self
                .resources
                .iter()
                .map(|resource| resource.name.as_str())
                .collect();
            node.fault(names::unknown("resource", name, &known))
        })
    }

    fn layout_of(&self, id: ResourceId, node: Node<'_>) -> Result<ImageLayout> {
        let resource = &self.resources[id.0];
        node.ensure(resource.size().is_some(), || {
            format!(
                "`{}` is a buffer, and only images have a layout",
                resource.name
            )
        })?;
        node.word(names::layout)
    }

    fn finish(self, repeats: bool) -> (Plan, Source) {
        let mut plan = Plan::blank(self.resources, self.passes, Style::default());
        (plan.repeats, plan.steps, plan.syncs) = (repeats, self.steps, self.syncs);
        plan.start_layouts = self.start_layouts;
        plan.slots = self
            .memories
            .into_iter()
            .map(|(_, aliases)| aliases)
            .collect();
        layouts::follow(&mut plan, &self.references);
        plan.complete_render_passes();
        (plan, self.source)
    }
}
