//! Records a plan's steps around their passes' own commands, in whichever style it was planned.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::barriers::{self, Handle};
use super::render_pass::RenderPass;
use super::rendering::RenderingInstance;
use crate::gpu::{Commands, Device, Inheritance, RenderTarget};
use crate::plan::{Place, Plan, ResourceId};

/// What draws each of a plan's steps.
pub(crate) struct Steps {
    rasters: Vec<Option<Raster>>,
    /// For each pass, whether it is recorded into secondary command buffers.
    secondary: Vec<bool>,
}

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
        has_threads: impl Fn(usize) -> bool,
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
        // A render pass chooses for each subpass, and a rendering instance once for all its passes.
        let secondary = (0..plan.passes.len()).map(|pass| {
            has_threads(pass)
                || plan.is_dynamic(pass) && plan.step_of(pass).passes.clone().any(&has_threads)
        });
        Ok(Self {
            rasters: steps.collect::<Result<_>>()?,
            secondary: secondary.collect(),
        })
    }

    /// What the pipelines of a raster pass draw into, and a key that is equal where they can be shared.
    pub fn target(&self, plan: &Plan, pass: usize) -> Option<(RenderTarget, String)> {
        let step = plan.step_index(pass);
        let subpass = pass - plan.steps[step].passes.start;
        Some(match self.rasters[step].as_ref()? {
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

    fn inheritance(&self, plan: &Plan, pass: usize) -> Option<Inheritance> {
        let attachment = plan.accesses[pass]
            .iter()
            .find(|access| access.attachment)?;
        Some(Inheritance {
            target: self.target(plan, pass)?.0,
            samples: plan.resource(attachment.resource).samples(),
        })
    }

    /// Records these `steps`: for each its barriers, and then its passes, whose indices `pass` is
    /// called with where their commands belong. If it gets an inheritance too, it must record nothing
    /// but secondary buffers.
    pub fn record(
        &self,
        commands: &Commands,
        plan: &Plan,
        steps: Range<usize>,
        window_image: usize,
        handle: impl Fn(ResourceId) -> Handle,
        pass: impl Fn(usize, Option<&Inheritance>),
    ) {
        for (step, raster) in plan.steps[steps.clone()].iter().zip(&self.rasters[steps]) {
            let first = step.passes.start;
            let secondary = &self.secondary[step.passes.clone()];
            let subpass = |subpass: usize| {
                let index = first + subpass;
                let wait = |commands: &Commands| {
                    if subpass > 0 {
                        explain(commands, plan, index);
                        barriers::record(commands, plan, Place::Inside(index), &handle);
                    }
                };
                match secondary[subpass]
                    .then(|| self.inheritance(plan, index))
                    .flatten()
                {
                    Some(inheritance) => {
                        commands.execute(&inheritance, wait);
                        pass(index, Some(&inheritance));
                    }
                    None => commands.labelled(&plan.passes[index].name, || {
                        wait(commands);
                        pass(index, None);
                    }),
                }
            };
            let name = match raster {
                Some(_) => &plan.render_pass_name(step),
                None => &plan.passes[first].name,
            };
            commands.labelled(name, || {
                explain(commands, plan, first);
                barriers::record(commands, plan, Place::Before(first), &handle);
                match raster {
                    Some(Raster::RenderPass(found)) => {
                        found.record(commands, window_image, secondary, subpass)
                    }
                    Some(Raster::Dynamic(found)) => {
                        found.record(commands, window_image, secondary[0], subpass)
                    }
                    None => pass(first, None),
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
