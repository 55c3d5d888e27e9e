//! OpenGL contexts through EGL, with no window and no display server.

use std::ffi::c_void;
use std::ptr::{null, null_mut};
use std::rc::Rc;

use anyhow::{Context as _, Result, anyhow};
use khronos_egl as egl;

pub(super) const INSTALL: &str = "install your GPU's OpenGL driver, or Mesa's \
    (Debian and Ubuntu: apt install libegl1 libegl-mesa0 libgl1-mesa-dri)";
const PLATFORM_DEVICE: egl::Enum = 0x313f;
const PLATFORM_SURFACELESS: egl::Enum = 0x31dd;

type Library = egl::DynamicInstance<egl::EGL1_5>;
type QueryDevices = unsafe extern "system" fn(i32, *mut *mut c_void, *mut i32) -> egl::Boolean;

/// To EGL, a display is a device.
pub(super) struct Display {
    library: Rc<Library>,
    raw: egl::Display,
}

pub(super) struct Context {
    display: Rc<Display>,
    raw: egl::Context,
}

impl Display {
    /// Each device that EGL lists, then Mesa's default. They are opened one by one.
    pub fn all() -> Result<impl Iterator<Item = Self>> {
        // SAFETY: loading runs the library's initialisers, and the system's EGL is trusted with that.
        let library = unsafe { Library::load_required() };
        let library = Rc::new(library.map_err(|_| anyhow!("EGL 1.5 is missing; {INSTALL}"))?);
        let (mut devices, mut count) = ([null_mut(); 16], 0);
        if let Some(address) = library.get_proc_address("eglQueryDevicesEXT") {
            // SAFETY: this is the function's signature, and it is told how much room there is.
            unsafe {
                let query = std::mem::transmute::<extern "system" fn(), QueryDevices>(address);
                query(devices.len() as i32, devices.as_mut_ptr(), &mut count);
            }
        }
        let listed = devices
            .into_iter()
            .take(count as usize)
            .map(|device| (PLATFORM_DEVICE, device));
        let candidates = listed.chain([(PLATFORM_SURFACELESS, egl::DEFAULT_DISPLAY)]);
        Ok(candidates.filter_map(move |(platform, native)| {
            // SAFETY: `native` is a device that EGL has listed, or the default.
            let raw =
                unsafe { library.get_platform_display(platform, native, &[egl::ATTRIB_NONE]) }
                    .ok()?;
            library.initialize(raw).ok()?;
            let library = library.clone();
            Some(Self { library, raw })
        }))
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        // Nothing could be done about a failure.
        let _ = self.library.terminate(self.raw);
    }
}

impl Context {
    /// A core context of version 4.3 or later.
    pub fn new(display: &Rc<Display>, debug: bool) -> Result<Self> {
        let library = &display.library;
        library.bind_api(egl::OPENGL_API)?;
        let list = |pairs: &[[egl::Int; 2]]| [pairs.as_flattened(), &[egl::NONE]].concat();
        let config = list(&[
            [egl::SURFACE_TYPE, 0],
            [egl::RENDERABLE_TYPE, egl::OPENGL_BIT],
        ]);
        let config = library.choose_first_config(display.raw, &config)?;
        let attributes = list(&[
            [egl::CONTEXT_MAJOR_VERSION, 4],
            [egl::CONTEXT_MINOR_VERSION, 3],
            [
                egl::CONTEXT_OPENGL_PROFILE_MASK,
                egl::CONTEXT_OPENGL_CORE_PROFILE_BIT,
            ],
            [egl::CONTEXT_OPENGL_DEBUG, debug.into()],
        ]);
        let raw = config.and_then(|config| {
            library
                .create_context(display.raw, config, None, &attributes)
                .ok()
        });
        Ok(Self {
            raw: raw.with_context(|| format!("the driver has no OpenGL 4.3; {INSTALL}"))?,
            display: display.clone(),
        })
    }

    pub fn make_current(&self) -> Result<()> {
        let Display { library, raw } = &*self.display;
        let made = library.make_current(*raw, None, None, Some(self.raw));
        made.context("cannot use an OpenGL context without a window")
    }

    pub fn handle(&self) -> *const c_void {
        self.raw.as_ptr()
    }

    /// Null for an unknown function.
    pub fn address(&self, function: &str) -> *const c_void {
        let address = self.display.library.get_proc_address(function);
        address.map_or(null(), |address| address as *const c_void)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        let Display { library, raw } = &*self.display;
        // A context is only freed once it is not current. Nothing could be done about a failure.
        let _ = library.make_current(*raw, None, None, None);
        let _ = library.destroy_context(*raw, self.raw);
    }
}
