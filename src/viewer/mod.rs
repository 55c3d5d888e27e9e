//! The interactive window.
//!
//! `input` and `panel` change the `State`. Its `Document` loads each change into a stage
//! on another thread, and `screen` draws the latest. `app` joins them, once a frame.

mod app;
mod camera;
mod document;
mod input;
mod keys;
mod notices;
mod painter;
mod panel;
mod saving;
mod screen;
mod state;
mod timing;
mod watch;

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use crate::{GpuOptions, RenderOptions, ValidationLog};
use app::App;
pub(crate) use document::Document;
pub(crate) use state::Switches;

/// How the viewer starts.
pub(crate) struct Launch {
    pub document: Document,
    pub gpu: GpuOptions,
    pub render: RenderOptions,
    /// Whether the size grows with the display's scale.
    pub scale_size: bool,
    pub switches: Switches,
    pub time: f64,
    pub quit_after: Option<u64>,
    /// Is given a line of JSON for each frame presented.
    pub frame_log: Option<fn(&str) -> Result<()>>,
}

/// The connection to the window system. A process can make only one.
pub(crate) struct Display(EventLoop<()>);

impl Display {
    pub fn connect() -> Result<Self> {
        let mut builder = EventLoop::builder();
        #[cfg(target_os = "linux")]
        if renderdoc_needs_x11() {
            winit::platform::x11::EventLoopBuilderExtX11::with_x11(&mut builder);
        }
        builder.build().map(Self).map_err(|error| {
            // What comes before the cause is a place in winit's source.
            let text = error.to_string();
            let cause = text.split_once(": ").map_or(&*text, |(_, cause)| cause);
            anyhow!(
                "there is no display for a window ({})",
                cause.trim_end_matches('.')
            )
        })
    }

    /// Returns once the window has closed and the device with it.
    pub fn view(self, launch: Launch) -> Result<ValidationLog> {
        let mut handler = Handler {
            launch: Some(launch),
            app: None,
            outcome: Ok(ValidationLog::default()),
        };
        let ended = self.0.run_app(&mut handler);
        let log = handler.outcome?;
        ended.map_err(|_| anyhow!("the connection to the display was lost"))?;
        Ok(log)
    }
}

/// RenderDoc neither captures nor hears its key on Wayland, but does under Xwayland.
#[cfg(target_os = "linux")]
fn renderdoc_needs_x11() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    is_set("ENABLE_VULKAN_RENDERDOC_CAPTURE") && is_set("DISPLAY")
}

/// Makes the app when winit allows a window, and keeps the error that ends it.
struct Handler {
    launch: Option<Launch>,
    app: Option<App>,
    outcome: Result<ValidationLog>,
}

impl ApplicationHandler for Handler {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if let Some(launch) = self.launch.take() {
            self.outcome =
                App::new(events, launch).map(|app| self.app.insert(app).validation_log());
        }
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if let Some(app) = self.app.as_mut().filter(|app| !app.is_done())
            && let Err(error) = app.handle(&event)
        {
            (self.app, self.outcome) = (None, Err(error));
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        /// Not every window system says when a window comes back.
        const WHILE_HIDDEN: Duration = Duration::from_millis(200);
        match self.app.as_ref().filter(|app| !app.is_done()) {
            Some(app) => app.ask_for_frame(),
            None => events.exit(),
        }
        events.set_control_flow(ControlFlow::WaitUntil(Instant::now() + WHILE_HIDDEN));
    }

    /// On Wayland the surface must go before the connection does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.app = None;
    }
}
