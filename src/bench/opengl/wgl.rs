//! OpenGL contexts on Windows. WGL gives none without a window, so there is a hidden one.

use std::ffi::{CString, c_void};
use std::num::NonZeroU32;
use std::ptr::null;
use std::rc::Rc;

use anyhow::{Context as _, Result};
use glutin::config::{Config, ConfigTemplateBuilder};
use glutin::context::{
    ContextApi, ContextAttributesBuilder, GlProfile, PossiblyCurrentContext, Version,
};
use glutin::display::{DisplayApiPreference, GetGlDisplay};
use glutin::prelude::*;
use glutin::surface::{Surface, SurfaceAttributesBuilder, WindowSurface};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use winit::event_loop::EventLoop;
use winit::window::Window;

pub(super) const INSTALL: &str = "install the driver from your GPU's maker";

pub(super) struct Display {
    surface: Surface<WindowSurface>,
    config: Config,
    /// After the surface, which it must outlive.
    window: Window,
    _events: EventLoop<()>,
}

pub(super) struct Context {
    raw: PossiblyCurrentContext,
    display: Rc<Display>,
}

impl Display {
    /// Only one: it is Windows that chooses a program's GPU for OpenGL.
    pub fn all() -> Result<impl Iterator<Item = Self>> {
        let display = Self::open().with_context(|| format!("OpenGL does not start; {INSTALL}"))?;
        Ok(std::iter::once(display))
    }

    fn open() -> Result<Self> {
        let events = EventLoop::new()?;
        #[expect(deprecated, reason = "a hidden window needs no running event loop")]
        let window = events.create_window(Window::default_attributes().with_visible(false))?;
        let handle = window.window_handle()?.as_raw();
        let template = ConfigTemplateBuilder::new().compatible_with_native_window(handle);
        let size = NonZeroU32::MIN;
        let attributes = SurfaceAttributesBuilder::<WindowSurface>::new().build(handle, size, size);
        // SAFETY: `handle` is that of `window`, which outlives all that is made from it.
        let (surface, config) = unsafe {
            let display = glutin::display::Display::new(
                window.display_handle()?.as_raw(),
                DisplayApiPreference::Wgl(Some(handle)),
            )?;
            let config = display.find_configs(template.build())?.next();
            let config = config.context("the driver offers no pixel format")?;
            (display.create_window_surface(&config, &attributes)?, config)
        };
        Ok(Self {
            surface,
            config,
            window,
            _events: events,
        })
    }
}

impl Context {
    /// A core context of version 4.3 or later.
    pub fn new(display: &Rc<Display>, debug: bool) -> Result<Self> {
        let attributes = ContextAttributesBuilder::new()
            .with_context_api(ContextApi::OpenGl(Some(Version::new(4, 3))))
            .with_profile(GlProfile::Core)
            .with_debug(debug)
            .build(Some(display.window.window_handle()?.as_raw()));
        let config = &display.config;
        // SAFETY: the context holds `display`, and so keeps the window alive.
        let raw = unsafe { config.display().create_context(config, &attributes) };
        let raw = raw.with_context(|| format!("the driver has no OpenGL 4.3; {INSTALL}"))?;
        Ok(Self {
            raw: raw.treat_as_possibly_current(),
            display: display.clone(),
        })
    }

    pub fn make_current(&self) -> Result<()> {
        let made = self.raw.make_current(&self.display.surface);
        made.context("cannot use the OpenGL context")
    }

    pub fn handle(&self) -> *const c_void {
        let glutin::context::RawContext::Wgl(raw) =
            glutin::context::AsRawContext::raw_context(&self.raw);
        raw
    }

    /// Null for an unknown function. The context must be current.
    pub fn address(&self, function: &str) -> *const c_void {
        CString::new(function).map_or(null(), |name| self.raw.display().get_proc_address(&name))
    }
}
