//! Records one pass into a Vulkan command buffer.

use std::ops::Range;

use ash::vk;
use glam::UVec2;

use super::barriers::Handle;
use super::compiled::CompiledPass;
use super::pass::Work;
use super::render_pass::size_of;
use super::{
    BindingResource, BufferId, CompiledFrame, Encoder, HostBufferId, ImageId, PipelineId, Rect,
    VertexArrayId, worst_case,
};
use crate::gpu::{Commands, Device, DrawCount, IndexedDraw, Pipeline};
use crate::plan::ResourceId;

/// It exists only while the command buffer is recording: within the subpass that a raster
/// pass's pipelines were made for, and outside any render pass for the other kinds.
pub(super) struct Recorder<'a, D> {
    frame: &'a CompiledFrame<D>,
    pass: &'a CompiledPass,
    commands: &'a Commands,
    frame_index: usize,
    part: [usize; 2],
    device: &'a Device,
    raw: vk::CommandBuffer,
    bound: Option<PipelineId>,
    /// The push-constant block that was last pushed.
    pushed: Option<&'a str>,
}

impl<'a, D: Sync> Recorder<'a, D> {
    /// Records one of the parts of the pass `index`.
    pub fn record(
        frame: &'a CompiledFrame<D>,
        [index, part]: [usize; 2],
        commands: &'a Commands,
        frame_index: usize,
        data: &D,
    ) {
        let declared = &frame.graph.passes[index];
        let mut recorder = Self {
            frame,
            pass: &frame.passes[index],
            commands,
            frame_index,
            part: [part, declared.threads],
            device: commands.device(),
            raw: commands.raw(),
            bound: None,
            pushed: None,
        };
        if let Some(render_pass) = &frame.plan.step_of(index).render_pass {
            let whole = [UVec2::ZERO, size_of(&frame.plan, render_pass).into()];
            recorder.set_viewport(whole);
            recorder.set_scissor(whole);
            recorder.set_culling(vk::CullModeFlags::NONE, false);
            recorder.set_stencil_reference(0);
        }
        match &declared.work {
            Work::None => {}
            Work::Record(record) => record(&mut recorder, data),
            Work::Copy(image, buffer) => recorder.copy(index, *image, *buffer),
            Work::Corrupt(resource) => recorder.spoil(*resource),
        }
    }

    /// The bound pipeline, ready to draw or dispatch.
    fn pipeline(&self) -> &'a Pipeline {
        let pipeline = &self.pass.pipelines[self.bound.expect("a pipeline is bound first").0];
        let wanted = pipeline.push_constants.as_deref();
        assert!(
            wanted.is_none() || wanted == self.pushed,
            "{wanted:?} was not pushed"
        );
        pipeline
    }

    /// Goes before each call that draws.
    fn count(&self, draws: usize) {
        self.pipeline();
        self.commands
            .draws
            .update(|count| count + DrawCount::one_call(draws));
    }

    fn buffer(&self, id: ResourceId) -> Option<vk::Buffer> {
        match self.frame.handle(id, self.frame_index, 0) {
            Handle::Buffer(buffer) => Some(buffer),
            Handle::Image(..) => None,
        }
    }

    fn bind_set(&self, number: u32, set: vk::DescriptorSet) {
        let Pipeline {
            bind_point, layout, ..
        } = &*self.pass.pipelines[0];
        // SAFETY: all of a pass's pipelines have equal layouts, made from those of its sets.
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

    fn bind_buffers(
        &self,
        vertices: impl Iterator<Item = (u32, vk::Buffer, u64)>,
        indices: Option<vk::Buffer>,
    ) {
        for (binding, buffer, offset) in vertices {
            // SAFETY: the buffer was made for vertices, and lives as long as the frame.
            unsafe {
                self.device
                    .cmd_bind_vertex_buffers(self.raw, binding, &[buffer], &[offset])
            };
        }
        if let Some(buffer) = indices {
            // SAFETY: the buffer was made for indices, and lives as long as the frame.
            unsafe {
                self.device
                    .cmd_bind_index_buffer(self.raw, buffer, 0, vk::IndexType::UINT32)
            };
        }
    }

    fn spoil(&self, id: ResourceId) {
        let resource = self.frame.plan.resource(id);
        if let Some(size) = resource.size() {
            let (value, squares) = (
                worst_case::stale_value(resource),
                worst_case::stale_squares(size),
            );
            // SAFETY: the image is the pass's one attachment, and the squares are within it.
            unsafe {
                self.device
                    .cmd_clear_attachments(self.raw, &[value], &squares)
            };
        } else if let Some(buffer) = self.buffer(id) {
            for (offset, bytes) in worst_case::stale_stripes(resource.bytes()) {
                // SAFETY: the pass declared a clear, and the stripe is whole words of the buffer.
                unsafe {
                    self.device
                        .cmd_fill_buffer(self.raw, buffer, offset, bytes, 0)
                };
            }
        }
    }

    fn copy(&self, pass: usize, image: ImageId, buffer: BufferId) {
        let plan = &self.frame.plan;
        let [width, height] = plan.resource(image.0).size().unwrap_or_default();
        if let (Some(access), Handle::Image(image, range), Handle::Buffer(buffer)) = (
            plan.access(pass, image.0),
            self.frame.handle(image.0, self.frame_index, 0),
            self.frame.handle(buffer.0, self.frame_index, 0),
        ) {
            let layers = vk::ImageSubresourceLayers::default()
                .aspect_mask(range.aspect_mask)
                .layer_count(1);
            let region = vk::BufferImageCopy::default()
                .image_subresource(layers)
                .image_extent(vk::Extent2D { width, height }.into());
            // SAFETY: the plan has put the image in this layout, and the buffer was sized from it.
            unsafe {
                self.device.cmd_copy_image_to_buffer(
                    self.raw,
                    image,
                    access.layout,
                    buffer,
                    &[region],
                )
            };
        }
    }
}

