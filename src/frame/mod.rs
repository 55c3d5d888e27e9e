//! What passes are written against: they add resources and work to a [`Frame`], which
//! is planned and compiled once, and then recorded again and again.

mod assets;
mod backing;
mod barriers;
mod compiled;
mod pass;
mod recorder;
mod render_pass;
mod samplers;
mod uploads;

use std::sync::Arc;

use ash::vk;

use crate::gpu::Device;
use crate::plan::{Life, PassKind, Resource, ResourceId, Shape};
use crate::snapshot::{Setup, Snapshot};
use crate::stage::Stage;
pub(crate) use assets::{AssetCache, Assets, streams};
pub(crate) use backing::WindowImages;
pub(crate) use compiled::{CompiledFrame, PipelineCache, Recording};
pub(crate) use pass::{PassBuilder, PipelineId};
pub(crate) use recorder::{Faces, Recorder};
pub(crate) use uploads::Uploads;
#[cfg(feature = "opengl")]
pub(crate) use {
    assets::MeshBytes,
    pass::{Binding, Declared},
};

/// The compiled shaders, and the numbers that `interface.glsl` gives to both sides.
#[allow(dead_code, reason = "some of the numbers are only for shaders")]
pub(crate) mod shaders {
    use crate::gpu::Shader;
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}

/// The CPU prepares one frame while the GPU draws another.
pub(crate) const FRAMES_IN_FLIGHT: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ImageId(pub ResourceId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BufferId(pub ResourceId);

/// A buffer that the CPU fills. Each frame in flight has its own, and submitting a frame
/// makes the host's writes visible, so it needs no place in the plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FeedId(pub usize);

/// How shaders read a feed.
#[derive(Clone, Copy)]
pub(crate) enum FeedKind {
    Uniform,
    Texels(vk::Format),
    Vertices,
}

pub(crate) struct Feed {
    pub name: &'static str,
    pub kind: FeedKind,
    pub capacity: usize,
    pub bytes: fn(&Snapshot) -> &[u8],
}

/// The first feed of every frame: the uniform block of `globals.glsl`.
const GLOBALS: FeedId = FeedId(0);

pub(crate) struct Frame<'a> {
    pub device: &'a Arc<Device>,
    pub stage: &'a Stage,
    pub setup: &'a Setup,
    pub assets: &'a Assets,
    pub uploads: &'a mut Uploads,
    pub resources: Vec<Resource>,
    window: Option<(ImageId, WindowImages)>,
    pub feeds: Vec<Feed>,
    pub passes: Vec<pass::Declared>,
}

impl<'a> Frame<'a> {
    pub fn new(
        device: &'a Arc<Device>,
        stage: &'a Stage,
        setup: &'a Setup,
        assets: &'a Assets,
        uploads: &'a mut Uploads,
    ) -> Self {
        let mut frame = Self {
            device,
            stage,
            setup,
            assets,
            uploads,
            resources: vec![],
            window: None,
            feeds: vec![],
            passes: vec![],
        };
        frame.feed(
            "globals",
            FeedKind::Uniform,
            size_of::<crate::snapshot::Globals>(),
            |now| bytemuck::bytes_of(&now.globals),
        );
        frame
    }

    /// An image of the picture's size.
    pub fn image(&mut self, name: &str, format: vk::Format) -> ImageId {
        self.sized_image(name, format, self.setup.size, Life::Frame)
    }

    pub fn sized_image(
        &mut self,
        name: &str,
        format: vk::Format,
        size: [u32; 2],
        life: Life,
    ) -> ImageId {
        ImageId(self.resource(name, Shape::Image { format, size }, life))
    }

    /// Shaders may also read it as a texel buffer of `uint`. A private one is for the host to read.
    pub fn buffer(&mut self, name: &str, bytes: u64, life: Life) -> BufferId {
        BufferId(self.resource(name, Shape::Buffer { bytes }, life))
    }

    /// Stands for whichever of the window's images a frame has acquired.
    pub fn window_image(&mut self, images: &WindowImages) -> ImageId {
        let image = self.sized_image(
            "swapchain image",
            images.format,
            self.setup.size,
            Life::Private,
        );
        self.window = Some((image, images.clone()));
        image
    }

    fn resource(&mut self, name: &str, shape: Shape, life: Life) -> ResourceId {
        self.resources.push(Resource {
            name: name.to_owned(),
            shape,
            life,
        });
        ResourceId(self.resources.len() - 1)
    }

    /// `bytes` picks the contents, at most `capacity` bytes, from each frame's snapshot.
    pub fn feed(
        &mut self,
        name: &'static str,
        kind: FeedKind,
        capacity: usize,
        bytes: fn(&Snapshot) -> &[u8],
    ) -> FeedId {
        self.feeds.push(Feed {
            name,
            kind,
            capacity,
            bytes,
        });
        FeedId(self.feeds.len() - 1)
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

    pub fn raster(&mut self, name: &str) -> PassBuilder<'_, 'a> {
        PassBuilder::new(self, name, PassKind::Raster)
    }

    pub fn compute(&mut self, name: &str) -> PassBuilder<'_, 'a> {
        PassBuilder::new(self, name, PassKind::Compute)
    }

    pub fn transfer(&mut self, name: &str) -> PassBuilder<'_, 'a> {
        PassBuilder::new(self, name, PassKind::Transfer)
    }

    /// Something that the host or the presentation engine does.
    pub fn outside(&mut self, name: &str) -> PassBuilder<'_, 'a> {
        PassBuilder::new(self, name, PassKind::Outside)
    }
}
