//! A Vulkan deferred renderer that explains and proves every barrier it records.
//!
//! A [`Scene`] is loaded into a [`Stage`], which a [`Renderer`] draws by its [`Plan`].
//!
//! ```no_run
//! use afterglow::{Gpu, GpuOptions, RenderOptions, Renderer, Scene, Stage};
//!
//! let mut scene = Scene::open("volumes")?;
//! scene.set("render.lighting=stencil")?;
//! let mut options = RenderOptions::default();
//! options.size = [160, 90];
//!
//! let gpu = Gpu::new(&GpuOptions::default())?;
//! let mut renderer = Renderer::new(&gpu, &Stage::load(&scene)?, &options)?;
//! for sync in renderer.plan().syncs() {
//!     println!("{}: {}", sync.id(), sync.why());
//!     println!("{:?} before {:?}", sync.src_stages(), sync.dst_stages());
//! }
//! assert_eq!(renderer.render(0.0)?.size(), [160, 90]);
//! # Ok::<(), afterglow::Error>(())
//! ```

mod bench;
mod builtin;
mod check;
mod cli;
mod error;
mod files;
mod frame;
mod gpu;
mod heap;
mod html;
mod import;
mod likeness;
mod passes;
mod plan;
mod renderer;
pub mod scene;
mod shaders;
mod snapshot;
mod stage;
mod study;
mod viewer;

pub use anyhow::{Error, Result};
pub use check::{Finding, FindingKind, FrameFile, Language};
#[doc(hidden)]
pub use cli::run_command_line;
pub use error::ErrorKind;
pub use glam;
pub use gpu::{DeviceInfo, Gpu, GpuOptions, ValidationLog};
pub use import::Loader;
pub use plan::{Hazard, Plan, SyncKind, SyncResource, Synchronisation};
pub use renderer::{Output, Picture, RenderOptions, Renderer, Show};
pub use scene::Scene;
pub use stage::Stage;
