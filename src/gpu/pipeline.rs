//! Pipelines, from descriptions that are plain values.

use std::hash::{Hash, Hasher};
use std::io::Cursor;
use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, BlendFactor as Factor};

use super::owned::PipelineInfo;
use super::{Device, Owned, SetLayout, texel_bytes};

/// The least that Vulkan promises.
const PUSH_CONSTANT_BYTES: u32 = 128;

#[derive(Clone, Copy)]
pub(crate) struct Shader {
    pub name: &'static str,
    pub spirv: &'static [u8],
}

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Shader {}

impl Hash for Shader {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

/// Specialisation constants: what they switch off is compiled out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Options(pub Vec<[u32; 2]>);

impl Options {
    pub fn with(mut self, id: u32, value: impl Into<u32>) -> Self {
        self.0.retain(|[known, _]| *known != id);
        self.0.push([id, value.into()]);
        self
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Program {
    Compute(Shader, Options),
    Graphics(Graphics),
}

/// Viewport, culling, winding and the stencil reference are dynamic.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Graphics {
    pub vertex: Shader,
    /// Without one, no colour is written.
    pub fragment: Option<Shader>,
    pub options: Options,
    pub streams: &'static [Stream],
    pub depth_test: Option<vk::CompareOp>,
    pub depth_write: bool,
    /// Moves depth away from the eye by this many pixels' worth of its slope.
    pub slope_bias: u8,
    /// For front faces and for back faces.
    pub stencil: Option<[Stencil; 2]>,
    pub blend: Blend,
}

/// One vertex buffer, its attributes tightly packed. It is bound at its first location.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Stream {
    pub rate: vk::VertexInputRate,
    pub first_location: u32,
    pub formats: &'static [vk::Format],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Stencil {
    pub compare: vk::CompareOp,
    pub pass: vk::StencilOp,
    pub depth_fail: vk::StencilOp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Blend {
    Replace,
    Add,
    /// Adds the colour times the alpha that is already there.
    AddTimesTargetAlpha,
    /// For colours that are already multiplied by their alpha.
    Over,
}

impl Graphics {
    pub fn new(vertex: Shader, fragment: impl Into<Option<Shader>>) -> Self {
        Self {
            vertex,
            fragment: fragment.into(),
            options: Options::default(),
            streams: &[],
            depth_test: None,
            depth_write: false,
            slope_bias: 0,
            stencil: None,
            blend: Blend::Replace,
        }
    }
}

pub(crate) struct Pipeline {
    pub handle: Owned<vk::Pipeline>,
    pub layout: Owned<vk::PipelineLayout>,
    pub bind_point: vk::PipelineBindPoint,
    pub stages: vk::ShaderStageFlags,
    _set_layouts: Vec<Owned<vk::DescriptorSetLayout>>,
}

impl Program {
    pub const GRAPHICS_STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
        vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw(),
    );
}

impl Pipeline {
    /// `target` is a graphics pipeline's render pass, subpass and number of colour attachments.
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        program: &Program,
        sets: &[SetLayout],
        target: (vk::RenderPass, u32, usize),
    ) -> Result<Self> {
        use vk::ShaderStageFlags as Stage;
        let (bind_point, stages, shaders, options) = match program {
            Program::Compute(shader, options) => (
                vk::PipelineBindPoint::COMPUTE,
                Stage::COMPUTE,
                vec![(Stage::COMPUTE, *shader)],
                options,
            ),
            Program::Graphics(state) => {
                let fragment = state.fragment.map(|shader| (Stage::FRAGMENT, shader));
                let shaders = [(Stage::VERTEX, state.vertex)]
                    .into_iter()
                    .chain(fragment)
                    .collect();
                (
                    vk::PipelineBindPoint::GRAPHICS,
                    Program::GRAPHICS_STAGES,
                    shaders,
                    &state.options,
                )
            }
        };
        let set_layouts = sets
            .iter()
            .map(|set| set.create(device, name))
            .collect::<Result<Vec<_>>>()?;
        let raw_sets: Vec<_> = set_layouts.iter().map(|layout| layout.raw).collect();
        let push = [vk::PushConstantRange::default()
            .stage_flags(stages)
            .size(PUSH_CONSTANT_BYTES)];
        let layout = Owned::new(
            device,
            name,
            &vk::PipelineLayoutCreateInfo::default()
                .set_layouts(&raw_sets)
                .push_constant_ranges(&push),
        )?;

        let entries: Vec<_> = (0..)
            .zip(&options.0)
            .map(|(index, &[constant_id, _])| vk::SpecializationMapEntry {
                constant_id,
                offset: index * 8 + 4,
                size: 4,
            })
            .collect();
        let specialisation = vk::SpecializationInfo::default()
            .map_entries(&entries)
            .data(bytemuck::cast_slice(&options.0));
        let modules = shaders
            .iter()
            .map(|(_, shader)| module(device, shader))
            .collect::<Result<Vec<_>>>()?;
        let stage_infos: Vec<_> = shaders
            .iter()
            .zip(&modules)
            .map(|((stage, _), module)| {
                vk::PipelineShaderStageCreateInfo::default()
                    .stage(*stage)
                    .module(module.raw)
                    .name(c"main")
                    .specialization_info(&specialisation)
            })
            .collect();
        let handle = match program {
            Program::Compute(..) => {
                let info = vk::ComputePipelineCreateInfo::default()
                    .stage(stage_infos[0])
                    .layout(layout.raw);
                Owned::new(device, name, &PipelineInfo::Compute(&info))?
            }
            Program::Graphics(state) => {
                let (render_pass, subpass, colors) = target;
                let info = vk::GraphicsPipelineCreateInfo::default()
                    .stages(&stage_infos)
                    .layout(layout.raw)
                    .render_pass(render_pass)
                    .subpass(subpass);
                state.create(device, name, info, colors)?
            }
        };
        Ok(Self {
            handle,
            layout,
            bind_point,
            stages,
            _set_layouts: set_layouts,
        })
    }
}

