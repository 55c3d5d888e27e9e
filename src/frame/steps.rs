//! Records a plan's steps around their passes' own commands, in whichever style it was planned.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::barriers::{self, Handle};
use super::render_pass::RenderPass;
use super::rendering::RenderingInstance;
use crate::gpu::{Commands, Device, RenderTarget};
use crate::plan::{Place, Plan, ResourceId};

/// What draws each of a plan's steps.
pub(crate) struct Steps(Vec<Option<Raster>>);

enum Raster {
    RenderPass(RenderPass),
    Dynamic(RenderingInstance),
}

impl Steps {
    /// `views` gives an attachment's view, or one for each of a window's images.
    /// They must outlive the result.
    pub fn new(
        device: &Arc<Device>,
        plan: &Plan,
        views: impl Fn(ResourceId) -> Vec<vk::ImageView>,
    ) -> Result<Self> {
        let steps = plan.steps.iter().map(|step| {
            let Some(planned) = &step.render_pass else {
                return Ok(None);
            };
            let views = Vec::from_iter(
                planned
                    .attachments
                    .iter()
                    .map(|attachment| views(attachment.resource)),
            );
            // All that a frame needs for each image of the window.
            let framebuffers = (0..views.iter().map(Vec::len).max().unwrap_or(1))
                .map(|index| Vec::from_iter(views.iter().map(|views| views[index % views.len()])));
            Ok(Some(match planned.dynamic {
                true => Raster::Dynamic(RenderingInstance::new(
                    plan,
                    planned,
                    framebuffers.collect(),
                )),
                false => {
                    Raster::RenderPass(RenderPass::new(device, plan, step, planned, framebuffers)?)
                }
            }))
        });
        steps.collect::<Result<_>>().map(Self)
    }

    /// What the pipelines of a raster pass draw into, and a key that is equal where they can be shared.
    pub fn target(&self, plan: &Plan, pass: usize) -> Option<(RenderTarget, String)> {
        let step = plan.steps.partition_point(|step| step.passes.end <= pass);
        let subpass = pass - plan.steps[step].passes.start;
        Some(match self.0[step].as_ref()? {
            Raster::RenderPass(found) => (
                found.target(subpass),
                format!("{subpass} of {}", found.compatibility),
            ),
            Raster::Dynamic(found) => {
                let target = &found.targets[subpass];
                (RenderTarget::Dynamic(target.clone()), format!("{target:?}"))
            }
        })
    }

    /// Records these `steps`: for each its barriers, and then its passes, whose indices `pass` is
    /// called with where their commands belong.
    pub fn record(
        &self,
        commands: &Commands,
        plan: &Plan,
        steps: Range<usize>,
        window_image: usize,
        handle: impl Fn(ResourceId) -> Handle,
        pass: impl Fn(usize),
    ) {
        for (step, raster) in plan.steps[steps.clone()].iter().zip(&self.0[steps]) {
            let first = step.passes.start;
            let barriers = |place| barriers::record(commands, plan, place, &handle);
            let subpass = |subpass: usize| {
                let index = first + subpass;
                commands.labelled(&plan.passes[index].name, || {
                    if subpass > 0 {
                        explain(commands, plan, index);
                        barriers(Place::Inside(index));
                    }
                    pass(index);
                });
            };
            let name = match raster {
                Some(_) => &plan.render_pass_name(step),
                None => &plan.passes[first].name,
            };
            commands.labelled(name, || {
                explain(commands, plan, first);
                barriers(Place::Before(first));
                match raster {
                    Some(Raster::RenderPass(found)) => {
                        found.record(commands, window_image, subpass)
                    }
                    Some(Raster::Dynamic(found)) => found.record(commands, window_image, subpass),
                    None => pass(first),
                }
            });
        }
    }
}

/// In a capture, each synchronisation that `pass` waits for gets its id and reason as a marker.
fn explain(commands: &Commands, plan: &Plan, pass: usize) {
    if commands.device().is_captured {
        for sync in plan.syncs.iter().filter(|sync| sync.place.pass() == pass) {
            commands.insert_label(&format!("{}: {}", sync.id, sync.why));
        }
    }
}
