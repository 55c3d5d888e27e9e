//! Dynamic rendering in place of subpasses: one instance, with local read between its passes.

use ash::vk::{AccessFlags2 as A, AttachmentLoadOp, ImageLayout as L};

use super::{
    Access, Hazard, Pass, Plan, Rendering, Resource, ResourceId, ResourceUse, Scope, Style, Use,
};

/// Dynamic rendering has input attachments only with local read, and all attachments of an
/// instance have the same number of samples. Otherwise the shader samples its inputs.
pub(super) fn sample_where_there_is_none(pass: &mut Pass, resources: &[Resource], style: Style) {
    if style.rendering == Rendering::Dynamic && (!style.subpasses || pass.mixes_samples(resources))
    {
        for declared in pass
            .uses
            .iter_mut()
            .filter(|declared| declared.usage == Use::Input)
        {
            *declared = ResourceUse::new(declared.resource, Use::Sampled, pass.kind);
        }
    }
}

impl Plan {
    /// No layout can change inside an instance, so each attachment gets one that suits all its uses.
    pub(crate) fn unify_layouts(&mut self) {
        for pass in 0..self.passes.len() {
            for index in 0..self.accesses[pass].len() {
                if self.is_dynamic(pass) && self.accesses[pass][index].attachment {
                    self.accesses[pass][index].layout =
                        one_layout(self, pass, &self.accesses[pass][index]);
                }
            }
        }
    }
}

fn one_layout(plan: &Plan, pass: usize, access: &Access) -> L {
    let (id, passes) = (access.resource, plan.step_of(pass).passes.clone());
    let mut uses = plan.passes[passes.clone()]
        .iter()
        .flat_map(|pass| pass.uses_of(id));
    let layouts = || {
        plan.users(id, passes.clone())
            .map(|(_, other)| other.layout)
    };
    // A frame file's lone raster step may read an input that it has not loaded as an attachment.
    let is_unloaded = plan
        .attachment(pass, id)
        .is_some_and(|attachment| attachment.load == AttachmentLoadOp::NONE_KHR);
    if layouts().any(|layout| layout == L::GENERAL) {
        L::GENERAL
    } else if !is_unloaded && uses.any(|usage| usage == Use::Input) {
        L::RENDERING_LOCAL_READ_KHR
    } else if layouts().all(|layout| layout == access.layout) {
        access.layout
    } else if plan.resource(id).has_depth() {
        L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL
    } else {
        L::GENERAL
    }
}

/// An instance's use of an attachment as the rest of the frame sees it: what has to wait for
/// earlier steps, and the last pass with what later steps have to wait for.
pub(super) fn from_outside(plan: &Plan, pass: usize, first: &Access) -> (Access, (usize, Scope)) {
    let (mut incoming, mut outgoing) = (*first, (pass, Scope::NONE));
    for (user, access) in plan.users(first.resource, pass..plan.step_of(pass).passes.end) {
        if !incoming.writes() {
            incoming.read |= access.read;
            // A later pass writes after the instance's own reads, so it needs only order.
            incoming.write |= Scope::new(access.write.stages, A::NONE);
        }
        let earlier = if access.writes() {
            Scope::NONE
        } else {
            outgoing.1
        };
        outgoing = (user, earlier | access.outgoing());
    }
    (incoming, outgoing)
}

/// What `pass` must wait for within its instance: an earlier pass, a hazard, and both scopes.
/// Attachment accesses happen in rasterisation order, so only input attachments need a barrier.
pub(super) fn hazards(
    plan: &Plan,
    pass: usize,
    resource: ResourceId,
) -> Vec<(usize, Hazard, Scope, Scope)> {
    let scopes = |pass: usize, wanted: fn(Use) -> bool| {
        let uses = plan.passes[pass].uses.iter();
        uses.filter(|declared| declared.resource == resource && wanted(declared.usage))
            .map(|declared| declared.usage.scopes(declared.stages))
            .fold((Scope::NONE, Scope::NONE), |all, one| {
                (all.0 | one.0, all.1 | one.1)
            })
    };
    let input = |pass| scopes(pass, |usage| usage == Use::Input).0;
    let write = |pass| scopes(pass, Use::is_attachment).1;
    let order = |scope: Scope| Scope::new(scope.stages, A::NONE);

    let start = plan.step_of(pass).passes.start;
    let writer = (start..pass).rfind(|&earlier| write(earlier) != Scope::NONE);
    let reader = (writer.unwrap_or(start)..pass).rfind(|&earlier| input(earlier) != Scope::NONE);
    let mut hazards = Vec::new();
    if let Some(writer) = writer.filter(|_| input(pass) != Scope::NONE) {
        hazards.push((writer, Hazard::ReadAfterWrite, write(writer), input(pass)));
    }
    if let Some(reader) = reader.filter(|_| write(pass) != Scope::NONE) {
        hazards.push((
            reader,
            Hazard::WriteAfterRead,
            order(input(reader)),
            order(write(pass)),
        ));
    }
    hazards
}
