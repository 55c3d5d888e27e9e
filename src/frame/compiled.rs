//! A frame with all its Vulkan objects made, and the loop that records its plan.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::Result;
use ash::vk;

use super::backing::{Backing, buffer_descriptor};
use super::pass::{Binding, Declared};
use super::render_pass::RenderPass;
use super::{Assets, BufferId, FRAMES_IN_FLIGHT, Feed, Frame, Recorder, barriers};
use crate::gpu::{Buffer, Commands, DescriptorSets, Device, Pipeline, Program, SetLayout};
use crate::plan::{Life, PassKind, Plan, ResourceId};
use crate::snapshot::Snapshot;

/// Keeps pipelines from one compiled frame to the next, so that a resize compiles nothing.
#[derive(Default)]
pub(crate) struct PipelineCache(HashMap<(Program, Vec<SetLayout>, String), Arc<Pipeline>>);

pub(super) struct CompiledPass {
    pub pipelines: Vec<Arc<Pipeline>>,
    /// One set for each frame in flight.
    pub descriptors: Option<DescriptorSets>,
    record: Box<dyn Fn(&mut Recorder<'_>) + Send>,
}

pub(crate) struct CompiledFrame {
    pub plan: Plan,
    pub(super) passes: Vec<CompiledPass>,
    /// One for each step.
    render_passes: Vec<Option<RenderPass>>,
    pub(super) backings: Vec<Backing>,
    feeds: Vec<Feed>,
    pub(super) feed_buffers: Vec<Vec<Buffer>>,
}

/// What differs from one recording of a frame to the next.
pub(crate) struct Recording<'a> {
    pub commands: &'a Commands,
    pub snapshot: &'a Snapshot,
    pub assets: &'a Assets,
    /// Which of the frames in flight this is.
    /// Which of the frames in flight this is.
    pub turn: usize,
    /// Whose feeds it reads: its own, unless two frames share a command buffer.
    pub feed_slot: usize,
    pub window_image: usize,
    /// Records a user interface, inside the pass that draws to the window.
    pub overlay: &'a dyn Fn(vk::CommandBuffer),
    /// Called with each pass's index once it is recorded.
    pub after_pass: &'a dyn Fn(usize),
}

impl Frame<'_> {
    pub fn plan(&self) -> Plan {
        let passes = self
            .passes
            .iter()
            .map(|declared| declared.pass.clone())
            .collect();
        Plan::new(
            self.resources.clone(),
            passes,
            self.stage.scene.render.subpasses,
        )
    }

    /// `plan` is this frame's own, or an experiment on its synchronisation.
    pub fn compile(self, plan: Plan, cache: &mut PipelineCache) -> Result<CompiledFrame> {
        let device = self.device;
        let mut backings = Vec::new();
        for id in (0..plan.resources.len()).map(ResourceId) {
            backings.push(match &self.window {
                Some((image, images)) if image.0 == id => Backing::Window(images.clone()),
                _ => Backing::new(device, &plan, id)?,
            });
        }
        let render_passes = plan
            .steps
            .iter()
            .map(|step| {
                step.render_pass
                    .as_ref()
                    .map(|planned| RenderPass::new(device, &plan, step, planned, &backings))
                    .transpose()
            })
            .collect::<Result<_>>()?;
        let feed_buffers = self
            .feeds
            .iter()
            .map(|feed| feed.buffers(device))
            .collect::<Result<_>>()?;
        let mut compiled = CompiledFrame {
            plan,
            passes: Vec::new(),
            render_passes,
            backings,
            feeds: self.feeds,
            feed_buffers,
        };
        cache.trim();
        for declared in self.passes {
            let pass = compiled.compile_pass(device, self.assets, declared, cache)?;
            compiled.passes.push(pass);
        }
        for (index, resource) in compiled.plan.resources.iter().enumerate() {
            if resource.life == Life::History {
                self.uploads.start_history(
                    &compiled.plan,
                    ResourceId(index),
                    compiled.backings[index].handle(0, 0),
                );
            }
        }
        self.uploads.flush()?;
        Ok(compiled)
    }
}

impl PipelineCache {
    fn trim(&mut self) {
        const MOST_PIPELINES: usize = 128;
        if self.0.len() > MOST_PIPELINES {
            self.0.retain(|_, pipeline| Arc::strong_count(pipeline) > 1);
        }
    }
}

