//! Which layout each use of a frame file finds its image in.

use ash::vk::{AttachmentLoadOp as Load, ImageLayout as L};

use crate::plan::{Place, Plan, ResourceId, Start, Use};

/// Stands for a layout that the file leaves open, until [`follow`] settles it.
pub(super) const OPEN: L = L::from_raw(-1);

/// Whether `pass` can use `resource` in `layout`, in every way that it does.
pub(super) fn suits(plan: &Plan, pass: usize, resource: ResourceId, layout: L) -> bool {
    let has_depth = plan.resource(resource).has_depth();
    let (attachment, local_read) = (L::ATTACHMENT_OPTIMAL, L::RENDERING_LOCAL_READ_KHR);
    let stencil = [attachment, local_read, L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL];
    let depth = [
        L::DEPTH_ATTACHMENT_OPTIMAL,
        L::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
    ];
    let read_only_depth = [
        L::READ_ONLY_OPTIMAL,
        L::DEPTH_READ_ONLY_OPTIMAL,
        L::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
        L::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
    ];
    let is_readable = [L::READ_ONLY_OPTIMAL, L::SHADER_READ_ONLY_OPTIMAL].contains(&layout)
        || has_depth && read_only_depth.contains(&layout);
    let is_attached = plan
        .attachment(pass, resource)
        .is_some_and(|attachment| attachment.load != Load::NONE_KHR);
    plan.passes[pass]
        .uses_of(resource)
        .all(|usage| match usage {
            Use::Acquire => true,
            Use::Present => layout == L::PRESENT_SRC_KHR,
            _ if layout == L::GENERAL => true,
            Use::Color(_) | Use::Blend(_) => {
                [attachment, local_read, L::COLOR_ATTACHMENT_OPTIMAL].contains(&layout)
            }
            Use::Depth(_) => stencil.contains(&layout) || depth.contains(&layout),
            Use::DepthTest => {
                stencil.contains(&layout)
                    || depth.contains(&layout)
                    || read_only_depth.contains(&layout)
            }
            Use::DepthTestStencilWrite => {
                stencil.contains(&layout) || layout == L::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL
            }
            Use::Input => {
                layout == local_read || is_readable && !(is_attached && plan.is_dynamic(pass))
            }
            Use::Sampled => is_readable,
            Use::TransferRead => layout == L::TRANSFER_SRC_OPTIMAL,
            Use::TransferWrite | Use::Clear => layout == L::TRANSFER_DST_OPTIMAL,
            _ => false,
        })
}

/// Gives each use the layout that its image is in, if that suits it. If not, it keeps the
/// planner's, and the model finds the difference. `references` are the subpasses' own layouts.
pub(super) fn follow(plan: &mut Plan, references: &[(usize, ResourceId, L)]) {
    plan.unify_layouts();
    for &(pass, resource, layout) in references {
        let accesses = plan.accesses[pass].iter_mut();
        accesses
            .filter(|access| access.resource == resource)
            .for_each(|access| access.layout = layout);
    }
    let mut current = plan.start_layouts.clone();
    let mut is_fresh: Vec<bool> = current
        .iter()
        .map(|&layout| layout == L::UNDEFINED)
        .collect();
    for pass in 0..=plan.passes.len() {
        let barriers = plan
            .syncs
            .iter_mut()
            .filter(|sync| [Place::Before(pass), Place::Inside(pass)].contains(&sync.place));
        for subject in barriers.flat_map(|barrier| &mut barrier.subjects) {
            let layout = &mut current[subject.resource.0];
            if subject.old_layout == OPEN {
                (subject.old_layout, subject.new_layout) = (*layout, *layout);
            } else if subject.new_layout != L::UNDEFINED {
                *layout = subject.new_layout;
            }
        }
        for index in 0..plan.accesses.get(pass).map_or(0, Vec::len) {
            let mut access = plan.accesses[pass][index];
            let id = access.resource;
            let attachment = plan.attachment(pass, id);
            // A shader or a copy may write only a part, so only a frame's first write starts afresh.
            access.start = match attachment.map(|attachment| attachment.load) {
                Some(_)
                    if plan
                        .users(id, plan.step_of(pass).passes.start..pass)
                        .next()
                        .is_some() =>
                {
                    Start::Load
                }
                Some(Load::CLEAR) => Start::Clear([0.0; 4]),
                Some(Load::DONT_CARE) => Start::DontCare,
                None if is_fresh[id.0] => access.start,
                _ => Start::Load,
            };
            let is_automatic = attachment.is_some() && !plan.is_dynamic(pass);
            // No barrier can change the layout between the passes of one step.
            let all_suit = plan
                .users(id, plan.step_of(pass).passes.clone())
                .all(|(user, _)| suits(plan, user, id, current[id.0]));
            if !is_automatic && access.usage != Use::Acquire && all_suit {
                access.layout = current[id.0];
            }
            plan.accesses[pass][index] = access;
            if access.usage != Use::Acquire {
                (is_fresh[id.0], current[id.0]) = (false, access.layout);
            }
        }
        if pass < plan.passes.len() && plan.step_of(pass).passes.end == pass + 1 {
            settle_attachments(plan, pass, &mut current);
        }
    }
}

/// Where the file is silent, an attachment starts and ends in the layouts of its subpasses.
fn settle_attachments(plan: &mut Plan, last: usize, current: &mut [L]) {
    let index = plan.step_index(last);
    let Some(mut render_pass) = plan.steps[index].render_pass.take() else {
        return;
    };
    for attachment in &mut render_pass.attachments {
        let id = attachment.resource;
        if attachment.final_layout == OPEN {
            let first = plan.users(id, plan.steps[index].passes.clone()).next();
            let kept =
                first.filter(|(_, access)| render_pass.dynamic || access.start == Start::Load);
            attachment.initial_layout = kept.map_or(L::UNDEFINED, |(_, access)| access.layout);
            attachment.final_layout = current[id.0];
        }
        current[id.0] = attachment.final_layout;
    }
    plan.steps[index].render_pass = Some(render_pass);
}
