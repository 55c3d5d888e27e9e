//! A stage's meshes, instances, textures and materials on the GPU.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as B, Format};
use glam::{Vec3, Vec4};

use super::texture_sampler::texture_sampler;
use crate::frame::{Imported, Imports, Uploads};
use crate::gpu::{Buffer, Descriptor, DescriptorSets, Device, Image, Owned, SetLayout, Stream};
use crate::passes::meshes::streams;
use crate::passes::{SKY_IMAGE, SKY_REFLECTIONS};
use crate::shaders::block::MaterialData;
use crate::shaders::{Binding, Block, GEOMETRY_FRAG, binding, variant};
use crate::snapshot::InstanceData;
use crate::stage::{Batch, MapSlot, Mesh, Sampling, Stage, TexelFormat, Texture, Wrap};

/// The material's maps in descriptor set 1, in the order of `MapSlot`.
pub(crate) const MAP_BINDINGS: [Binding; MapSlot::COUNT] = [
    binding::DIFFUSE_MAP,
    binding::SPECULAR_MAP,
    binding::EMISSION_MAP,
    binding::NORMAL_MAP,
    binding::HEIGHT_MAP,
    binding::OCCLUSION_MAP,
];

struct MeshBuffers {
    vertices: Vec<(Stream, Buffer)>,
    indices: Buffer,
    /// Keeps the address, by which the cache knows it, from being reused.
    _source: Arc<Mesh>,
}

/// What one stage has uploaded, for the next to reuse. The keys are addresses.
#[derive(Default)]
pub(super) struct AssetCache {
    meshes: HashMap<(usize, bool), Arc<MeshBuffers>>,
    textures: HashMap<usize, (Arc<Image>, Arc<dyn Send + Sync>)>,
    samplers: HashMap<Sampling, Arc<Owned<vk::Sampler>>>,
}

/// Owns all that its `imports` name.
pub(super) struct Assets {
    pub imports: Imports,
    pub cache: AssetCache,
    _materials: Option<DescriptorSets>,
    _buffers: [Buffer; 3],
}

struct Uploader<'a> {
    uploads: Uploads,
    old: &'a AssetCache,
    new: AssetCache,
}

/// A multiple of the greatest alignment that Vulkan may ask of a uniform block's offset.
const MATERIAL_STRIDE: usize = size_of::<<MaterialData as Block>::Bytes>().next_multiple_of(256);

impl Assets {
    /// `blank` stands in for the maps that a material lacks.
    pub fn new(
        device: &Arc<Device>,
        stage: &Stage,
        old: &AssetCache,
        blank: Descriptor,
    ) -> Result<Self> {
        let mut uploads = Uploads::new(device)?;
        let instances = stage.batches.iter().flat_map(|batch| &batch.instances);
        let (transforms, shadings): (Vec<_>, Vec<_>) = instances
            .map(InstanceData::new)
            .map(|data| (data.transform, data.shading))
            .unzip();
        let transforms = uploads.buffer("instance transforms", B::VERTEX_BUFFER, &transforms)?;
        let shadings = uploads.buffer("instance normals and tints", B::VERTEX_BUFFER, &shadings)?;
        let mut blocks = Vec::new();
        for batch in &stage.batches {
            blocks.extend(MaterialData::new(batch).bytes());
            blocks.resize(blocks.len().next_multiple_of(MATERIAL_STRIDE), 0);
        }
        let blocks = uploads.buffer("materials", B::UNIFORM_BUFFER, &blocks)?;

        let mut uploader = Uploader {
            uploads,
            old,
            new: AssetCache::default(),
        };
        let mut sets = Vec::new();
        for (index, batch) in stage.batches.iter().enumerate() {
            let block = vk::DescriptorBufferInfo {
                buffer: blocks.raw(),
                offset: (index * MATERIAL_STRIDE) as u64,
                range: MATERIAL_STRIDE as u64,
            };
            let mut set = vec![Descriptor::Buffer(
                vk::DescriptorType::UNIFORM_BUFFER,
                block,
            )];
            for map in &batch.material.maps {
                set.push(match map {
                    Some(map) => {
                        uploader.texture(&map.texture, map.texture.clone(), map.sampling)?
                    }
                    None => blank,
                });
            }
            sets.push(set);
        }
        let layout = material_layout();
        // SAFETY: each set has the block and then the maps, as the layout does, and `Assets`
        // keeps what they name for as long as the sets.
        let new_sets = || unsafe { DescriptorSets::new(device, "material", &layout, &sets) };
        let materials = (!sets.is_empty()).then(new_sets).transpose()?;

        let mut imports = Imports {
            set_layout: Some(layout),
            ..Imports::default()
        };
        let mut offset = 0;
        for (batch, &set) in stage
            .batches
            .iter()
            .zip(materials.iter().flat_map(|all| &all.sets))
        {
            let mesh = uploader.mesh(batch)?;
            let own = mesh
                .vertices
                .iter()
                .map(|(stream, buffer)| (stream, buffer, 0));
            let instances = [
                (&streams::TRANSFORM, &transforms, offset),
                (&streams::SHADING, &shadings, offset),
            ];
            let vertices = own
                .chain(instances)
                .map(|(stream, buffer, offset)| (stream.first_location, buffer.raw(), offset));
            imports.draws.push(Imported {
                vertices: vertices.collect(),
                indices: mesh.indices.raw(),
                set,
            });
            offset += (batch.instances.len() * size_of::<[Vec4; 3]>()) as u64;
        }
        if let Some(sky) = &stage.sky {
            let around = Sampling {
                wrap: [Wrap::Repeat, Wrap::Clamp],
                ..Sampling::default()
            };
            imports.textures = vec![blank; 2];
            imports.textures[SKY_IMAGE] = uploader.texture(&sky.image, sky.clone(), around)?;
            imports.textures[SKY_REFLECTIONS] =
                uploader.texture(&sky.reflections, sky.clone(), around)?;
        }
        uploader.uploads.flush()?;
        Ok(Self {
            imports,
            cache: uploader.new,
            _materials: materials,
            _buffers: [transforms, shadings, blocks],
        })
    }
}

