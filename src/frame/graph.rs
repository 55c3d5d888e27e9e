//! A frame's resources and passes, before any Vulkan object exists for them.

use std::collections::HashSet;

use anyhow::{Context, Result};
use ash::vk;

use super::{BindingResource, Pass, WindowImages};
use crate::gpu::Stream;
use crate::plan::{Lifetime, Plan, Resource, ResourceId, Shape, Style};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ImageId(pub ResourceId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BufferId(pub ResourceId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HostBufferId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VertexArrayId(pub usize);

/// A buffer that the CPU fills and the GPU only reads, so that it needs no place in the plan.
pub(crate) struct HostBuffer<D> {
    pub name: String,
    pub contents: Contents<D>,
}

pub(crate) enum Contents<D> {
    /// Uploaded once.
    Fixed(Vec<u8>),
    /// Each frame in flight has its own copy, and submitting makes the host's writes visible.
    PerFrame {
        capacity: usize,
        bytes: fn(&D) -> &[u8],
    },
}

/// Vertex buffers and an index buffer that are bound together.
pub(crate) struct VertexArray {
    /// Each with its buffer, and its offset there.
    pub streams: Vec<(Stream, BindingResource, u64)>,
    pub indices: Option<HostBufferId>,
}

pub(crate) struct Graph<D> {
    pub resources: Vec<Resource>,
    pub host_buffers: Vec<HostBuffer<D>>,
    pub vertex_arrays: Vec<VertexArray>,
    pub passes: Vec<Pass<D>>,
    pub(super) window: Option<(ImageId, WindowImages)>,
}

impl<D> Default for Graph<D> {
    fn default() -> Self {
        Self {
            resources: Vec::new(),
            host_buffers: Vec::new(),
            vertex_arrays: Vec::new(),
            passes: Vec::new(),
            window: None,
        }
    }
}

impl<D> Graph<D> {
    pub fn sized_image(
        &mut self,
        name: &str,
        format: vk::Format,
        size: [u32; 2],
        lifetime: Lifetime,
    ) -> ImageId {
        ImageId(self.resource(name, Shape::image(format, size), lifetime))
    }

    /// Each frame fills it anew.
    pub fn multisampled_image(
        &mut self,
        name: &str,
        format: vk::Format,
        size: [u32; 2],
        samples: u32,
    ) -> ImageId {
        ImageId(self.resource(
            name,
            Shape::Image {
                format,
                size,
                samples,
            },
            Lifetime::Scratch,
        ))
    }

    /// A private one is for the host to read.
    pub fn buffer(&mut self, name: &str, bytes: u64, lifetime: Lifetime) -> BufferId {
        BufferId(self.resource(name, Shape::Buffer { bytes }, lifetime))
    }

    /// Stands for whichever of the window's images a frame has acquired.
    pub fn window_image(&mut self, images: &WindowImages, size: [u32; 2]) -> ImageId {
        let image = self.sized_image("swapchain image", images.format, size, Lifetime::PerFrame);
        self.window = Some((image, images.clone()));
        image
    }

    fn resource(&mut self, name: &str, shape: Shape, lifetime: Lifetime) -> ResourceId {
        let name = unique(name, self.resources.iter().map(|resource| &resource.name));
        self.resources.push(Resource {
            name,
            shape,
            lifetime,
        });
        ResourceId(self.resources.len() - 1)
    }

    /// `bytes` picks the contents, at most `capacity` bytes, from each frame's data.
    pub fn per_frame_buffer(
        &mut self,
        name: &str,
        capacity: usize,
        bytes: fn(&D) -> &[u8],
    ) -> HostBufferId {
        self.host_buffer(name, Contents::PerFrame { capacity, bytes })
    }

    pub fn fixed_buffer(&mut self, name: &str, contents: &[impl bytemuck::Pod]) -> HostBufferId {
        self.host_buffer(
            name,
            Contents::Fixed(bytemuck::cast_slice(contents).to_vec()),
        )
    }

    fn host_buffer(&mut self, name: &str, contents: Contents<D>) -> HostBufferId {
        let name = name.to_owned();
        self.host_buffers.push(HostBuffer { name, contents });
        HostBufferId(self.host_buffers.len() - 1)
    }

    pub fn vertex_array(
        &mut self,
        streams: &[(Stream, HostBufferId)],
        indices: Option<HostBufferId>,
    ) -> VertexArrayId {
        let streams = Vec::from_iter(streams.iter().map(|&(stream, id)| (stream, id.into(), 0)));
        self.vertex_arrays.push(VertexArray { streams, indices });
        VertexArrayId(self.vertex_arrays.len() - 1)
    }

    /// Streams at these offsets in a buffer that a pass writes.
    pub fn vertex_array_in(
        &mut self,
        buffer: BufferId,
        streams: impl Iterator<Item = (Stream, u64)>,
    ) -> VertexArrayId {
        let streams =
            Vec::from_iter(streams.map(|(stream, offset)| (stream, buffer.into(), offset)));
        self.vertex_arrays.push(VertexArray {
            streams,
            indices: None,
        });
        VertexArrayId(self.vertex_arrays.len() - 1)
    }

    /// Adds `pass` after those so far.
    pub fn add_pass(&mut self, mut pass: Pass<D>) {
        pass.name = unique(&pass.name, self.passes.iter().map(|pass| &pass.name));
        pass.fit_sample_counts(&self.resources);
        self.passes.push(pass);
    }

    /// The images so far.
    pub fn images(&self) -> Vec<ImageId> {
        let ids = (0..self.resources.len()).map(ResourceId);
        ids.filter(|id| self.resources[id.0].size().is_some())
            .map(ImageId)
            .collect()
    }

    pub fn size_of(&self, image: ImageId) -> [u32; 2] {
        self.resources[image.0.0].size().unwrap_or_default()
    }

    pub fn format_of(&self, image: ImageId) -> vk::Format {
        self.resources[image.0.0].format()
    }

    pub fn samples_of(&self, image: ImageId) -> u32 {
        self.resources[image.0.0].samples()
    }

    /// Fails if a pass does not give its shaders what they ask for.
    pub fn plan(&self, style: Style) -> Result<Plan> {
        let passes = self.passes.iter().map(|pass| {
            let planned = pass.for_planner(&self.resources);
            planned.with_context(|| format!("the pass `{}`", pass.name))
        });
        let passes = passes.collect::<Result<_>>()?;
        Ok(Plan::new(self.resources.clone(), passes, style))
    }
}

/// `name`, with a number after it if it is taken. The ids of synchronisations are made of names,
/// with hyphens for spaces, so those two count as the same.
fn unique<'a>(name: &str, taken: impl Iterator<Item = &'a String>) -> String {
    let taken = HashSet::<String>::from_iter(taken.map(|name| name.replace(' ', "-")));
    let mut names = [name.to_owned()]
        .into_iter()
        .chain((2..).map(|number| format!("{name} {number}")));
    names
        .find(|name| !taken.contains(&name.replace(' ', "-")))
        .unwrap_or_default()
}
