//! Fills images and buffers once, through staging buffers.
//!
//! Each upload is a little frame of its own, a copy and then its readers, so that the
//! planner writes these barriers too.

use std::sync::Arc;

use anyhow::Result;
use ash::vk::{self, BufferUsageFlags as B, PipelineStageFlags2 as S};
use gpu_allocator::MemoryLocation;

use super::barriers::{self, Handle};
use crate::gpu::{Buffer, Commands, Device, Image, Semaphores, UnboundImage};
use crate::plan::{
    Layouts, Lifetime, Pass, PassKind, Place, Plan, Resource, ResourceId, ResourceUse, Shape,
    Style, Use,
};

/// Uploads are flushed when their staging buffers reach this.
const STAGING_BYTES: u64 = 64 << 20;
/// Any shader may read what is uploaded.
const SHADERS: S = S::from_raw(
    S::VERTEX_SHADER.as_raw() | S::FRAGMENT_SHADER.as_raw() | S::COMPUTE_SHADER.as_raw(),
);

/// Its size and its texels.
pub(crate) type MipLevel<'a> = ([u32; 2], &'a [u8]);

struct Upload {
    target: Handle,
    plan: Plan,
    /// `None` fills the target with zeros.
    staging: Option<Buffer>,
    regions: Vec<vk::BufferImageCopy>,
}

/// Whatever is uploaded must live until the next `flush`, or until this is dropped.
pub(crate) struct Uploads {
    commands: Commands,
    pending: Vec<Upload>,
}

impl Uploads {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        Ok(Self {
            commands: Commands::new(device, "uploads", 1)?,
            pending: Vec::new(),
        })
    }

    pub fn device(&self) -> &Arc<Device> {
        self.commands.device()
    }

    /// `usage` is for vertices, indices, uniforms or storage that is only read.
    pub fn buffer(
        &mut self,
        name: &str,
        usage: B,
        contents: &[impl bytemuck::Pod],
    ) -> Result<Buffer> {
        let bytes: &[u8] = bytemuck::cast_slice(contents);
        let buffer = Buffer::new(
            self.commands.device(),
            name,
            bytes.len() as u64,
            usage | B::TRANSFER_DST,
            MemoryLocation::GpuOnly,
        )?;
        let reads = [
            (
                B::STORAGE_TEXEL_BUFFER | B::STORAGE_BUFFER,
                Use::StorageRead,
            ),
            (B::UNIFORM_BUFFER, Use::UniformRead),
            (B::INDEX_BUFFER, Use::IndexRead),
            (B::VERTEX_BUFFER, Use::VertexRead),
        ];
        let reads = reads
            .into_iter()
            .filter(|(flags, _)| usage.intersects(*flags));
        let reads = reads.map(|(_, read)| (read, SHADERS));
        let plan = plan(
            Shape::Buffer {
                bytes: buffer.bytes,
            },
            Use::TransferWrite,
            reads,
            Layouts::Optimal,
        );
        let staging = Some(self.staging(name, &[bytes])?);
        self.pending.push(Upload {
            target: Handle::Buffer(buffer.raw()),
            plan,
            staging,
            regions: Vec::new(),
        });
        Ok(buffer)
    }

    pub fn image(
        &mut self,
        name: &str,
        format: vk::Format,
        levels: &[MipLevel<'_>],
    ) -> Result<Image> {
        let size = levels[0].0;
        let mut usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        if Image::range(format, 1)
            .aspect_mask
            .contains(vk::ImageAspectFlags::DEPTH)
        {
            // The read-only depth layout asks for it.
            usage |= vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT;
        }
        let image = Image::new(UnboundImage::new(
            self.commands.device(),
            name,
            format,
            size,
            levels.len() as u32,
            1,
            usage,
        )?)?;
        let (mut regions, mut offset) = (Vec::new(), 0);
        for (index, &([width, height], bytes)) in (0..).zip(levels) {
            let layers = vk::ImageSubresourceLayers::default()
                .aspect_mask(image.range.aspect_mask)
                .mip_level(index)
                .layer_count(1);
            let extent = vk::Extent3D {
                width,
                height,
                depth: 1,
            };
            regions.push(
                vk::BufferImageCopy::default()
                    .buffer_offset(offset)
                    .image_subresource(layers)
                    .image_extent(extent),
            );
            offset += bytes.len() as u64;
        }
        let parts: Vec<&[u8]> = levels.iter().map(|level| level.1).collect();
        let staging = Some(self.staging(name, &parts)?);
        let plan = plan(
            Shape::image(format, size),
            Use::TransferWrite,
            [(Use::Sampled, SHADERS)],
            Layouts::Optimal,
        );
        self.pending.push(Upload {
            target: Handle::Image(image.raw(), image.range),
            plan,
            staging,
            regions,
        });
        Ok(image)
    }

    /// Leaves a resource zeroed, and otherwise as a frame of `frame_plan` would leave it.
    pub(super) fn start_history(&mut self, frame_plan: &Plan, id: ResourceId, target: Handle) {
        let last = frame_plan.users(id, 0..frame_plan.passes.len()).next_back();
        let reader = last.map(|(_, access)| (access.usage, access.scope().stages));
        let plan = plan(
            frame_plan.resource(id).shape,
            Use::Clear,
            reader,
            frame_plan.style.layouts,
        );
        self.pending.push(Upload {
            target,
            plan,
            staging: None,
            regions: Vec::new(),
        });
    }

    fn staging(&mut self, name: &str, parts: &[&[u8]]) -> Result<Buffer> {
        if self
            .pending
            .iter()
            .flat_map(|upload| &upload.staging)
            .map(|buffer| buffer.bytes)
            .sum::<u64>()
            > STAGING_BYTES
        {
            self.flush()?;
        }
        let bytes = parts.iter().map(|part| part.len() as u64).sum();
        let name = format!("{name} (staging)");
        let mut staging = Buffer::new(
            self.commands.device(),
            &name,
            bytes,
            B::TRANSFER_SRC,
            MemoryLocation::CpuToGpu,
        )?;
        let mut offset = 0;
        for part in parts {
            staging.mapped()[offset..][..part.len()].copy_from_slice(part);
            offset += part.len();
        }
        Ok(staging)
    }

    /// Does the uploads so far, and waits for them.
    pub fn flush(&mut self) -> Result<()> {
        let pending = std::mem::take(&mut self.pending);
        self.commands.begin()?;
        self.commands.labelled("uploads", || {
            for upload in &pending {
                barriers::record(&self.commands, &upload.plan, Place::Before(0), |_| {
                    upload.target
                });
                upload.fill(&self.commands);
                barriers::record(&self.commands, &upload.plan, Place::Before(1), |_| {
                    upload.target
                });
            }
        });
        self.commands.submit(&[Semaphores::default()])?;
        self.commands.wait()
    }
}

