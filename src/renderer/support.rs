//! Fits a stage to a device: what is chosen for it, and what it cannot do.

use anyhow::{Result, ensure};

use super::{Output, RenderOptions, Show};
use crate::gpu::Device;
use crate::plan::Rendering;
use crate::scene::{Antialias, Lighting, Submission};
use crate::snapshot::Setup;
use crate::stage::Stage;

pub(crate) fn setup_for(device: &Device, stage: &Stage, options: &RenderOptions) -> Setup {
    let (mut setup, render) = (Setup::new(stage, options.size), &stage.scene.render);
    setup.samples = match options.show {
        Some(Show::Edges) if render.samples == 1 => 4,
        None | Some(Show::Edges | Show::Bright | Show::Bloom) => render.samples,
        Some(_) => 1,
    };
    setup.is_jittered = (options.output, options.show) == (Output::Picture, None)
        && stage.scene.post.active().antialias == Antialias::Taa;
    // A hurried stage is drawn too few times to be worth the memory.
    let pays = device.choices.is_cpu && !stage.was_hurried;
    if pays && render.submission == Submission::Auto && setup.samples == 1 {
        setup.cull_triangles(stage, device.limits.sub_pixel_precision_bits);
    }
    setup
}

/// The error names the setting that would work.
pub(super) fn check(device: &Device, stage: &Stage, setup: &Setup) -> Result<()> {
    let (render, has, name) = (
        &stage.scene.render,
        device.choices.optional,
        &device.info.name,
    );
    ensure!(
        has.multi_draw_indirect || render.submission != Submission::Indirect,
        "{name} lacks multiDrawIndirect or drawIndirectFirstInstance; set render.submission=instanced"
    );
    let counts = sample_counts(device);
    ensure!(
        counts.contains(&setup.samples),
        "{name} cannot draw with {} samples; render.samples can be {}",
        setup.samples,
        Vec::from_iter(counts.iter().map(u32::to_string)).join(" or ")
    );
    ensure!(
        setup.samples == 1
            || render.lighting != Lighting::Compute
            || has.multisampled_storage
                && device.limits.storage_image_sample_counts.as_raw() & setup.samples != 0,
        "{name} lacks shaderStorageImageMultisample for {} samples; set render.lighting=tiled, or render.samples=1",
        setup.samples
    );
    if render.rendering == Rendering::Dynamic {
        ensure!(
            has.dynamic_rendering,
            "{name} lacks VK_KHR_dynamic_rendering; set render.rendering=render-pass"
        );
        let layer = if device.instance.validates() {
            ", or the validation layer is older than it"
        } else {
            ""
        };
        ensure!(
            has.local_read || !render.subpasses,
            "{name} lacks VK_KHR_dynamic_rendering_local_read{layer}; set render.subpasses=false, or render.rendering=render-pass"
        );
    }
    Ok(())
}

/// Those with which every image of the G-buffer can be drawn and read.
fn sample_counts(device: &Device) -> Vec<u32> {
    let limits = &device.limits;
    let counts = limits.framebuffer_color_sample_counts
        & limits.framebuffer_depth_sample_counts
        & limits.framebuffer_stencil_sample_counts
        & limits.sampled_image_color_sample_counts
        & device.choices.optional.integer_samples
        & limits.sampled_image_depth_sample_counts;
    let has =
        |count: &u32| device.choices.optional.sample_rate_shading && counts.as_raw() & count != 0;
    Vec::from_iter([1].into_iter().chain([2, 4, 8].into_iter().filter(has)))
}
