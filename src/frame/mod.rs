//! The frame graph. It knows resources and passes, and nothing of what they draw.
//!
//! Passes add resources and work to a [`Graph`], which is plain data. It is planned and compiled
//! once, and then recorded again and again. `D` is whatever the passes need to know of each frame.

mod backing;
pub(crate) mod barriers;
mod bindings;
mod compiled;
mod defaults;
mod encoder;
mod graph;
mod pass;
mod recorder;
mod render_pass;
mod rendering;
mod steps;
mod uploads;
mod worst_case;

pub(crate) use backing::{WindowImages, image_memory_bytes};
pub(crate) use compiled::{Cache, CompiledFrame, Imported, Imports, Recording};
pub(crate) use encoder::{Encoder, Rect};
pub(crate) use graph::{BufferId, Graph, HostBufferId, ImageId, VertexArrayId};
pub(crate) use pass::{BindingResource, Pass, PipelineId};
pub(crate) use steps::Steps;
pub(crate) use uploads::Uploads;
pub(crate) use worst_case::SIMULATED;
#[cfg(feature = "opengl")]
pub(crate) use {graph::Contents, pass::Work};

/// The CPU prepares one frame while the GPU draws another.
pub(crate) const FRAMES_IN_FLIGHT: usize = 2;
