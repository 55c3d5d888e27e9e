//! The logical device, its one queue and its allocator.

use std::ffi::{CStr, CString};
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use ash::{ext, khr, vk};
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};

use super::capabilities::{self, Capabilities, UnifiedImageLayoutsFeatures};
use super::{Choices, DeviceInfo, Instance, ValidationLog, vulkan_error};
use crate::ErrorKind;

/// Which device to open, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GpuOptions {
    /// An index or part of a name. `None`: discrete, then integrated, then CPU.
    pub device: Option<String>,
    /// Runs under the Khronos validation layer, with synchronisation checks.
    pub validate: bool,
}

/// An open Vulkan device. Clones share it.
#[derive(Clone)]
pub struct Gpu {
    pub(crate) device: Arc<Device>,
}

impl Gpu {
    /// Opens a device. It needs no window or display.
    pub fn new(options: &GpuOptions) -> Result<Self> {
        ErrorKind::NoDevice.around(|| {
            let instance = Arc::new(Instance::new(options.validate, &[])?);
            Self::open(instance, options, &[], &|_, _| true)
        })
    }

    /// `presents` says whether a queue family of a device can present to the window.
    pub(crate) fn open(
        instance: Arc<Instance>,
        options: &GpuOptions,
        extensions: &[&CStr],
        presents: &dyn Fn(vk::PhysicalDevice, u32) -> bool,
    ) -> Result<Self> {
        let mut devices = Capabilities::query(&instance, presents)?;
        let (index, choices) = capabilities::choose(&devices, options.device.as_deref())?;
        let device = Device::new(
            instance,
            devices.swap_remove(index),
            index,
            choices,
            extensions,
        )?;
        Ok(Self {
            device: Arc::new(device),
        })
    }

    /// Every device of this machine, usable or not.
    pub fn list() -> Result<Vec<DeviceInfo>> {
        let devices = ErrorKind::NoDevice
            .around(|| Capabilities::query(&Instance::new(false, &[])?, &|_, _| true))?;
        Ok(devices
            .iter()
            .enumerate()
            .map(|(index, device)| device.info(index))
            .collect())
    }

    /// The device that was opened.
    pub fn info(&self) -> &DeviceInfo {
        &self.device.info
    }

    /// Stays empty unless [`GpuOptions::validate`] was set.
    pub fn validation_log(&self) -> ValidationLog {
        self.device.instance.log.clone()
    }
}

pub(crate) struct Device {
    raw: ash::Device,
    pub info: DeviceInfo,
    pub physical: vk::PhysicalDevice,
    pub limits: vk::PhysicalDeviceLimits,
    pub max_allocation: u64,
    pub choices: Choices,
    pub debug: Option<ext::debug_utils::Device>,
    pub local_read: Option<khr::dynamic_rendering_local_read::Device>,
    /// Whether RenderDoc is listening.
    pub is_captured: bool,
    allocator: ManuallyDrop<Mutex<Allocator>>,
    queue: Mutex<vk::Queue>,
    pub instance: Arc<Instance>,
}

