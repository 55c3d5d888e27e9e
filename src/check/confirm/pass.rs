//! The commands that stand in for one pass.

use std::sync::Arc;

use anyhow::{Result, ensure};
use ash::vk::{self, PipelineStageFlags2 as S, ShaderStageFlags as Stage};

use super::glsl::{Shaders, Source};
use super::objects::Objects;
use crate::check::names::is_a_shaders;
use crate::check::read::{BUFFER_BYTES, SIDE};
use crate::frame::Steps;
use crate::frame::barriers::Handle;
use crate::gpu::{
    Blend, Commands, DescriptorSets, Device, Graphics, Pipeline, Program, SetLayout, Stencil,
    Stream,
};
use crate::plan::{PassKind, Plan, ResourceId, Use};

const fn stream(location: u32) -> Stream {
    Stream::new(
        vk::VertexInputRate::VERTEX,
        location,
        &[vk::Format::R32_SFLOAT],
    )
}
const WORDS: u32 = BUFFER_BYTES as u32 / 4;

static STREAMS: [Stream; 8] = [
    stream(0),
    stream(1),
    stream(2),
    stream(3),
    stream(4),
    stream(5),
    stream(6),
    stream(7),
];
const MOST_DESCRIPTORS: usize = 16;

pub(super) struct StandIn {
    uses: Vec<(ResourceId, Use, vk::ImageLayout)>,
    /// Its shaders make all the uses that shaders and attachments have.
    pipeline: Option<Pipeline>,
    /// One set for each of the two frames.
    descriptors: Option<DescriptorSets>,
    /// It touches nothing, for the commands that only read indices or arguments.
    idle: Option<Pipeline>,
}

