//! A frame file's plan, changed so that this device and this layer can record and judge it.

use anyhow::{Result, ensure};
use ash::vk::{
    AccessFlags2 as A, AttachmentLoadOp, Format, ImageLayout as L, PipelineStageFlags2 as S,
};

use crate::gpu::Device;
use crate::plan::{Plan, ResourceId, Shape, Use};

pub(super) fn plan(original: &Plan, device: &Device) -> Result<Plan> {
    let (mut plan, choices) = (original.clone(), &device.choices);
    // No hazard depends on a format, so each image gets one that can do everything.
    for resource in &mut plan.resources {
        let stand_in = match (resource.has_depth(), resource.has_stencil()) {
            (_, true) => choices.depth_stencil,
            (true, _) => Format::D16_UNORM,
            _ => Format::R8G8B8A8_UNORM,
        };
        if let Shape::Image { format, .. } = &mut resource.shape {
            *format = stand_in;
        }
    }
    for pass in 0..plan.passes.len() {
        for id in original.accesses[pass].iter().map(|access| access.resource) {
            let is_unloaded = plan
                .attachment(pass, id)
                .is_some_and(|attachment| attachment.load == AttachmentLoadOp::NONE_KHR);
            if is_unloaded
                && plan.step_of(pass).passes.len() == 1
                && plan.passes[pass]
                    .uses_of(id)
                    .all(|usage| usage == Use::Input)
            {
                sample_instead(&mut plan, pass, id);
            }
        }
    }
    for step in &mut plan.steps {
        let Some(render_pass) = step
            .render_pass
            .as_mut()
            .filter(|render_pass| render_pass.dynamic)
        else {
            continue;
        };
        ensure!(
            choices.optional.local_read || step.passes.len() == 1,
            "{} or its validation layer lacks VK_KHR_dynamic_rendering_local_read, so it cannot confirm this frame",
            device.info.name
        );
        // A layer from before local read does not follow dynamic rendering's attachments. A render
        // pass that changes no layout has no implicit dependency, and so comes to the same.
        render_pass.dynamic = choices.optional.local_read;
    }
    use_core_layouts(&mut plan, choices.optional.local_read);
    let unused =
        S::TESSELLATION_CONTROL_SHADER | S::TESSELLATION_EVALUATION_SHADER | S::GEOMETRY_SHADER;
    for scope in plan
        .syncs
        .iter_mut()
        .flat_map(|sync| [&mut sync.src, &mut sync.dst])
    {
        // These stages need features, and no stand-in has them.
        if scope.stages.intersects(unused) {
            scope.stages = scope.stages & !unused | S::PRE_RASTERIZATION_SHADERS;
        }
    }
    plan.complete_render_passes();
    Ok(plan)
}

/// An input that is not attached has no descriptor to go by. The masks follow it.
fn sample_instead(plan: &mut Plan, pass: usize, id: ResourceId) {
    for declared in plan.passes[pass]
        .uses
        .iter_mut()
        .filter(|declared| declared.resource == id)
    {
        declared.usage = Use::Sampled;
    }
    let step = plan
        .steps
        .iter_mut()
        .find(|step| step.passes.contains(&pass));
    if let Some(render_pass) = step.and_then(|step| step.render_pass.as_mut()) {
        render_pass
            .attachments
            .retain(|attachment| attachment.resource != id);
    }
    let is_sampled_too = plan
        .accesses
        .iter()
        .flatten()
        .any(|access| access.resource == id && access.usage == Use::Sampled);
    for sync in &mut plan.syncs {
        let is_own = sync.subjects.iter().any(|subject| subject.resource == id);
        if sync.dst.access.contains(A::INPUT_ATTACHMENT_READ) && (is_own || sync.global) {
            sync.dst.access |= A::SHADER_READ;
        } else if is_own && !is_sampled_too {
            sync.dst.access &= !(A::SHADER_READ | A::SHADER_SAMPLED_READ);
        }
    }
}

/// Replaces the layouts that need a swapchain, or a feature that may be missing.
fn use_core_layouts(plan: &mut Plan, has_local_read: bool) {
    let subjects = plan.syncs.iter_mut().flat_map(|sync| &mut sync.subjects);
    let render_passes = plan
        .steps
        .iter_mut()
        .filter_map(|step| step.render_pass.as_mut());
    let attachments = render_passes.flat_map(|render_pass| &mut render_pass.attachments);
    let layouts =
        (subjects.flat_map(|subject| [&mut subject.old_layout, &mut subject.new_layout]))
            .chain(attachments.flat_map(|attachment| {
                [&mut attachment.initial_layout, &mut attachment.final_layout]
            }))
            .chain(
                plan.accesses
                    .iter_mut()
                    .flatten()
                    .map(|access| &mut access.layout),
            )
            .chain(&mut plan.start_layouts);
    for layout in layouts {
        *layout = match *layout {
            L::PRESENT_SRC_KHR => L::TRANSFER_SRC_OPTIMAL,
            L::DEPTH_ATTACHMENT_OPTIMAL => L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
            L::DEPTH_READ_ONLY_OPTIMAL => L::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
            L::RENDERING_LOCAL_READ_KHR if !has_local_read => L::GENERAL,
            other => other,
        };
    }
}
