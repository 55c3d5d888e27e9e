//! How a pass says what it uses. One call both declares a use to the planner and binds
//! the resource, so the two cannot drift apart.

use ash::vk::DescriptorType;

use super::shaders::slot;
use super::{BufferId, FeedId, Frame, GLOBALS, ImageId, Recorder};
use crate::gpu::{Descriptor, Graphics, Options, Program, Shader};
use crate::plan::{Pass, PassKind, ResourceId, ResourceUse, Use};

#[derive(Clone, Copy)]
pub(crate) struct PipelineId(pub(super) usize);

pub(crate) enum Binding {
    Resource(ResourceId, DescriptorType, Option<ash::vk::Sampler>),
    Feed(FeedId),
    /// Uploaded once, and never written again.
    Fixed(Descriptor),
}

pub(crate) struct Declared {
    pub pass: Pass,
    pub bindings: Vec<(u32, Binding)>,
    pub programs: Vec<(String, Program)>,
    pub uses_materials: bool,
    /// The constants and workgroups of a pass that is one fixed dispatch, for `gl-matched`.
    pub dispatch: Option<(Vec<u8>, [u32; 2])>,
    pub record: Box<dyn Fn(&mut Recorder<'_>) + Send>,
}

#[must_use = "a pass joins the frame when it is given its commands"]
pub(crate) struct PassBuilder<'f, 'a> {
    pub frame: &'f mut Frame<'a>,
    declared: Declared,
}

impl<'f, 'a> PassBuilder<'f, 'a> {
    pub(super) fn new(frame: &'f mut Frame<'a>, name: &str, kind: PassKind) -> Self {
        let declared = Declared {
            pass: Pass {
                name: name.to_owned(),
                kind,
                uses: Vec::new(),
            },
            bindings: vec![(slot::GLOBALS, Binding::Feed(GLOBALS))],
            programs: Vec::new(),
            uses_materials: false,
            dispatch: None,
            record: Box::new(|_| {}),
        };
        Self { frame, declared }
    }

    /// A use that needs no descriptor: an attachment, a copy, presenting.
    pub fn image(&mut self, image: ImageId, usage: Use) {
        self.declare(image.0, usage);
    }

    /// A use that needs no descriptor: a fill, a copy, the host reading.
    pub fn buffer(&mut self, buffer: BufferId, usage: Use) {
        self.declare(buffer.0, usage);
    }

    /// The order of these calls gives each its `input_attachment_index`.
    pub fn input(&mut self, slot: u32, image: ImageId) {
        self.bind(
            slot,
            image.0,
            Use::Input,
            DescriptorType::INPUT_ATTACHMENT,
            None,
        );
    }

    /// For `texelFetch`, which every format supports.
    pub fn fetch(&mut self, slot: u32, image: ImageId) {
        self.sample_with(slot, image, self.frame.assets.common.nearest.raw);
    }

    /// Bilinear, repeating the edge pixels.
    pub fn sample(&mut self, slot: u32, image: ImageId) {
        self.sample_with(slot, image, self.frame.assets.common.bilinear.raw);
    }

    pub fn sample_with(&mut self, slot: u32, image: ImageId, sampler: ash::vk::Sampler) {
        self.bind(
            slot,
            image.0,
            Use::Sampled,
            DescriptorType::COMBINED_IMAGE_SAMPLER,
            Some(sampler),
        );
    }

    pub fn storage_image(&mut self, slot: u32, image: ImageId, usage: Use) {
        self.bind(slot, image.0, usage, DescriptorType::STORAGE_IMAGE, None);
    }

    pub fn storage_buffer(&mut self, slot: u32, buffer: BufferId, usage: Use) {
        self.bind(slot, buffer.0, usage, DescriptorType::STORAGE_BUFFER, None);
    }

    pub fn texel_buffer(&mut self, slot: u32, buffer: BufferId) {
        self.bind(
            slot,
            buffer.0,
            Use::StorageRead,
            DescriptorType::STORAGE_TEXEL_BUFFER,
            None,
        );
    }

    fn declare(&mut self, resource: ResourceId, usage: Use) {
        let pass = &mut self.declared.pass;
        pass.uses.push(ResourceUse::new(resource, usage, pass.kind));
    }

    fn bind(
        &mut self,
        slot: u32,
        resource: ResourceId,
        usage: Use,
        kind: DescriptorType,
        sampler: Option<ash::vk::Sampler>,
    ) {
        self.declare(resource, usage);
        self.declared
            .bindings
            .push((slot, Binding::Resource(resource, kind, sampler)));
    }

    pub fn feed(&mut self, slot: u32, feed: FeedId) {
        self.declared.bindings.push((slot, Binding::Feed(feed)));
    }

    /// Something that never changes. A slot that options compile out still needs a descriptor.
    pub fn fixed(&mut self, slot: u32, descriptor: Descriptor) {
        self.declared
            .bindings
            .push((slot, Binding::Fixed(descriptor)));
    }

    /// Gives the pass's pipelines descriptor set 1, the material.
    pub fn use_materials(&mut self) {
        self.declared.uses_materials = true;
    }

    /// Asking twice for the same state gives the same pipeline.
    pub fn pipeline(&mut self, name: &str, state: Graphics) -> PipelineId {
        self.program(name, Program::Graphics(state))
    }

    pub fn compute_pipeline(&mut self, shader: Shader, options: Options) -> PipelineId {
        self.program(shader.name, Program::Compute(shader, options))
    }

    fn program(&mut self, name: &str, program: Program) -> PipelineId {
        let programs = &mut self.declared.programs;
        PipelineId(
            programs
                .iter()
                .position(|(_, known)| *known == program)
                .unwrap_or_else(|| {
                    programs.push((format!("{}: {name}", self.declared.pass.name), program));
                    programs.len() - 1
                }),
        )
    }

    /// `record` runs every frame.
    pub fn record(mut self, record: impl Fn(&mut Recorder<'_>) + Send + 'static) {
        self.declared.record = Box::new(record);
        self.frame.passes.push(self.declared);
    }

    /// One dispatch, with at least `threads` invocations in workgroups of 8x8.
    pub fn dispatch<T: bytemuck::Pod + Send>(
        mut self,
        shader: Shader,
        options: Options,
        constants: T,
        threads: [u32; 2],
    ) {
        let pipeline = self.compute_pipeline(shader, options);
        let groups = threads.map(|count| count.div_ceil(super::shaders::limit::GROUP_SIDE));
        self.declared.dispatch = Some((bytemuck::bytes_of(&constants).to_vec(), groups));
        self.record(move |cmd| {
            cmd.bind(pipeline);
            cmd.push(&constants);
            cmd.dispatch(groups);
        });
    }
}
