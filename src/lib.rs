//! A Vulkan deferred renderer that explains and proves every barrier it records.

mod builtin;
mod import;
pub mod scene;
mod stage;

pub use anyhow::{Error, Result};
pub use glam;
pub use import::Loader;
pub use scene::Scene;
pub use stage::Stage;
