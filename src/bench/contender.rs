//! What every renderer offers to the benchmark, and the one stopwatch that times them all.

use std::fmt;
use std::time::{Duration, Instant};

use anyhow::Result;
use cpu_time::ProcessTime;
use glam::{Quat, Vec3};

use crate::gpu::DrawCount;
use crate::renderer::PassTimes;
use crate::scene::{Camera, Lighting};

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

    pub fn is_opengl(self) -> bool {
        !matches!(self, Self::Vulkan(_))
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// What one frame shows.
#[derive(Clone, Copy)]
pub(super) struct Shot {
    pub time: f64,
    /// How far the camera has turned about its target, in degrees.
    pub orbit: f64,
}

impl Shot {
    pub fn still(time: f64) -> Self {
        Self { time, orbit: 0.0 }
    }

    /// `camera` is the scene's own.
    pub fn camera(self, mut camera: Camera) -> Camera {
        if self.orbit != 0.0 {
            let angle = self.orbit.to_radians() as f32;
            let turn = Quat::from_axis_angle(camera.up.normalize_or(Vec3::Y), angle);
            camera.position = camera.look_at + turn * (camera.position - camera.look_at);
        }
        camera
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wait {
    /// Until it has finished, as have all before it.
    ForThisFrame,
    /// Only until it can start, as a game does.
    ForFrameBeforeLast,
}

pub(super) trait Contender {
    /// Draws the whole frame. Nothing is read back.
    fn frame(&mut self, shot: Shot, wait: Wait) -> Result<Timing>;

    /// Makes later frames carry timestamps, which may slow them.
    fn time_passes(&mut self) -> Result<()>;

    /// Those of the last frame.
    fn draws(&self) -> DrawCount;

    /// The bytes of its images and buffers.
    fn memory(&self) -> u64;
}

/// One frame's times, in milliseconds.
pub(super) struct Timing {
    pub started: Instant,
    pub wait: Wait,
    /// The CPU's work and its wait for the GPU.
    pub frame: f64,
    /// The CPU's part, until the commands are handed over.
    pub record: f64,
    /// What all threads of the process used, a CPU rasteriser's among them.
    pub cpu: f64,
    pub passes: PassTimes,
}

impl Timing {
    /// `draw` returns its recording time, once it has waited.
    pub fn of(wait: Wait, draw: impl FnOnce() -> Result<(Duration, PassTimes)>) -> Result<Self> {
        let (cpu, wall) = (ProcessTime::try_now()?, Instant::now());
        let (record, passes) = draw()?;
        let [frame, record, cpu] =
            [wall.elapsed(), record, cpu.try_elapsed()?].map(|span| span.as_secs_f64() * 1e3);
        Ok(Self {
            started: wall,
            wait,
            frame,
            record,
            cpu,
            passes,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_camera_orbits_its_target() {
        let camera = Camera::new(Vec3::new(1.0, 5.0, 4.0), Vec3::ONE);
        let (time, orbit) = (0.0, 90.0);
        let turned = Shot { time, orbit }.camera(camera);
        assert!(turned.position.distance(Vec3::new(4.0, 5.0, 1.0)) < 1e-5);
        assert_eq!(turned.look_at, camera.look_at);
    }
}
