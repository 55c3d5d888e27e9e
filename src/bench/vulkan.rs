//! The Vulkan renderer, in one of its lighting modes.

use anyhow::Result;

use super::Case;
use super::contender::{Contender, Shot, Timing, Wait};
use crate::frame::FRAMES_IN_FLIGHT;
use crate::gpu::DrawCount;
use crate::plan::PassKind;
use crate::renderer::{Destination, PassTimes};
use crate::scene::Lighting;
use crate::{Gpu, Picture, RenderOptions, Renderer, Stage};

/// Parts of the names of GPUs that draw a render pass tile by tile, all subpasses at once.
/// Apple's are not among them, since MoltenVK starts a Metal render pass for each subpass.
const TILE_BASED: [&str; 6] = ["Adreno", "Immortalis", "Mali", "PowerVR", "Turnip", "V3D"];

pub(super) struct Vulkan {
    renderer: Renderer,
    stage: Stage,
    options: RenderOptions,
    memory: u64,
    tile_based: bool,
}

impl Vulkan {
    /// Also gives its picture at `time`.
    pub fn start(
        gpu: &Gpu,
        case: &Case,
        mode: Lighting,
        time: f64,
    ) -> Result<(Box<dyn Contender>, Picture)> {
        let mut stage = case.stage.clone();
        stage.scene.render.lighting = mode;
        let options = RenderOptions {
            size: case.size,
            ..RenderOptions::default()
        };
        let allocated = || {
            gpu.device
                .allocator()
                .generate_report()
                .total_allocated_bytes
        };
        let before = allocated();
        let mut renderer = Renderer::new(gpu, &stage, &options)?;
        let picture = renderer.render(time)?;
        renderer.configure_with(&stage, &options, &Destination::Nowhere, &Ok)?;
        // The memory for indirect draws is allocated as frames are recorded.
        for _ in 0..FRAMES_IN_FLIGHT {
            renderer.submit_at(time)?;
        }
        renderer.finish()?;
        let vulkan = Self {
            renderer,
            stage,
            options,
            memory: allocated() - before,
            tile_based: TILE_BASED.iter().any(|name| gpu.info().name.contains(name)),
        };
        Ok((Box::new(vulkan), picture))
    }
}

impl Contender for Vulkan {
    fn frame(&mut self, shot: Shot, wait: Wait) -> Result<Timing> {
        let renderer = &mut self.renderer;
        let mut moment = renderer.moment(shot.time)?;
        moment.camera = shot.camera(moment.camera);
        // The animation starts again for the frames that carry timestamps, which is no cut to settle.
        moment.elapsed = moment.elapsed.or(Some(0.0));
        let mut timing = Timing::of(wait, || {
            let record = renderer.submit(&moment)?;
            let passes = (wait == Wait::ForThisFrame).then(|| renderer.finish());
            Ok((record, passes.transpose()?.unwrap_or_default()))
        })?;
        if self.tile_based {
            let passes = &renderer.plan().passes;
            timing.passes = joined(&timing.passes, |name| {
                (passes.iter()).any(|pass| pass.name == name && pass.kind == PassKind::Raster)
            });
        }
        Ok(timing)
    }

    fn time_passes(&mut self) -> Result<()> {
        self.options.timed = true;
        (self.renderer).configure_with(&self.stage, &self.options, &Destination::Nowhere, &Ok)
    }

    fn draws(&self) -> DrawCount {
        self.renderer.draws()
    }

    fn memory(&self) -> u64 {
        self.memory
    }
}

/// Makes one entry of each run of raster passes, since the timestamps between them mean little.
fn joined(passes: &PassTimes, is_raster: impl Fn(&str) -> bool) -> PassTimes {
    let runs = passes.chunk_by(|a, b| is_raster(&a.0) && is_raster(&b.0));
    runs.map(|run| {
        let (names, times): (Vec<_>, Vec<f64>) = run.iter().cloned().unzip();
        (names.join(" + "), times.iter().sum())
    })
    .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn subpasses_share_one_time() {
        let named = |(name, time): (&str, f64)| (name.to_owned(), time);
        let passes = [("cull", 1.0), ("a", 2.0), ("b", 3.0), ("blur", 4.0)].map(named);
        assert_eq!(
            super::joined(&passes.to_vec(), |name| name.len() == 1),
            [("cull", 1.0), ("a + b", 5.0), ("blur", 4.0)].map(named)
        );
    }
}
