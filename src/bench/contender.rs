//! What every renderer offers to the benchmark, and the one stopwatch that times them all.

use std::fmt;
use std::time::{Duration, Instant};

use anyhow::Result;
use cpu_time::ProcessTime;

use crate::renderer::PassTimes;
use crate::scene::Lighting;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Vulkan(Lighting),
    GlMatched,
    GlTextbook,
}

impl Kind {
    pub fn all() -> Vec<Self> {
        let vulkan = Lighting::ALL.iter().copied().map(Self::Vulkan);
        vulkan.chain([Self::GlMatched, Self::GlTextbook]).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Vulkan(mode) => mode.name(),
            Self::GlMatched => "gl-matched",
            Self::GlTextbook => "gl-textbook",
        }
    }

    pub(super) fn is_opengl(self) -> bool {
        !matches!(self, Self::Vulkan(_))
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

pub(super) trait Contender {
    /// Draws the whole frame at `time` and waits for it. Nothing is read back.
    fn frame(&mut self, time: f64) -> Result<Timing>;

    /// Makes later frames carry timestamps, which may slow them.
    fn time_passes(&mut self) -> Result<()>;

    /// The bytes of its images and buffers.
    fn memory(&self) -> u64;
}

/// One frame's times, in milliseconds.
pub(super) struct Timing {
    /// From the start of the CPU's work to the end of the GPU's.
    pub frame: f64,
    /// The CPU's part, until the commands are handed over.
    pub record: f64,
    /// What all threads of the process used, a CPU rasteriser's among them.
    pub cpu: f64,
    pub passes: PassTimes,
}

impl Timing {
    /// `draw` returns its recording time, once the GPU has finished.
    pub fn of(draw: impl FnOnce() -> Result<(Duration, PassTimes)>) -> Result<Self> {
        let (cpu, wall) = (ProcessTime::try_now()?, Instant::now());
        let (record, passes) = draw()?;
        let [frame, record, cpu] =
            [wall.elapsed(), record, cpu.try_elapsed()?].map(|span| span.as_secs_f64() * 1e3);
        Ok(Self {
            frame,
            record,
            cpu,
            passes,
        })
    }
}
