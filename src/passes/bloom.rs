//! Bloom: the bright part of the picture, blurred by separable compute passes.
//!
//! The gaussian method is one level at full size with many passes. The pyramid blurs
//! each of its small levels once, and then averages them on the way back up.

use ash::vk::Format;

use super::{Frame, Pass};
use crate::frame::{BindingResource, ImageId};
use crate::plan::Lifetime;
use crate::scene::{Bloom, BloomExtract};
use crate::shaders::block::{BlurConstants, ExtractConstants, MergeConstants};
use crate::shaders::constant::{self, Extract};
use crate::shaders::{
    BLOOM_EXTRACT_COMP, BLOOM_MERGE_COMP, BLUR_COMP, Specialization, binding, limit,
};
use crate::snapshot::{BloomPyramid, Kernel};

#[derive(Clone, Copy)]
pub(crate) struct Blurred {
    pub image: ImageId,
    pub uv_per_pixel: glam::Vec2,
    /// A texel's side in pixels.
    pub block: u32,
}

pub(crate) fn add(frame: &mut Frame<'_>, hdr: ImageId, bloom: &Bloom) -> Blurred {
    let glow = BloomPyramid::new(bloom, frame.setup.size);
    let mut image = extract(frame, hdr, bloom, glow.block);

    // Each level has its result, and a spare image for the passes to alternate with.
    let mut levels = Vec::new();
    for (level, (size, kernel)) in glow.levels.iter().enumerate() {
        let mut new = |name| {
            frame.sized_image(
                &format!("{name} {level}"),
                Format::R16G16B16A16_SFLOAT,
                *size,
                Lifetime::Scratch,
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
        let mut pass = Pass::compute(&format!("bloom merge {level}"));
        pass.bind(binding::SOURCE, own);
        pass.bind(binding::WIDER, BindingResource::Filtered(image));
        pass.bind(binding::TARGET, merged);
        let wider_share = wider_count as f32 / (wider_count + 1) as f32;
        pass.dispatch(
            BLOOM_MERGE_COMP,
            Specialization::default(),
            MergeConstants { wider_share },
            size,
        );
        frame.add(pass);
        image = merged;
    }
    Blurred {
        image,
        uv_per_pixel: glow.uv_per_pixel().into(),
        block: glow.block,
    }
}

/// Each texel of the result is the mean of `block` by `block` pixels.
pub(crate) fn extract(frame: &mut Frame<'_>, hdr: ImageId, bloom: &Bloom, block: u32) -> ImageId {
    let size = frame.setup.size.map(|side| side.div_ceil(block));
    let bright = frame.sized_image(
        "bloom 0",
        Format::R16G16B16A16_SFLOAT,
        size,
        Lifetime::Scratch,
    );
    let mut pass = Pass::compute("bloom extract");
    pass.bind(binding::SOURCE, hdr);
    pass.bind(binding::TARGET, bright);
    let extract = match bloom.extract {
        BloomExtract::Excess => Extract::Excess,
        BloomExtract::Luminance => Extract::Luminance,
    };
    let constants = Specialization::default()
        .with(constant::EXTRACT, extract)
        .with(constant::BLOCK, block as i32);
    let (shader, threshold) = (frame.hdr_reader(BLOOM_EXTRACT_COMP, hdr), bloom.threshold);
    pass.dispatch(shader, constants, ExtractConstants { threshold }, size);
    frame.add(pass);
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
    let mut pass = Pass::compute(name);
    pass.bind(binding::SOURCE, BindingResource::Filtered(source));
    pass.bind(binding::TARGET, target);
    let constants = Specialization::default()
        .with(constant::RADIUS, kernel.radius as i32)
        .with(constant::VERTICAL, vertical)
        .with(constant::HALVE, halve);
    let weights = bytemuck::cast(kernel.weights);
    pass.dispatch(BLUR_COMP, constants, BlurConstants { weights }, threads);
    frame.add(pass);
}
