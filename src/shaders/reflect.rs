//! What a shader asks for, read from its SPIR-V.

use std::io::Cursor;

use anyhow::{Context, Result, bail, ensure};
use ash::vk::{self, DescriptorType as D, Format, ShaderStageFlags as Stage};
use spirq::constant::ConstantValue;
use spirq::entry_point::{EntryPoint, ExecutionModel};
use spirq::spirv::{Capability, Dim, ExecutionMode, ImageFormat, Op};
use spirq::ty::{AccessType, DescriptorType, ScalarType, StructMember, Type};
use spirq::var::Variable;

use super::spirv;

/// What a shader needs, whatever its specialisation constants are.
#[derive(Debug)]
pub(crate) struct Interface {
    pub stage: Stage,
    pub bindings: Vec<BindingInfo>,
    /// Those that `main` never reaches, if they were asked for.
    pub unused_bindings: Vec<BindingInfo>,
    /// Each specialisation constant's name and id.
    pub constants: Vec<(String, u32)>,
    /// The push-constant block's name, and its members.
    pub push_constants: Option<(String, Vec<Member>)>,
    /// The locations of its inputs, each with its number of components.
    pub inputs: Vec<(u32, u32)>,
    /// The locations of its outputs.
    pub outputs: Vec<u32>,
    pub workgroup_size: [u32; 3],
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct BindingInfo {
    pub name: String,
    pub set: u32,
    pub number: u32,
    pub kind: vk::DescriptorType,
    pub reads: bool,
    pub writes: bool,
    /// The format qualifier of a storage image or texel buffer, if it has one.
    pub format: Option<Format>,
    /// What the texels of an image are.
    pub holds: Option<ScalarKind>,
    /// Whether it is a `sampler2DShadow`.
    pub compares: bool,
    /// Whether it is one 2D image, with one layer and one sample.
    pub is_plain_2d: bool,
    pub is_multisampled: bool,
    pub input_attachment_index: Option<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Member {
    pub name: String,
    pub offset: usize,
    /// `None` unless it is a 32-bit scalar or vector.
    pub ty: Option<MemberType>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MemberType {
    pub scalar: ScalarKind,
    pub components: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ScalarKind {
    Float,
    Int,
    /// Also a `bool` in a block.
    Uint,
}

impl Interface {
    /// With `declared`, it also has the variables that `main` never reaches.
    pub(super) fn reflect(spirv: &[u8], declared: bool) -> Result<Self> {
        let words = words(spirv)?;
        let entry_points = spirv::entry_points(&words, declared);
        let entry_points = entry_points.context("the SPIR-V is damaged")?;
        let main = entry_points.iter().find(|entry| entry.name == "main");
        let main = main.context("it has no entry point named `main`")?;
        let mut interface = Self {
            stage: match main.exec_model {
                ExecutionModel::Vertex => Stage::VERTEX,
                ExecutionModel::Fragment => Stage::FRAGMENT,
                ExecutionModel::GLCompute => Stage::COMPUTE,
                other => bail!("it is a {other:?} shader"),
            },
            bindings: Vec::new(),
            unused_bindings: Vec::new(),
            constants: Vec::new(),
            push_constants: None,
            inputs: Vec::new(),
            outputs: Vec::new(),
            workgroup_size: workgroup_size(main),
        };
        for variable in &main.vars {
            interface.add(variable)?;
        }
        // spirq does not keep what a storage image holds.
        let holds = (!has_integer_storage_image(&words)).then_some(ScalarKind::Float);
        for binding in &mut interface.bindings {
            binding.holds = binding
                .holds
                .or(holds.filter(|_| binding.kind == D::STORAGE_IMAGE));
        }
        interface
            .bindings
            .sort_by_key(|binding| (binding.set, binding.number));
        if declared {
            let used = Self::reflect(spirv, false)?.bindings;
            let is_used = |binding: &BindingInfo| used.iter().any(|it| it.name == binding.name);
            (interface.bindings, interface.unused_bindings) =
                interface.bindings.into_iter().partition(is_used);
        }
        Ok(interface)
    }

    fn add(&mut self, variable: &Variable) -> Result<()> {
        let name = variable.name().unwrap_or_default().to_owned();
        match variable {
            Variable::Descriptor {
                desc_bind,
                desc_ty,
                ty,
                nbind,
                ..
            } => {
                // A block without an instance name goes by the block's own.
                let name = match ty {
                    Type::Struct(block) if name.is_empty() => {
                        block.name.clone().unwrap_or_default()
                    }
                    _ => name,
                };
                ensure!(*nbind == 1, "`{name}` is an array of descriptors");
                self.bindings
                    .push(binding(name, desc_bind.into_inner(), desc_ty, ty)?);
            }
            Variable::SpecConstant { spec_id, .. } => self.constants.push((name, *spec_id)),
            Variable::PushConstant {
                ty: Type::Struct(block),
                ..
            } => {
                let members = block.members.iter().map(member).collect();
                self.push_constants = Some((block.name.clone().unwrap_or_default(), members));
            }
            Variable::Input { location, ty, .. } => {
                let (count, element) = match ty {
                    Type::Array(array) => (array.nelement.unwrap_or(1), &*array.element_ty),
                    _ => (1, ty),
                };
                let components = member_type(element).map_or(0, |ty| ty.components as u32);
                let locations = (location.loc()..).take(count.min(64) as usize);
                self.inputs
                    .extend(locations.map(|location| (location, components)));
            }
            Variable::Output { location, .. } => self.outputs.push(location.loc()),
            Variable::PushConstant { .. } => {}
        }
        Ok(())
    }
}

fn has_integer_storage_image(module: &[u32]) -> bool {
    let of = |op: Op| spirv::instructions(module).filter(move |(opcode, _)| *opcode == op as u32);
    let is_integer = |ty| of(Op::TypeInt).any(|(_, words)| words.get(1) == Some(ty));
    // Its operands: the id, the texels' type, the dimension, three flags, and 2 for storage.
    of(Op::TypeImage)
        .any(|(_, words)| matches!(words, [_, _, texels, 1, _, _, _, 2, ..] if is_integer(texels)))
}

fn words(spirv: &[u8]) -> Result<Vec<u32>> {
    ash::util::read_spv(&mut Cursor::new(spirv))
        .ok()
        .context("this is not SPIR-V")
}

/// No validator, but it catches a file that is cut short and what the device was not opened with.
pub(super) fn check_module(spirv: &[u8]) -> Result<()> {
    const ENABLED: [Capability; 8] = [
        Capability::InputAttachment,
        Capability::Matrix,
        Capability::Shader,
        Capability::ImageQuery,
        Capability::DerivativeControl,
        Capability::StorageImageExtendedFormats,
        Capability::StorageImageWriteWithoutFormat,
        Capability::GroupNonUniform,
    ];
    let (words, mut length, mut last) = (words(spirv)?, spirv::HEADER_WORDS, None);
    for (opcode, instruction) in spirv::instructions(&words) {
        (length, last) = (length + instruction.len(), Op::from_u32(opcode));
        ensure!(
            last.is_some(),
            "the SPIR-V is damaged, or has an instruction from an extension"
        );
        if let (Some(Op::Capability), &[_, number]) = (last, instruction) {
            let capability = Capability::from_u32(number).context("the SPIR-V is damaged")?;
            ensure!(
                ENABLED.contains(&capability),
                "it needs the capability {capability:?}, which is not enabled"
            );
        }
    }
    ensure!(
        length == words.len() && last == Some(Op::FunctionEnd),
        "the SPIR-V is cut short"
    );
    Ok(())
}

fn binding(
    name: String,
    (set, number): (u32, u32),
    descriptor: &DescriptorType,
    ty: &Type,
) -> Result<BindingInfo> {
    let (kind, access) = match *descriptor {
        DescriptorType::CombinedImageSampler() => (D::COMBINED_IMAGE_SAMPLER, AccessType::ReadOnly),
        DescriptorType::InputAttachment(_) => (D::INPUT_ATTACHMENT, AccessType::ReadOnly),
        DescriptorType::UniformBuffer() => (D::UNIFORM_BUFFER, AccessType::ReadOnly),
        DescriptorType::StorageImage(access) => (D::STORAGE_IMAGE, access),
        DescriptorType::StorageTexelBuffer(access) => (D::STORAGE_TEXEL_BUFFER, access),
        DescriptorType::StorageBuffer(access) => (D::STORAGE_BUFFER, access),
        _ => bail!(
            "`{name}` is a kind of descriptor that no pass can have; a texture is a `sampler2D`"
        ),
    };
    let mut info = BindingInfo {
        name,
        set,
        number,
        kind,
        reads: access != AccessType::WriteOnly,
        writes: access != AccessType::ReadOnly,
        format: None,
        holds: None,
        compares: false,
        is_plain_2d: false,
        is_multisampled: false,
        input_attachment_index: None,
    };
    match (ty, descriptor) {
        (Type::CombinedImageSampler(sampler), _) => {
            let image = &sampler.sampled_image_ty;
            info.holds = scalar_kind(&image.scalar_ty);
            info.compares = image.is_depth == Some(true);
            info.is_plain_2d = image.dim == Dim::Dim2D && !image.is_array && !image.is_multisampled;
            info.is_multisampled = image.is_multisampled;
        }
        (Type::StorageImage(image), _) => {
            info.format = format(image.fmt);
            info.is_plain_2d = image.dim == Dim::Dim2D && !image.is_array && !image.is_multisampled;
            info.is_multisampled = image.is_multisampled;
        }
        (Type::SubpassData(input), DescriptorType::InputAttachment(index)) => {
            info.holds = scalar_kind(&input.scalar_ty);
            info.is_multisampled = input.is_multisampled;
            info.input_attachment_index = Some(*index);
        }
        _ => {}
    }
    Ok(info)
}

/// A qualifier that no image of ours could meet is `UNDEFINED`.
fn format(qualifier: ImageFormat) -> Option<Format> {
    Some(match qualifier {
        ImageFormat::Unknown => return None,
        ImageFormat::Rgba32f => Format::R32G32B32A32_SFLOAT,
        ImageFormat::Rgba16f => Format::R16G16B16A16_SFLOAT,
        ImageFormat::Rgb10A2 => Format::A2B10G10R10_UNORM_PACK32,
        ImageFormat::Rgba8 => Format::R8G8B8A8_UNORM,
        ImageFormat::R32f => Format::R32_SFLOAT,
        ImageFormat::R32ui => Format::R32_UINT,
        ImageFormat::R8 => Format::R8_UNORM,
        _ => Format::UNDEFINED,
    })
}

fn member(member: &StructMember) -> Member {
    Member {
        name: member.name.clone().unwrap_or_default(),
        offset: member.offset.unwrap_or_default(),
        ty: member_type(&member.ty),
    }
}

fn member_type(ty: &Type) -> Option<MemberType> {
    let (scalar, components) = match ty {
        Type::Scalar(scalar) => (scalar, 1),
        Type::Vector(vector) => (&vector.scalar_ty, vector.nscalar as usize),
        _ => return None,
    };
    scalar_kind(scalar).map(|scalar| MemberType { scalar, components })
}

fn scalar_kind(ty: &ScalarType) -> Option<ScalarKind> {
    match *ty {
        ScalarType::Float { bits: 32 } => Some(ScalarKind::Float),
        ScalarType::Integer {
            bits: 32,
            is_signed: true,
        } => Some(ScalarKind::Int),
        ScalarType::Integer { bits: 32, .. } => Some(ScalarKind::Uint),
        _ => None,
    }
}

fn workgroup_size(entry: &EntryPoint) -> [u32; 3] {
    let sizes = [ExecutionMode::LocalSize, ExecutionMode::LocalSizeId];
    let mode = entry
        .exec_modes
        .iter()
        .find(|mode| sizes.contains(&mode.exec_mode));
    [0, 1, 2].map(|axis| {
        match mode
            .and_then(|mode| mode.operands.get(axis))
            .map(|size| &size.value)
        {
            Some(ConstantValue::U32(size)) => *size,
            Some(ConstantValue::S32(size)) => size.cast_unsigned(),
            _ => 1,
        }
    })
}
