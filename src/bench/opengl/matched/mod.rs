//! `gl-matched`: the Vulkan renderer's `tiled` frame, run by OpenGL.
//!
//! A frame graph is plain data, and its passes record through an `Encoder`. This makes OpenGL's
//! objects from that data and gives the passes an encoder of its own, so the two cannot drift apart.

mod barriers;
mod encoder;
mod indirect;

use std::cell::RefCell;

use anyhow::{Result, bail, ensure};
use ash::vk::Format;

use super::glsl::Slot;
use super::meshes::Mesh;
use super::objects::{Buffer, Framebuffer, Image};
use super::program::{Program, Resource};
use super::{Gl, Passes, Timer};
use crate::frame::{BindingResource, Contents, Graph, HostBufferId, Work};
use crate::passes::{self, Frame};
use crate::plan::{self, PassKind, ResourceId, Shape, Start, Style, Use};
use crate::renderer::add_passes;
use crate::renderer::assets::MAP_BINDINGS;
use crate::scene::Submission;
use crate::shaders::block::MaterialData;
use crate::shaders::{Block, GEOMETRY_FRAG, binding, variant};
use crate::snapshot::{Setup, Snapshot};
use crate::{Gpu, RenderOptions, Stage};
use encoder::GlEncoder;
use indirect::IndirectDraws;

pub(super) struct Matched {
    graph: Graph<Snapshot>,
    objects: Objects,
    passes: Vec<Pass>,
    /// The bits to issue ahead of each pass.
    barriers: Vec<u32>,
    picture: Image,
}

/// OpenGL's counterparts of all that the graph names or imports.
struct Objects {
    resources: Vec<Resource>,
    host_buffers: Vec<Buffer>,
    vertex_arrays: Vec<Vertices>,
    no_vertices: glow::VertexArray,
    /// Each batch's vertices, and its material.
    imported: Vec<(Mesh, Vec<(Slot, Resource)>)>,
    indirect: Option<IndirectDraws>,
}

enum Vertices {
    Array(glow::VertexArray),
    /// In OpenGL these are part of whichever array is bound.
    Indices(Buffer),
}

struct Pass {
    framebuffer: Option<Framebuffer>,
    /// The number of a colour attachment, or `None` for depth, and its value.
    clears: Vec<(Option<u32>, [f32; 4])>,
    bindings: Vec<(Slot, Resource)>,
    programs: Vec<Program>,
    /// A uniform buffer for each time that it pushes constants, and what that holds.
    constants: RefCell<Vec<(Buffer, Vec<u8>)>>,
}

impl Matched {
    pub fn new(
        gl: &Gl,
        gpu: &Gpu,
        stage: &Stage,
        setup: &Setup,
        meshes: Vec<Mesh>,
    ) -> Result<Self> {
        let mut frame = Frame::new(&gpu.device, stage, setup);
        let options = RenderOptions {
            size: setup.size,
            ..RenderOptions::default()
        };
        let picture = add_passes(&mut frame, &options)?;
        let graph = frame.graph;
        let objects = Objects::new(gl, &graph, stage, &meshes)?;
        let plan = graph.plan(Style::default())?;
        let passes = graph.passes.iter().zip(&plan.passes);
        let passes = passes.map(|(declared, planned)| Pass::new(gl, declared, planned, &objects));
        Ok(Self {
            passes: passes.collect::<Result<_>>()?,
            barriers: barriers::derive(&graph, &plan)?,
            picture: objects.image(picture.0)?,
            objects,
            graph,
        })
    }
}

impl Objects {
    fn new(gl: &Gl, graph: &Graph<Snapshot>, stage: &Stage, meshes: &[Mesh]) -> Result<Self> {
        let mut bindings = Vec::new();
        for pass in &graph.passes {
            bindings.extend(pass.bindings()?);
        }
        let mut host_buffers = Vec::new();
        for (index, declared) in graph.host_buffers.iter().enumerate() {
            let buffer = match &declared.contents {
                Contents::Fixed(bytes) => gl.buffer_of(bytes)?,
                Contents::PerFrame { capacity, .. } => gl.buffer(*capacity, glow::DYNAMIC_DRAW)?,
            };
            gl.name(glow::BUFFER, buffer.raw.0, &declared.name);
            let mut readers = bindings
                .iter()
                .filter(|bound| bound.target == HostBufferId(index).into());
            host_buffers.push(match readers.find_map(|bound| bound.info.format) {
                Some(format) => gl.with_texels(buffer, format)?,
                None => buffer,
            });
        }
        let vertex_arrays = graph.vertex_arrays.iter().map(|array| {
            let streams = array
                .streams
                .iter()
                .map(|&(stream, buffer, _)| match buffer {
                    BindingResource::Host(id) => Ok((stream, host_buffers[id.0])),
                    _ => bail!("OpenGL's encoder takes vertices only from the host"),
                });
            let streams = streams.collect::<Result<Vec<_>>>()?;
            Ok(match array.indices.map(|id| host_buffers[id.0]) {
                Some(indices) if streams.is_empty() => Vertices::Indices(indices),
                indices => Vertices::Array(gl.vertex_array(&streams, indices)?),
            })
        });
        let shader = GEOMETRY_FRAG.with(variant::DETAILED, true);
        let imported = stage.batches.iter().zip(meshes).map(|(batch, mesh)| {
            let block = Resource::Buffer(gl.buffer_of(&MaterialData::new(batch).bytes())?);
            let maps = MAP_BINDINGS
                .into_iter()
                .zip(mesh.maps.map(|map| map.map(Resource::Image)));
            let material = maps.chain([(binding::MATERIAL, Some(block))]);
            let material =
                material.filter_map(|(name, resource)| Slot::of(&shader, name).zip(resource));
            Ok((mesh.clone(), material.collect()))
        });
        let resources = graph
            .resources
            .iter()
            .map(|declared| resource(gl, declared));
        Ok(Self {
            resources: resources.collect::<Result<_>>()?,
            vertex_arrays: vertex_arrays.collect::<Result<_>>()?,
            no_vertices: gl.vertex_array(&[], None)?,
            imported: imported.collect::<Result<_>>()?,
            indirect: (stage.scene.render.submission == Submission::Indirect)
                .then(|| IndirectDraws::new(gl))
                .transpose()?,
            host_buffers,
        })
    }

