//! A window, as Vulkan sees it.

use std::ffi::CStr;
use std::sync::Arc;

use anyhow::{Context, Result};
use ash::{ext, khr, vk};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use super::presentation::Support;
use super::{Gpu, GpuOptions, Instance, vulkan_error};

pub(crate) struct Surface {
    pub(super) raw: vk::SurfaceKHR,
    functions: khr::surface::Instance,
    _instance: Arc<Instance>,
    /// The window must outlive its surface.
    _window: Arc<dyn Send + Sync>,
}

impl Surface {
    /// Opens a device that can present to `window`.
    pub fn open<W>(window: &Arc<W>, options: &GpuOptions) -> Result<(Gpu, Arc<Self>)>
    where
        W: HasDisplayHandle + HasWindowHandle + Send + Sync + 'static,
    {
        let gone = |error| anyhow::anyhow!("the window cannot be drawn to: {error}");
        let display = window.display_handle().map_err(gone)?.as_raw();
        let handle = window.window_handle().map_err(gone)?.as_raw();
        let extensions: Vec<_> = ash_window::enumerate_required_extensions(display)
            .context("Vulkan does not know this window system")?
            .iter()
            // SAFETY: these point to ash's constants for the extensions' names.
            .map(|&name| unsafe { CStr::from_ptr(name) })
            .collect();
        let instance = Arc::new(Instance::new(options.validate, &extensions)?);
        let (entry, raw_instance) = (&instance.entry, &instance.raw);
        // SAFETY: the extensions are enabled, and the surface keeps the window alive.
        let raw = unsafe { ash_window::create_surface(entry, raw_instance, display, handle, None) }
            .map_err(vulkan_error)
            .context("cannot create the window's surface")?;
        let surface = Self {
            raw,
            functions: khr::surface::Instance::new(entry, raw_instance),
            _instance: instance.clone(),
            _window: window.clone(),
        };
        let presents = |device, family| surface.accepts(device, family);
        let gpu = Gpu::open(instance, options, &[khr::swapchain::NAME], &presents)?;
        Ok((gpu, Arc::new(surface)))
    }

    /// Opens a device that has swapchains, with a surface that no display shows if it has those.
    pub fn headless(options: &GpuOptions) -> Result<(Gpu, Option<Arc<Self>>)> {
        let with_surface = || {
            let extensions = [khr::surface::NAME, ext::headless_surface::NAME];
            let instance = Arc::new(Instance::new(options.validate, &extensions)?);
            let (entry, raw_instance) = (&instance.entry, &instance.raw);
            let functions = ext::headless_surface::Instance::new(entry, raw_instance);
            let surface = Self {
                // SAFETY: the extension is enabled, and the surface keeps the instance alive.
                raw: unsafe { functions.create_headless_surface(&Default::default(), None) }?,
                functions: khr::surface::Instance::new(entry, raw_instance),
                _instance: instance.clone(),
                _window: Arc::new(()),
            };
            let presents = |device, family| surface.accepts(device, family);
            let gpu = Gpu::open(instance, options, &[khr::swapchain::NAME], &presents)?;
            anyhow::Ok((gpu, Some(Arc::new(surface))))
        };
        with_surface().or_else(|_| {
            let instance = Arc::new(Instance::new(options.validate, &[khr::surface::NAME])?);
            let gpu = Gpu::open(instance, options, &[khr::swapchain::NAME], &|_, _| true)?;
            Ok((gpu, None))
        })
    }

    fn accepts(&self, device: vk::PhysicalDevice, queue_family: u32) -> bool {
        // SAFETY: the device is one of this surface's instance, and has that family.
        unsafe {
            self.functions
                .get_physical_device_surface_support(device, queue_family, self.raw)
        }
        .unwrap_or(false)
    }

    /// It changes with the window, so it is asked anew for every swapchain.
    pub(super) fn support(&self, device: vk::PhysicalDevice) -> ash::prelude::VkResult<Support> {
        let (ask, raw) = (&self.functions, self.raw);
        // SAFETY: the surface is alive, and `accepts` has found that the device supports it.
        unsafe {
            Ok(Support {
                formats: ask.get_physical_device_surface_formats(device, raw)?,
                present_modes: ask.get_physical_device_surface_present_modes(device, raw)?,
                capabilities: ask.get_physical_device_surface_capabilities(device, raw)?,
            })
        }
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: swapchains keep their surface alive, so none is left.
        unsafe { self.functions.destroy_surface(self.raw, None) }
    }
}
