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
    /// Read-only, yet a storage texel buffer: lavapipe inlines those loads, and calls a
    /// function for each fetch from a uniform one.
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

    pub fn buffer(kind: DescriptorType, buffer: vk::Buffer) -> Self {
        Self::Buffer(
            kind,
            vk::DescriptorBufferInfo {
                buffer,
                offset: 0,
                range: vk::WHOLE_SIZE,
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
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SetLayout {
    stages: vk::ShaderStageFlags,
    slots: Vec<(u32, DescriptorType)>,
}

impl SetLayout {
    pub fn of(stages: vk::ShaderStageFlags, set: &[(u32, Descriptor)]) -> Self {
        Self {
            stages,
            slots: set
                .iter()
                .map(|(slot, descriptor)| (*slot, descriptor.kind()))
                .collect(),
        }
    }

    pub(super) fn create(
        &self,
        device: &Arc<Device>,
        name: &str,
    ) -> Result<Owned<vk::DescriptorSetLayout>> {
        let binding = |&(slot, kind): &(u32, DescriptorType)| {
            let stages = match kind {
                DescriptorType::INPUT_ATTACHMENT => vk::ShaderStageFlags::FRAGMENT,
                _ => self.stages,
            };
            vk::DescriptorSetLayoutBinding::default()
                .binding(slot)
                .descriptor_type(kind)
                .descriptor_count(1)
                .stage_flags(stages)
        };
        let bindings: Vec<_> = self.slots.iter().map(binding).collect();
        Owned::new(
            device,
            name,
            &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings),
        )
    }
}

/// Sets of one layout.
pub(crate) struct DescriptorSets {
    pub sets: Vec<vk::DescriptorSet>,
    pub layout: SetLayout,
    _pool: Owned<vk::DescriptorPool>,
    _raw_layout: Owned<vk::DescriptorSetLayout>,
}

impl DescriptorSets {
    /// `contents` holds at least one set, and each has the same slots.
    pub fn new(
        device: &Arc<Device>,
        name: &str,
        stages: vk::ShaderStageFlags,
        contents: &[Vec<(u32, Descriptor)>],
    ) -> Result<Self> {
        let layout = SetLayout::of(stages, &contents[0]);
        let raw_layout = layout.create(device, name)?;
        let mut counts = BTreeMap::new();
        for (_, descriptor) in contents.iter().flatten() {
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
        let pool = Owned::new(device, name, &pool_info)?;
        let layouts = vec![raw_layout.raw; contents.len()];
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(pool.raw)
            .set_layouts(&layouts);
        // SAFETY: the pool and the layout were just made.
        let sets = unsafe { device.allocate_descriptor_sets(&info) }.map_err(vulkan_error)?;

        let mut writes = Vec::new();
        for (index, (&set, content)) in sets.iter().zip(contents).enumerate() {
            device.name(set, &format!("{name} {index}"));
            for (slot, descriptor) in content {
                let write = vk::WriteDescriptorSet::default()
                    .dst_set(set)
                    .dst_binding(*slot)
                    .descriptor_type(descriptor.kind());
                writes.push(match descriptor {
                    Descriptor::Image(_, info) => write.image_info(std::slice::from_ref(info)),
                    Descriptor::Buffer(_, info) => write.buffer_info(std::slice::from_ref(info)),
                    Descriptor::Texels(view) => write.texel_buffer_view(std::slice::from_ref(view)),
                });
            }
        }
        // SAFETY: the sets are new, so no command buffer uses them.
        unsafe { device.update_descriptor_sets(&writes, &[]) };
        Ok(Self {
            sets,
            layout,
            _pool: pool,
            _raw_layout: raw_layout,
        })
    }
}
