//! The commands that a pass may record. Barriers are not among them.
//!
//! Every `unsafe` block here leans on the same facts: the command buffer is recording; a raster
//! pass is in the subpass that its pipelines were made for, and any other is outside a render
//! pass; and the renderer keeps all that the handles name alive until the frame's fence signals.

use ash::vk;

use super::barriers::Handle;
use super::compiled::CompiledPass;
use super::{BufferId, CompiledFrame, FeedId, ImageId, PipelineId, Recording};
use crate::gpu::{Buffer, Device, Pipeline, Stream};
use crate::plan::ResourceId;
use crate::snapshot::{Draw, Snapshot};

/// Which faces of a mesh are drawn.
#[derive(Clone, Copy)]
pub(crate) enum Faces {
    /// The fronts, and the backs too if the material is two-sided.
    Visible,
    All,
    Front,
    /// Nothing, unless the material is two-sided.
    Back,
}

pub(crate) struct Recorder<'a> {
    pub snapshot: &'a Snapshot,
    frame: &'a CompiledFrame,
    pass: &'a CompiledPass,
    recording: &'a Recording<'a>,
    device: &'a Device,
    raw: vk::CommandBuffer,
    bound: Option<usize>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(
        frame: &'a CompiledFrame,
        pass: &'a CompiledPass,
        recording: &'a Recording<'a>,
    ) -> Self {
        let commands = recording.commands;
        Self {
            snapshot: recording.snapshot,
            frame,
            pass,
            recording,
            device: commands.device(),
            raw: commands.raw,
            bound: None,
        }
    }

    /// All of a pass's pipelines have the same layout.
    fn layout(&self) -> &'a Pipeline {
        &self.pass.pipelines[0]
    }

    fn bind_set(&self, number: u32, set: vk::DescriptorSet) {
        let Pipeline {
            bind_point, layout, ..
        } = self.layout();
        // SAFETY: see the module.
        unsafe {
            self.device.cmd_bind_descriptor_sets(
                self.raw,
                *bind_point,
                layout.raw,
                number,
                &[set],
                &[],
            )
        };
    }

    pub fn bind(&mut self, id: PipelineId) {
        if let (None, Some(descriptors)) = (self.bound, &self.pass.descriptors) {
            self.bind_set(0, descriptors.sets[self.recording.feed_slot]);
        }
        if self.bound.replace(id.0) != Some(id.0) {
            let pipeline = &self.pass.pipelines[id.0];
            // SAFETY: see the module.
            unsafe {
                self.device
                    .cmd_bind_pipeline(self.raw, pipeline.bind_point, pipeline.handle.raw)
            };
        }
    }

    pub fn push(&self, constants: &impl bytemuck::Pod) {
        let (Pipeline { layout, stages, .. }, bytes) =
            (self.layout(), bytemuck::bytes_of(constants));
        if !bytes.is_empty() {
            // SAFETY: see the module.
            unsafe {
                self.device
                    .cmd_push_constants(self.raw, layout.raw, *stages, 0, bytes)
            };
        }
    }

    pub fn dispatch(&self, [x, y]: [u32; 2]) {
        // SAFETY: see the module.
        unsafe { self.device.cmd_dispatch(self.raw, x, y, 1) };
    }

    pub fn viewport(&self, [x, y]: [u32; 2], [width, height]: [u32; 2]) {
        let viewport = vk::Viewport {
            x: x as f32,
            y: y as f32,
            width: width as f32,
            height: height as f32,
            min_depth: 0.0,
            max_depth: 1.0,
        };
        let scissor = vk::Rect2D {
            offset: vk::Offset2D {
                x: x as i32,
                y: y as i32,
            },
            extent: vk::Extent2D { width, height },
        };
        // SAFETY: see the module.
        unsafe {
            self.device.cmd_set_viewport(self.raw, 0, &[viewport]);
            self.device.cmd_set_scissor(self.raw, 0, &[scissor]);
        }
    }

    /// A mirror turns counter-clockwise front faces clockwise.
    pub fn faces(&self, culled: vk::CullModeFlags, mirrored: bool) {
        let front = if mirrored {
            vk::FrontFace::CLOCKWISE
        } else {
            vk::FrontFace::COUNTER_CLOCKWISE
        };
        // SAFETY: see the module.
        unsafe {
            self.device.cmd_set_cull_mode(self.raw, culled);
            self.device.cmd_set_front_face(self.raw, front);
        }
    }

    pub fn stencil_reference(&self, reference: u32) {
        // SAFETY: see the module.
        unsafe {
            self.device.cmd_set_stencil_reference(
                self.raw,
                vk::StencilFaceFlags::FRONT_AND_BACK,
                reference,
            )
        };
    }

    pub fn vertices(&self, stream: Stream, buffer: &Buffer) {
        // SAFETY: see the module.
        unsafe {
            self.device.cmd_bind_vertex_buffers(
                self.raw,
                stream.first_location,
                &[buffer.raw()],
                &[0],
            )
        };
    }

    pub fn fed_vertices(&self, stream: Stream, feed: FeedId) {
        self.vertices(
            stream,
            &self.frame.feed_buffers[feed.0][self.recording.feed_slot],
        );
    }

    pub fn indices(&self, buffer: &Buffer) {
        // SAFETY: see the module.
        unsafe {
            self.device
                .cmd_bind_index_buffer(self.raw, buffer.raw(), 0, vk::IndexType::UINT32)
        };
    }

    pub fn draw(&self, vertices: u32, instances: u32) {
        // SAFETY: see the module.
        unsafe { self.device.cmd_draw(self.raw, vertices, instances, 0, 0) };
    }

    pub fn draw_indexed(&self, indices: &std::ops::Range<u32>, instances: &std::ops::Range<u32>) {
        let count = |range: &std::ops::Range<u32>| range.end - range.start;
        // SAFETY: see the module. The importer has checked every index.
        unsafe {
            self.device.cmd_draw_indexed(
                self.raw,
                count(indices),
                count(instances),
                indices.start,
                0,
                instances.start,
            )
        };
    }

    /// Draws meshes of the scene, each with the pipeline that `pipelines` has for its batch.
    pub fn draw_meshes(&mut self, draws: &[Draw], pipelines: &[Option<PipelineId>], faces: Faces) {
        let assets = self.recording.assets;
        let mut previous: Option<&Draw> = None;
        for draw in draws {
            let Some(pipeline) = pipelines[draw.batch] else {
                continue;
            };
            let batch = &assets.batches[draw.batch];
            let culled = match (faces, batch.two_sided) {
                (Faces::Back, false) => continue,
                (Faces::Back, true) => vk::CullModeFlags::FRONT,
                (Faces::Front, _) | (Faces::Visible, false) => vk::CullModeFlags::BACK,
                (Faces::All, _) | (Faces::Visible, true) => vk::CullModeFlags::NONE,
            };
            if previous.is_none_or(|previous| {
                (previous.batch, previous.mirrored) != (draw.batch, draw.mirrored)
            }) {
                self.bind(pipeline);
                self.bind_set(1, assets.material_set(draw.batch));
                for (stream, buffer) in assets.vertex_buffers(draw.batch) {
                    self.vertices(stream, buffer);
                }
                self.indices(&batch.mesh.indices);
                self.faces(culled, draw.mirrored);
            }
            previous = Some(draw);
            let instances = batch.first_instance + draw.instances.start
                ..batch.first_instance + draw.instances.end;
            self.draw_indexed(&batch.mesh.lods[draw.lod], &instances);
        }
    }

    /// Zeroes the first `bytes`, a multiple of 4.
    pub fn clear(&self, buffer: BufferId, bytes: u64) {
        if let Handle::Buffer(buffer) = self.handle(buffer.0) {
            // SAFETY: see the module.
            unsafe {
                self.device
                    .cmd_fill_buffer(self.raw, buffer, 0, bytes.max(4), 0)
            };
        }
    }

    pub fn copy(&self, image: ImageId, buffer: BufferId) {
        let [width, height] = self.frame.plan.resource(image.0).size().unwrap_or_default();
        if let (Handle::Image(image, range), Handle::Buffer(buffer)) =
            (self.handle(image.0), self.handle(buffer.0))
        {
            let layers = vk::ImageSubresourceLayers::default()
                .aspect_mask(range.aspect_mask)
                .layer_count(1);
            let region = vk::BufferImageCopy::default()
                .image_subresource(layers)
                .image_extent(vk::Extent3D {
                    width,
                    height,
                    depth: 1,
                });
            // SAFETY: see the module.
            unsafe {
                self.device.cmd_copy_image_to_buffer(
                    self.raw,
                    image,
                    vk::ImageLayout::TRANSFER_SRC_OPTIMAL,
                    buffer,
                    &[region],
                )
            };
        }
    }

    pub fn overlay(&self) {
        (self.recording.overlay)(self.raw);
    }

    /// Debuggers show what `record` records under `name`.
    pub fn labelled(&mut self, name: &str, record: impl FnOnce(&mut Self)) {
        self.recording.commands.labelled(name, || record(self));
    }

    fn handle(&self, id: ResourceId) -> Handle {
        self.frame.backings[id.0].handle(self.recording.turn, self.recording.window_image)
    }
}
