//! A plan in names and words.

use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;

use super::explained_sync::ExplainedSync;
use super::kept_alive::KeptAlive;
use super::traffic::Traffic;
use super::wording::{bytes, constant, count, printable};
use crate::frame::image_memory_bytes;
use crate::gpu::Device;
use crate::plan::{self, Lifetime, PassKind, Plan, Rendering, ResourceId, Style, SyncKind, Use};
use crate::renderer::{Destination, plan_of};
use crate::{RenderOptions, Stage};

/// Its fields are the keys of `explain --json`.
#[derive(Serialize)]
pub(crate) struct Explanation {
    pub(super) scene: String,
    pub(super) size: [u32; 2],
    pub(super) lighting: &'static str,
    pub(super) device: String,
    pub(super) style: Style,
    pub(super) resources: Vec<Resource>,
    pub(super) passes: Vec<Pass>,
    pub(super) render_passes: Vec<RenderPass>,
    pub(super) syncs: Vec<ExplainedSync>,
    pub(super) attachment_bytes: Traffic,
    /// The frame's images as the device allocates them, but for a window's.
    pub(super) memory_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) kept_alive: Option<KeptAlive>,
}

#[derive(Serialize)]
pub(super) struct Resource {
    pub name: String,
    /// A buffer has no format and no size.
    pub format: Option<String>,
    pub size: Option<[u32; 2]>,
    pub bytes: u64,
    pub samples: u32,
    pub transient: bool,
    /// Whether a frame reads what the one before left in it.
    pub history: bool,
    /// The largest image with the same memory, if that is another.
    pub alias_of: Option<String>,
}

#[derive(Serialize)]
pub(super) struct Pass {
    pub name: String,
    pub kind: &'static str,
    /// An index into `render_passes`.
    pub render_pass: Option<usize>,
    pub subpass: Option<usize>,
    /// Which `VkSubmitInfo2` of the submission holds it.
    pub batch: usize,
    pub uses: Vec<Usage>,
}

#[derive(Serialize)]
pub(super) struct Usage {
    pub resource: String,
    pub role: String,
    pub layout: Option<String>,
    /// By the pass's own commands: load and store ops are not counted.
    pub reads: bool,
    pub writes: bool,
}

#[derive(Serialize)]
pub(super) struct RenderPass {
    /// Whether it is an instance of dynamic rendering.
    pub dynamic: bool,
    pub subpasses: Vec<String>,
    pub attachments: Vec<Attachment>,
    pub split_reason: Option<String>,
}

#[derive(Serialize)]
pub(super) struct Attachment {
    pub resource: String,
    pub format: String,
    pub initial_layout: String,
    pub final_layout: String,
    pub load: String,
    pub load_reason: String,
    pub store: String,
    pub store_reason: String,
}

impl Explanation {
    /// The frame that a renderer would record, and its plan. `scene` is what to call the stage.
    pub fn new(
        device: &Arc<Device>,
        scene: String,
        stage: &Stage,
        options: &RenderOptions,
        destination: &Destination,
    ) -> Result<(Self, Plan)> {
        let plan = plan_of(device, stage, options, destination)?;
        let explanation = Self {
            scene,
            size: options.size,
            lighting: stage.scene.render.lighting.name(),
            device: device.info.name.clone(),
            attachment_bytes: Traffic::new(&plan),
            memory_bytes: image_memory_bytes(device, &plan)?,
            kept_alive: KeptAlive::new(device, stage, options, destination, &plan)?,
            ..Self::of_plan(&plan)
        };
        Ok((explanation, plan))
    }

