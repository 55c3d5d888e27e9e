//! A graph with all its Vulkan objects made, and the loop that records its plan.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use ash::vk;

use super::backing::{Backing, Buffers};
use super::barriers::Handle;
use super::bindings::Bound;
use super::defaults::Defaults;
use super::graph::Contents;
use super::recorder::Recorder;
use super::{BindingResource, BufferId, FRAMES_IN_FLIGHT, Graph, HostBufferId, Steps, Uploads};
use crate::gpu::{
    Commands, Descriptor, DescriptorSets, Device, Inheritance, Pipeline, Program, RenderTarget,
    SetLayout,
};
use crate::plan::{Lifetime, Plan, ResourceId, Use};
use crate::shaders::variant;

/// What one compiled frame keeps for the next, so that a resize compiles nothing.
pub(crate) struct Cache {
    device: Arc<Device>,
    defaults: Defaults,
    pipelines: HashMap<(Program, Vec<SetLayout>, Option<String>), Arc<Pipeline>>,
}

/// Handles of what the graph's owner has uploaded, and keeps alive for as long as the frame.
/// Nothing writes them again, so they are not in the plan.
#[derive(Clone, Default)]
pub(crate) struct Imports {
    pub textures: Vec<Descriptor>,
    pub draws: Vec<Imported>,
    /// Of the descriptor sets in `draws`.
    pub set_layout: Option<SetLayout>,
}

/// What a draw binds.
#[derive(Clone)]
pub(crate) struct Imported {
    /// Each with its binding number before it, and its offset after.
    pub vertices: Vec<(u32, vk::Buffer, u64)>,
    pub indices: vk::Buffer,
    pub set: vk::DescriptorSet,
}

#[derive(Default)]
pub(super) struct CompiledPass {
    pub pipelines: Vec<Arc<Pipeline>>,
    /// Set 0, once for each frame in flight.
    pub descriptors: Option<DescriptorSets>,
    pub has_imported_set: bool,
}

pub(crate) struct CompiledFrame<D> {
    pub plan: Plan,
    pub(super) graph: Graph<D>,
    pub(super) imports: Imports,
    pub(super) passes: Vec<CompiledPass>,
    steps: Steps,
    backings: Vec<Backing>,
    pub(super) host_buffers: Vec<Buffers>,
}

/// What differs from one recording of a frame to the next.
pub(crate) struct Recording<'a, D> {
    pub commands: &'a Commands,
    pub data: &'a D,
    /// Which of the frames in flight this is.
    pub frame_index: usize,
    pub window_image: usize,
    /// Records a user interface, inside the pass that draws to the window.
    pub overlay: &'a dyn Fn(vk::CommandBuffer),
    /// Called with each pass's index once it is recorded.
    pub after_pass: &'a dyn Fn(&Commands, usize),
}

impl Cache {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            device: device.clone(),
            defaults: Defaults::new(device)?,
            pipelines: HashMap::new(),
        })
    }

    /// A sampled image of one black texel, which lives as long as this does.
    pub fn blank_texture(&self) -> Descriptor {
        self.defaults.texture()
    }

    fn trim(&mut self) {
        const MOST_PIPELINES: usize = 128;
        if self.pipelines.len() > MOST_PIPELINES {
            self.pipelines
                .retain(|_, pipeline| Arc::strong_count(pipeline) > 1);
        }
    }
}

impl<D: Sync> CompiledFrame<D> {
    /// `plan` is the graph's own, or an experiment on its synchronisation.
    /// `cache` must outlive the frame.
    pub fn new(
        mut graph: Graph<D>,
        plan: Plan,
        imports: Imports,
        cache: &mut Cache,
    ) -> Result<Self> {
        let device = &cache.device.clone();
        let mut uploads = Uploads::new(device)?;
        let mut bindings = Vec::new();
        for (pass, planned) in graph.passes.iter_mut().zip(&plan.passes) {
            if planned.uses.iter().all(|used| used.usage != Use::Input) {
                for (_, program) in &mut pass.pipelines {
                    program.define(variant::SAMPLED_INPUTS);
                }
            }
            bindings.extend(pass.bindings()?);
        }
        let backings = Backing::all(device, &plan, graph.window.as_ref(), &bindings)?;
        let host_buffers = (0..graph.host_buffers.len()).map(|index| {
            Buffers::for_host_buffer(&graph, HostBufferId(index), &bindings, &mut uploads)
        });
        let host_buffers = host_buffers.collect::<Result<_>>()?;
        let mut frame = Self {
            steps: Steps::new(
                device,
                &plan,
                |id| backings[id.0].attachment_views(),
                |pass| graph.passes[pass].threads > 1,
            )?,
            passes: Vec::new(),
            plan,
            graph,
            imports,
            backings,
            host_buffers,
        };
        cache.trim();
        for index in 0..frame.graph.passes.len() {
            let pass = frame.compile_pass(index, cache)?;
            frame.passes.push(pass);
        }
        for (index, resource) in frame.plan.resources.iter().enumerate() {
            if resource.lifetime == Lifetime::Persistent {
                uploads.start_history(
                    &frame.plan,
                    ResourceId(index),
                    frame.backings[index].handle(0, 0),
                );
            }
        }
        uploads.flush()?;
        Ok(frame)
    }

