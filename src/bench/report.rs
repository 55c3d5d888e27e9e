//! What a run found. Its JSON is these types as they stand.

use std::collections::BTreeMap;

use image::RgbImage;
use serde::Serialize;

use super::contender::Timing;
use super::statistics::Spread;
use crate::likeness::Likeness;

#[derive(Serialize)]
pub(crate) struct Report {
    #[serde(flatten)]
    pub(super) vulkan: Api,
    pub(super) opengl: Option<Api>,
    /// Of the first row; a sweep may vary it.
    pub(super) size: [u32; 2],
    /// Whether frames were in flight together.
    pub(super) pipelined: bool,
    /// The key of the sweep that tells the lines of a plot apart.
    #[serde(skip)]
    pub(super) series: Option<String>,
    pub(super) notes: Vec<String>,
    pub(super) results: Vec<Row>,
}

#[derive(Clone, Serialize)]
pub(super) struct Api {
    pub device: String,
    pub driver: String,
}

#[derive(Serialize)]
pub(super) struct Row {
    pub renderer: &'static str,
    pub sweep: BTreeMap<String, String>,
    pub size: [u32; 2],
    pub frames: usize,
    pub frame_ms: Spread,
    pub record_ms: Spread,
    pub cpu_ms: Spread,
    /// In all passes of the median frame. One indirect call makes many.
    pub draws: u64,
    pub draw_calls: u64,
    pub memory_mib: f64,
    /// To the picture of `tiled`.
    #[serde(flatten)]
    pub likeness: Likeness,
    /// `None` where the timestamps cannot be trusted.
    pub passes: Option<Vec<PassTime>>,
    #[serde(skip)]
    pub picture: RgbImage,
    /// Every frame that was timed, and then those that carried timestamps.
    #[serde(skip)]
    pub timings: Vec<Timing>,
}

#[derive(Serialize)]
pub(super) struct PassTime {
    pub name: String,
    pub gpu_ms: f64,
}

impl Report {
    /// The rows of each value of the sweep; each has the same renderers in the same order.
    pub(super) fn cases(&self) -> impl Iterator<Item = &[Row]> {
        self.results.chunk_by(|a, b| a.sweep == b.sweep)
    }
}

impl Row {
    /// Its renderer, and its values of the sweep.
    pub fn label(&self) -> String {
        let values = self
            .sweep
            .iter()
            .map(|(key, value)| format!(", {key}={value}"));
        self.renderer.to_owned() + &String::from_iter(values)
    }
}

impl Api {
    /// Whether this OpenGL device is the Vulkan one of that name. Drivers put their own
    /// names before the product's, and details after it.
    pub fn is_device(&self, vulkan: &str) -> bool {
        self.device
            .contains(vulkan.split(" (").next().unwrap_or(vulkan))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_device_is_known_under_both_its_names() {
        let same = |opengl: &str, vulkan| {
            let (device, driver) = (opengl.to_owned(), String::new());
            super::Api { device, driver }.is_device(vulkan)
        };
        assert!(same(
            "NVIDIA GeForce RTX 3080/PCIe/SSE2",
            "NVIDIA GeForce RTX 3080"
        ));
        assert!(same(
            "AMD Radeon RX 6800 (radeonsi, navi21)",
            "AMD Radeon RX 6800 (RADV NAVI21)"
        ));
        assert!(same(
            "Mesa Intel(R) Xe Graphics (TGL GT2)",
            "Intel(R) Xe Graphics (TGL GT2)"
        ));
        assert!(!same(
            "llvmpipe (LLVM 15.0.6, 256 bits)",
            "Intel(R) Xe Graphics (TGL GT2)"
        ));
    }
}
