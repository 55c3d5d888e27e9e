//! Bloom: the bright part of the picture, blurred by separable compute passes.
//!
//! The gaussian method is one level at full size with many passes. The pyramid blurs
//! each of its small levels once, and then averages them on the way back up.

use ash::vk::Format;

use super::hdr_source;
use crate::frame::shaders::{self, limit, option, slot};
use crate::frame::{Frame, ImageId};
use crate::gpu::Options;
use crate::plan::{Life, Use};
use crate::scene::Bloom;
use crate::snapshot::{BLUR_WEIGHTS, Glow, Kernel};

const _: () = assert!(BLUR_WEIGHTS == limit::BLUR_WEIGHTS as usize);

#[derive(Clone, Copy)]
pub(crate) struct Blurred {
    pub image: ImageId,
    pub uv_per_pixel: [f32; 2],
    /// A texel's side in pixels.
    pub block: u32,
}

pub(crate) fn add(frame: &mut Frame<'_>, hdr: ImageId, bloom: &Bloom) -> Blurred {
    let glow = Glow::new(bloom, frame.setup.size);
    let mut image = extract(frame, hdr, bloom, glow.block);

    // Each level has its result, and a spare image for the passes to alternate with.
    let mut levels = Vec::new();
    for (level, (size, kernel)) in glow.levels.iter().enumerate() {
        let mut new = |name| {
            frame.sized_image(
                &format!("{name} {level}"),
                Format::R16G16B16A16_SFLOAT,
                *size,
                Life::Frame,
            )
        };
        let mut pair = [if level == 0 { image } else { new("bloom") }; 2];
        if glow.passes > 0 {
            pair[1] = new("bloom spare");
        }
        for pass in 0..glow.passes {
            let number = if glow.levels.len() > 1 {
                level as u32
            } else {
                pass / 2
            };
            let vertical = pass % 2 == 1;
            let name = format!("blur {} {number}", if vertical { "y" } else { "x" });
            blur(
                frame,
                &name,
                [image, pair[1]],
                kernel,
                vertical,
                level > 0 && pass == 0,
            );
            pair.swap(0, 1);
            image = pair[0];
        }
        levels.push(pair);
    }

    for (wider_count, (level, &[own, merged])) in (1..).zip(levels.iter().enumerate().rev().skip(1))
    {
        let size = frame.size_of(own);
        let mut pass = frame.compute(&format!("bloom merge {level}"));
        pass.fetch(slot::SOURCE, own);
        pass.sample(slot::BLOOM, image);
        pass.storage_image(slot::TARGET, merged, Use::StorageWrite);
        let wider_share = wider_count as f32 / (wider_count + 1) as f32;
        pass.dispatch(
            shaders::BLOOM_MERGE_COMP,
            Options::default(),
            wider_share,
            size,
        );
        image = merged;
    }
    Blurred {
        image,
        uv_per_pixel: glow.uv_per_pixel(),
        block: glow.block,
    }
}

/// Each texel of the result is the mean of `block` by `block` pixels.
pub(crate) fn extract(frame: &mut Frame<'_>, hdr: ImageId, bloom: &Bloom, block: u32) -> ImageId {
    let size = frame.setup.size.map(|side| side.div_ceil(block));
    let bright = frame.sized_image("bloom 0", Format::R16G16B16A16_SFLOAT, size, Life::Frame);
    let mut pass = frame.compute("bloom extract");
    let shader = hdr_source::read(
        &mut pass,
        hdr,
        [
            shaders::BLOOM_EXTRACT_COMP,
            shaders::BLOOM_EXTRACT_COMP_HALF_STORAGE,
        ],
    );
    pass.storage_image(slot::TARGET, bright, Use::StorageWrite);
    let options = Options::default()
        .with(option::KIND, bloom.extract as u32)
        .with(option::SIDE, block);
    pass.dispatch(shader, options, bloom.threshold, size);
    bright
}

fn blur(
    frame: &mut Frame<'_>,
    name: &str,
    [source, target]: [ImageId; 2],
    kernel: &Kernel,
    vertical: bool,
    halve: bool,
) {
    let mut threads = frame.size_of(target);
    let along = &mut threads[usize::from(vertical)];
    *along = along.div_ceil(limit::BLUR_RUN);
    let mut pass = frame.compute(name);
    pass.sample(slot::SOURCE, source);
    pass.storage_image(slot::TARGET, target, Use::StorageWrite);
    let options = Options::default()
        .with(option::RADIUS, kernel.radius)
        .with(option::VERTICAL, vertical)
        .with(option::HALVE, halve);
    pass.dispatch(shaders::BLUR_COMP, options, kernel.weights, threads);
}