impl StandIn {
    pub fn new(
        device: &Arc<Device>,
        plan: &Plan,
        index: usize,
        objects: &Objects,
        steps: &Steps,
        shaders: &mut Shaders,
    ) -> Result<Self> {
        let pass = &plan.passes[index];
        let layout_of = |id| {
            plan.access(index, id)
                .map(|access| access.layout)
                .unwrap_or_default()
        };
        let uses = pass.uses.iter().map(|declared| {
            (
                declared.resource,
                declared.usage,
                layout_of(declared.resource),
            )
        });
        let mut stand_in = Self {
            uses: uses.collect(),
            pipeline: None,
            descriptors: None,
            idle: None,
        };
        if matches!(pass.kind, PassKind::Transfer | PassKind::Outside) {
            return Ok(stand_in);
        }

        // The vertex shader, and then the fragment or the compute shader.
        let mut sources = [Source::default(), Source::default()];
        let (mut layout, mut contents) = (SetLayout(Vec::new()), [Vec::new(), Vec::new()]);
        let [mut streams, mut colors, mut inputs] = [0; 3];
        for declared in &pass.uses {
            let (id, usage) = (declared.resource, declared.usage);
            if usage == Use::VertexRead {
                sources[0].attribute(streams);
                streams += 1;
            } else if usage.is_color() {
                sources[1].output(colors);
                colors += 1;
            } else if usage == Use::Input || is_a_shaders(usage) {
                let (source, stage) = match declared.stages {
                    S::VERTEX_SHADER => (&mut sources[0], Stage::VERTEX),
                    S::FRAGMENT_SHADER => (&mut sources[1], Stage::FRAGMENT),
                    _ => (&mut sources[1], Stage::COMPUTE),
                };
                let kind = source.bind(layout.0.len(), inputs, declared, plan.resource(id))?;
                inputs += usize::from(usage == Use::Input);
                layout.0.push((layout.0.len() as u32, kind, stage));
                for (frame, content) in contents.iter_mut().enumerate() {
                    content.push(objects.descriptor(id, frame, kind, layout_of(id)));
                }
            }
        }
        let attachments = plan
            .step_of(index)
            .render_pass
            .as_ref()
            .filter(|render_pass| render_pass.dynamic);
        let colors = attachments.map_or(colors.max(inputs), |render_pass| {
            render_pass.attachments.len()
        });
        ensure!(
            streams <= STREAMS.len()
                && layout.0.len() <= MOST_DESCRIPTORS
                && colors <= device.limits.max_color_attachments as usize,
            "`{}` has more uses of one kind than a stand-in can make",
            pass.name
        );

        let has = |wanted: fn(Use) -> bool| pass.uses.iter().any(|declared| wanted(declared.usage));
        let nothing = Source::default();
        let (program, idle) = if pass.kind == PassKind::Compute {
            let mut program = |source| {
                anyhow::Ok(Program::Compute(
                    shaders.get(S::COMPUTE_SHADER, source)?,
                    Default::default(),
                ))
            };
            (program(&sources[1])?, program(&nothing)?)
        } else {
            let stencil = Stencil {
                pass: vk::StencilOp::REPLACE,
                ..Stencil::IDLE
            };
            let graphics = Graphics {
                streams: &STREAMS[..streams],
                depth_test: has(Use::is_depth).then_some(vk::CompareOp::GREATER),
                depth_write: has(|usage| matches!(usage, Use::Depth(_))),
                stencil: has(|usage| usage == Use::DepthTestStencilWrite).then_some([stencil; 2]),
                blend: if has(|usage| matches!(usage, Use::Blend(_))) {
                    Blend::Add
                } else {
                    Blend::Replace
                },
                ..Graphics::new(
                    shaders.get(S::VERTEX_SHADER, &sources[0])?,
                    shaders.get(S::FRAGMENT_SHADER, &sources[1])?,
                )
            };
            (
                Program::Graphics(graphics),
                Program::Graphics(Graphics::new(
                    shaders.get(S::VERTEX_SHADER, &nothing)?,
                    None,
                )),
            )
        };
        let target = steps.target(plan, index).map(|(target, _)| target);
        // SAFETY: the shaders were written for these bindings and this target's attachments.
        let pipeline = |program, sets| unsafe {
            Pipeline::new(device, &pass.name, program, sets, target.as_ref())
        };
        stand_in.pipeline = Some(pipeline(&program, std::slice::from_ref(&layout))?);
        if has(|usage| matches!(usage, Use::IndexRead | Use::IndirectRead)) {
            stand_in.idle = Some(pipeline(&idle, &[])?);
        }
        if !layout.0.is_empty() {
            // SAFETY: each binding got its descriptor as it was added, and the objects outlive the passes.
            stand_in.descriptors =
                Some(unsafe { DescriptorSets::new(device, &pass.name, &layout, &contents) }?);
        }
        Ok(stand_in)
    }

