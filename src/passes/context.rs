//! What every pass is handed: the frame graph, and the scene that it is to draw.

use std::ops::{Deref, DerefMut};

use ash::vk::Format;

use super::skinning::Posed;
use crate::frame::{BindingResource, Graph, HostBufferId, ImageId, VertexArrayId};
use crate::gpu::Device;
use crate::plan::{Lifetime, PassKind};
use crate::shaders::block::Globals;
use crate::shaders::{Block, Shader, binding, variant};
use crate::snapshot::{Setup, Snapshot};
use crate::stage::Stage;

pub(crate) type Pass = crate::frame::Pass<Snapshot>;

/// The indices of the textures that the renderer imports for a scene with a sky.
pub(crate) const SKY_IMAGE: usize = 0;
pub(crate) const SKY_REFLECTIONS: usize = 1;

pub(crate) struct Frame<'a> {
    pub graph: Graph<Snapshot>,
    pub device: &'a Device,
    pub stage: &'a Stage,
    pub setup: &'a Setup,
    /// Under automatic exposure, the measurement that unlit surfaces undo. A blank makes them black.
    pub unlit_exposure: Option<BindingResource>,
    /// What the skinning pass has left, once it is added.
    pub posed: Option<Posed>,
    /// For the draws whose triangles each frame picks or sorts anew.
    pub(super) frame_indices: Option<VertexArrayId>,
    globals: HostBufferId,
}

impl<'a> Frame<'a> {
    pub fn new(device: &'a Device, stage: &'a Stage, setup: &'a Setup) -> Self {
        let mut graph = Graph::<Snapshot>::default();
        let bytes = size_of::<<Globals as Block>::Bytes>();
        let index_bytes = setup.most_frame_triangles() * size_of::<[u32; 3]>();
        Self {
            globals: graph.per_frame_buffer("globals", bytes, |now| &now.globals),
            frame_indices: (index_bytes > 0).then(|| {
                let indices = graph.per_frame_buffer("frame indices", index_bytes, |now| {
                    bytemuck::cast_slice(&now.indices)
                });
                graph.vertex_array(&[], Some(indices))
            }),
            posed: None,
            graph,
            device,
            stage,
            setup,
            unlit_exposure: None,
        }
    }

    /// An image of the picture's size, which each frame fills anew.
    pub fn image(&mut self, name: &str, format: Format) -> ImageId {
        self.graph
            .sized_image(name, format, self.setup.size, Lifetime::Scratch)
    }

    /// The same, with as many samples as the scene is drawn with.
    pub fn attachment(&mut self, name: &str, format: Format) -> ImageId {
        self.graph
            .multisampled_image(name, format, self.setup.size, self.setup.samples)
    }

    /// Adds `pass` after those so far, with `globals.glsl` bound and the device's shader variants.
    pub fn add(&mut self, mut pass: Pass) {
        pass.bind(binding::GLOBALS, self.globals);
        if let (Some(exposure), PassKind::Raster) = (self.unlit_exposure, pass.kind) {
            pass.bind(binding::MEASURED_EXPOSURE, exposure);
            for (_, program) in &mut pass.pipelines {
                program.define(variant::METERED);
            }
        }
        if self.device.choices.is_cpu && self.device.choices.is_llvmpipe {
            for (_, program) in &mut pass.pipelines {
                program.define(variant::LLVMPIPE);
            }
        }
        self.graph.add_pass(pass);
    }

    /// The variant of a full-size compute shader that reads `hdr` fastest.
    ///
    /// A CPU loads storage faster than it samples. A GPU samples, since storage use can cost an
    /// attachment its compression.
    pub(super) fn hdr_reader(&self, shader: Shader, hdr: ImageId) -> Shader {
        let is_half = self.format_of(hdr) == Format::R16G16B16A16_SFLOAT;
        shader.with(variant::HALF_STORAGE, self.device.choices.is_cpu && is_half)
    }
}

impl Deref for Frame<'_> {
    type Target = Graph<Snapshot>;

    fn deref(&self) -> &Self::Target {
        &self.graph
    }
}

impl DerefMut for Frame<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.graph
    }
}
