//! A bright pass, full-size blurs between two images in turn, and the tone map.

use anyhow::Result;
use ash::vk::Format;

use super::super::objects::{Framebuffer, Image};
use super::{Gl, Program, Timer, program, textures};
use crate::gpu::Blend;
use crate::passes::tone_map::with_curves;
use crate::scene::{self, BloomExtract, BloomMethod, Exposure, Gamma};
use crate::shaders::Specialization;

/// What stands in for the pyramid's one glow.
const BLUR_PASSES: u32 = 10;

pub(super) struct Post {
    pub picture: Image,
    framebuffer: Framebuffer,
    hdr: Image,
    no_vertices: glow::VertexArray,
    bloom: Option<Bloom>,
    tone_map: Program,
}

struct Bloom {
    pair: [(Image, Framebuffer); 2],
    bright: Program,
    /// Horizontal and vertical.
    blurs: [Program; 2],
    passes: usize,
}

impl Post {
    pub fn new(gl: &Gl, post: &scene::Post, size: [u32; 2], hdr: Image) -> Result<Self> {
        let glows = post.bloom.strength > 0.0;
        let constants = with_curves(Specialization::default(), post);
        let fragment = format!("opengl/tone_map.frag{}", if glows { ".bloom" } else { "" });
        let tone_map = Program::new(gl, &["fullscreen.vert", &fragment], &constants)?;
        tone_map.activate(gl);
        if let Exposure::Fixed(exposure) = post.exposure {
            gl.uniform(0, exposure);
        }
        if let Gamma::Power(gamma) = post.gamma {
            gl.uniform(1, gamma.recip());
        }
        if glows {
            gl.uniform(2, post.bloom.strength);
        }
        let picture = gl.image(Format::R8G8B8A8_UNORM, size, 1)?;
        Ok(Self {
            picture,
            framebuffer: gl.framebuffer(&[picture])?,
            hdr,
            no_vertices: gl.vertex_array(&[], None)?,
            bloom: glows
                .then(|| Bloom::new(gl, &post.bloom, size))
                .transpose()?,
            tone_map,
        })
    }

    pub fn draw(&self, gl: &Gl, timer: &mut Timer) {
        gl.depth(None, false);
        gl.blend(Blend::Replace);
        gl.faces(None, false);
        gl.vertices(self.no_vertices);
        let mut sources = vec![self.hdr];
        if let Some(bloom) = &self.bloom {
            timer.pass(gl, "bright", || {
                filter(gl, &bloom.bright, &[self.hdr], bloom.pair[0].1)
            });
            timer.pass(gl, "blur", || {
                for turn in (0..bloom.passes).map(|pass| pass % 2) {
                    filter(
                        gl,
                        &bloom.blurs[turn],
                        &[bloom.pair[turn].0],
                        bloom.pair[1 - turn].1,
                    );
                }
            });
            sources.push(bloom.pair[bloom.passes % 2].0);
        }
        timer.pass(gl, "tone map", || {
            filter(gl, &self.tone_map, &sources, self.framebuffer)
        });
    }
}

impl Bloom {
    fn new(gl: &Gl, bloom: &scene::Bloom, size: [u32; 2]) -> Result<Self> {
        let target = || -> Result<_> {
            let image = gl.image(Format::R16G16B16A16_SFLOAT, size, 1)?;
            Ok((image, gl.framebuffer(&[image])?))
        };
        let fullscreen = |fragment| program(gl, "fullscreen.vert", fragment);
        let bright = fullscreen(match bloom.extract {
            BloomExtract::Excess => "opengl/bright.frag",
            BloomExtract::Luminance => "opengl/bright.frag.luminance",
        })?;
        bright.activate(gl);
        gl.uniform(0, bloom.threshold);
        let passes = match bloom.method {
            BloomMethod::Gaussian => bloom.passes,
            BloomMethod::Pyramid => BLUR_PASSES,
        };
        Ok(Self {
            pair: [target()?, target()?],
            bright,
            blurs: [
                fullscreen("opengl/blur.frag")?,
                fullscreen("opengl/blur.frag.vertical")?,
            ],
            passes: passes as usize,
        })
    }
}

fn filter(gl: &Gl, program: &Program, sources: &[Image], target: Framebuffer) {
    gl.draw_to(target);
    program.activate(gl);
    textures(gl, sources.iter().copied());
    gl.draw(3, 1);
}
