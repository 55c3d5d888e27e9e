//! `gl-matched`: the Vulkan renderer's `tiled` frame, run by OpenGL.
//!
//! The Vulkan passes declare their images, buffers, shaders, options and state as plain
//! data, and this builds the same from that data. So the two cannot drift apart. Only the
//! commands of a pass are written again, in `commands.rs`.

mod commands;

use anyhow::{Result, bail, ensure};
use ash::vk::Format;

use super::glsl::Slot;
use super::meshes::Mesh;
use super::objects::{Buffer, Framebuffer, Image};
use super::program::{Program, Resource};
use super::{Gl, Passes, Timer};
use crate::frame::{AssetCache, Assets, Binding, Declared, Feed, FeedKind, Frame, Uploads};
use crate::gpu;
use crate::plan::{self, PassKind, ResourceId, Shape, Start, Use};
use crate::renderer::add_passes;
use crate::snapshot::{Setup, Snapshot};
use crate::{Gpu, RenderOptions, Stage};
use commands::Commands;

pub(super) struct Matched {
    objects: Objects,
    passes: Vec<(Pass, Commands)>,
    picture: Image,
}

/// OpenGL's counterparts of all that the frame names.
struct Objects {
    resources: Vec<Resource>,
    feeds: Vec<(Feed, Buffer)>,
    meshes: Vec<Mesh>,
}

struct Pass {
    name: String,
    framebuffer: Option<Framebuffer>,
    /// The number of a colour attachment, or `None` for depth, and its value.
    clears: Vec<(Option<u32>, [f32; 4])>,
    bindings: Vec<(Slot, Resource)>,
    pipelines: Vec<(gpu::Program, Program)>,
}

impl Matched {
    pub fn new(
        gl: &Gl,
        gpu: &Gpu,
        stage: &Stage,
        setup: &Setup,
        meshes: Vec<Mesh>,
    ) -> Result<Self> {
        let mut uploads = Uploads::new(&gpu.device)?;
        let assets = Assets::new(&gpu.device, stage, &AssetCache::default(), &mut uploads)?;
        let mut frame = Frame::new(&gpu.device, stage, setup, &assets, &mut uploads);
        let options = RenderOptions {
            size: setup.size,
            ..RenderOptions::default()
        };
        let picture = add_passes(&mut frame, &options)?;

        let resources = frame
            .resources
            .iter()
            .map(|declared| resource(gl, declared));
        let feeds = frame.feeds.into_iter().map(|feed| {
            let buffer = gl.buffer(feed.capacity, glow::DYNAMIC_DRAW)?;
            Ok(match feed.kind {
                FeedKind::Texels(format) => (feed, gl.with_texels(buffer, format)?),
                _ => (feed, buffer),
            })
        });
        let objects = Objects {
            resources: resources.collect::<Result<_>>()?,
            feeds: feeds.collect::<Result<_>>()?,
            meshes,
        };
        let passes = frame.passes.iter().map(|declared| {
            let commands = commands::of(gl, declared, &objects, stage, setup)?;
            Ok((Pass::new(gl, declared, &objects)?, commands))
        });
        Ok(Self {
            passes: passes.collect::<Result<_>>()?,
            picture: objects.image(picture.0)?,
            objects,
        })
    }
}

fn resource(gl: &Gl, declared: &plan::Resource) -> Result<Resource> {
    Ok(match declared.shape {
        Shape::Image { format, size } => {
            let image = gl.image(format, size, 1)?;
            // A fetch ignores the filter, so all that can be filtered may as well be.
            if !declared.has_depth()
                && !matches!(image.format, glow::R32UI | glow::RG32UI | glow::RGBA32UI)
            {
                gl.sampling([glow::LINEAR; 2], [glow::CLAMP_TO_EDGE; 2]);
            }
            Resource::Image(image)
        }
        Shape::Buffer { bytes } => {
            let buffer = gl.buffer(bytes as usize, glow::DYNAMIC_COPY)?;
            Resource::Buffer(gl.with_texels(buffer, Format::R32_UINT)?)
        }
    })
}

impl Objects {
    fn image(&self, id: ResourceId) -> Result<Image> {
        match self.resources[id.0] {
            Resource::Image(image) => Ok(image),
            Resource::Buffer(_) => bail!("a buffer is used as an image"),
        }
    }
}

impl Pass {
    fn new(gl: &Gl, declared: &Declared, objects: &Objects) -> Result<Self> {
        let (mut attachments, mut clears, mut colors) = (Vec::new(), Vec::new(), 0..);
        for used in &declared.pass.uses {
            let (place, start) = match used.usage {
                Use::Color(start) | Use::Blend(start) => (colors.next(), start),
                Use::Depth(start) => (None, start),
                Use::DepthTest => (None, Start::Keep),
                _ => continue,
            };
            attachments.push(objects.image(used.resource)?);
            if let Start::Clear(value) = start {
                clears.push((place, value));
            }
        }
        let bindings = declared.bindings.iter().filter_map(|(slot, binding)| {
            let resource = match binding {
                Binding::Resource(id, ..) => objects.resources[id.0],
                Binding::Feed(id) => Resource::Buffer(objects.feeds[id.0].1),
                // Blanks, for features that are compiled out. OpenGL needs none.
                Binding::Fixed(_) => return None,
            };
            Some((Slot::Pass(*slot), resource))
        });
        let pipelines = declared.programs.iter().map(|(name, state)| {
            let program = match state {
                gpu::Program::Compute(shader, options) => {
                    Program::new(gl, &[shader.name], options)?
                }
                gpu::Program::Graphics(state) => {
                    ensure!(state.stencil.is_none(), "{name} needs the stencil test");
                    let shaders = [state.vertex].into_iter().chain(state.fragment);
                    let names: Vec<_> = shaders.map(|shader| shader.name).collect();
                    Program::new(gl, &names, &state.options)?
                }
            };
            Ok((state.clone(), program))
        });
        let raster = declared.pass.kind == PassKind::Raster;
        Ok(Self {
            name: declared.pass.name.clone(),
            framebuffer: raster.then(|| gl.framebuffer(&attachments)).transpose()?,
            clears,
            bindings: bindings.collect(),
            pipelines: pipelines.collect::<Result<_>>()?,
        })
    }

    /// Does what binding a pipeline and the pass's descriptor set does in Vulkan.
    fn bind(&self, gl: &Gl, pipeline: usize) -> &Program {
        let (state, program) = &self.pipelines[pipeline];
        program.activate(gl);
        for &(slot, resource) in &self.bindings {
            program.bind(gl, slot, resource);
        }
        if let gpu::Program::Graphics(state) = state {
            gl.depth(state.depth_test, state.depth_write);
            gl.blend(state.blend);
            gl.faces(None, false);
        }
        program
    }
}

impl Passes for Matched {
    fn draw(&self, gl: &Gl, now: &Snapshot, timer: &mut Timer) {
        for (feed, buffer) in &self.objects.feeds {
            gl.fill(*buffer, (feed.bytes)(now));
        }
        for (pass, commands) in &self.passes {
            if let Some(framebuffer) = pass.framebuffer {
                gl.draw_to(framebuffer);
            }
            for &(place, value) in &pass.clears {
                match place {
                    Some(attachment) => gl.clear_color_to(attachment, value),
                    None => gl.clear_depth_to(value[0]),
                }
            }
            commands(gl, pass, &self.objects, now);
            timer.end_pass(gl, &pass.name);
        }
    }

    fn picture(&self) -> Image {
        self.picture
    }
}
