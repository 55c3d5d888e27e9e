//! Runs, on this device, the paths that other devices would choose.

use std::sync::Arc;

use ash::vk::Format;

use crate::gpu::Choices;
use crate::{Gpu, GpuOptions, RenderOptions, Renderer, Scene, Stage};

fn picture(stage: &Stage, change: fn(&mut Choices)) -> Vec<u8> {
    let mut gpu = Gpu::new(&GpuOptions {
        device: None,
        validate: true,
    })
    .unwrap();
    change(&mut Arc::get_mut(&mut gpu.device).unwrap().choices);
    let log = gpu.validation_log();
    let options = RenderOptions {
        size: [203, 115],
        ..RenderOptions::default()
    };
    let picture = Renderer::new(&gpu, stage, &options)
        .unwrap()
        .render(0.0)
        .unwrap();
    drop(gpu);
    assert_eq!(log.take(), [""; 0]);
    picture.bytes().unwrap().to_vec()
}

fn stage(name: &str, settings: &[&str]) -> Stage {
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
        choices.wide_blending = false;
    });
    let share = share_within(&picture(&stage, |_| {}), &fallback, 4);
    assert!(share > 0.99, "{share}");
}
