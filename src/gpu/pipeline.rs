//! Pipelines, from descriptions that are plain values.

use std::io::Cursor;
use std::sync::Arc;

use anyhow::{Context, Result};
use ash::vk::{self, BlendFactor as Factor};

use super::owned::PipelineInfo;
use super::{Device, Owned, RenderTarget, SetLayout, texel_bytes};
use crate::shaders::{Constant, Scalar, Shader, Specialization, Variant};

/// The least that Vulkan promises.
pub(crate) const PUSH_CONSTANT_BYTES: u32 = 128;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Program {
    Compute(Shader, Specialization),
    Graphics(Graphics),
}

/// Viewport, culling, winding and the stencil reference are dynamic.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Graphics {
    pub vertex: Shader,
    /// Without one, no colour is written.
    pub fragment: Option<Shader>,
    pub constants: Specialization,
    pub streams: &'static [Stream],
    pub topology: vk::PrimitiveTopology,
    pub depth_test: Option<vk::CompareOp>,
    pub depth_write: bool,
    /// Moves depth away from the eye by this many pixels' worth of its slope.
    pub slope_bias: u8,
    /// For front faces and for back faces.
    pub stencil: Option<[Stencil; 2]>,
    pub blend: Blend,
    /// Those of the pass's attachments. The frame graph fills it in.
    pub samples: u32,
    /// With several samples, the fragment shader runs for each and not once a pixel.
    pub sample_shading: bool,
}

/// One vertex buffer, its attributes tightly packed. It is bound at its first location.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Stream {
    pub rate: vk::VertexInputRate,
    pub first_location: u32,
    pub formats: &'static [vk::Format],
}

