//! A small image or buffer for each resource, fit for any use.

use std::cell::Cell;
use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as B, ImageUsageFlags as I};
use gpu_allocator::MemoryLocation;

use crate::check::read::BUFFER_BYTES;
use crate::frame::barriers::Handle;
use crate::gpu::{Buffer, Descriptor, Device, Image, Owned, UnboundImage};
use crate::plan::{Lifetime, Plan, ResourceId, Use};

enum Object {
    Image(Image),
    Buffer(Buffer),
}

pub(super) struct Objects {
    /// For each resource one, or one for each of the two frames.
    resources: Vec<Vec<Object>>,
    sampler: Owned<vk::Sampler>,
    /// The other end of every copy. Each copy has a part of its own, so that no two conflict.
    scratch: Buffer,
    parts_taken: Cell<u64>,
}

/// The layer cannot see that the host has finished reading, so it must not see the next write either.
pub(super) fn copies(plan: &Plan, id: ResourceId) -> usize {
    let last = plan.users(id, 0..plan.passes.len()).next_back();
    let is_read_back = last.is_some_and(|(_, access)| access.usage == Use::HostRead);
    1 + usize::from(
        plan.resource(id).lifetime == Lifetime::PerFrame
            || is_read_back && plan.resource(id).size().is_none(),
    )
}

impl Objects {
    pub fn new(device: &Arc<Device>, plan: &Plan) -> Result<Self> {
        let transfers = B::TRANSFER_SRC | B::TRANSFER_DST;
        let buffer = |name: &str, bytes, usage| {
            Buffer::new(
                device,
                name,
                bytes,
                transfers | usage,
                MemoryLocation::GpuOnly,
            )
        };
        let image = |&id: &ResourceId| {
            let resource = plan.resource(id);
            let own = if resource.has_depth() {
                I::DEPTH_STENCIL_ATTACHMENT
            } else {
                I::COLOR_ATTACHMENT | I::STORAGE
            };
            let usage = own | I::SAMPLED | I::INPUT_ATTACHMENT | I::TRANSFER_SRC | I::TRANSFER_DST;
            UnboundImage::new(
                device,
                &resource.name,
                resource.format(),
                resource.size().unwrap_or_default(),
                1,
                1,
                usage,
            )
        };
        let mut resources: Vec<Vec<Object>> = plan.resource_ids().map(|_| Vec::new()).collect();
        for slot in &plan.slots {
            let first = plan.resource(slot[0]);
            for _ in 0..copies(plan, slot[0]) {
                if first.size().is_none() {
                    let usage = B::VERTEX_BUFFER
                        | B::INDEX_BUFFER
                        | B::INDIRECT_BUFFER
                        | B::UNIFORM_BUFFER
                        | B::STORAGE_BUFFER;
                    resources[slot[0].0].push(Object::Buffer(buffer(
                        &first.name,
                        BUFFER_BYTES,
                        usage,
                    )?));
                    continue;
                }
                let images = Image::aliased(slot.iter().map(image).collect::<Result<_>>()?)?;
                for (id, image) in slot.iter().zip(images) {
                    resources[id.0].push(Object::Image(image));
                }
            }
        }
        let uses = plan
            .passes
            .iter()
            .map(|pass| pass.uses.len() as u64)
            .sum::<u64>();
        Ok(Self {
            resources,
            // SAFETY: the default sampler asks nothing of the device.
            sampler: unsafe { Owned::new(device, "nearest", &vk::SamplerCreateInfo::default()) }?,
            scratch: buffer("scratch", (2 * uses + 1) * BUFFER_BYTES, B::empty())?,
            parts_taken: Cell::new(0),
        })
    }

    fn object(&self, id: ResourceId, frame: usize) -> &Object {
        &self.resources[id.0][frame % self.resources[id.0].len()]
    }

    pub fn handle(&self, id: ResourceId, frame: usize) -> Handle {
        match self.object(id, frame) {
            Object::Image(image) => Handle::Image(image.raw(), image.range),
            Object::Buffer(buffer) => Handle::Buffer(buffer.raw()),
        }
    }

    pub fn attachment_views(&self, id: ResourceId) -> Vec<vk::ImageView> {
        let view = |object: &Object| match object {
            Object::Image(image) => Some(image.attachment_view()),
            Object::Buffer(_) => None,
        };
        self.resources[id.0].iter().filter_map(view).collect()
    }

    pub fn descriptor(
        &self,
        id: ResourceId,
        frame: usize,
        kind: vk::DescriptorType,
        image_layout: vk::ImageLayout,
    ) -> Descriptor {
        match self.object(id, frame) {
            Object::Image(image) => {
                let info = vk::DescriptorImageInfo {
                    sampler: self.sampler.raw,
                    image_view: image.shader_view(),
                    image_layout,
                };
                Descriptor::Image(kind, info)
            }
            Object::Buffer(buffer) => buffer.descriptor(kind),
        }
    }

    /// The scratch buffer, and the offset of a part that no other copy of this recording has.
    pub fn scratch(&self) -> (vk::Buffer, u64) {
        let part = self.parts_taken.replace(self.parts_taken.get() + 1);
        (self.scratch.raw(), part * BUFFER_BYTES % self.scratch.bytes)
    }
}