impl CompiledFrame {
    fn compile_pass(
        &self,
        device: &Arc<Device>,
        assets: &Assets,
        declared: Declared,
        cache: &mut PipelineCache,
    ) -> Result<CompiledPass> {
        let Declared {
            pass,
            bindings,
            programs,
            uses_materials,
            record,
            ..
        } = declared;
        if programs.is_empty() {
            return Ok(CompiledPass {
                pipelines: Vec::new(),
                descriptors: None,
                record,
            });
        }
        let index = self.passes.len();
        let descriptor = |binding: &Binding, turn: usize| match *binding {
            Binding::Resource(id, kind, sampler) => {
                let layout = self
                    .plan
                    .access(index, id)
                    .map(|access| access.layout)
                    .unwrap_or_default();
                self.backings[id.0].descriptor(turn, kind, sampler.unwrap_or_default(), layout)
            }
            Binding::Feed(id) => buffer_descriptor(
                &self.feed_buffers[id.0][turn],
                vk::DescriptorType::UNIFORM_BUFFER,
            ),
            Binding::Fixed(descriptor) => descriptor,
        };
        let contents: Vec<Vec<_>> = (0..FRAMES_IN_FLIGHT)
            .map(|turn| {
                bindings
                    .iter()
                    .map(|(number, binding)| (*number, descriptor(binding, turn)))
                    .collect()
            })
            .collect();
        let stages = if pass.kind == PassKind::Compute {
            vk::ShaderStageFlags::COMPUTE
        } else {
            Program::GRAPHICS_STAGES
        };
        let descriptors = DescriptorSets::new(device, &pass.name, stages, &contents)?;
        let mut layouts = vec![descriptors.layout.clone()];
        layouts.extend(assets.material_layout().filter(|_| uses_materials).cloned());

        let subpass = index - self.plan.step_of(index).passes.start;
        let render_pass = self.render_pass_of(index);
        let colors = pass
            .uses
            .iter()
            .filter(|declared| declared.usage.is_color())
            .count();
        let target = (
            render_pass
                .map(|found| found.handle.raw)
                .unwrap_or_default(),
            subpass as u32,
            colors,
        );
        let compatibility = render_pass
            .map(|found| format!("{subpass} of {}", found.compatibility))
            .unwrap_or_default();
        let mut pipelines = Vec::new();
        for (name, program) in programs {
            let key = (program, layouts.clone(), compatibility.clone());
            let pipeline = match cache.0.get(&key) {
                Some(known) => known.clone(),
                None => Arc::new(Pipeline::new(device, &name, &key.0, &layouts, target)?),
            };
            cache.0.insert(key, pipeline.clone());
            pipelines.push(pipeline);
        }
        Ok(CompiledPass {
            pipelines,
            descriptors: Some(descriptors),
            record,
        })
    }

    fn render_pass_of(&self, pass: usize) -> Option<&RenderPass> {
        let step = self
            .plan
            .steps
            .iter()
            .position(|step| step.passes.contains(&pass))?;
        self.render_passes[step].as_ref()
    }

    /// With a window, the one that an overlay's pipelines are made for.
    pub fn last_render_pass(&self) -> Option<vk::RenderPass> {
        self.render_passes
            .iter()
            .flatten()
            .last()
            .map(|render_pass| render_pass.handle.raw)
    }

    /// The GPU must have finished the frame that last used `turn`.
    pub fn fill_feeds(&mut self, turn: usize, snapshot: &Snapshot) {
        for (feed, buffers) in self.feeds.iter().zip(&mut self.feed_buffers) {
            let bytes = (feed.bytes)(snapshot);
            buffers[turn].mapped()[..bytes.len()].copy_from_slice(bytes);
        }
    }

    /// The GPU must have finished the frame that last used `turn`.
    pub fn read(&mut self, buffer: BufferId, turn: usize) -> &[u8] {
        match &mut self.backings[buffer.0.0] {
            Backing::Buffers(buffers) => buffers[turn].mapped(),
            _ => &[],
        }
    }

    /// Records the plan: for each step its barriers, and then its passes.
    pub fn record(&self, recording: &Recording<'_>) {
        let commands = recording.commands;
        let handle =
            |id: ResourceId| self.backings[id.0].handle(recording.turn, recording.window_image);
        for (step, render_pass) in self.plan.steps.iter().zip(&self.render_passes) {
            let first = step.passes.start;
            let name = render_pass
                .as_ref()
                .map_or(&self.plan.passes[first].name, |found| &found.name);
            commands.labelled(name, || {
                barriers::record(commands, &self.plan, first, handle);
                let Some(render_pass) = render_pass else {
                    return self.record_pass(recording, first, None);
                };
                render_pass.record(
                    commands,
                    recording.window_image,
                    step.passes.len(),
                    |subpass| {
                        let name = &self.plan.passes[first + subpass].name;
                        commands.labelled(name, || {
                            self.record_pass(recording, first + subpass, Some(render_pass.size))
                        });
                    },
                );
            });
        }
    }

    fn record_pass(&self, recording: &Recording<'_>, index: usize, size: Option<[u32; 2]>) {
        let mut recorder = Recorder::new(self, &self.passes[index], recording);
        if let Some(size) = size {
            recorder.viewport([0, 0], size);
            recorder.faces(vk::CullModeFlags::NONE, false);
            recorder.stencil_reference(0);
        }
        (self.passes[index].record)(&mut recorder);
        (recording.after_pass)(index);
    }
}
