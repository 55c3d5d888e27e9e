//! `afterglow devices`.

use anyhow::Result;

use super::messages::print;
use crate::Gpu;

/// List the Vulkan devices
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  afterglow devices\n  afterglow devices --json")]
pub(super) struct Arguments {
    /// Print JSON alone
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        let devices = Gpu::list()?;
        if self.json {
            return print(&serde_json::to_string_pretty(&devices)?);
        }
        for device in devices {
            print(&format!(
                "{}: {}\n   {}, Vulkan {}, {}",
                device.index, device.name, device.kind, device.vulkan, device.driver
            ))?;
            if !device.missing.is_empty() {
                print(&format!(
                    "   unusable: it lacks {}",
                    device.missing.join(", ")
                ))?;
            }
        }
        Ok(())
    }
}
