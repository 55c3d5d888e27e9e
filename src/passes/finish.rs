//! Where a step on the encoded picture writes, and the grade and dither that the last one adds.

use anyhow::Result;
use ash::vk::Format;
use glam::{Vec3, Vec4};

use crate::frame::shaders::{option, slot};
use crate::frame::{Frame, ImageId, PassBuilder};
use crate::gpu::Options;
use crate::plan::Use;
use crate::scene::Post;
use crate::stage::Lut;

/// Hands out the targets of a chain of steps: two images in turn, and the picture last.
pub(crate) struct Chain {
    remaining: usize,
    spares: [Option<ImageId>; 2],
    dither: bool,
    graded: bool,
}

impl Chain {
    pub fn new(post: &Post, steps: usize) -> Self {
        Self {
            remaining: steps,
            spares: [None; 2],
            dither: post.dither,
            graded: post.lut.is_some(),
        }
    }

    /// Gives `pass` its target and all that `finish.glsl` needs.
    pub(super) fn next(&mut self, pass: &mut PassBuilder<'_, '_>) -> Result<(ImageId, Options)> {
        self.remaining -= 1;
        let (frame, last, turn) = (&mut *pass.frame, self.remaining == 0, self.remaining % 2);
        let target = match last {
            true => picture(frame),
            // Full floats, since a kernel multiplies any rounding by its weights.
            false => *self.spares[turn].get_or_insert_with(|| {
                frame.image(
                    ["encoded b", "encoded a"][turn],
                    Format::R32G32B32A32_SFLOAT,
                )
            }),
        };
        let lut = frame.stage.lut.as_deref().filter(|_| last && self.graded);
        let table = match lut {
            Some(lut) => frame.uploads.texels("colour grade", &table(lut))?,
            None => frame.assets.common.blank_vectors(),
        };
        pass.fixed(slot::LUT, table);
        pass.storage_image(slot::TARGET, target, Use::StorageWrite);
        let options = Options::default()
            .with(
                option::LUT_CURVES,
                lut.is_some_and(|lut| lut.curves.is_some()),
            )
            .with(option::LUT_CUBE, lut.is_some_and(|lut| lut.cube.is_some()))
            .with(option::DITHER, last && self.dither);
        Ok((target, options))
    }
}

/// UNORM, because the shaders encode it themselves: few GPUs can store to sRGB.
pub(super) fn picture(frame: &mut Frame<'_>) -> ImageId {
    frame.image("picture", Format::R8G8B8A8_UNORM)
}

fn table(lut: &Lut) -> Vec<Vec4> {
    let mut texels = vec![Vec4::ZERO; 4];
    let mut add = |header: usize, domain: [Vec3; 2], size: usize, entries: &[Vec3]| {
        texels[header] = domain[0].extend(size as f32);
        texels[header + 1] = domain[1].extend(texels.len() as f32);
        texels.extend(entries.iter().map(|entry| entry.extend(0.0)));
    };
    if let Some(curves) = &lut.curves {
        add(0, curves.domain, curves.entries.len(), &curves.entries);
    }
    if let Some(cube) = &lut.cube {
        add(2, cube.domain, cube.size as usize, &cube.entries);
    }
    texels
}