impl Device {
    fn new(
        instance: Arc<Instance>,
        found: Capabilities,
        index: usize,
        choices: Choices,
        extensions: &[&CStr],
    ) -> Result<Self> {
        let mut extensions: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
        // A device that offers this extension requires it.
        let is_subset = found.has_extension(khr::portability_subset::NAME);
        if is_subset {
            extensions.push(khr::portability_subset::NAME.as_ptr());
        }
        let before_1_3 = found.properties.api_version < vk::API_VERSION_1_3;
        if before_1_3 {
            extensions.extend(capabilities::CORE_IN_1_3.map(CStr::as_ptr));
        }
        let optional = choices.optional;
        let not_core = optional
            .extensions()
            .filter(|&name| before_1_3 || name != khr::dynamic_rendering::NAME);
        extensions.extend(not_core.map(CStr::as_ptr));
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(choices.queue_family)
            .queue_priorities(&[1.0])];
        let features = vk::PhysicalDeviceFeatures::default()
            .shader_storage_image_write_without_format(true)
            .shader_storage_image_extended_formats(true)
            .full_draw_index_uint32(true)
            // Only the stand-ins of `check --confirm` write from these stages.
            .fragment_stores_and_atomics(found.features.fragment_stores_and_atomics == vk::TRUE)
            .vertex_pipeline_stores_and_atomics(
                found.features.vertex_pipeline_stores_and_atomics == vk::TRUE,
            )
            .multi_draw_indirect(optional.multi_draw_indirect)
            .draw_indirect_first_instance(optional.multi_draw_indirect)
            .sample_rate_shading(optional.sample_rate_shading)
            .shader_storage_image_multisample(optional.multisampled_storage)
            .independent_blend(optional.local_read)
            .sampler_anisotropy(choices.anisotropy.is_some());
        let mut sync2 =
            vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true);
        let mut dynamic_state = vk::PhysicalDeviceExtendedDynamicStateFeaturesEXT::default()
            .extended_dynamic_state(true);
        let mut subset = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default()
            .mutable_comparison_samplers(true);
        let mut dynamic_rendering =
            vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true);
        let mut local_read = vk::PhysicalDeviceDynamicRenderingLocalReadFeaturesKHR::default()
            .dynamic_rendering_local_read(true);
        let mut unified_layouts = UnifiedImageLayoutsFeatures::new(true);
        let mut info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .enabled_features(&features)
            .push_next(&mut sync2);
        if before_1_3 {
            info = info.push_next(&mut dynamic_state);
        }
        if is_subset {
            info = info.push_next(&mut subset);
        }
        if optional.dynamic_rendering {
            info = info.push_next(&mut dynamic_rendering);
        }
        if optional.local_read {
            info = info.push_next(&mut local_read);
        }
        if optional.unified_layouts {
            info = info.push_next(&mut unified_layouts);
        }
        // SAFETY: `choices` found the queue and the features on this device.
        let raw = unsafe { instance.raw.create_device(found.handle, &info, None) }
            .map_err(vulkan_error)?;
        let raw = if before_1_3 {
            with_extension_commands(&instance, &raw)
        } else {
            raw
        };
        // SAFETY: the device was just made with this queue.
        let queue = unsafe { raw.get_device_queue(choices.queue_family, 0) };
        const BLOCK_BYTES: u64 = 32 << 20;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: found.handle,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(BLOCK_BYTES, BLOCK_BYTES),
        })?;
        let device = Self {
            debug: instance
                .has_debug_utils
                .then(|| ext::debug_utils::Device::new(&instance.raw, &raw)),
            local_read: (optional.local_read)
                .then(|| khr::dynamic_rendering_local_read::Device::new(&instance.raw, &raw)),
            is_captured: std::env::var_os("ENABLE_VULKAN_RENDERDOC_CAPTURE").is_some(),
            raw,
            info: found.info(index),
            physical: found.handle,
            limits: found.properties.limits,
            max_allocation: found.max_allocation,
            choices,
            allocator: ManuallyDrop::new(Mutex::new(allocator)),
            queue: Mutex::new(queue),
            instance,
        };
        device.name(queue, "queue");
        Ok(device)
    }

    /// Vulkan leaves it to us to keep two threads from using the queue at once.
    pub fn queue(&self) -> MutexGuard<'_, vk::Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// The name that debuggers and validation messages show.
    pub fn name(&self, handle: impl vk::Handle, name: &str) {
        if let Some(debug) = &self.debug {
            let name = c_string(name);
            let info = vk::DebugUtilsObjectNameInfoEXT::default()
                .object_handle(handle)
                .object_name(&name);
            // SAFETY: callers name an object of this device that they have just made.
            // A name is a courtesy, so failing to set it is no error.
            let _ = unsafe { debug.set_debug_utils_object_name(&info) };
        }
    }
}

/// Fills the table of Vulkan 1.3's commands with the extensions' commands that they once were.
fn with_extension_commands(instance: &Instance, device: &ash::Device) -> ash::Device {
    let promoted = ash::DeviceFnV1_3::load(|name| {
        let found = ["KHR", "EXT"].into_iter().find_map(|suffix| {
            let name = c_string(&format!("{}{suffix}", name.to_string_lossy()));
            // SAFETY: a query of a live device. A promoted command keeps its signature.
            unsafe {
                instance
                    .raw
                    .get_device_proc_addr(device.handle(), name.as_ptr())
            }
        });
        found.map_or(std::ptr::null(), |command| command as *const _)
    });
    ash::Device::from_parts_1_3(
        device.handle(),
        device.fp_v1_0().clone(),
        device.fp_v1_1().clone(),
        device.fp_v1_2().clone(),
        promoted,
    )
}

pub(super) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

impl Deref for Device {
    type Target = ash::Device;

    fn deref(&self) -> &ash::Device {
        &self.raw
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: every object keeps its device alive, and `Commands` waits for its
        // work, so nothing is left. The allocator is not used again.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            self.raw.destroy_device(None);
        }
    }
}
