//! Descriptor sets that are written once, from a pool of exactly their size.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, DescriptorType};

use super::{Device, Owned, vulkan_error};

#[derive(Clone, Copy)]
pub(crate) enum Descriptor {
    Image(DescriptorType, vk::DescriptorImageInfo),
    Buffer(DescriptorType, vk::DescriptorBufferInfo),
    /// A storage texel buffer.
    Texels(vk::BufferView),
}

impl Descriptor {
    pub fn sampled(image_view: vk::ImageView, sampler: vk::Sampler) -> Self {
        let image_layout = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
        Self::Image(
            DescriptorType::COMBINED_IMAGE_SAMPLER,
            vk::DescriptorImageInfo {
                sampler,
                image_view,
                image_layout,
            },
        )
    }

    fn kind(&self) -> DescriptorType {
        match *self {
            Self::Image(kind, _) | Self::Buffer(kind, _) => kind,
            Self::Texels(_) => DescriptorType::STORAGE_TEXEL_BUFFER,
        }
    }
}

/// Layouts made from equal descriptions are compatible, so this stands for all of them.
/// It lists each binding's number, type and stages.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SetLayout(pub Vec<(u32, DescriptorType, vk::ShaderStageFlags)>);

impl SetLayout {
    pub(super) fn create(
        &self,
        device: &Arc<Device>,
        name: &str,
    ) -> Result<Owned<vk::DescriptorSetLayout>> {
        let bindings = self.0.iter().map(|&(number, kind, stages)| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(number)
                .descriptor_type(kind)
                .descriptor_count(1)
                .stage_flags(stages)
        });
        let bindings = Vec::from_iter(bindings);
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        // SAFETY: the bindings were reflected from shaders, and held to one for each number.
        unsafe { Owned::new(device, name, &info) }
    }
}

/// Sets of one layout.
pub(crate) struct DescriptorSets {
    pub sets: Vec<vk::DescriptorSet>,
    _pool: Owned<vk::DescriptorPool>,
    _raw_layout: Owned<vk::DescriptorSetLayout>,
}

impl DescriptorSets {
    /// # Safety
    /// `contents` must hold at least one set, each with a descriptor of the right type for each
    /// binding of `layout` in turn. What they name must outlive every use of the sets.
    pub unsafe fn new(
        device: &Arc<Device>,
        name: &str,
        layout: &SetLayout,
        contents: &[Vec<Descriptor>],
    ) -> Result<Self> {
        let raw_layout = layout.create(device, name)?;
        let mut counts = BTreeMap::new();
        for descriptor in contents.iter().flatten() {
            *counts.entry(descriptor.kind()).or_insert(0) += 1;
        }
        let sizes: Vec<_> = counts
            .into_iter()
            .map(|(ty, descriptor_count)| vk::DescriptorPoolSize {
                ty,
                descriptor_count,
            })
            .collect();
        let pool_info = vk::DescriptorPoolCreateInfo::default()
            .max_sets(contents.len() as u32)
            .pool_sizes(&sizes);
        // SAFETY: there is at least one set, and no count is zero.
        let pool = unsafe { Owned::new(device, name, &pool_info) }?;
        let layouts = vec![raw_layout.raw; contents.len()];
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(pool.raw)
            .set_layouts(&layouts);
        // SAFETY: the pool and the layout were just made.
        let sets = unsafe { device.allocate_descriptor_sets(&info) }.map_err(vulkan_error)?;

        let mut writes = Vec::new();
        for (index, (&set, content)) in sets.iter().zip(contents).enumerate() {
            device.name(set, &format!("{name} {index}"));
            for (&(number, ..), descriptor) in layout.0.iter().zip(content) {
                let write = vk::WriteDescriptorSet::default()
                    .dst_set(set)
                    .dst_binding(number)
                    .descriptor_type(descriptor.kind());
                writes.push(match descriptor {
                    Descriptor::Image(_, info) => write.image_info(std::slice::from_ref(info)),
                    Descriptor::Buffer(_, info) => write.buffer_info(std::slice::from_ref(info)),
                    Descriptor::Texels(view) => write.texel_buffer_view(std::slice::from_ref(view)),
                });
            }
        }
        // SAFETY: the sets are new, so no command buffer uses them, and the caller
        // vouches for the descriptors.
        unsafe { device.update_descriptor_sets(&writes, &[]) };
        Ok(Self {
            sets,
            _pool: pool,
            _raw_layout: raw_layout,
        })
    }
}