/// Descriptor set 1, as the shader that uses all of it has it: the block, and then the maps.
pub(super) fn material_layout() -> SetLayout {
    let shader = GEOMETRY_FRAG.with(variant::DETAILED, true);
    let bindings = [binding::MATERIAL]
        .into_iter()
        .chain(MAP_BINDINGS)
        .map(|Binding(name)| {
            let found = shader
                .interface()
                .bindings
                .iter()
                .find(|info| info.name == name);
            let info = found.expect("the geometry shader reads all of a material");
            (
                info.number,
                info.kind,
                vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT,
            )
        });
    SetLayout(bindings.collect())
}

impl Uploader<'_> {
    fn mesh(&mut self, batch: &Batch) -> Result<Arc<MeshBuffers>> {
        let (mesh, detailed) = (&batch.mesh, batch.is_detailed());
        let key = (Arc::as_ptr(mesh).addr(), detailed);
        let known = self
            .new
            .meshes
            .get(&key)
            .or(self.old.meshes.get(&key))
            .cloned();
        let buffers = known.map_or_else(
            || upload_mesh(&mut self.uploads, mesh, detailed).map(Arc::new),
            Ok,
        )?;
        self.new.meshes.insert(key, buffers.clone());
        Ok(buffers)
    }

    /// `owner` keeps `texture` at its address.
    fn texture(
        &mut self,
        texture: &Texture,
        owner: Arc<dyn Send + Sync>,
        sampling: Sampling,
    ) -> Result<Descriptor> {
        let key = std::ptr::from_ref(texture).addr();
        let image = match self.new.textures.get(&key).or(self.old.textures.get(&key)) {
            Some((image, _)) => image.clone(),
            None => {
                let format = match texture.format {
                    TexelFormat::Srgb8 => Format::R8G8B8A8_SRGB,
                    TexelFormat::Linear8 => Format::R8G8B8A8_UNORM,
                    TexelFormat::Half => Format::R16G16B16A16_SFLOAT,
                };
                let levels =
                    texture.levels_within(self.uploads.device().limits.max_image_dimension2_d);
                let levels = levels
                    .iter()
                    .map(|level| ([level.width, level.height], &level.bytes[..]));
                Arc::new(
                    self.uploads
                        .image(&texture.name, format, &Vec::from_iter(levels))?,
                )
            }
        };
        let sampler = match self
            .new
            .samplers
            .get(&sampling)
            .or(self.old.samplers.get(&sampling))
        {
            Some(sampler) => sampler.clone(),
            None => Arc::new(texture_sampler(self.uploads.device(), sampling)?),
        };
        let descriptor = Descriptor::sampled(image.shader_view(), sampler.raw);
        self.new.textures.insert(key, (image, owner));
        self.new.samplers.insert(sampling, sampler);
        Ok(descriptor)
    }
}

fn upload_mesh(uploads: &mut Uploads, mesh: &Arc<Mesh>, detailed: bool) -> Result<MeshBuffers> {
    let MeshBytes { vertices, indices } = MeshBytes::new(mesh, detailed);
    let vertices = vertices.into_iter().map(|(stream, name, bytes)| {
        let name = format!("{} {name}", mesh.name);
        Ok((stream, uploads.buffer(&name, B::VERTEX_BUFFER, &bytes)?))
    });
    Ok(MeshBuffers {
        vertices: vertices.collect::<Result<_>>()?,
        indices: uploads.buffer(&format!("{} indices", mesh.name), B::INDEX_BUFFER, &indices)?,
        _source: mesh.clone(),
    })
}

/// What a mesh's buffers hold.
pub(crate) struct MeshBytes<'a> {
    /// Each stream, with a name for it.
    pub vertices: Vec<(Stream, &'static str, Cow<'a, [u8]>)>,
    /// Of one level of detail after another.
    pub indices: Vec<u32>,
}

impl<'a> MeshBytes<'a> {
    pub fn new(mesh: &'a Mesh, detailed: bool) -> Self {
        let as_it_is = |vectors: &'a [Vec3]| Cow::Borrowed(bytemuck::cast_slice(vectors));
        let all = |value: &dyn Fn(usize) -> Vec4| {
            let values: Vec<_> = (0..mesh.positions.len()).map(value).collect();
            Cow::Owned(bytemuck::cast_slice(&values).to_vec())
        };
        let mut vertices = vec![
            (streams::POSITION, "positions", as_it_is(&mesh.positions)),
            (streams::NORMAL, "normals", as_it_is(&mesh.normals)),
        ];
        if detailed || !mesh.colors.is_empty() {
            let colors = all(&|i| mesh.colors.get(i).copied().unwrap_or(Vec4::ONE));
            vertices.push((streams::COLOR, "colours", colors));
        }
        if detailed {
            let uv = |set: usize, i| mesh.uvs[set].get(i).copied().unwrap_or_default();
            let uvs = all(&|i| (uv(0, i), uv(1, i)).into());
            let tangents = all(&|i| mesh.tangents.get(i).copied().unwrap_or_default());
            vertices.push((streams::UVS, "texture coordinates", uvs));
            vertices.push((streams::TANGENT, "tangents", tangents));
        }
        let indices = mesh
            .lods
            .iter()
            .flat_map(|lod| &lod.indices)
            .copied()
            .collect();
        Self { vertices, indices }
    }
}