impl<D: Sync> Encoder for Recorder<'_, D> {
    fn bind_pipeline(&mut self, id: PipelineId) {
        if let (None, Some(descriptors)) = (self.bound, &self.pass.descriptors) {
            self.bind_set(0, descriptors.sets[self.frame_index]);
        }
        if self.bound.replace(id) != Some(id) {
            let pipeline = &self.pass.pipelines[id.0];
            // SAFETY: the frame owns the pipeline, which was made for this pass.
            unsafe {
                self.device
                    .cmd_bind_pipeline(self.raw, pipeline.bind_point, pipeline.handle.raw)
            };
        }
    }

    fn push_bytes(&mut self, block: &str, bytes: &[u8]) {
        let mut pipelines = self.pass.pipelines.iter();
        // A pass with nothing to draw has no pipeline.
        if let Some(pipeline) =
            pipelines.find(|pipeline| pipeline.push_constants.as_deref() == Some(block))
        {
            self.pushed = pipeline.push_constants.as_deref();
            // SAFETY: the bytes are those of a block of its shaders, which the layout has room for.
            unsafe {
                self.device.cmd_push_constants(
                    self.raw,
                    pipeline.layout.raw,
                    pipeline.stages,
                    0,
                    bytes,
                )
            };
        }
    }

    fn dispatch(&mut self, [x, y]: [u32; 2]) {
        let [width, height, _] = self.pipeline().workgroup_size;
        // SAFETY: a pipeline and all that it reads are bound. No picture's side or count of
        // lights takes more than the 65,535 workgroups that every device allows.
        unsafe {
            self.device
                .cmd_dispatch(self.raw, x.div_ceil(width), y.div_ceil(height), 1)
        };
    }

    fn set_viewport(&mut self, [corner, end]: Rect) {
        let viewport = vk::Viewport {
            x: corner.x as f32,
            y: corner.y as f32,
            width: (end - corner).x as f32,
            height: (end - corner).y as f32,
            min_depth: 0.0,
            max_depth: 1.0,
        };
        // SAFETY: passes keep the rectangle within their attachments, whose size was checked.
        unsafe { self.device.cmd_set_viewport(self.raw, 0, &[viewport]) };
    }

    fn set_scissor(&mut self, rect: Rect) {
        // SAFETY: passes keep the rectangle within their attachments.
        unsafe { self.device.cmd_set_scissor(self.raw, 0, &[rect_2d(rect)]) };
    }

    fn clear_depth(&mut self, rect: Rect) {
        let depth = vk::ClearAttachment::default().aspect_mask(vk::ImageAspectFlags::DEPTH);
        let rect = vk::ClearRect::default().rect(rect_2d(rect)).layer_count(1);
        // SAFETY: the pass writes its depth attachment, and the rectangle is within that.
        unsafe {
            self.device
                .cmd_clear_attachments(self.raw, &[depth], &[rect])
        };
    }

    fn set_culling(&mut self, culled: vk::CullModeFlags, mirrored: bool) {
        let front = match mirrored {
            true => vk::FrontFace::CLOCKWISE,
            false => vk::FrontFace::COUNTER_CLOCKWISE,
        };
        // SAFETY: no device is opened without extended dynamic state.
        unsafe {
            self.device.cmd_set_cull_mode(self.raw, culled);
            self.device.cmd_set_front_face(self.raw, front);
        }
    }

    fn set_stencil_reference(&mut self, reference: u32) {
        let faces = vk::StencilFaceFlags::FRONT_AND_BACK;
        // SAFETY: any reference is valid.
        unsafe {
            self.device
                .cmd_set_stencil_reference(self.raw, faces, reference)
        };
    }

    fn bind_vertex_array(&mut self, array: VertexArrayId) {
        let array = &self.frame.graph.vertex_arrays[array.0];
        let raw = |id: HostBufferId| self.frame.host_buffers[id.0].of(self.frame_index).raw();
        let vertices = array
            .streams
            .iter()
            .filter_map(|&(stream, buffer, offset)| {
                let buffer = match buffer {
                    BindingResource::Host(id) => raw(id),
                    BindingResource::Buffer(id) => self.buffer(id.0)?,
                    _ => return None,
                };
                Some((stream.first_location, buffer, offset))
            });
        self.bind_buffers(vertices, array.indices.map(raw));
    }

    fn bind_imported(&mut self, index: usize) {
        let imported = &self.frame.imports.draws[index];
        if self.pass.has_imported_set {
            self.bind_set(1, imported.set);
        }
        self.bind_buffers(imported.vertices.iter().copied(), Some(imported.indices));
    }

    fn draw(&mut self, vertices: u32, instances: u32) {
        self.count(1);
        // SAFETY: a pipeline is bound. Passes size their vertex buffers for the most that they draw.
        unsafe { self.device.cmd_draw(self.raw, vertices, instances, 0, 0) };
    }

    fn draw_indexed(&mut self, indices: &Range<u32>, instances: &Range<u32>) {
        self.count(1);
        let [index_count, instance_count] =
            [indices, instances].map(|range| range.end - range.start);
        // SAFETY: a pipeline is bound, the ranges are those of the bound buffers, and the
        // importer has checked every index against its vertices.
        unsafe {
            self.device.cmd_draw_indexed(
                self.raw,
                index_count,
                instance_count,
                indices.start,
                0,
                instances.start,
            )
        };
    }

    fn multi_draw_indexed(&mut self, draws: &[IndexedDraw]) {
        self.count(draws.len());
        if let Some((buffer, offset)) = self.commands.indirect_arguments(draws) {
            let (count, stride) = (draws.len() as u32, size_of_val(&draws[0]) as u32);
            // SAFETY: each draw is as for `draw_indexed`, the buffer holds them all, and the
            // renderer refuses indirect submission on a device without its features.
            unsafe {
                self.device
                    .cmd_draw_indexed_indirect(self.raw, buffer, offset, count, stride)
            };
        }
    }

    fn zero(&mut self, buffer: BufferId, bytes: u64) {
        if let Some(buffer) = self.buffer(buffer.0) {
            // SAFETY: the pass declared the clear, so the buffer has that usage, and it was sized
            // for the most bytes that a frame can ask for.
            unsafe {
                self.device
                    .cmd_fill_buffer(self.raw, buffer, 0, bytes.max(4), 0)
            };
        }
    }

    fn part(&self) -> [usize; 2] {
        self.part
    }

    fn begin_label(&mut self, name: &str) {
        self.commands.begin_label(name);
    }

    fn end_label(&mut self) {
        self.commands.end_label();
    }
}

fn rect_2d([corner, end]: Rect) -> vk::Rect2D {
    let ([x, y], [width, height]) = (corner.as_ivec2().into(), (end - corner).into());
    vk::Rect2D {
        offset: vk::Offset2D { x, y },
        extent: vk::Extent2D { width, height },
    }
}
