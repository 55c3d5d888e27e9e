//! How a pass declares its resources, its pipelines and its commands.
//!
//! It never says how a shader uses what is bound to it: `bindings.rs` asks the shader.

use super::{BufferId, Encoder, HostBufferId, ImageId};
use crate::gpu::{Graphics, Program};
use crate::plan::{PassKind, Resource, ResourceId, Start, Use};
use crate::shaders::{Binding, Block, Shader, Specialization};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct PipelineId(pub usize);

/// What a shader's binding can be given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BindingResource {
    /// If it is sampled, then without filtering, which every format supports.
    Image(ImageId),
    /// Sampled bilinearly, repeating the edge pixels.
    Filtered(ImageId),
    /// A storage image of which the pass writes a part; the rest is kept.
    PartOf(ImageId),
    Buffer(BufferId),
    Host(HostBufferId),
    /// One of the textures in [`Imports`](super::Imports).
    Imported(usize),
    /// A stand-in, for a binding that specialisation constants compile out.
    Blank,
}

impl From<ImageId> for BindingResource {
    fn from(image: ImageId) -> Self {
        Self::Image(image)
    }
}

impl From<BufferId> for BindingResource {
    fn from(buffer: BufferId) -> Self {
        Self::Buffer(buffer)
    }
}

impl From<HostBufferId> for BindingResource {
    fn from(buffer: HostBufferId) -> Self {
        Self::Host(buffer)
    }
}

impl<T: Into<Self>> From<Option<T>> for BindingResource {
    fn from(target: Option<T>) -> Self {
        target.map_or(Self::Blank, T::into)
    }
}

pub(super) enum Declaration {
    /// By fixed-function hardware, the host or the display.
    Use(ResourceId, Use),
    Bind(Binding, BindingResource),
}

pub(crate) type Record<D> = Box<dyn Fn(&mut dyn Encoder, &D) + Send + Sync>;

/// What a pass does in each frame.
pub(crate) enum Work<D> {
    /// Nothing on the queue.
    None,
    Record(Record<D>),
    Copy(ImageId, BufferId),
    /// Overwrites parts of it, for `worst_case.rs`.
    Corrupt(ResourceId),
}

#[must_use = "a pass does nothing until it is added to a graph"]
pub(crate) struct Pass<D> {
    pub name: String,
    pub kind: PassKind,
    pub(super) declarations: Vec<Declaration>,
    /// Each with a name for debuggers.
    pub pipelines: Vec<(String, Program)>,
    pub work: Work<D>,
    /// Whether the frame's overlay is drawn after its own commands.
    pub has_overlay: bool,
    /// Each thread runs the closure of `work`, and records its `Encoder::part`.
    pub threads: usize,
}

impl<D> Pass<D> {
    pub fn raster(name: &str) -> Self {
        Self::new(name, PassKind::Raster)
    }

    pub fn compute(name: &str) -> Self {
        Self::new(name, PassKind::Compute)
    }

    /// Zeroes as many bytes of `buffer` as `bytes` says for each frame, a multiple of 4.
    pub fn clear(
        name: &str,
        buffer: BufferId,
        bytes: impl Fn(&D) -> u64 + Send + Sync + 'static,
    ) -> Self {
        let mut pass = Self::new(name, PassKind::Transfer);
        pass.declare(buffer.0, Use::Clear);
        pass.record(move |cmd, data| cmd.zero(buffer, bytes(data)));
        pass
    }

    pub fn copy(name: &str, image: ImageId, buffer: BufferId) -> Self {
        let mut pass = Self::new(name, PassKind::Transfer);
        pass.declare(image.0, Use::TransferRead);
        pass.declare(buffer.0, Use::TransferWrite);
        pass.work = Work::Copy(image, buffer);
        pass
    }

    pub(super) fn spoil(name: &str, id: ResourceId, resource: &Resource) -> Self {
        let (kind, usage) = match resource.size() {
            None => (PassKind::Transfer, Use::Clear),
            Some(_) if resource.has_depth() => (PassKind::Raster, Use::Depth(Start::Load)),
            Some(_) => (PassKind::Raster, Use::Color(Start::Load)),
        };
        let mut pass = Self::new(name, kind);
        pass.declare(id, usage);
        pass.work = Work::Corrupt(id);
        pass
    }

    /// Something that the host or the presentation engine does to `resource`.
    pub fn outside(name: &str, resource: ResourceId, usage: Use) -> Self {
        let mut pass = Self::new(name, PassKind::Outside);
        pass.declare(resource, usage);
        pass
    }

    fn new(name: &str, kind: PassKind) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            declarations: Vec::new(),
            pipelines: Vec::new(),
            work: Work::None,
            has_overlay: false,
            threads: 1,
        }
    }

    fn declare(&mut self, resource: ResourceId, usage: Use) {
        self.declarations.push(Declaration::Use(resource, usage));
    }

    /// A colour or depth attachment. Colours take their locations in the order of these calls.
    pub fn attach(&mut self, image: ImageId, usage: Use) {
        self.declare(image.0, usage);
    }

    /// Its draws take vertices from `buffer`.
    pub fn read_vertices(&mut self, buffer: BufferId) {
        let is_known =
            |known: &Declaration| matches!(known, Declaration::Use(id, _) if *id == buffer.0);
        if !self.declarations.iter().any(is_known) {
            self.declare(buffer.0, Use::VertexRead);
        }
    }

    /// Gives `target` to each of the pass's shaders that has `binding` in descriptor set 0.
    /// Input attachments are bound in the order of their indices.
    pub fn bind(&mut self, binding: Binding, target: impl Into<BindingResource>) {
        self.declarations
            .push(Declaration::Bind(binding, target.into()));
    }

    /// Asking twice for the same state gives the same pipeline.
    pub fn pipeline(&mut self, name: &str, state: Graphics) -> PipelineId {
        self.program(name, Program::Graphics(state))
    }

    pub fn compute_pipeline(&mut self, shader: Shader, constants: Specialization) -> PipelineId {
        let name = shader.name().to_owned();
        self.program(&name, Program::Compute(shader, constants))
    }

    fn program(&mut self, name: &str, program: Program) -> PipelineId {
        let known = self
            .pipelines
            .iter()
            .position(|(_, known)| *known == program);
        PipelineId(known.unwrap_or_else(|| {
            self.pipelines
                .push((format!("{}: {name}", self.name), program));
            self.pipelines.len() - 1
        }))
    }

    /// `record` runs in every frame, with that frame's data.
    pub fn record(&mut self, record: impl Fn(&mut dyn Encoder, &D) + Send + Sync + 'static) {
        self.work = Work::Record(Box::new(record));
    }

    /// Records one dispatch with at least this many `invocations`.
    pub fn dispatch(
        &mut self,
        shader: Shader,
        constants: Specialization,
        push_constants: impl Block + Send + Sync + 'static,
        invocations: [u32; 2],
    ) {
        let pipeline = self.compute_pipeline(shader, constants);
        self.record(move |cmd, _| {
            cmd.bind_pipeline(pipeline);
            cmd.push(&push_constants);
            cmd.dispatch(invocations);
        });
    }
}
