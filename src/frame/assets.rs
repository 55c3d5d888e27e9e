//! A stage's meshes, instances, textures and materials on the GPU.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as B, Format};
use glam::{Vec3, Vec4};

use super::Uploads;
use super::samplers::{self, Common};
use super::shaders::slot;
use crate::gpu::{
    Buffer, Descriptor, DescriptorSets, Device, Image, Owned, Program, SetLayout, Stream,
};
use crate::snapshot::{InstanceData, MaterialData};
use crate::stage::{Batch, Mesh, Sampling, Stage, TexelFormat, Texture, Wrap};

/// The vertex buffers of `mesh.vert`. A pipeline fetches only those that it lists.
pub(crate) mod streams {
    use ash::vk::{Format, VertexInputRate as Rate};

    use crate::gpu::Stream;

    const VEC3: Format = Format::R32G32B32_SFLOAT;
    const VEC4: Format = Format::R32G32B32A32_SFLOAT;
    pub const POSITION: Stream = Stream {
        rate: Rate::VERTEX,
        first_location: 0,
        formats: &[VEC3],
    };
    pub const TRANSFORM: Stream = Stream {
        rate: Rate::INSTANCE,
        first_location: 1,
        formats: &[VEC4; 3],
    };
    pub const NORMAL: Stream = Stream {
        rate: Rate::VERTEX,
        first_location: 4,
        formats: &[VEC3],
    };
    pub const SHADING: Stream = Stream {
        rate: Rate::INSTANCE,
        first_location: 5,
        formats: &[VEC4; 3],
    };
    pub const COLOR: Stream = Stream {
        rate: Rate::VERTEX,
        first_location: 8,
        formats: &[VEC4],
    };
    pub const UVS: Stream = Stream {
        rate: Rate::VERTEX,
        first_location: 9,
        formats: &[VEC4],
    };
    pub const TANGENT: Stream = Stream {
        rate: Rate::VERTEX,
        first_location: 10,
        formats: &[VEC4],
    };
}

pub(super) struct MeshBuffers {
    vertices: Vec<(Stream, Buffer)>,
    pub indices: Buffer,
    pub lods: Vec<Range<u32>>,
    /// Keeps the address, by which the cache knows it, from being reused.
    _source: Arc<Mesh>,
}

pub(super) struct BatchAssets {
    pub mesh: Arc<MeshBuffers>,
    pub first_instance: u32,
    pub two_sided: bool,
}

/// What one stage has uploaded, for the next to reuse. The keys are addresses.
#[derive(Clone, Default)]
pub(crate) struct AssetCache {
    common: Option<Arc<Common>>,
    meshes: HashMap<(usize, bool), Arc<MeshBuffers>>,
    textures: HashMap<usize, (Arc<Image>, Arc<dyn Send + Sync>)>,
    samplers: HashMap<Sampling, Arc<Owned<vk::Sampler>>>,
}

pub(crate) struct Assets {
    pub common: Arc<Common>,
    /// The sky's image and its reflections.
    pub sky: Option<[Descriptor; 2]>,
    pub cache: AssetCache,
    pub(super) batches: Vec<BatchAssets>,
    materials: Option<DescriptorSets>,
    _material_data: Buffer,
    instances: [(Stream, Buffer); 2],
}

struct Uploader<'a> {
    device: &'a Arc<Device>,
    uploads: &'a mut Uploads,
    old: &'a AssetCache,
    new: AssetCache,
}

/// The greatest alignment that Vulkan may ask of a uniform block's offset.
const MATERIAL_STRIDE: usize = 256;
const _: () = assert!(size_of::<MaterialData>() == MATERIAL_STRIDE);

