//! Each render pass's attachments, with their load and store ops.

use std::ops::Range;

use ash::vk::{self, AccessFlags2 as A, PipelineStageFlags2 as S};

use super::uses::{COLOR_READ, COLOR_WRITE};
use super::{Lifetime, Plan, ResourceId, ResourceUse, Scope, Start, Use};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attachment {
    pub resource: ResourceId,
    /// Stencil, where there is one, is loaded along with depth.
    pub load: vk::AttachmentLoadOp,
    pub store: vk::AttachmentStoreOp,
    /// As `store`, unless a rendering instance writes stencil and only reads depth.
    pub stencil_store: vk::AttachmentStoreOp,
    pub clear: [f32; 4],
    pub initial_layout: vk::ImageLayout,
    pub final_layout: vk::ImageLayout,
    pub load_reason: String,
    pub store_reason: String,
}

/// The numbers are indices into the render pass's attachments.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Subpass {
    pub colors: Vec<(u32, vk::ImageLayout)>,
    pub inputs: Vec<(u32, vk::ImageLayout)>,
    pub depth: Option<(u32, vk::ImageLayout)>,
    /// Untouched here, but needed by a later subpass.
    pub preserved: Vec<u32>,
}

pub(super) fn assign(plan: &mut Plan) {
    for step in 0..plan.steps.len() {
        let passes = plan.steps[step].passes.clone();
        let mut attachments: Vec<Attachment> = Vec::new();
        for access in plan.accesses[passes.clone()].concat() {
            if access.attachment
                && attachments
                    .iter()
                    .all(|known| known.resource != access.resource)
            {
                attachments.push(attachment(plan, access.resource, &passes, access.start));
            }
        }
        if let Some(render_pass) = &mut plan.steps[step].render_pass {
            render_pass.attachments = attachments;
        }
    }
    plan.complete_render_passes();
}

impl Plan {
    /// Adds what follows from the attachments and their layouts.
    pub(crate) fn complete_render_passes(&mut self) {
        for step in 0..self.steps.len() {
            let passes = self.steps[step].passes.clone();
            let Some(mut render_pass) = self.steps[step].render_pass.take() else {
                continue;
            };
            let subpass = |pass| subpass(self, pass, &passes, &render_pass.attachments);
            render_pass.subpasses = passes.clone().map(subpass).collect();
            for attachment in &render_pass.attachments {
                add_load_and_store(self, attachment, &passes);
            }
            self.steps[step].render_pass = Some(render_pass);
        }
    }
}

fn attachment(
    plan: &Plan,
    resource: ResourceId,
    passes: &Range<usize>,
    start: Start,
) -> Attachment {
    let name = |pass: usize| &plan.passes[pass].name;
    let users: Vec<_> = plan.users(resource, passes.clone()).collect();
    let (first, last) = (name(users[0].0), users[users.len() - 1].1);
    let (load, clear, load_reason) = match start {
        Start::Clear(value) => (
            vk::AttachmentLoadOp::CLEAR,
            value,
            format!("`{first}` starts from a cleared image"),
        ),
        Start::DontCare => (
            vk::AttachmentLoadOp::DONT_CARE,
            [0.0; 4],
            format!("`{first}` writes every pixel that is read later"),
        ),
        Start::Load => (
            vk::AttachmentLoadOp::LOAD,
            [0.0; 4],
            format!("`{first}` needs what was drawn before"),
        ),
    };
    let (store, store_reason) = match plan.users(resource, passes.end..plan.passes.len()).next() {
        Some((reader, access)) if access.start == Start::Load => (
            vk::AttachmentStoreOp::STORE,
            format!("`{}` needs it", name(reader)),
        ),
        None if plan.resource(resource).lifetime != Lifetime::Scratch => (
            vk::AttachmentStoreOp::STORE,
            "it outlives the frame".to_owned(),
        ),
        _ => (
            vk::AttachmentStoreOp::DONT_CARE,
            "nothing reads it afterwards".to_owned(),
        ),
    };
    // Any other store op counts as a write, which a shader that samples the image would race with.
    let uses = || {
        plan.passes[passes.clone()]
            .iter()
            .flat_map(|pass| pass.uses_of(resource))
    };
    let may_skip = start == Start::Load && plan.is_dynamic(passes.start);
    let unless = |is_written: bool| {
        if may_skip && !is_written {
            vk::AttachmentStoreOp::NONE
        } else {
            store
        }
    };
    let stencil_store = unless(uses().any(Use::writes));
    let store = unless(uses().any(|usage| usage.writes() && usage != Use::DepthTestStencilWrite));
    let store_reason = match (store, stencil_store) {
        (vk::AttachmentStoreOp::NONE, vk::AttachmentStoreOp::NONE) => "it is only read".to_owned(),
        (vk::AttachmentStoreOp::NONE, _) => {
            format!("depth is only read; stencil has {stencil_store:?}, as {store_reason}")
        }
        _ => store_reason,
    };
    Attachment {
        resource,
        load,
        store,
        stencil_store,
        clear,
        // Filled in by `ordering`, which follows the layouts through the frame.
        initial_layout: vk::ImageLayout::UNDEFINED,
        final_layout: last.layout,
        load_reason,
        store_reason,
    }
}