fn module(device: &Arc<Device>, shader: &Shader) -> Result<Owned<vk::ShaderModule>> {
    let words = ash::util::read_spv(&mut Cursor::new(shader.spirv))?;
    Owned::new(
        device,
        shader.name,
        &vk::ShaderModuleCreateInfo::default().code(&words),
    )
}

impl Graphics {
    /// Adds the fixed-function state to `info`.
    fn create(
        &self,
        device: &Arc<Device>,
        name: &str,
        info: vk::GraphicsPipelineCreateInfo<'_>,
        colors: usize,
    ) -> Result<Owned<vk::Pipeline>> {
        let (mut bindings, mut attributes) = (Vec::new(), Vec::new());
        for stream in self.streams {
            let (binding, mut offset) = (stream.first_location, 0);
            for (location, &format) in (stream.first_location..).zip(stream.formats) {
                attributes.push(vk::VertexInputAttributeDescription {
                    location,
                    binding,
                    format,
                    offset,
                });
                offset += texel_bytes(format) as u32;
            }
            bindings.push(vk::VertexInputBindingDescription {
                binding,
                stride: offset,
                input_rate: stream.rate,
            });
        }
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(&bindings)
            .vertex_attribute_descriptions(&attributes);
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport = vk::PipelineViewportStateCreateInfo::default()
            .viewport_count(1)
            .scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .line_width(1.0)
            .depth_bias_enable(self.slope_bias > 0)
            // Depth is reversed: further away is less.
            .depth_bias_slope_factor(-f32::from(self.slope_bias));
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let [front, back] = self
            .stencil
            .map_or_else(Default::default, |faces| faces.map(Stencil::state));
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(self.depth_test.is_some())
            .depth_compare_op(self.depth_test.unwrap_or(vk::CompareOp::ALWAYS))
            .depth_write_enable(self.depth_write)
            .stencil_test_enable(self.stencil.is_some())
            .front(front)
            .back(back);
        let mask = self.fragment.map_or(vk::ColorComponentFlags::empty(), |_| {
            vk::ColorComponentFlags::RGBA
        });
        let attachments = vec![self.blend.state().color_write_mask(mask); colors];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&[
            vk::DynamicState::VIEWPORT,
            vk::DynamicState::SCISSOR,
            vk::DynamicState::CULL_MODE,
            vk::DynamicState::FRONT_FACE,
            vk::DynamicState::STENCIL_REFERENCE,
        ]);
        let info = info
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic);
        Owned::new(device, name, &PipelineInfo::Graphics(&info))
    }
}

impl Stencil {
    fn state(self) -> vk::StencilOpState {
        vk::StencilOpState {
            fail_op: vk::StencilOp::KEEP,
            pass_op: self.pass,
            depth_fail_op: self.depth_fail,
            compare_op: self.compare,
            compare_mask: 0xff,
            write_mask: 0xff,
            reference: 0,
        }
    }
}

impl Blend {
    fn state(self) -> vk::PipelineColorBlendAttachmentState {
        let (source, target) = match self {
            Self::Replace => return Default::default(),
            Self::Add => (Factor::ONE, Factor::ONE),
            Self::AddTimesTargetAlpha => (Factor::DST_ALPHA, Factor::ONE),
            Self::Over => (Factor::ONE, Factor::ONE_MINUS_SRC_ALPHA),
        };
        vk::PipelineColorBlendAttachmentState::default()
            .blend_enable(true)
            .src_color_blend_factor(source)
            .dst_color_blend_factor(target)
            .src_alpha_blend_factor(source)
            .dst_alpha_blend_factor(target)
    }
}
