//! The features that only some settings need.

use std::ffi::{CStr, c_void};

use ash::{khr, vk};

use super::Instance;

/// Newer than ash's headers, so its name and its feature structure are spelt out here.
const UNIFIED_IMAGE_LAYOUTS: &CStr = c"VK_KHR_unified_image_layouts";

#[repr(C)]
pub(crate) struct UnifiedImageLayoutsFeatures {
    s_type: vk::StructureType,
    p_next: *mut c_void,
    unified_image_layouts: vk::Bool32,
    unified_image_layouts_video: vk::Bool32,
}

impl UnifiedImageLayoutsFeatures {
    pub fn new(enabled: bool) -> Self {
        Self {
            s_type: vk::StructureType::from_raw(1_000_527_000),
            p_next: std::ptr::null_mut(),
            unified_image_layouts: enabled.into(),
            unified_image_layouts_video: vk::FALSE,
        }
    }
}

// SAFETY: it has the layout of VkPhysicalDeviceUnifiedImageLayoutsFeaturesKHR, which extends this.
unsafe impl vk::ExtendsPhysicalDeviceFeatures2 for UnifiedImageLayoutsFeatures {}
// SAFETY: that structure extends this one too.
unsafe impl vk::ExtendsDeviceCreateInfo for UnifiedImageLayoutsFeatures {}

/// Each is enabled where the device has it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Optional {
    pub dynamic_rendering: bool,
    pub local_read: bool,
    /// The driver's promise that `GENERAL` is as fast as any other layout.
    pub unified_layouts: bool,
    /// `multiDrawIndirect` and `drawIndirectFirstInstance`.
    pub multi_draw_indirect: bool,
    pub sample_rate_shading: bool,
    pub multisampled_storage: bool,
    /// Of an integer attachment, which the limits for colour attachments do not cover.
    pub integer_samples: vk::SampleCountFlags,
}

impl Optional {
    /// # Safety
    /// `device` must be one of `instance`, with this `version` and the extensions that `has` knows.
    pub(super) unsafe fn query(
        instance: &Instance,
        device: vk::PhysicalDevice,
        version: u32,
        has: impl Fn(&CStr) -> bool,
    ) -> Self {
        // A validation layer takes an extension that is newer than itself for an error.
        let known = |minor, patch| {
            (instance.layer_version)
                .is_none_or(|layer| layer >= vk::make_api_version(0, 1, minor, patch))
        };
        let mut dynamic = vk::PhysicalDeviceDynamicRenderingFeatures::default();
        let mut local_read = vk::PhysicalDeviceDynamicRenderingLocalReadFeaturesKHR::default();
        let mut unified = UnifiedImageLayoutsFeatures::new(false);
        let mut all = vk::PhysicalDeviceFeatures2::default();
        if version >= vk::API_VERSION_1_3 || has(khr::dynamic_rendering::NAME) {
            all = all.push_next(&mut dynamic);
        }
        if has(khr::dynamic_rendering_local_read::NAME) && known(3, 276) {
            all = all.push_next(&mut local_read);
        }
        if has(UNIFIED_IMAGE_LAYOUTS) && known(4, 317) {
            all = all.push_next(&mut unified);
        }
        if version >= vk::API_VERSION_1_2 {
            // SAFETY: the device knows each structure in the chain, by its version or an extension.
            unsafe { instance.raw.get_physical_device_features2(device, &mut all) };
        }
        // In an instance with local read, each pass blends into some attachments and not others.
        let independent_blend = all.features.independent_blend == vk::TRUE;
        let multi_draw_indirect = all.features.multi_draw_indirect == vk::TRUE
            && all.features.draw_indirect_first_instance == vk::TRUE;
        // SAFETY: the device is one of this instance.
        let integer_image = unsafe {
            instance.raw.get_physical_device_image_format_properties(
                device,
                vk::Format::R32_UINT,
                vk::ImageType::TYPE_2D,
                vk::ImageTiling::OPTIMAL,
                vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::SAMPLED,
                vk::ImageCreateFlags::empty(),
            )
        };
        Self {
            integer_samples: integer_image.unwrap_or_default().sample_counts,
            multi_draw_indirect,
            sample_rate_shading: all.features.sample_rate_shading == vk::TRUE,
            multisampled_storage: all.features.shader_storage_image_multisample == vk::TRUE,
            dynamic_rendering: dynamic.dynamic_rendering == vk::TRUE,
            local_read: local_read.dynamic_rendering_local_read == vk::TRUE && independent_blend,
            unified_layouts: unified.unified_image_layouts == vk::TRUE,
        }
    }

    /// The extensions that it stands for. The first is part of Vulkan 1.3.
    pub fn extensions(self) -> impl Iterator<Item = &'static CStr> {
        let all = [
            (self.dynamic_rendering, khr::dynamic_rendering::NAME),
            (self.local_read, khr::dynamic_rendering_local_read::NAME),
            (self.unified_layouts, UNIFIED_IMAGE_LAYOUTS),
        ];
        all.into_iter()
            .filter_map(|(has, name)| has.then_some(name))
    }
}