fn subpass(plan: &Plan, pass: usize, passes: &Range<usize>, attachments: &[Attachment]) -> Subpass {
    let mut subpass = Subpass::default();
    for &ResourceUse {
        resource, usage, ..
    } in &plan.passes[pass].uses
    {
        let index = attachments
            .iter()
            .position(|attachment| attachment.resource == resource);
        let (Some(index), Some(access)) = (index, plan.access(pass, resource)) else {
            continue;
        };
        let reference = (index as u32, access.layout);
        match usage {
            Use::Input => subpass.inputs.push(reference),
            _ if usage.is_depth() => subpass.depth = Some(reference),
            _ if usage.is_color() => subpass.colors.push(reference),
            _ => {}
        }
    }
    for (index, attachment) in (0..).zip(attachments) {
        let used_in = |range| plan.users(attachment.resource, range).next().is_some();
        let needed =
            used_in(pass + 1..passes.end) || attachment.store == vk::AttachmentStoreOp::STORE;
        if used_in(passes.start..pass) && !used_in(pass..pass + 1) && needed {
            subpass.preserved.push(index);
        }
    }
    subpass
}

/// Load and store ops are accesses too, of the first and the last subpass that use an attachment.
fn add_load_and_store(plan: &mut Plan, attachment: &Attachment, passes: &Range<usize>) {
    let ((load_read, load_write), store) =
        (attachment.load_scopes(plan), attachment.store_scope(plan));
    let accesses = plan.accesses[passes.clone()].iter_mut().flatten();
    let mut users: Vec<_> = accesses
        .filter(|access| access.resource == attachment.resource)
        .collect();
    if let Some(first) = users.first_mut() {
        first.read |= load_read;
        first.write |= load_write;
    }
    if let Some(last) = users.last_mut() {
        last.write |= store;
    }
}

impl Attachment {
    /// What its load op reads, and what it writes. Even `DONT_CARE` is a write.
    pub fn load_scopes(&self, plan: &Plan) -> (Scope, Scope) {
        let early = |access| Scope::new(S::EARLY_FRAGMENT_TESTS, access);
        let (read, write) = match plan.resource(self.resource).has_depth() {
            true => (
                early(A::DEPTH_STENCIL_ATTACHMENT_READ),
                early(A::DEPTH_STENCIL_ATTACHMENT_WRITE),
            ),
            false => (COLOR_READ, COLOR_WRITE),
        };
        match self.load {
            vk::AttachmentLoadOp::LOAD => (read, Scope::NONE),
            vk::AttachmentLoadOp::NONE_KHR => (Scope::NONE, Scope::NONE),
            _ => (Scope::NONE, write),
        }
    }

    /// What its store op writes. Here too `DONT_CARE` is a write, and only `NONE` is not.
    pub fn store_scope(&self, plan: &Plan) -> Scope {
        match plan.resource(self.resource).has_depth() {
            _ if [self.store, self.stencil_store] == [vk::AttachmentStoreOp::NONE; 2] => {
                Scope::NONE
            }
            true => Scope::new(S::LATE_FRAGMENT_TESTS, A::DEPTH_STENCIL_ATTACHMENT_WRITE),
            false => COLOR_WRITE,
        }
    }
}
