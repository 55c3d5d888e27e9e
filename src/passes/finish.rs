//! Where a step on the encoded picture writes, and the grade and dither that the last one adds.

use std::collections::VecDeque;

use ash::vk::Format;
use glam::{Vec3, Vec4};

use super::{Frame, Pass};
use crate::frame::ImageId;
use crate::scene::Post;
use crate::shaders::{FINISH_COMP, Shader, Specialization, binding, constant};
use crate::stage::Lut;

/// Hands out the targets of a chain of steps: as few images as will do, and the picture last.
pub(crate) struct Chain {
    /// The format that each further step reads.
    sources: VecDeque<Format>,
    images: Vec<ImageId>,
    dither: bool,
    graded: bool,
}

impl Chain {
    /// `sources` has the format that each step after the first reads.
    pub fn new(post: &Post, sources: impl IntoIterator<Item = Format>) -> Self {
        Self {
            sources: sources.into_iter().collect(),
            images: Vec::new(),
            dither: post.dither,
            graded: post.lut.is_some(),
        }
    }

    /// Gives `pass`, which reads `source`, its target and all that `finish.glsl` needs.
    pub(super) fn next(
        &mut self,
        frame: &mut Frame<'_>,
        pass: &mut Pass,
        source: ImageId,
    ) -> (ImageId, Specialization) {
        let format = self.sources.pop_front();
        let target = match format {
            Some(format) => self.intermediate(frame, format, source),
            None => picture(frame),
        };
        let is_last = format.is_none();
        let lut = frame
            .stage
            .lut
            .as_deref()
            .filter(|_| is_last && self.graded);
        pass.bind(
            binding::LUT,
            lut.map(|lut| frame.fixed_buffer("colour grade", &table(lut))),
        );
        pass.bind(binding::TARGET, target);
        let constants = Specialization::default()
            .with(
                constant::LUT_CURVES,
                lut.is_some_and(|lut| lut.curves.is_some()),
            )
            .with(
                constant::LUT_CUBE,
                lut.is_some_and(|lut| lut.cube.is_some()),
            )
            .with(constant::DITHER, is_last && self.dither);
        (target, constants)
    }

    fn intermediate(&mut self, frame: &mut Frame<'_>, format: Format, source: ImageId) -> ImageId {
        let is_free = |&image: &ImageId| image != source && frame.format_of(image) == format;
        self.images
            .iter()
            .copied()
            .find(is_free)
            .unwrap_or_else(|| {
                let letter = char::from(b'a' + self.images.len() as u8);
                let image = frame.image(&format!("encoded {letter}"), format);
                self.images.push(image);
                image
            })
    }

    /// A step whose shader needs nothing but its source.
    pub(super) fn add_step(
        &mut self,
        frame: &mut Frame<'_>,
        name: &str,
        shader: Shader,
        source: ImageId,
    ) -> ImageId {
        let mut pass = Pass::compute(name);
        pass.bind(binding::SOURCE, source);
        let (target, constants) = self.next(frame, &mut pass, source);
        pass.dispatch(shader, constants, (), frame.setup.size);
        frame.add(pass);
        target
    }

    /// The grade and the dither as a step of their own, after the user's passes.
    pub fn finish(mut self, frame: &mut Frame<'_>, source: ImageId) -> ImageId {
        self.add_step(frame, "finish", FINISH_COMP, source)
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
