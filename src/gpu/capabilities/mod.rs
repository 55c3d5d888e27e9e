//! What a device offers, and what we choose from it.
//!
//! Only `query` talks to Vulkan, so the choices can be tested for devices that are not here.

mod optional;

use std::collections::HashMap;
use std::ffi::CStr;

use anyhow::{Context, Result, bail, ensure};
use ash::vk::{self, Format, FormatFeatureFlags as F};
use serde::Serialize;

use super::instance::INSTALL_A_DRIVER;
use super::{Instance, vulkan_error};
use optional::Optional;
pub(super) use optional::UnifiedImageLayoutsFeatures;

/// One Vulkan device, as `afterglow devices` lists it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Its place in the loader's list.
    pub index: usize,
    /// The name that the driver gives it.
    pub name: String,
    /// `discrete`, `integrated`, `virtual`, `cpu` or `other`.
    pub kind: &'static str,
    /// The driver's name and version.
    pub driver: String,
    /// The Vulkan version that it supports.
    pub vulkan: String,
    /// What it lacks; empty if it can be used.
    pub missing: Vec<String>,
    /// Which of the extensions that only some synchronisation styles use it has.
    pub optional: Vec<String>,
}

/// In order of preference.
const KINDS: [(vk::PhysicalDeviceType, &str); 5] = [
    (vk::PhysicalDeviceType::DISCRETE_GPU, "discrete"),
    (vk::PhysicalDeviceType::INTEGRATED_GPU, "integrated"),
    (vk::PhysicalDeviceType::VIRTUAL_GPU, "virtual"),
    (vk::PhysicalDeviceType::CPU, "cpu"),
    (vk::PhysicalDeviceType::OTHER, "other"),
];

/// The formats whose support Vulkan leaves open. All others that we use are mandatory.
const OPTIONAL_FORMATS: [Format; 5] = [
    Format::D32_SFLOAT,
    Format::D16_UNORM,
    Format::D32_SFLOAT_S8_UINT,
    Format::D24_UNORM_S8_UINT,
    Format::R32G32B32A32_SFLOAT,
];

/// All that we use of Vulkan 1.3, so 1.2 with these serves too. That is what a device becomes
/// under RenderDoc, if it cannot capture and replay buffer addresses.
pub(super) const CORE_IN_1_3: [&CStr; 2] = [
    ash::khr::synchronization2::NAME,
    ash::ext::extended_dynamic_state::NAME,
];

#[derive(Clone, Default)]
pub(crate) struct Capabilities {
    pub handle: vk::PhysicalDevice,
    pub properties: vk::PhysicalDeviceProperties,
    pub features: vk::PhysicalDeviceFeatures,
    pub driver: String,
    pub queues: Vec<Queue>,
    pub formats: HashMap<Format, F>,
    pub extensions: Vec<String>,
    pub max_allocation: u64,
    /// Only a portability device, such as MoltenVK, can lack them.
    pub lacks_comparison_samplers: bool,
    pub optional: Optional,
}

