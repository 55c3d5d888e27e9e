//! temp
use super::random::{Features, damaged_frame};
use super::*;
use crate::check::confirm::Shaders;
use crate::{Gpu, GpuOptions};

#[test]
fn the_layer_dump() {
    let gpu = Gpu::new(&GpuOptions {
        validate: true,
        ..GpuOptions::default()
    })
    .unwrap();
    let local_read = gpu.device.choices.optional.local_read;
    let features = Features {
        dynamic_rendering: true,
        local_read,
        outside: false,
    };
    let mut shaders = Shaders::default();
    use std::io::Write;
    let mut dump = std::fs::File::create(std::env::var("DUMP").unwrap()).unwrap();
    for seed in cases(60) {
        let frame = damaged_frame(seed, features);
        let verdict = frame
            .confirm(&gpu, &mut shaders)
            .map_err(|e| format!("{e:#}"));
        writeln!(dump, "{}", serde_json::json!({"seed": seed, "text": frame.text, "findings": frame.check(), "verdict": verdict})).unwrap();
    }
}