    fn compile_pass(&self, index: usize, cache: &mut Cache) -> Result<CompiledPass> {
        let pass = &self.graph.passes[index];
        if pass.pipelines.is_empty() {
            return Ok(CompiledPass::default());
        }
        let bindings = pass.bindings()?;
        let layout = bindings
            .iter()
            .map(|bound| (bound.info.number, bound.info.kind, bound.stages));
        let layout = SetLayout(layout.collect());
        let set = |frame_index| {
            let descriptor = |bound| self.descriptor(index, bound, frame_index, &cache.defaults);
            bindings.iter().map(descriptor).collect::<Result<Vec<_>>>()
        };
        let sets = (0..FRAMES_IN_FLIGHT).map(set).collect::<Result<Vec<_>>>()?;
        // SAFETY: this frame, its cache and its imports own what the descriptors name, and
        // `Graph::plan` has held each against its binding.
        let descriptors =
            unsafe { DescriptorSets::new(&cache.device, &pass.name, &layout, &sets) }?;

        let mut shaders = pass
            .pipelines
            .iter()
            .flat_map(|(_, program)| program.shaders());
        let has_imported_set =
            shaders.any(|shader| shader.interface().bindings.iter().any(|info| info.set == 1));
        let mut layouts = vec![layout];
        if has_imported_set {
            layouts.push(
                self.imports
                    .set_layout
                    .clone()
                    .context("nothing is imported as set 1")?,
            );
        }

        let (target, compatibility) = self.steps.target(&self.plan, index).unzip();
        let mut pipelines = Vec::new();
        for (name, program) in &pass.pipelines {
            let key = (program.clone(), layouts.clone(), compatibility.clone());
            let pipeline = match cache.pipelines.get(&key) {
                Some(known) => known.clone(),
                // SAFETY: set 0 was made from these shaders' bindings, `Graph::plan` has checked
                // their inputs and outputs, and this frame owns the render pass.
                None => Arc::new(unsafe {
                    Pipeline::new(&cache.device, name, program, &layouts, target.as_ref())
                }?),
            };
            cache.pipelines.insert(key, pipeline.clone());
            pipelines.push(pipeline);
        }
        Ok(CompiledPass {
            pipelines,
            descriptors: Some(descriptors),
            has_imported_set,
        })
    }

    fn descriptor(
        &self,
        pass: usize,
        bound: &Bound,
        frame_index: usize,
        defaults: &Defaults,
    ) -> Result<Descriptor> {
        let kind = bound.info.kind;
        let Some(id) = bound.resource() else {
            return Ok(match bound.target {
                BindingResource::Host(id) => {
                    self.host_buffers[id.0].of(frame_index).descriptor(kind)
                }
                BindingResource::Imported(index) => self.imports.textures[index],
                _ => defaults.descriptor(&bound.info),
            });
        };
        let image = match &self.backings[id.0] {
            Backing::Image(image) => image,
            Backing::Buffers(buffers) => return Ok(buffers.of(frame_index).descriptor(kind)),
            Backing::Window(_) => bail!("a window's image can only be an attachment"),
        };
        let sampler = match bound.target {
            _ if bound.info.compares => &defaults.comparison,
            BindingResource::Filtered(_) => &defaults.bilinear,
            _ => &defaults.nearest,
        };
        let access = self
            .plan
            .access(pass, id)
            .context("the plan is another graph's")?;
        let info = vk::DescriptorImageInfo {
            sampler: sampler.raw,
            image_view: image.shader_view(),
            image_layout: access.layout,
        };
        Ok(Descriptor::Image(kind, info))
    }

    /// With a window, what an overlay's pipelines draw into.
    pub fn overlay_target(&self) -> Option<RenderTarget> {
        let pass = self.graph.passes.iter().position(|pass| pass.has_overlay)?;
        Some(self.steps.target(&self.plan, pass)?.0)
    }

    /// The GPU must have finished the frame that last had `frame_index`.
    pub fn fill_host_buffers(&mut self, frame_index: usize, data: &D) {
        for (declared, buffers) in self.graph.host_buffers.iter().zip(&mut self.host_buffers) {
            if let Contents::PerFrame { bytes, .. } = declared.contents {
                let bytes = bytes(data);
                buffers.0[frame_index].mapped()[..bytes.len()].copy_from_slice(bytes);
            }
        }
    }

    /// The GPU must have finished the frame that last had `frame_index`.
    pub fn read(&mut self, buffer: BufferId, frame_index: usize) -> &[u8] {
        match &mut self.backings[buffer.0.0] {
            Backing::Buffers(buffers) => buffers.0[frame_index].mapped(),
            _ => &[],
        }
    }

    pub(super) fn handle(&self, id: ResourceId, frame_index: usize, window_image: usize) -> Handle {
        self.backings[id.0].handle(frame_index, window_image)
    }

    /// Records these of the plan's steps: for each its barriers, and then its passes.
    pub fn record(&self, steps: Range<usize>, recording: &Recording<'_, D>) {
        let &Recording {
            commands,
            data,
            frame_index,
            window_image,
            ..
        } = recording;
        let pass = |index: usize, inheritance: Option<&Inheritance>| {
            let declared = &self.graph.passes[index];
            let part = |part, commands: &Commands| {
                Recorder::record(self, [index, part], commands, frame_index, data)
            };
            let finish = |commands: &Commands| {
                if declared.has_overlay {
                    commands.labelled("panel", || (recording.overlay)(commands.raw()));
                }
                (recording.after_pass)(commands, index);
            };
            let Some(inheritance) = inheritance else {
                part(0, commands);
                return finish(commands);
            };
            commands.execute_in_parallel(inheritance, declared.threads, |number, commands| {
                commands.labelled(&declared.name, || part(number, commands));
            });
            commands.execute(inheritance, finish);
        };
        let handle = |id| self.handle(id, frame_index, window_image);
        self.steps
            .record(commands, &self.plan, steps, window_image, handle, pass);
    }
}