#[derive(Clone, Copy)]
pub(crate) struct Queue {
    pub flags: vk::QueueFlags,
    pub timestamp_bits: u32,
    /// Also true when there is no window.
    pub presents: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Choices {
    pub queue_family: u32,
    pub timestamp_bits: u32,
    pub depth: Format,
    pub depth_stencil: Format,
    pub shadow: Format,
    /// Whether RGBA32F can be blended into and filtered.
    pub float32_blending: bool,
    pub anisotropy: Option<f32>,
    pub is_cpu: bool,
    /// Whether it is lavapipe, to which some shaders are tuned.
    pub is_llvmpipe: bool,
    /// The most pixels times lights that one draw may shade.
    pub light_evaluations_per_draw: u64,
    pub optional: Optional,
}

impl Capabilities {
    pub fn query(
        instance: &Instance,
        presents: &dyn Fn(vk::PhysicalDevice, u32) -> bool,
    ) -> Result<Vec<Self>> {
        let raw = &instance.raw;
        // SAFETY: plain queries of a live instance, about the devices that it lists.
        unsafe {
            let handles = raw.enumerate_physical_devices().unwrap_or_default();
            ensure!(
                !handles.is_empty(),
                "no Vulkan device was found; {INSTALL_A_DRIVER}"
            );
            let query = |handle| {
                let properties = raw.get_physical_device_properties(handle);
                let mut driver = vk::PhysicalDeviceDriverProperties::default();
                let mut memory = vk::PhysicalDeviceMaintenance3Properties::default();
                if properties.api_version >= vk::API_VERSION_1_2 {
                    let mut all = vk::PhysicalDeviceProperties2::default()
                        .push_next(&mut driver)
                        .push_next(&mut memory);
                    raw.get_physical_device_properties2(handle, &mut all);
                }
                let families = raw.get_physical_device_queue_family_properties(handle);
                let extensions = raw
                    .enumerate_device_extension_properties(handle)
                    .map_err(vulkan_error)?;
                let mut subset = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default()
                    .mutable_comparison_samplers(true);
                let has = |name: &CStr| {
                    extensions
                        .iter()
                        .any(|found| found.extension_name_as_c_str() == Ok(name))
                };
                if properties.api_version >= vk::API_VERSION_1_2
                    && has(ash::khr::portability_subset::NAME)
                {
                    let mut all = vk::PhysicalDeviceFeatures2::default().push_next(&mut subset);
                    raw.get_physical_device_features2(handle, &mut all);
                }
                let format = |format| {
                    (
                        format,
                        raw.get_physical_device_format_properties(handle, format)
                            .optimal_tiling_features,
                    )
                };
                Ok(Self {
                    handle,
                    properties,
                    features: raw.get_physical_device_features(handle),
                    driver: format!(
                        "{} {}",
                        text(driver.driver_name_as_c_str()),
                        text(driver.driver_info_as_c_str())
                    ),
                    queues: (0..)
                        .zip(families)
                        .map(|(index, family)| Queue {
                            flags: family.queue_flags,
                            timestamp_bits: family.timestamp_valid_bits,
                            presents: presents(handle, index),
                        })
                        .collect(),
                    formats: OPTIONAL_FORMATS.map(format).into(),
                    extensions: extensions
                        .iter()
                        .map(|found| text(found.extension_name_as_c_str()))
                        .collect(),
                    optional: Optional::query(instance, handle, properties.api_version, has),
                    max_allocation: memory.max_memory_allocation_size,
                    lacks_comparison_samplers: subset.mutable_comparison_samplers == vk::FALSE,
                })
            };
            handles.into_iter().map(query).collect()
        }
    }

    pub fn info(&self, index: usize) -> DeviceInfo {
        let version = self.properties.api_version;
        DeviceInfo {
            index,
            name: text(self.properties.device_name_as_c_str()),
            kind: KINDS[self.rank()].1,
            driver: self.driver.clone(),
            vulkan: format!(
                "{}.{}.{}",
                vk::api_version_major(version),
                vk::api_version_minor(version),
                vk::api_version_patch(version)
            ),
            missing: self.choices().err().unwrap_or_default(),
            optional: Vec::from_iter(
                self.optional
                    .extensions()
                    .map(|name| name.to_string_lossy().into()),
            ),
        }
    }

    pub fn has_extension(&self, name: &CStr) -> bool {
        self.extensions
            .iter()
            .any(|found| found.as_bytes() == name.to_bytes())
    }

    fn rank(&self) -> usize {
        KINDS
            .iter()
            .position(|(kind, _)| *kind == self.properties.device_type)
            .unwrap_or(KINDS.len() - 1)
    }

