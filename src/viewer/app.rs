//! An open window, and the order of the work in each of its frames.

use std::sync::Arc;

use anyhow::{Context, Result};
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::{Fullscreen, Window};

use super::Launch;
use super::input::Input;
use super::panel::Panel;
use super::screen::Screen;
use super::state::{Experiment, State};
use crate::ValidationLog;
use crate::gpu::Surface;

pub(super) struct App {
    state: State,
    input: Input,
    panel: Panel,
    screen: Screen,
    window: Arc<Window>,
    title: String,
    is_fullscreen: bool,
    is_occluded: bool,
    quit_after: Option<u64>,
    frame_log: Option<fn(&str) -> Result<()>>,
}

impl App {
    pub fn new(events: &ActiveEventLoop, launch: Launch) -> Result<Self> {
        let size: Size = match launch.scale_size {
            true => LogicalSize::<u32>::from(launch.render.size).into(),
            false => PhysicalSize::<u32>::from(launch.render.size).into(),
        };
        let attributes = Window::default_attributes()
            .with_title("afterglow")
            .with_inner_size(size);
        #[cfg(target_os = "linux")]
        let attributes = winit::platform::x11::WindowAttributesExtX11::with_name(
            attributes,
            "afterglow",
            "afterglow",
        );
        let window = events.create_window(attributes);
        let window = Arc::new(window.context("cannot open a window")?);
        let (gpu, surface) = Surface::open(&window, &launch.gpu)?;
        let experiment = Experiment {
            dropped: launch.render.drop_sync.into_iter().collect(),
            worst_case: launch.render.worst_case,
        };
        Ok(Self {
            state: State::new(
                &gpu,
                launch.document,
                launch.switches,
                experiment.clone(),
                launch.time,
            ),
            input: Input::default(),
            panel: Panel::new(&window, &gpu),
            screen: Screen::new(gpu, surface, experiment),
            window,
            title: String::new(),
            is_fullscreen: false,
            is_occluded: false,
            quit_after: launch.quit_after,
            frame_log: launch.frame_log,
        })
    }

    pub fn validation_log(&self) -> ValidationLog {
        self.screen.gpu.validation_log()
    }

    pub fn is_done(&self) -> bool {
        self.state.wants_to_quit || self.quit_after == Some(self.state.timing.frames)
    }

    pub fn ask_for_frame(&self) {
        let has_area = !self.size().contains(&0);
        if has_area && !self.is_occluded && self.window.is_minimized() != Some(true) {
            self.window.request_redraw();
        }
    }

    fn size(&self) -> [u32; 2] {
        self.window.inner_size().into()
    }

    pub fn handle(&mut self, event: &WindowEvent) -> Result<()> {
        match event {
            WindowEvent::RedrawRequested => return self.frame(),
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.state.wants_to_quit = true,
            WindowEvent::Occluded(is_occluded) => self.is_occluded = *is_occluded,
            WindowEvent::DroppedFile(path) => self.state.document.take_file(path),
            _ => {}
        }
        self.input.handle(event, &self.panel, &mut self.state);
        self.panel.handle(&self.window, event);
        Ok(())
    }

    fn frame(&mut self) -> Result<()> {
        let state = &mut self.state;
        if !self.screen.fit(self.window.inner_size().into(), state)? {
            return Ok(());
        }
        state.update_document(|stage, switches| self.screen.configure(stage, switches));
        self.screen.describe(state);

        let seconds = state.timing.tick();
        self.input.fly(&mut state.camera, seconds);
        let moment = state.advance(self.screen.size(), seconds);
        let overlay = self.panel.run(&self.window, state);

        let (window, vsync) = (&self.window, self.screen.switches.vsync);
        // On Wayland this paces the frames, where a blocking present would starve the events.
        let before_present = || {
            if vsync {
                window.pre_present_notify();
            }
        };
        if let Some(times) = self.screen.draw(&moment, overlay, before_present)? {
            state.timing.record(times);
            self.log_frame()?;
        }
        self.update_title_and_mode();
        Ok(())
    }

    /// The switches are the screen's, which are those that the frame was drawn with.
    fn log_frame(&self) -> Result<()> {
        let Some(log) = self.frame_log else {
            return Ok(());
        };
        let (state, switches) = (&self.state, self.screen.switches);
        let stage = state.document.stage();
        let line = serde_json::json!({
            "frame": state.timing.frames,
            "ms": state.timing.frame_ms.back(),
            "size": self.screen.size(),
            "scene": state.document.name(),
            "time": state.time,
            "camera": state.camera.now(),
            "lights": stage.lights.iter().count(),
            "lighting": stage.scene.render.lighting,
            "subpasses": stage.scene.render.subpasses,
            "post": stage.scene.post.enabled,
            "show": switches.show.map(crate::Show::name),
            "vsync": switches.vsync,
            "panel": switches.panel,
            "paused": switches.paused,
            "dropped": self.screen.experiment.dropped,
            "worst_case": self.screen.experiment.worst_case,
        });
        log(&line.to_string())
    }

    fn update_title_and_mode(&mut self) {
        let title = format!("{} - afterglow", self.state.document.name());
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
        if self.is_fullscreen != self.state.switches.fullscreen {
            self.is_fullscreen ^= true;
            let mode = self.is_fullscreen.then_some(Fullscreen::Borderless(None));
            self.window.set_fullscreen(mode);
        }
    }
}