    pub fn record(&self, commands: &Commands, objects: &Objects, frame: usize) {
        let Some(pipeline) = &self.pipeline else {
            return self.uses.iter().for_each(|&(id, usage, layout)| {
                transfer(commands, objects, objects.handle(id, frame), usage, layout)
            });
        };
        let buffers = |wanted: Use| {
            let uses = self
                .uses
                .iter()
                .filter(move |(_, usage, _)| *usage == wanted);
            uses.filter_map(move |&(id, ..)| match objects.handle(id, frame) {
                Handle::Buffer(buffer) => Some(buffer),
                Handle::Image(..) => None,
            })
        };
        let (device, raw, point) = (commands.device(), commands.raw(), pipeline.bind_point);
        let draws = point == vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: the buffer is recording, within the pass's subpass if it draws. All that the
        // pipelines need is bound first, and nothing is ever submitted.
        unsafe {
            device.cmd_bind_pipeline(raw, point, pipeline.handle.raw);
            if let Some(descriptors) = &self.descriptors {
                device.cmd_bind_descriptor_sets(
                    raw,
                    point,
                    pipeline.layout.raw,
                    0,
                    &[descriptors.sets[frame]],
                    &[],
                );
            }
            if draws {
                device.cmd_set_viewport(raw, 0, &[vk::Viewport::default().width(1.0).height(1.0)]);
                device.cmd_set_scissor(
                    raw,
                    0,
                    &[vk::Extent2D {
                        width: 1,
                        height: 1,
                    }
                    .into()],
                );
                device.cmd_set_cull_mode(raw, vk::CullModeFlags::NONE);
                device.cmd_set_front_face(raw, vk::FrontFace::CLOCKWISE);
                device.cmd_set_stencil_reference(raw, vk::StencilFaceFlags::FRONT_AND_BACK, 1);
                for (binding, buffer) in (0..).zip(buffers(Use::VertexRead)) {
                    device.cmd_bind_vertex_buffers(raw, binding, &[buffer], &[0]);
                }
                device.cmd_draw(raw, WORDS, 1, 0, 0);
            } else {
                device.cmd_dispatch(raw, 1, 1, 1);
            }
            if let Some(idle) = &self.idle {
                device.cmd_bind_pipeline(raw, point, idle.handle.raw);
            }
            for buffer in buffers(Use::IndexRead) {
                device.cmd_bind_index_buffer(raw, buffer, 0, vk::IndexType::UINT32);
                device.cmd_draw_indexed(raw, WORDS, 1, 0, 0, 0);
            }
            for buffer in buffers(Use::IndirectRead) {
                for offset in (0..BUFFER_BYTES).step_by(if draws { 16 } else { 12 }) {
                    match draws {
                        true => device.cmd_draw_indirect(raw, buffer, offset, 1, 16),
                        false => device.cmd_dispatch_indirect(raw, buffer, offset),
                    }
                }
            }
        }
    }
}

fn transfer(
    commands: &Commands,
    objects: &Objects,
    handle: Handle,
    usage: Use,
    layout: vk::ImageLayout,
) {
    let (device, raw) = (commands.device(), commands.raw());
    let (scratch, offset) = objects.scratch();
    let whole = vk::BufferCopy::default().size(BUFFER_BYTES);
    let is_color =
        |range: vk::ImageSubresourceRange| range.aspect_mask == vk::ImageAspectFlags::COLOR;
    let region = |range: vk::ImageSubresourceRange| {
        let aspect = range.aspect_mask & !vk::ImageAspectFlags::STENCIL;
        vk::BufferImageCopy::default()
            .buffer_offset(offset)
            .image_subresource(
                vk::ImageSubresourceLayers::default()
                    .aspect_mask(aspect)
                    .layer_count(1),
            )
            .image_extent(
                vk::Extent2D {
                    width: SIDE,
                    height: SIDE,
                }
                .into(),
            )
    };
    // SAFETY: the buffer is recording outside a render pass, and every image and buffer is a
    // transfer's source and target, no larger than a part of the scratch buffer.
    unsafe {
        match (handle, usage) {
            (Handle::Buffer(buffer), Use::TransferRead) => {
                device.cmd_copy_buffer(raw, buffer, scratch, &[whole.dst_offset(offset)])
            }
            (Handle::Buffer(buffer), Use::TransferWrite) => {
                device.cmd_copy_buffer(raw, scratch, buffer, &[whole.src_offset(offset)])
            }
            (Handle::Buffer(buffer), Use::Clear) => {
                device.cmd_fill_buffer(raw, buffer, 0, BUFFER_BYTES, 0)
            }
            (Handle::Image(image, range), Use::TransferRead) => {
                device.cmd_copy_image_to_buffer(raw, image, layout, scratch, &[region(range)])
            }
            (Handle::Image(image, range), Use::TransferWrite) => {
                device.cmd_copy_buffer_to_image(raw, scratch, image, layout, &[region(range)])
            }
            (Handle::Image(image, range), Use::Clear) if is_color(range) => {
                device.cmd_clear_color_image(raw, image, layout, &Default::default(), &[range])
            }
            (Handle::Image(image, range), Use::Clear) => device.cmd_clear_depth_stencil_image(
                raw,
                image,
                layout,
                &Default::default(),
                &[range],
            ),
            // The host and the display record nothing.
            _ => {}
        }
    }
}