    /// With no scene behind it, and so no traffic.
    pub fn of_plan(plan: &Plan) -> Self {
        let (mut passes, mut render_passes) = (Vec::new(), Vec::new());
        let batches = plan.batches();
        for (index, step) in plan.steps.iter().enumerate() {
            let batch = batches.partition_point(|batch| batch.end <= index);
            let number = step.render_pass.as_ref().map(|_| render_passes.len());
            passes.extend(
                step.passes
                    .clone()
                    .map(|pass| Pass::new(plan, pass, number, batch)),
            );
            if let Some(planned) = &step.render_pass {
                let subpasses = &plan.passes[step.passes.clone()];
                render_passes.push(RenderPass {
                    dynamic: planned.dynamic,
                    subpasses: subpasses.iter().map(|pass| pass.name.clone()).collect(),
                    attachments: planned
                        .attachments
                        .iter()
                        .map(|attachment| Attachment::new(plan, attachment))
                        .collect(),
                    split_reason: planned.split_reason.clone(),
                });
            }
        }
        let resources =
            (0..plan.resources.len()).map(|index| Resource::new(plan, ResourceId(index)));
        Self {
            scene: String::new(),
            size: [0; 2],
            lighting: "",
            device: String::new(),
            style: plan.style,
            resources: resources.collect(),
            passes,
            render_passes,
            syncs: plan
                .syncs
                .iter()
                .filter(|sync| sync.is_recorded())
                .map(|sync| ExplainedSync::new(plan, sync))
                .collect(),
            attachment_bytes: Traffic::default(),
            memory_bytes: 0,
            kept_alive: None,
        }
    }

    pub(super) fn title(&self) -> String {
        let [width, height] = self.size;
        let scene = printable(&self.scene);
        format!("{scene} at {width}x{height}, {} lighting", self.lighting)
    }

    pub(super) fn totals(&self) -> String {
        let render_passes = self.render_passes.iter();
        let dynamic = render_passes.filter(|pass| pass.dynamic).count();
        let objects = self.render_passes.len() - dynamic;
        let mut totals = vec![count(self.passes.len(), "pass", "passes")];
        totals.extend((objects > 0).then(|| count(objects, "render pass", "render passes")));
        totals.extend(
            (dynamic > 0).then(|| count(dynamic, "rendering instance", "rendering instances")),
        );
        totals.push(count(self.count(SyncKind::Barrier), "barrier", "barriers"));
        let dependencies = self.count(SyncKind::SubpassDependency);
        totals.extend(
            (objects > 0)
                .then(|| count(dependencies, "subpass dependency", "subpass dependencies")),
        );
        totals.push(count(
            self.count(SyncKind::Semaphore),
            "semaphore",
            "semaphores",
        ));
        totals.join(", ")
    }

    pub(super) fn count(&self, kind: SyncKind) -> usize {
        self.syncs.iter().filter(|sync| sync.kind == kind).count()
    }

    /// The keys of the style that are not at their defaults, if there are any.
    pub(super) fn settings(&self) -> Option<String> {
        let [style, usual] = [self.style, Style::default()].map(|style| serde_json::json!(style));
        let keys = style.as_object()?.iter();
        let changed = keys.filter(|&(key, value)| usual[key] != *value);
        let changed = changed.map(|(key, value)| format!("render.{key}={value}").replace('"', ""));
        Some(Vec::from_iter(changed).join(", ")).filter(|text| !text.is_empty())
    }

    pub(super) fn memory(&self) -> String {
        format!("The images take {} as allocated", bytes(self.memory_bytes))
    }

    /// The steps in a line, with brackets around each render pass.
    pub(super) fn outline(&self) -> impl Iterator<Item = String> {
        self.steps().map(|step| match step {
            (Some(render_pass), _) => format!("[{}]", render_pass.subpasses.join(" + ")),
            (None, passes) => passes[0].name.clone(),
        })
    }

    /// What this style calls a render pass.
    pub(super) fn noun(&self) -> &'static str {
        noun(self.style.rendering == Rendering::Dynamic)
    }

    pub(super) fn is_dynamic(&self, pass: &Pass) -> bool {
        (pass.render_pass).is_some_and(|index| self.render_passes[index].dynamic)
    }

    /// Each render pass's subpasses together, and every other pass alone.
    pub(super) fn steps(&self) -> impl Iterator<Item = (Option<&RenderPass>, &[Pass])> {
        self.passes
            .chunk_by(|a, b| a.render_pass.is_some() && a.render_pass == b.render_pass)
            .map(|passes| {
                (
                    passes[0]
                        .render_pass
                        .map(|index| &self.render_passes[index]),
                    passes,
                )
            })
    }
}

fn noun(dynamic: bool) -> &'static str {
    if dynamic {
        "rendering instance"
    } else {
        "render pass"
    }
}

impl RenderPass {
    pub fn noun(&self) -> &'static str {
        noun(self.dynamic)
    }
}

