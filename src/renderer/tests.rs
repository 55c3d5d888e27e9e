//! Runs, on this device, the paths that other devices would choose.

use std::sync::Arc;

use ash::vk::Format;

use crate::gpu::Choices;
use crate::{Gpu, GpuOptions, RenderOptions, Renderer, Scene, Stage};

pub(super) fn with_gpu<T>(change: impl FnOnce(&mut Choices), work: impl FnOnce(&Gpu) -> T) -> T {
    let mut gpu = Gpu::new(&GpuOptions {
        device: None,
        validate: true,
    })
    .unwrap();
    change(&mut Arc::get_mut(&mut gpu.device).unwrap().choices);
    let (log, result) = (gpu.validation_log(), work(&gpu));
    drop(gpu);
    assert_eq!(log.take(), [""; 0]);
    result
}

pub(super) fn options() -> RenderOptions {
    RenderOptions {
        size: [203, 115],
        ..RenderOptions::default()
    }
}

fn picture(stage: &Stage, change: fn(&mut Choices)) -> Vec<u8> {
    let picture = with_gpu(change, |gpu| {
        Renderer::new(gpu, stage, &options())
            .unwrap()
            .render(0.0)
            .unwrap()
    });
    picture.bytes().unwrap().to_vec()
}

pub(super) fn stage(name: &str, settings: &[&str]) -> Stage {
    let mut scene = Scene::open(name).unwrap();
    settings
        .iter()
        .for_each(|setting| scene.set(setting).unwrap());
    Stage::load(&scene).unwrap()
}

fn share_within(a: &[u8], b: &[u8], levels: u8) -> f32 {
    a.iter()
        .zip(b)
        .filter(|(a, b)| a.abs_diff(**b) <= levels)
        .count() as f32
        / a.len() as f32
}

#[test]
fn a_gpu_and_a_cpu_tone_map_alike() {
    // At this height, these widths give bloom texels of 2, 4 and 8 pixels.
    for width in [12, 25, 50] {
        let stage = stage(
            "volumes",
            &[
                "post.antialias=none",
                "post.bloom.strength=2",
                "post.bloom.threshold=0.2",
                &format!("post.bloom.width={width}"),
            ],
        );
        let cpu = picture(&stage, |choices| choices.is_cpu = true);
        let gpu = picture(&stage, |choices| choices.is_cpu = false);
        assert_eq!(share_within(&cpu, &gpu, 1), 1.0, "width {width}");
    }
}

#[test]
fn the_fallback_formats_give_the_same_picture() {
    let stage = stage(
        "gallery",
        &["render.lighting=stencil", "render.shadow_size=256"],
    );
    let fallback = picture(&stage, |choices| {
        choices.depth = Format::D24_UNORM_S8_UINT;
        choices.depth_stencil = Format::D24_UNORM_S8_UINT;
        choices.shadow = Format::D16_UNORM;
        choices.float32_blending = false;
    });
    let share = share_within(&picture(&stage, |_| {}), &fallback, 4);
    assert!(share > 0.99, "{share}");
}

#[test]
fn a_gpu_and_a_cpu_find_the_same_lights_in_every_mode() {
    for mode in crate::scene::Lighting::ALL {
        let lighting = format!("render.lighting={}", mode.name());
        let stage = stage(
            "party",
            &[&lighting, "swarm.0.count=100", "object.0.grid.count=4"],
        );
        let cpu = picture(&stage, |choices| choices.is_cpu = true);
        let gpu = picture(&stage, |choices| choices.is_cpu = false);
        assert_eq!(share_within(&cpu, &gpu, 1), 1.0, "{lighting}");
    }
}

#[test]
fn a_gpu_and_a_cpu_multisample_alike() {
    for lighting in ["render.lighting=tiled", "render.lighting=stencil"] {
        let stage = stage(
            "volumes",
            &[lighting, "render.samples=4", "post.antialias=none"],
        );
        let cpu = picture(&stage, |choices| choices.is_cpu = true);
        let gpu = picture(&stage, |choices| choices.is_cpu = false);
        let share = share_within(&cpu, &gpu, 2);
        assert!(share > 0.99, "{lighting}: {share}");
    }
}

#[test]
fn a_draw_that_would_time_out_is_split_and_keeps_its_light() {
    for lighting in ["render.lighting=fullscreen", "render.lighting=forward"] {
        let stage = stage(
            "party",
            &[
                lighting,
                "post.antialias=none",
                "swarm.0.count=100",
                "object.0.grid.count=4",
            ],
        );
        let whole = picture(&stage, |_| {});
        // 10 draws add up in half floats, and 50 in full ones.
        let splits: [fn(&mut Choices); 2] = [
            |choices| choices.light_evaluations_per_draw = 203 * 115 * 10,
            |choices| choices.light_evaluations_per_draw = 203 * 115 * 2,
        ];
        for (split, is_wide) in splits.into_iter().zip([false, true]) {
            let plan = with_gpu(split, |gpu| {
                super::plan_of(&gpu.device, &stage, &options(), &super::Destination::Host).unwrap()
            });
            let hdr = plan
                .resources
                .iter()
                .find(|image| image.name == "hdr")
                .unwrap();
            assert_eq!(hdr.format() == Format::R32G32B32A32_SFLOAT, is_wide);
            assert_eq!(
                share_within(&whole, &picture(&stage, split), 2),
                1.0,
                "{lighting}"
            );
        }
    }
}

#[test]
fn a_style_that_the_device_lacks_names_the_feature_and_a_way_out() {
    let dynamic = stage("volumes", &["render.rendering=dynamic"]);
    let error = |change: fn(&mut Choices)| {
        with_gpu(change, |gpu| {
            Renderer::new(gpu, &dynamic, &options())
                .err()
                .unwrap()
                .to_string()
        })
    };
    let no_local_read = error(|choices| choices.optional.local_read = false);
    assert!(
        no_local_read.contains("lacks VK_KHR_dynamic_rendering_local_read"),
        "{no_local_read}"
    );
    assert!(
        no_local_read.contains("set render.subpasses=false"),
        "{no_local_read}"
    );
    let neither = error(|choices| choices.optional.dynamic_rendering = false);
    assert!(
        neither.ends_with("lacks VK_KHR_dynamic_rendering; set render.rendering=render-pass"),
        "{neither}"
    );
}