fn plan(
    shape: Shape,
    fill: Use,
    readers: impl IntoIterator<Item = (Use, S)>,
    layouts: Layouts,
) -> Plan {
    let resource = Resource {
        name: "upload".to_owned(),
        shape,
        lifetime: Lifetime::PerFrame,
    };
    let pass = |kind, (usage, stages)| Pass {
        name: format!("{kind:?}"),
        kind,
        uses: vec![ResourceUse {
            resource: ResourceId(0),
            usage,
            stages,
        }],
    };
    let mut passes = vec![pass(PassKind::Transfer, (fill, S::NONE))];
    // The readers are in later frames, so they need no render pass here.
    passes.extend(
        readers
            .into_iter()
            .map(|read| pass(PassKind::Outside, read)),
    );
    Plan::new(
        vec![resource],
        passes,
        Style {
            layouts,
            ..Style::default()
        },
    )
}

impl Upload {
    fn fill(&self, commands: &Commands) {
        let (device, raw, layout) = (
            commands.device(),
            commands.raw(),
            self.plan.accesses[0][0].layout,
        );
        // SAFETY: the buffer is recording, the plan has set the layout, and a staging
        // buffer was sized from its target.
        unsafe {
            match (self.target, &self.staging) {
                (Handle::Image(image, _), Some(staging)) => device.cmd_copy_buffer_to_image(
                    raw,
                    staging.raw(),
                    image,
                    layout,
                    &self.regions,
                ),
                (Handle::Buffer(buffer), Some(staging)) => {
                    device.cmd_copy_buffer(
                        raw,
                        staging.raw(),
                        buffer,
                        &[vk::BufferCopy::default().size(staging.bytes)],
                    );
                }
                (Handle::Image(image, range), None) if self.plan.resources[0].has_depth() => device
                    .cmd_clear_depth_stencil_image(
                        raw,
                        image,
                        layout,
                        &Default::default(),
                        &[range],
                    ),
                (Handle::Image(image, range), None) => {
                    device.cmd_clear_color_image(raw, image, layout, &Default::default(), &[range])
                }
                (Handle::Buffer(buffer), None) => {
                    device.cmd_fill_buffer(raw, buffer, 0, vk::WHOLE_SIZE, 0)
                }
            }
        }
    }
}