    /// The error lists all that the device lacks.
    pub fn choices(&self) -> Result<Choices, Vec<String>> {
        let limits = &self.properties.limits;
        let supports = |format, wanted| {
            self.formats
                .get(&format)
                .is_some_and(|found| found.contains(wanted))
        };
        let depth = |formats: &[Format]| {
            formats
                .iter()
                .copied()
                .find(|&format| supports(format, F::DEPTH_STENCIL_ATTACHMENT | F::SAMPLED_IMAGE))
        };
        let depth_stencil = depth(&[Format::D32_SFLOAT_S8_UINT, Format::D24_UNORM_S8_UINT]);
        let shadow = depth(&[Format::D32_SFLOAT, Format::D16_UNORM]);
        let work = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        let queue = (0..)
            .zip(&self.queues)
            .find(|(_, queue)| queue.flags.contains(work) && queue.presents);
        let needs = [
            (
                self.properties.api_version >= vk::API_VERSION_1_3
                    || self.properties.api_version >= vk::API_VERSION_1_2
                        && CORE_IN_1_3.iter().all(|name| self.has_extension(name)),
                "Vulkan 1.3",
            ),
            (
                queue.is_some(),
                "a queue for graphics and compute (and, with a window, presenting)",
            ),
            (
                depth_stencil.is_some() && shadow.is_some(),
                "a D32S8 or D24S8 format that can be sampled",
            ),
            (
                self.features.shader_storage_image_write_without_format == vk::TRUE,
                "shaderStorageImageWriteWithoutFormat",
            ),
            (
                self.features.shader_storage_image_extended_formats == vk::TRUE,
                "shaderStorageImageExtendedFormats",
            ),
            (
                self.features.full_draw_index_uint32 == vk::TRUE,
                "fullDrawIndexUint32",
            ),
            (!self.lacks_comparison_samplers, "mutableComparisonSamplers"),
            (
                limits.max_compute_work_group_invocations >= 256,
                "256 invocations in a workgroup",
            ),
            (
                limits.max_per_stage_descriptor_storage_images >= 8
                    && limits.max_per_stage_descriptor_storage_buffers >= 5,
                "8 storage images and 5 storage buffers in a stage",
            ),
        ];
        let missing: Vec<String> = needs
            .iter()
            .filter(|(met, _)| !met)
            .map(|(_, need)| need.to_string())
            .collect();
        let (Some((queue_family, queue)), Some(depth_stencil), Some(shadow), []) =
            (queue, depth_stencil, shadow, &missing[..])
        else {
            return Err(missing);
        };
        let is_cpu = self.properties.device_type == vk::PhysicalDeviceType::CPU;
        Ok(Choices {
            queue_family,
            timestamp_bits: queue.timestamp_bits,
            depth: depth(&[Format::D32_SFLOAT]).unwrap_or(depth_stencil),
            depth_stencil,
            shadow,
            float32_blending: supports(
                Format::R32G32B32A32_SFLOAT,
                F::COLOR_ATTACHMENT_BLEND | F::SAMPLED_IMAGE_FILTER_LINEAR,
            ),
            // A CPU pays for every tap, and lavapipe's anisotropic filter is many times slower.
            anisotropy: (self.features.sampler_anisotropy == vk::TRUE && !is_cpu)
                .then_some(limits.max_sampler_anisotropy.min(8.0)),
            is_cpu,
            is_llvmpipe: text(self.properties.device_name_as_c_str()).starts_with("llvmpipe"),
            // Windows resets a GPU that spends two seconds in one draw. At 60 operations each,
            // this many take a third of a second on an integrated one of 400 GFLOPS.
            light_evaluations_per_draw: if is_cpu { u64::MAX } else { 1 << 31 },
            optional: self.optional,
        })
    }
}

/// `wanted` is an index or part of a name. Without it, the best kind of usable device wins.
pub(super) fn choose(devices: &[Capabilities], wanted: Option<&str>) -> Result<(usize, Choices)> {
    let infos: Vec<DeviceInfo> = devices
        .iter()
        .enumerate()
        .map(|(index, device)| device.info(index))
        .collect();
    let matches = |info: &&DeviceInfo| match wanted.map(|text| (text, text.parse::<usize>())) {
        None => true,
        Some((_, Ok(index))) if index < infos.len() => info.index == index,
        // "4090" is part of a name, but a lone digit is in nearly every name.
        Some((text, Ok(_))) if text.len() < 3 => false,
        Some((text, _)) => info.name.to_lowercase().contains(&text.to_lowercase()),
    };
    let best = infos
        .iter()
        .filter(matches)
        .min_by_key(|info| (!info.missing.is_empty(), devices[info.index].rank()));
    let best = best.with_context(|| {
        let names: Vec<String> = infos
            .iter()
            .map(|info| format!("{}: {}", info.index, info.name))
            .collect();
        format!(
            "no device matches `{}`; there are: {}",
            wanted.unwrap_or_default(),
            names.join("; ")
        )
    })?;
    match devices[best.index].choices() {
        Ok(choices) => Ok((best.index, choices)),
        Err(missing) => bail!(
            "{} lacks {}; update its driver, or pick another of `afterglow devices` with --device",
            best.name,
            missing.join(", ")
        ),
    }
}

fn text<E>(name: Result<&CStr, E>) -> String {
    name.unwrap_or_default().to_string_lossy().into_owned()
}

#[cfg(test)]
mod tests;
