//! The two OpenGL renderers. They draw from the same [`Snapshot`] as the Vulkan one.
//!
//! Each has a context of its own, which owns all its objects and takes them with it.
//! [`Drawing`] makes that context current before every frame.

mod context;
mod glsl;
mod matched;
mod meshes;
mod objects;
mod program;
mod state;
#[cfg_attr(windows, path = "wgl.rs")]
#[cfg_attr(not(windows), path = "egl.rs")]
mod system;
mod textbook;
mod timer;

use std::collections::VecDeque;
use std::ffi::c_void;
use std::rc::Rc;
use std::time::Instant;

use anyhow::{Error, Result, anyhow, ensure};
use glow::HasContext;

use super::contender::{Contender, Shot, Timing, Wait};
use super::{Api, Case, Kind};
use crate::frame::FRAMES_IN_FLIGHT;
use crate::gpu::DrawCount;
use crate::renderer::setup_for;
use crate::scene::Lighting;
use crate::snapshot::{Moment, Past, Setup, Snapshot};
use crate::{Gpu, Picture, RenderOptions, Stage};
use context::Gl;
use matched::Matched;
use objects::Image;
use system::Display;
use textbook::Textbook;
use timer::Timer;

/// An OpenGL device, and the Vulkan one that it is compared with.
pub(super) struct OpenGl {
    display: Rc<Display>,
    api: Api,
    gpu: Gpu,
}

/// What sets one renderer apart from the other.
trait Passes {
    fn draw(&self, gl: &Gl, now: &Snapshot, timer: &mut Timer);
    fn picture(&self) -> Image;
}

struct Drawing {
    gl: Gl,
    passes: Box<dyn Passes>,
    timer: Timer,
    stage: Stage,
    setup: Setup,
    /// One after each frame that may still be in flight.
    fences: VecDeque<glow::Fence>,
}

impl OpenGl {
    /// Takes the same device as `gpu` if the system offers it, and else the first that will do.
    pub fn open(gpu: &Gpu) -> Result<Self> {
        ensure!(
            !cfg!(target_os = "macos"),
            "OpenGL on macOS ends at version 4.1, and the OpenGL renderers need 4.3"
        );
        let mut chosen = Err(anyhow!("OpenGL has no device; {}", system::INSTALL));
        for display in Display::all()? {
            let display = Rc::new(display);
            match Gl::new(&display, false).map(|gl| gl.api()) {
                Ok(api) if api.is_device(&gpu.info().name) => {
                    chosen = Ok((display, api));
                    break;
                }
                other => chosen = chosen.or(other.map(|api| (display, api))),
            }
        }
        let ((display, api), gpu) = (chosen?, gpu.clone());
        Ok(Self { display, api, gpu })
    }

    pub fn api(&self) -> Api {
        self.api.clone()
    }

    /// Also gives the renderer's picture at `time`.
    pub fn start(
        &self,
        kind: Kind,
        case: &Case,
        time: f64,
    ) -> Result<(Box<dyn Contender>, Picture)> {
        let mut drawing = self.set_up(kind, case)?;
        drawing.frame(Shot::still(time), Wait::ForThisFrame)?;
        let picture = drawing.gl.read(drawing.passes.picture())?;
        Ok((Box::new(drawing), picture))
    }

    /// Also gives the handle of its context, which is current.
    #[cfg_attr(
        target_os = "macos",
        allow(dead_code, reason = "macOS has no `capture`")
    )]
    pub fn start_for_capture(
        &self,
        kind: Kind,
        case: &Case,
    ) -> Result<(Box<dyn Contender>, *const c_void)> {
        let drawing = self.set_up(kind, case)?;
        let handle = drawing.gl.handle();
        Ok((Box::new(drawing), handle))
    }

    fn set_up(&self, kind: Kind, case: &Case) -> Result<Drawing> {
        let mut gl = Gl::new(&self.display, self.gpu.device.instance.validates())?;
        gl.is_captured = self.gpu.device.is_captured;
        let mut stage = case.stage.clone();
        stage.scene.render.lighting = Lighting::Tiled;
        stage.scene.render.lod &= kind == Kind::GlMatched;
        let setup = match kind {
            Kind::GlMatched => {
                let options = RenderOptions {
                    size: case.size,
                    ..RenderOptions::default()
                };
                setup_for(&self.gpu.device, &stage, &options)
            }
            _ => Setup::new(&stage, case.size),
        };
        let meshes = meshes::upload(&gl, &stage, self.gpu.device.choices.anisotropy)?;
        let passes: Box<dyn Passes> = match kind {
            Kind::GlMatched => Box::new(Matched::new(&gl, &self.gpu, &stage, &setup, meshes)?),
            _ => Box::new(Textbook::new(&gl, &stage, &setup, meshes)?),
        };
        gl.check()?;
        Ok(Drawing {
            gl,
            passes,
            timer: Timer::default(),
            stage,
            setup,
            fences: VecDeque::new(),
        })
    }
}

impl Drawing {
    /// Waits until no more than `frames` are in flight.
    fn leave_in_flight(&mut self, frames: usize) {
        for fence in self
            .fences
            .drain(..self.fences.len().saturating_sub(frames))
        {
            // SAFETY: the context is current, and made the fence.
            unsafe {
                while self
                    .gl
                    .client_wait_sync(fence, glow::SYNC_FLUSH_COMMANDS_BIT, i32::MAX)
                    == glow::TIMEOUT_EXPIRED
                {}
                self.gl.delete_sync(fence);
            }
        }
    }
}

impl Contender for Drawing {
    fn frame(&mut self, shot: Shot, wait: Wait) -> Result<Timing> {
        self.gl.make_current()?;
        self.gl.draws.take();
        let [width, height] = self.setup.size;
        let timing = Timing::of(wait, || {
            self.leave_in_flight(FRAMES_IN_FLIGHT - 1);
            let started = Instant::now();
            let moment = Moment {
                camera: shot.camera(
                    self.stage
                        .camera_at(width as f32 / height as f32, shot.time),
                ),
                time: shot.time,
                elapsed: None,
            };
            let now = Snapshot::new(&self.stage, &self.setup, &moment, &Past::default());
            self.timer.start(&self.gl);
            self.gl.begin_label("frame");
            self.passes.draw(&self.gl, &now, &mut self.timer);
            self.gl.end_label();
            let record = started.elapsed();
            // SAFETY: the context was made current above.
            unsafe {
                self.fences.push_back(
                    self.gl
                        .fence_sync(glow::SYNC_GPU_COMMANDS_COMPLETE, 0)
                        .map_err(Error::msg)?,
                );
                self.gl.flush();
            }
            if wait == Wait::ForThisFrame {
                self.leave_in_flight(0);
            }
            Ok((record, self.timer.read(&self.gl)))
        })?;
        self.gl.check()?;
        Ok(timing)
    }

    fn time_passes(&mut self) -> Result<()> {
        self.timer.enabled = true;
        Ok(())
    }

    fn draws(&self) -> DrawCount {
        self.gl.draws.get()
    }

    fn memory(&self) -> u64 {
        self.gl.allocated.get()
    }
}
