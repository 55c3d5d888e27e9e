//! One context's functions, and the errors that it reports.

use std::cell::Cell;
use std::ffi::c_void;
use std::mem::transmute;
use std::ops::Deref;
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver};

use anyhow::{Result, bail, ensure};
use glow::HasContext;

use super::Api;
use super::system::{Context, Display};
use crate::gpu::DrawCount;

/// For reversed depth, and for testing against the depth that a shader reads.
const EXTENSIONS: [&str; 2] = ["GL_ARB_clip_control", "GL_ARB_texture_barrier"];

type ClipControl = unsafe extern "system" fn(u32, u32);
type ClearBuffer = unsafe extern "system" fn(u32, u32, isize, isize, u32, u32, *const c_void);
type MultiDraw = unsafe extern "system" fn(u32, u32, *const c_void, i32, i32);

/// It must be current while its methods are called, and be given only its own objects.
pub(super) struct Gl {
    /// Before the context, which its `Drop` still needs.
    functions: glow::Context,
    /// glow lacks `glClearBufferSubData`.
    pub clear_buffer: ClearBuffer,
    /// And `glMultiDrawElementsIndirect`.
    pub multi_draw: MultiDraw,
    /// The bytes of all images and buffers so far.
    pub allocated: Cell<u64>,
    /// Since they were last taken.
    pub draws: Cell<DrawCount>,
    pub is_captured: bool,
    complaints: Receiver<String>,
    context: Context,
}

impl Gl {
    /// Leaves the new context current. With `debug`, the driver's complaints are errors.
    pub fn new(display: &Rc<Display>, debug: bool) -> Result<Self> {
        let context = Context::new(display, debug)?;
        context.make_current()?;
        // SAFETY: the context is current, so these are the addresses of its functions.
        let mut functions =
            unsafe { glow::Context::from_loader_function(|name| context.address(name)) };
        for extension in EXTENSIONS {
            let present = functions.supported_extensions().contains(extension);
            ensure!(present, "the OpenGL driver lacks {extension}");
        }
        let address = |name| {
            let address = context.address(name);
            ensure!(!address.is_null(), "the OpenGL driver lacks {name}");
            Ok(address)
        };
        // SAFETY: no address is null, these are their signatures, and the context is current.
        let (clear_buffer, multi_draw) = unsafe {
            transmute::<*const c_void, ClipControl>(address("glClipControl")?)(
                glow::LOWER_LEFT,
                glow::ZERO_TO_ONE,
            );
            (
                transmute::<*const c_void, ClearBuffer>(address("glClearBufferSubData")?),
                transmute::<*const c_void, MultiDraw>(address("glMultiDrawElementsIndirect")?),
            )
        };

        let (sender, complaints) = mpsc::channel();
        let listen = move |_, kind, _, _, message: &str| {
            use glow::{
                DEBUG_TYPE_DEPRECATED_BEHAVIOR, DEBUG_TYPE_ERROR, DEBUG_TYPE_UNDEFINED_BEHAVIOR,
            };
            if let DEBUG_TYPE_ERROR
            | DEBUG_TYPE_UNDEFINED_BEHAVIOR
            | DEBUG_TYPE_DEPRECATED_BEHAVIOR = kind
            {
                // It fails only while the context is being dropped.
                let _ = sender.send(message.to_owned());
            }
        };
        if debug {
            // SAFETY: the context is current, and glow keeps the callback alive until it takes it off.
            unsafe {
                functions.enable(glow::DEBUG_OUTPUT_SYNCHRONOUS);
                functions.debug_message_callback(listen);
            }
        }
        Ok(Self {
            functions,
            clear_buffer,
            multi_draw,
            allocated: Cell::new(0),
            draws: Cell::default(),
            is_captured: false,
            complaints,
            context,
        })
    }

    pub fn make_current(&self) -> Result<()> {
        self.context.make_current()
    }

    /// By which RenderDoc knows the context.
    pub fn handle(&self) -> *const c_void {
        self.context.handle()
    }

    pub fn api(&self) -> Api {
        // SAFETY: the context is current, and both names stand for strings.
        let [device, driver] =
            [glow::RENDERER, glow::VERSION].map(|name| unsafe { self.get_parameter_string(name) });
        Api { device, driver }
    }

    /// Fails if any call since the last check did.
    pub fn check(&self) -> Result<()> {
        if let Ok(message) = self.complaints.try_recv() {
            bail!("OpenGL reported: {message}");
        }
        // SAFETY: the context is current.
        match unsafe { self.get_error() } {
            glow::NO_ERROR => Ok(()),
            glow::OUT_OF_MEMORY => bail!("OpenGL is out of memory; try a smaller size or model"),
            code => bail!("OpenGL failed with error {code:#x}; --validate says more"),
        }
    }
}

impl Deref for Gl {
    type Target = glow::Context;

    fn deref(&self) -> &glow::Context {
        &self.functions
    }
}

impl Drop for Gl {
    fn drop(&mut self) {
        // glow takes its debug callback off whichever context is current.
        let _ = self.make_current();
    }
}