impl Stream {
    pub const fn new(
        rate: vk::VertexInputRate,
        first_location: u32,
        formats: &'static [vk::Format],
    ) -> Self {
        Self {
            rate,
            first_location,
            formats,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Stencil {
    pub compare: vk::CompareOp,
    pub pass: vk::StencilOp,
    pub depth_fail: vk::StencilOp,
    pub compare_mask: u8,
    pub write_mask: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Blend {
    Replace,
    Add,
    /// Adds the colour times the alpha that is already there.
    AddTimesTargetAlpha,
    /// For colours that are already multiplied by their alpha.
    Over,
    Multiply,
}

impl Graphics {
    pub fn new(vertex: Shader, fragment: impl Into<Option<Shader>>) -> Self {
        Self {
            vertex,
            fragment: fragment.into(),
            constants: Specialization::default(),
            streams: &[],
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            depth_test: None,
            depth_write: false,
            slope_bias: 0,
            stencil: None,
            blend: Blend::Replace,
            samples: 1,
            sample_shading: false,
        }
    }
}

pub(crate) struct Pipeline {
    pub handle: Owned<vk::Pipeline>,
    pub layout: Owned<vk::PipelineLayout>,
    pub bind_point: vk::PipelineBindPoint,
    pub stages: vk::ShaderStageFlags,
    /// The name of its shaders' push-constant block.
    pub push_constants: Option<String>,
    pub workgroup_size: [u32; 3],
    _set_layouts: Vec<Owned<vk::DescriptorSetLayout>>,
}

impl Program {
    pub fn shaders(&self) -> impl Iterator<Item = &Shader> {
        let (first, second) = match self {
            Self::Compute(shader, _) => (shader, None),
            Self::Graphics(state) => (&state.vertex, state.fragment.as_ref()),
        };
        [first].into_iter().chain(second)
    }

    pub fn constants(&self) -> &Specialization {
        match self {
            Self::Compute(_, constants) | Self::Graphics(Graphics { constants, .. }) => constants,
        }
    }

    /// Sets `constant` if one of the shaders has it.
    pub fn specialize<T: Scalar>(&mut self, constant: Constant<T>, value: T) {
        let has = |shader: &Shader| {
            shader
                .interface()
                .constants
                .iter()
                .any(|(name, _)| name == constant.name())
        };
        if self.shaders().any(has) {
            let (Self::Compute(_, constants) | Self::Graphics(Graphics { constants, .. })) = self;
            *constants = std::mem::take(constants).with(constant, value);
        }
    }

    /// Defines `variant` in each shader that has it.
    pub fn define(&mut self, variant: Variant) {
        let (first, second) = match self {
            Self::Compute(shader, _) => (shader, None),
            Self::Graphics(state) => (&mut state.vertex, state.fragment.as_mut()),
        };
        for shader in [first].into_iter().chain(second) {
            *shader = shader.clone().with(variant, true);
        }
    }
}

impl Pipeline {
    /// # Safety
    /// The shaders must be valid on `device`, and `sets` must have all their bindings. A graphics
    /// program needs a live `target`, with an attachment for each of its outputs.
    pub unsafe fn new(
        device: &Arc<Device>,
        name: &str,
        program: &Program,
        sets: &[SetLayout],
        target: Option<&RenderTarget>,
    ) -> Result<Self> {
        use vk::ShaderStageFlags as Stage;
        let (bind_point, stages) = match program {
            Program::Compute(..) => (vk::PipelineBindPoint::COMPUTE, Stage::COMPUTE),
            Program::Graphics(_) => (
                vk::PipelineBindPoint::GRAPHICS,
                Stage::VERTEX | Stage::FRAGMENT,
            ),
        };
        let set_layouts = sets.iter().map(|set| set.create(device, name));
        let set_layouts = set_layouts.collect::<Result<Vec<_>>>()?;
        let raw_sets: Vec<_> = set_layouts.iter().map(|layout| layout.raw).collect();
        let push = [vk::PushConstantRange::default()
            .stage_flags(stages)
            .size(PUSH_CONSTANT_BYTES)];
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&raw_sets)
            .push_constant_ranges(&push);
        // SAFETY: the set layouts are kept with it, and every device has room for the range.
        let layout = unsafe { Owned::new(device, name, &info) }?;

        let values = program.constants().values();
        let data = Vec::from_iter(values.iter().flat_map(|(_, bits)| bits.to_ne_bytes()));
        let entries = Vec::from_iter(program.shaders().map(|shader| map_entries(shader, values)));
        let specialisations = Vec::from_iter((entries.iter()).map(|entries| {
            vk::SpecializationInfo::default()
                .map_entries(entries)
                .data(&data)
        }));
        let (mut modules, mut stage_infos) = (Vec::new(), Vec::new());
        for (shader, specialisation) in program.shaders().zip(&specialisations) {
            let words = ash::util::read_spv(&mut Cursor::new(shader.spirv()))?;
            let info = vk::ShaderModuleCreateInfo::default().code(&words);
            // SAFETY: the caller promises that the SPIR-V is valid.
            let module = unsafe { Owned::new(device, shader.name(), &info) }?;
            let info = vk::PipelineShaderStageCreateInfo::default()
                .stage(shader.interface().stage)
                .module(module.raw)
                .name(c"main")
                .specialization_info(specialisation);
            stage_infos.push(info);
            modules.push(module);
        }
        let handle = match program {
            Program::Compute(..) => {
                let info = vk::ComputePipelineCreateInfo::default()
                    .stage(stage_infos[0])
                    .layout(layout.raw);
                // SAFETY: the module is live, and the caller promises that the layout fits it.
                unsafe { Owned::new(device, name, &PipelineInfo::Compute(&info)) }?
            }
            Program::Graphics(state) => {
                let target = target.with_context(|| format!("{name} is outside a raster pass"))?;
                let info = vk::GraphicsPipelineCreateInfo::default()
                    .stages(&stage_infos)
                    .layout(layout.raw);
                // SAFETY: the modules are live, and the caller promises that the layout and
                // the target fit them.
                unsafe { state.create(device, name, info, target) }?
            }
        };
        let interfaces = Vec::from_iter(program.shaders().map(Shader::interface));
        let block = interfaces
            .iter()
            .find_map(|interface| interface.push_constants.as_ref());
        Ok(Self {
            handle,
            layout,
            bind_point,
            stages,
            push_constants: block.map(|(name, _)| name.clone()),
            workgroup_size: interfaces[0].workgroup_size,
            _set_layouts: set_layouts,
        })
    }
}

/// Where in the packed `values` each of the specialisation constants of `shader` is.
fn map_entries(shader: &Shader, values: &[(&str, u32)]) -> Vec<vk::SpecializationMapEntry> {
    let entries = shader
        .interface()
        .constants
        .iter()
        .filter_map(|(name, id)| {
            let index = values.iter().position(|(known, _)| known == name)?;
            Some(vk::SpecializationMapEntry {
                constant_id: *id,
                offset: 4 * index as u32,
                size: 4,
            })
        });
    entries.collect()
}

impl Graphics {
    /// Adds the fixed-function state to `info`.
    ///
    /// # Safety
    /// The stages and the layout in `info` must be valid together with this state and `target`.
    unsafe fn create(
        &self,
        device: &Arc<Device>,
        name: &str,
        info: vk::GraphicsPipelineCreateInfo<'_>,
        target: &RenderTarget,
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
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(self.topology);
        let viewport = vk::PipelineViewportStateCreateInfo::default()
            .viewport_count(1)
            .scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default()
            .line_width(1.0)
            .depth_bias_enable(self.slope_bias > 0)
            // Depth is reversed: further away is less.
            .depth_bias_slope_factor(-f32::from(self.slope_bias));
        let multisample = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(self.samples))
            .sample_shading_enable(self.sample_shading && self.samples > 1)
            .min_sample_shading(1.0);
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
        let mask = match &self.fragment {
            Some(shader) if !shader.interface().outputs.is_empty() => vk::ColorComponentFlags::RGBA,
            _ => vk::ColorComponentFlags::empty(),
        };
        let attachments =
            Vec::from_iter(
                target
                    .written_colors()
                    .into_iter()
                    .map(|written| match written {
                        true => self.blend.state().color_write_mask(mask),
                        false => Default::default(),
                    }),
            );
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&[
            vk::DynamicState::VIEWPORT,
            vk::DynamicState::SCISSOR,
            vk::DynamicState::CULL_MODE,
            vk::DynamicState::FRONT_FACE,
            vk::DynamicState::STENCIL_REFERENCE,
        ]);
        let mut info = info
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic);
        let (mut formats, mut locations, mut inputs);
        match target {
            RenderTarget::Subpass {
                render_pass,
                subpass,
                ..
            } => info = info.render_pass(*render_pass).subpass(*subpass),
            RenderTarget::Dynamic(target) => {
                (formats, locations, inputs) = (
                    target.formats(),
                    target.location_info(),
                    target.input_info(),
                );
                info = info.push_next(&mut formats);
                if target.local_read {
                    info = info.push_next(&mut locations).push_next(&mut inputs);
                }
            }
        }
        // SAFETY: the state needs no feature that `target` does not, and the caller vouches for the rest.
        unsafe { Owned::new(device, name, &PipelineInfo::Graphics(&info)) }
    }
}

impl Stencil {
    /// Passes everywhere and changes nothing.
    pub const IDLE: Self = Self {
        compare: vk::CompareOp::ALWAYS,
        pass: vk::StencilOp::KEEP,
        depth_fail: vk::StencilOp::KEEP,
        compare_mask: u8::MAX,
        write_mask: u8::MAX,
    };

    fn state(self) -> vk::StencilOpState {
        vk::StencilOpState {
            fail_op: vk::StencilOp::KEEP,
            pass_op: self.pass,
            depth_fail_op: self.depth_fail,
            compare_op: self.compare,
            compare_mask: self.compare_mask.into(),
            write_mask: self.write_mask.into(),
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
            Self::Multiply => (Factor::ZERO, Factor::SRC_COLOR),
        };
        vk::PipelineColorBlendAttachmentState::default()
            .blend_enable(true)
            .src_color_blend_factor(source)
            .dst_color_blend_factor(target)
            .src_alpha_blend_factor(source)
            .dst_alpha_blend_factor(target)
    }
}
