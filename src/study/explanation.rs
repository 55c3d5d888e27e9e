//! A plan in names and words.

use serde::Serialize;

use super::explained_sync::Sync;
use super::traffic::Traffic;
use super::wording::{bytes, constant, count, printable};
use crate::plan::{self, Life, PassKind, Plan, ResourceId, SyncKind, Use};

/// Its fields are the keys of `explain --json`.
#[derive(Serialize)]
pub(crate) struct Explanation {
    pub(super) scene: String,
    pub(super) size: [u32; 2],
    pub(super) lighting: &'static str,
    pub(super) device: String,
    pub(super) resources: Vec<Resource>,
    pub(super) passes: Vec<Pass>,
    pub(super) render_passes: Vec<RenderPass>,
    pub(super) syncs: Vec<Sync>,
    pub(super) attachment_bytes: Traffic,
}

#[derive(Serialize)]
pub(super) struct Resource {
    pub name: String,
    /// A buffer has no format and no size.
    pub format: Option<String>,
    pub size: Option<[u32; 2]>,
    pub bytes: u64,
    pub transient: bool,
    /// Whether a frame reads what the one before left in it.
    pub history: bool,
}

#[derive(Serialize)]
pub(super) struct Pass {
    pub name: String,
    pub kind: &'static str,
    /// An index into `render_passes`.
    pub render_pass: Option<usize>,
    pub subpass: Option<usize>,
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
    /// `scene`, `size`, `lighting` and `device` say whose plan it is.
    pub fn new(
        plan: &Plan,
        scene: String,
        size: [u32; 2],
        lighting: &'static str,
        device: String,
    ) -> Self {
        Self {
            scene,
            size,
            lighting,
            device,
            attachment_bytes: Traffic::new(plan),
            ..Self::of_plan(plan)
        }
    }

    /// With no scene behind it, and so no traffic.
    pub fn of_plan(plan: &Plan) -> Self {
        let (mut passes, mut render_passes) = (Vec::new(), Vec::new());
        for step in &plan.steps {
            let number = step.render_pass.as_ref().map(|_| render_passes.len());
            passes.extend(
                step.passes
                    .clone()
                    .map(|pass| Pass::new(plan, pass, number)),
            );
            if let Some(planned) = &step.render_pass {
                let subpasses = &plan.passes[step.passes.clone()];
                render_passes.push(RenderPass {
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
            resources: resources.collect(),
            passes,
            render_passes,
            syncs: plan
                .syncs
                .iter()
                .filter(|sync| sync.is_recorded())
                .map(|sync| Sync::new(plan, sync))
                .collect(),
            attachment_bytes: Traffic::default(),
        }
    }

    pub(super) fn title(&self) -> String {
        let [width, height] = self.size;
        let scene = printable(&self.scene);
        format!("{scene} at {width}x{height}, {} lighting", self.lighting)
    }

    pub(super) fn totals(&self) -> String {
        let syncs = |kind: SyncKind| self.syncs.iter().filter(|sync| sync.kind == kind).count();
        [
            count(self.passes.len(), "pass", "passes"),
            count(self.render_passes.len(), "render pass", "render passes"),
            count(syncs(SyncKind::Barrier), "barrier", "barriers"),
            count(
                syncs(SyncKind::SubpassDependency),
                "subpass dependency",
                "subpass dependencies",
            ),
            count(syncs(SyncKind::Semaphore), "semaphore", "semaphores"),
        ]
        .join(", ")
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

impl Resource {
    fn new(plan: &Plan, id: ResourceId) -> Self {
        let resource = plan.resource(id);
        Self {
            name: resource.name.clone(),
            format: resource.size().map(|_| constant(resource.format())),
            size: resource.size(),
            bytes: resource.bytes(),
            transient: plan.is_transient(id),
            history: resource.life == Life::History,
        }
    }

    pub fn summary(&self) -> String {
        let shape = match (&self.format, self.size) {
            (Some(format), Some([width, height])) => format!("{format}, {width}x{height}"),
            _ => "buffer".to_owned(),
        };
        let life = match self {
            Self {
                transient: true, ..
            } => ", transient",
            Self { history: true, .. } => ", kept for the next frame",
            _ => "",
        };
        format!("{shape}, {}{life}", bytes(self.bytes))
    }
}

impl Pass {
    fn new(plan: &Plan, index: usize, render_pass: Option<usize>) -> Self {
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
        [
            ("load", format!("{}: {}", self.load, self.load_reason)),
            ("store", format!("{}: {}", self.store, self.store_reason)),
            (
                "layout",
                format!("{} -> {}", self.initial_layout, self.final_layout),
            ),
        ]
    }
}
