//! The Vulkan loader and instance.

use std::env;
use std::ffi::{CStr, c_char};
use std::path::PathBuf;

use anyhow::{Context, Error, Result, anyhow, ensure};
use ash::{ext, khr, vk};

use super::ValidationLog;
use crate::ErrorKind;

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";
pub(super) const INSTALL_A_DRIVER: &str = if cfg!(windows) {
    "install the latest driver from your GPU's maker"
} else if cfg!(target_os = "macos") {
    "install the Vulkan SDK, or with Homebrew: brew install vulkan-loader molten-vk"
} else {
    "install your GPU's Vulkan driver, or the CPU driver lavapipe \
     (Debian and Ubuntu: apt install libvulkan1 mesa-vulkan-drivers)"
};
const INSTALL_THE_LAYER: &str = if cfg!(target_os = "linux") {
    "install the Vulkan SDK (Debian and Ubuntu: apt install vulkan-validationlayers)"
} else {
    "install the Vulkan SDK"
};

/// Newer layers ignore what shaders read and write, and stop repeating a kind of message
/// after ten, unless they are told otherwise.
static LAYER_SWITCHES: [(&CStr, vk::Bool32); 2] = [
    (c"syncval_shader_accesses_heuristic", vk::TRUE),
    (c"enable_message_limit", vk::FALSE),
];

pub(crate) struct Instance {
    pub raw: ash::Instance,
    pub entry: ash::Entry,
    pub has_debug_utils: bool,
    /// The Vulkan version that the validation layer was built for, if it is on.
    pub layer_version: Option<u32>,
    pub log: ValidationLog,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
}