    fn image(&self, id: ResourceId) -> Result<Image> {
        match self.resources[id.0] {
            Resource::Image(image) => Ok(image),
            Resource::Buffer(_) => bail!("a buffer is used as an image"),
        }
    }
}

fn resource(gl: &Gl, declared: &plan::Resource) -> Result<Resource> {
    Ok(match declared.shape {
        Shape::Image { format, size, .. } => {
            let image = gl.image(format, size, 1)?;
            // A fetch ignores the filter, so all that can be filtered may as well be.
            if !declared.has_depth() && format != Format::R32_UINT {
                gl.sampling([glow::LINEAR; 2], [glow::CLAMP_TO_EDGE; 2]);
            }
            gl.name(glow::TEXTURE, image.raw.0, &declared.name);
            Resource::Image(image)
        }
        Shape::Buffer { bytes } => {
            let buffer = gl.buffer(bytes as usize, glow::DYNAMIC_COPY)?;
            gl.name(glow::BUFFER, buffer.raw.0, &declared.name);
            Resource::Buffer(gl.with_texels(buffer, Format::R32_UINT)?)
        }
    })
}

impl Pass {
    fn new(
        gl: &Gl,
        declared: &passes::Pass,
        planned: &plan::Pass,
        objects: &Objects,
    ) -> Result<Self> {
        let (mut attachments, mut clears, mut colors) = (Vec::new(), Vec::new(), 0..);
        for used in &planned.uses {
            let (place, start) = match used.usage {
                Use::Color(start) | Use::Blend(start) => (colors.next(), start),
                Use::Depth(start) => (None, start),
                Use::DepthTest => (None, Start::Load),
                Use::DepthTestStencilWrite | Use::TransferRead => {
                    bail!(
                        "the pass `{}` does what OpenGL's encoder cannot",
                        declared.name
                    )
                }
                _ => continue,
            };
            attachments.push(objects.image(used.resource)?);
            if let Start::Clear(value) = start {
                clears.push((place, value));
            }
        }
        let mut bindings = Vec::new();
        for bound in declared.bindings()? {
            let resource = match (bound.resource(), bound.target) {
                (Some(id), _) => objects.resources[id.0],
                (_, BindingResource::Host(id)) => Resource::Buffer(objects.host_buffers[id.0]),
                (_, target) => {
                    // OpenGL needs nothing bound where nothing is read.
                    ensure!(
                        target == BindingResource::Blank,
                        "`{}` is not in OpenGL",
                        bound.info.name
                    );
                    continue;
                }
            };
            bindings.push((Slot::Descriptor(0, bound.info.number), resource));
        }
        let programs = declared.pipelines.iter().map(|(_, program)| {
            let names = Vec::from_iter(program.shaders().map(|shader| shader.name()));
            Program::new(gl, &names, program.constants())
        });
        let raster = declared.kind == PassKind::Raster;
        Ok(Self {
            framebuffer: raster.then(|| gl.framebuffer(&attachments)).transpose()?,
            clears,
            bindings,
            programs: programs.collect::<Result<_>>()?,
            constants: RefCell::default(),
        })
    }
}

impl Passes for Matched {
    fn draw(&self, gl: &Gl, now: &Snapshot, timer: &mut Timer) {
        for (declared, buffer) in self
            .graph
            .host_buffers
            .iter()
            .zip(&self.objects.host_buffers)
        {
            if let Contents::PerFrame { bytes, .. } = declared.contents {
                gl.fill(*buffer, bytes(now));
            }
        }
        for ((declared, pass), &bits) in self
            .graph
            .passes
            .iter()
            .zip(&self.passes)
            .zip(&self.barriers)
        {
            timer.pass(gl, &declared.name, || {
                gl.barrier(bits);
                if let Some(framebuffer) = pass.framebuffer {
                    gl.draw_to(framebuffer);
                    gl.vertices(self.objects.no_vertices);
                    gl.faces(None, false);
                }
                for &(place, value) in &pass.clears {
                    match place {
                        Some(attachment) => gl.clear_color_to(attachment, value),
                        None => gl.clear_depth_to(value[0]),
                    }
                }
                if let Work::Record(record) = &declared.work {
                    record(&mut GlEncoder::new(gl, declared, pass, &self.objects), now);
                }
            });
        }
    }

    fn picture(&self) -> Image {
        self.picture
    }
}