impl Assets {
    pub fn new(
        device: &Arc<Device>,
        stage: &Stage,
        old: &AssetCache,
        uploads: &mut Uploads,
    ) -> Result<Self> {
        let common = match &old.common {
            Some(common) => common.clone(),
            None => Arc::new(Common::new(device, uploads)?),
        };
        let placed = stage
            .batches
            .iter()
            .flat_map(|batch| &batch.instances)
            .map(InstanceData::new);
        let (transforms, shadings): (Vec<_>, Vec<_>) =
            placed.map(|data| (data.transform, data.shading)).unzip();
        let instances = [
            (
                streams::TRANSFORM,
                uploads.buffer("instance transforms", B::VERTEX_BUFFER, &transforms)?,
            ),
            (
                streams::SHADING,
                uploads.buffer("instance normals and tints", B::VERTEX_BUFFER, &shadings)?,
            ),
        ];
        let material_data: Vec<_> = stage.batches.iter().map(MaterialData::new).collect();
        let material_data = uploads.buffer("materials", B::UNIFORM_BUFFER, &material_data)?;

        let new = AssetCache {
            common: Some(common.clone()),
            ..AssetCache::default()
        };
        let mut uploader = Uploader {
            device,
            uploads,
            old,
            new,
        };
        let (mut batches, mut sets, mut first_instance) = (Vec::new(), Vec::new(), 0);
        for (index, batch) in stage.batches.iter().enumerate() {
            batches.push(BatchAssets {
                mesh: uploader.mesh(batch)?,
                first_instance,
                two_sided: batch.material.two_sided,
            });
            first_instance += batch.instances.len() as u32;
            let block = vk::DescriptorBufferInfo {
                buffer: material_data.raw(),
                offset: (index * MATERIAL_STRIDE) as u64,
                range: MATERIAL_STRIDE as u64,
            };
            let mut set = vec![(
                slot::MATERIAL,
                Descriptor::Buffer(vk::DescriptorType::UNIFORM_BUFFER, block),
            )];
            for (slot, map) in (slot::DIFFUSE_MAP..).zip(&batch.material.maps) {
                let map = map
                    .as_ref()
                    .map(|map| uploader.texture(&map.texture, map.texture.clone(), map.sampling));
                set.push((slot, map.transpose()?.unwrap_or(common.blank_image())));
            }
            sets.push(set);
        }
        let mut sky = None;
        if let Some(source) = &stage.sky {
            let around = Sampling {
                wrap: [Wrap::Repeat, Wrap::Clamp],
                ..Sampling::default()
            };
            let mut upload = |texture| uploader.texture(texture, source.clone(), around);
            sky = Some([upload(&source.image)?, upload(&source.reflections)?]);
        }
        let materials = (!sets.is_empty())
            .then(|| DescriptorSets::new(device, "material", Program::GRAPHICS_STAGES, &sets))
            .transpose()?;
        Ok(Self {
            common,
            sky,
            cache: uploader.new,
            batches,
            materials,
            _material_data: material_data,
            instances,
        })
    }

    pub(super) fn material_layout(&self) -> Option<&SetLayout> {
        self.materials.as_ref().map(|materials| &materials.layout)
    }

    pub(super) fn material_set(&self, batch: usize) -> vk::DescriptorSet {
        self.materials
            .as_ref()
            .map(|materials| materials.sets[batch])
            .unwrap_or_default()
    }

    pub(super) fn vertex_buffers(&self, batch: usize) -> impl Iterator<Item = (Stream, &Buffer)> {
        self.batches[batch]
            .mesh
            .vertices
            .iter()
            .chain(&self.instances)
            .map(|(stream, buffer)| (*stream, buffer))
    }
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
            || upload_mesh(self.uploads, mesh, detailed).map(Arc::new),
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
                let levels = texture.levels_within(self.device.limits.max_image_dimension2_d);
                Arc::new(self.uploads.image(&texture.name, format, levels)?)
            }
        };
        let sampler = match self
            .new
            .samplers
            .get(&sampling)
            .or(self.old.samplers.get(&sampling))
        {
            Some(sampler) => sampler.clone(),
            None => Arc::new(samplers::for_texture(self.device, sampling)?),
        };
        let descriptor = Descriptor::sampled(image.shader_view(), sampler.raw);
        self.new.textures.insert(key, (image, owner));
        self.new.samplers.insert(sampling, sampler);
        Ok(descriptor)
    }
}

fn upload_mesh(uploads: &mut Uploads, mesh: &Arc<Mesh>, detailed: bool) -> Result<MeshBuffers> {
    let MeshBytes {
        vertices,
        indices,
        lods,
    } = MeshBytes::new(mesh, detailed);
    let vertices = vertices.into_iter().map(|(stream, name, bytes)| {
        let name = format!("{} {name}", mesh.name);
        Ok((stream, uploads.buffer(&name, B::VERTEX_BUFFER, &bytes)?))
    });
    Ok(MeshBuffers {
        vertices: vertices.collect::<Result<_>>()?,
        indices: uploads.buffer(&format!("{} indices", mesh.name), B::INDEX_BUFFER, &indices)?,
        lods,
        _source: mesh.clone(),
    })
}

/// What a mesh's buffers hold.
pub(crate) struct MeshBytes<'a> {
    /// Each stream, with a name for it.
    pub vertices: Vec<(Stream, &'static str, Cow<'a, [u8]>)>,
    pub indices: Vec<u32>,
    /// The indices of each level of detail.
    pub lods: Vec<Range<u32>>,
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
        let (mut indices, mut lods) = (Vec::new(), Vec::new());
        for lod in &mesh.lods {
            lods.push(indices.len() as u32..(indices.len() + lod.indices.len()) as u32);
            indices.extend_from_slice(&lod.indices);
        }
        Self {
            vertices,
            indices,
            lods,
        }
    }
}