impl Instance {
    /// `surface_extensions` are what a window needs, if there is one.
    pub fn new(validate: bool, surface_extensions: &[&CStr]) -> Result<Self> {
        let entry = find_loader()
            .with_context(|| format!("the Vulkan loader is missing; {INSTALL_A_DRIVER}"))?;
        // SAFETY: these take no handles, and `entry` keeps the loader in memory.
        let (layers, available) = unsafe {
            (
                entry.enumerate_instance_layer_properties()?,
                entry.enumerate_instance_extension_properties(None)?,
            )
        };
        let layer = layers
            .iter()
            .find(|layer| layer.layer_name_as_c_str() == Ok(VALIDATION_LAYER));
        let layer_version = layer.filter(|_| validate).map(|layer| layer.spec_version);
        ensure!(
            !validate || layer.is_some(),
            "validation needs the Khronos validation layer; {INSTALL_THE_LAYER}"
        );
        let has = |name: &CStr| {
            available
                .iter()
                .any(|found| found.extension_name_as_c_str() == Ok(name))
        };
        let has_debug_utils = validate || has(ext::debug_utils::NAME);
        // MoltenVK is hidden from programs that do not ask for it.
        let portability = has(khr::portability_enumeration::NAME);
        let has_settings = validate && layer_takes_settings(&entry);
        let extensions: Vec<*const c_char> = [
            (has_debug_utils, ext::debug_utils::NAME),
            (portability, khr::portability_enumeration::NAME),
            (validate, ext::validation_features::NAME),
            (has_settings, ext::layer_settings::NAME),
        ]
        .into_iter()
        .filter_map(|(wanted, name)| wanted.then_some(name))
        .chain(surface_extensions.iter().copied())
        .map(CStr::as_ptr)
        .collect();

        let log = ValidationLog::default();
        let application = vk::ApplicationInfo::default()
            .application_name(c"afterglow")
            .api_version(vk::API_VERSION_1_3);
        let layer_names = [VALIDATION_LAYER.as_ptr()];
        let checks = [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
        let mut features =
            vk::ValidationFeaturesEXT::default().enabled_validation_features(&checks);
        let switches = LAYER_SWITCHES.each_ref().map(layer_setting);
        let mut settings = vk::LayerSettingsCreateInfoEXT::default().settings(&switches);
        let mut messenger_info = log.messenger_info();
        let mut info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_extension_names(&extensions);
        if portability {
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }
        if validate {
            // Chained here, the messenger also hears what is said while the instance is destroyed.
            info = info
                .enabled_layer_names(&layer_names)
                .push_next(&mut features)
                .push_next(&mut messenger_info);
        }
        if has_settings {
            info = info.push_next(&mut settings);
        }
        // SAFETY: all that `info` points to lives through the call, and `log` as long as the instance.
        let raw = unsafe { entry.create_instance(&info, None) }.map_err(|error| {
            anyhow!("no working Vulkan driver was found ({error:?}); {INSTALL_A_DRIVER}")
        })?;

        let mut instance = Self {
            raw,
            entry,
            has_debug_utils,
            layer_version,
            log,
            messenger: None,
        };
        if validate {
            let info = instance.log.messenger_info();
            // SAFETY: the extension is enabled, and `log` outlives the messenger.
            instance.messenger = Some(unsafe {
                instance
                    .debug_utils()
                    .create_debug_utils_messenger(&info, None)
            }?);
        }
        Ok(instance)
    }

    pub fn validates(&self) -> bool {
        self.messenger.is_some()
    }

    fn debug_utils(&self) -> ext::debug_utils::Instance {
        ext::debug_utils::Instance::new(&self.entry, &self.raw)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: devices and surfaces keep the instance alive, so none is left.
        unsafe {
            if let Some(messenger) = self.messenger {
                self.debug_utils()
                    .destroy_debug_utils_messenger(messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

fn find_loader() -> Option<ash::Entry> {
    // macOS searches neither the SDK's folders nor Homebrew's by itself.
    let sdk = env::var_os("VULKAN_SDK").map(PathBuf::from);
    let prefixes = sdk
        .into_iter()
        .chain(["/usr/local", "/opt/homebrew"].map(PathBuf::from));
    let mut elsewhere = prefixes
        .filter(|prefix| cfg!(target_os = "macos") && prefix.is_absolute())
        .map(|prefix| prefix.join("lib/libvulkan.1.dylib"));
    // SAFETY: loading runs the library's initialisers, so it must be the Vulkan loader. Only
    // the system and the user put a file of that name in these places.
    unsafe {
        let usual = ash::Entry::load().ok();
        usual.or_else(|| elsewhere.find_map(|path| ash::Entry::load_from(path).ok()))
    }
}

fn layer_takes_settings(entry: &ash::Entry) -> bool {
    // SAFETY: this takes no handles, and `entry` keeps the loader in memory.
    let offered = unsafe { entry.enumerate_instance_extension_properties(Some(VALIDATION_LAYER)) };
    let mut offered = offered.iter().flatten();
    offered.any(|found| found.extension_name_as_c_str() == Ok(ext::layer_settings::NAME))
}

fn layer_setting<'a>((name, value): &'a (&CStr, vk::Bool32)) -> vk::LayerSettingEXT<'a> {
    // Not by `values`, which counts bytes where Vulkan counts values.
    vk::LayerSettingEXT {
        value_count: 1,
        p_values: std::ptr::from_ref(value).cast(),
        ..vk::LayerSettingEXT::default()
            .layer_name(VALIDATION_LAYER)
            .setting_name(name)
            .ty(vk::LayerSettingTypeEXT::BOOL32)
    }
}

/// A Vulkan error in words that say what to do.
pub(crate) fn vulkan_error(error: vk::Result) -> Error {
    ErrorKind::Device.mark(match error {
        vk::Result::ERROR_DEVICE_LOST => anyhow!(
            "the Vulkan device was lost: the driver crashed, or gave up on a frame that took too \
             long; try a smaller size, fewer lights or another --device"
        ),
        vk::Result::ERROR_OUT_OF_DEVICE_MEMORY | vk::Result::ERROR_OUT_OF_HOST_MEMORY => {
            anyhow!(
                "the device is out of memory; try a smaller size, or smaller models and textures"
            )
        }
        _ => anyhow!("Vulkan failed with {error:?}"),
    })
}
