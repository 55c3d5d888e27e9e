//! The choices, for devices that are not here.

use vk::PhysicalDeviceType as Type;

use super::*;

fn device(name: &CStr, kind: Type) -> Capabilities {
    let limits = vk::PhysicalDeviceLimits::default()
        .max_compute_work_group_invocations(1024)
        .max_per_stage_descriptor_storage_images(8)
        .max_per_stage_descriptor_storage_buffers(8)
        .max_sampler_anisotropy(16.0);
    let properties = vk::PhysicalDeviceProperties::default()
        .api_version(vk::API_VERSION_1_3)
        .device_type(kind)
        .limits(limits);
    let flags = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
    Capabilities {
        properties: properties.device_name(name).unwrap(),
        features: vk::PhysicalDeviceFeatures::default()
            .shader_storage_image_write_without_format(true)
            .shader_storage_image_extended_formats(true)
            .full_draw_index_uint32(true)
            .sampler_anisotropy(true),
        queues: vec![
            Queue {
                flags: vk::QueueFlags::TRANSFER,
                timestamp_bits: 0,
                presents: true,
            },
            Queue {
                flags,
                timestamp_bits: 36,
                presents: true,
            },
        ],
        formats: OPTIONAL_FORMATS
            .map(|format| (format, F::from_raw(!0)))
            .into(),
        ..Capabilities::default()
    }
}

fn three() -> Vec<Capabilities> {
    vec![
        device(c"llvmpipe 15", Type::CPU),
        device(c"Iris", Type::INTEGRATED_GPU),
        device(c"GeForce 4090", Type::DISCRETE_GPU),
    ]
}

#[test]
fn prefers_discrete_then_integrated_and_passes_over_the_unusable() {
    let mut devices = three();
    assert_eq!(choose(&devices, None).unwrap().0, 2);
    devices[2].properties.api_version = vk::API_VERSION_1_1;
    assert_eq!(choose(&devices, None).unwrap().0, 1);
    let error = choose(&devices, Some("geforce")).unwrap_err().to_string();
    assert!(
        error.starts_with("GeForce 4090 lacks Vulkan 1.3;"),
        "{error}"
    );
}

#[test]
fn vulkan_1_2_serves_with_both_extensions() {
    let mut older = device(c"Older", Type::DISCRETE_GPU);
    older.properties.api_version = vk::API_VERSION_1_2;
    for name in CORE_IN_1_3 {
        assert_eq!(older.choices().unwrap_err(), ["Vulkan 1.3"]);
        older.extensions.push(name.to_string_lossy().into());
    }
    assert!(older.choices().is_ok());
}

#[test]
fn a_portability_device_needs_comparison_samplers() {
    let mut metal = device(c"Apple M1", Type::INTEGRATED_GPU);
    metal.lacks_comparison_samplers = true;
    assert_eq!(metal.choices().unwrap_err(), ["mutableComparisonSamplers"]);
}

#[test]
fn picks_by_index_or_name() {
    for (wanted, index) in [("0", 0), ("1", 1), ("IRIS", 1), ("4090", 2)] {
        assert_eq!(choose(&three(), Some(wanted)).unwrap().0, index);
    }
    assert!(
        choose(&three(), Some("5"))
            .unwrap_err()
            .to_string()
            .contains("1: Iris")
    );
}

#[test]
fn a_desktop_without_d24s8_gets_d32s8() {
    let mut radeon = device(c"Radeon", Type::DISCRETE_GPU);
    radeon.formats.remove(&Format::D24_UNORM_S8_UINT);
    let choices = radeon.choices().unwrap();
    assert_eq!(
        (choices.depth, choices.depth_stencil),
        (Format::D32_SFLOAT, Format::D32_SFLOAT_S8_UINT)
    );
    assert_eq!(
        (
            choices.queue_family,
            choices.timestamp_bits,
            choices.anisotropy
        ),
        (1, 36, Some(8.0))
    );
}

#[test]
fn a_small_device_falls_back() {
    let mut small = device(c"Mobile", Type::INTEGRATED_GPU);
    small
        .formats
        .retain(|format, _| matches!(*format, Format::D24_UNORM_S8_UINT | Format::D16_UNORM));
    small.features.sampler_anisotropy = vk::FALSE;
    let choices = small.choices().unwrap();
    assert_eq!(
        [choices.depth, choices.depth_stencil],
        [Format::D24_UNORM_S8_UINT; 2]
    );
    assert_eq!(
        (choices.shadow, choices.float32_blending, choices.anisotropy),
        (Format::D16_UNORM, false, None)
    );
}

#[test]
fn all_that_is_missing_is_named() {
    let mut poor = device(c"Old", Type::DISCRETE_GPU);
    poor.formats.clear();
    poor.queues[1].presents = false;
    poor.features = vk::PhysicalDeviceFeatures::default();
    poor.properties.limits.max_compute_work_group_invocations = 128;
    assert_eq!(poor.choices().unwrap_err().len(), 6);
}