impl Resource {
    fn new(plan: &Plan, id: ResourceId) -> Self {
        let resource = plan.resource(id);
        let slot = plan.slots.iter().find(|slot| slot[1..].contains(&id));
        Self {
            alias_of: slot.map(|slot| plan.resource(slot[0]).name.clone()),
            name: resource.name.clone(),
            format: resource.size().map(|_| constant(resource.format())),
            size: resource.size(),
            bytes: resource.bytes(),
            samples: resource.samples(),
            transient: plan.is_transient(id),
            history: resource.lifetime == Lifetime::Persistent,
        }
    }

    pub fn summary(&self) -> String {
        let shape = match (&self.format, self.size) {
            (Some(format), Some([width, height])) => match self.samples {
                1 => format!("{format}, {width}x{height}"),
                samples => format!("{format}, {width}x{height}, {samples} samples"),
            },
            _ => "buffer".to_owned(),
        };
        let lifetime = match self {
            Self {
                transient: true, ..
            } => ", transient",
            Self { history: true, .. } => ", kept for the next frame",
            _ => "",
        };
        let alias = (self.alias_of.as_ref()).map(|alias| format!(", in the memory of {alias}"));
        format!(
            "{shape}, {}{lifetime}{}",
            bytes(self.bytes),
            alias.unwrap_or_default()
        )
    }
}

impl Pass {
    fn new(plan: &Plan, index: usize, render_pass: Option<usize>, batch: usize) -> Self {
        let pass = &plan.passes[index];
        let usage = |access: &plan::Access| {
            let resource = plan.resource(access.resource);
            let uses = || pass.uses_of(access.resource);
            Usage {
                resource: resource.name.clone(),
                role: uses().map(role).collect::<Vec<_>>().join(" and "),
                layout: resource.size().map(|_| constant(access.layout)),
                reads: uses().any(Use::reads),
                writes: uses().any(Use::writes),
            }
        };
        Self {
            name: pass.name.clone(),
            kind: match pass.kind {
                PassKind::Raster => "raster",
                PassKind::Compute => "compute",
                PassKind::Transfer => "transfer",
                PassKind::Outside => "outside",
            },
            render_pass,
            batch,
            subpass: render_pass.map(|_| index - plan.step_of(index).passes.start),
            uses: plan.accesses[index].iter().map(usage).collect(),
        }
    }
}

fn role(usage: Use) -> &'static str {
    match usage {
        Use::Color(_) => "colour attachment",
        Use::Blend(_) => "blended colour attachment",
        Use::Depth(_) => "depth test and write",
        Use::DepthTest => "depth test",
        Use::DepthTestStencilWrite => "depth test with stencil write",
        Use::Input => "input attachment",
        Use::Sampled => "sampled",
        Use::StorageRead => "storage read",
        Use::StorageWrite => "storage write",
        Use::StorageReadWrite => "storage read and write",
        Use::TransferRead => "source of a copy",
        Use::TransferWrite => "target of a copy",
        Use::Clear => "cleared",
        Use::VertexRead => "vertex input",
        Use::IndexRead => "index buffer",
        Use::IndirectRead => "indirect arguments",
        Use::UniformRead => "uniform buffer",
        Use::HostRead => "read by the CPU",
        Use::Acquire => "acquired",
        Use::Present => "presented",
    }
}

impl Attachment {
    fn new(plan: &Plan, attachment: &plan::Attachment) -> Self {
        let resource = plan.resource(attachment.resource);
        Self {
            resource: resource.name.clone(),
            format: constant(resource.format()),
            initial_layout: constant(attachment.initial_layout),
            final_layout: constant(attachment.final_layout),
            load: constant(attachment.load),
            load_reason: attachment.load_reason.clone(),
            store: constant(attachment.store),
            store_reason: attachment.store_reason.clone(),
        }
    }

    /// Labels, and what stands beside them.
    pub fn facts(&self) -> [(&'static str, String); 3] {
        let mut layouts = vec![self.initial_layout.as_str(), &self.final_layout];
        layouts.dedup();
        [
            ("load", format!("{}: {}", self.load, self.load_reason)),
            ("store", format!("{}: {}", self.store, self.store_reason)),
            ("layout", layouts.join(" -> ")),
        ]
    }
}
