//! A stage's meshes, instances and maps, laid out as for Vulkan.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Error, Result, bail};
use ash::vk::{Format, VertexInputRate};
use glow::{HasContext, PixelUnpackData, TEXTURE_2D};

use super::Gl;
use super::objects::{Buffer, Image};
use crate::gpu::{Stream, texel_bytes};
use crate::passes::meshes::{lod_ranges, streams};
use crate::renderer::assets::MeshBytes;
use crate::snapshot::{Draw, InstanceData};
use crate::stage::{Batch, Map, MapSlot, Stage, TexelFormat, Wrap};

/// One batch of the stage.
#[derive(Clone)]
pub(super) struct Mesh {
    pub array: glow::VertexArray,
    pub indices: Buffer,
    lods: Vec<Range<u32>>,
    two_sided: bool,
    pub maps: [Option<Image>; MapSlot::COUNT],
}

/// What the batches of one mesh share.
struct Geometry {
    vertices: Vec<(Stream, Buffer)>,
    indices: Buffer,
}

pub(super) fn upload(gl: &Gl, stage: &Stage, anisotropy: Option<f32>) -> Result<Vec<Mesh>> {
    let (mut geometries, mut images, mut meshes) = (HashMap::new(), HashMap::new(), Vec::new());
    for batch in &stage.batches {
        let geometry = match geometries.entry((Arc::as_ptr(&batch.mesh), batch.is_detailed())) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Geometry::new(gl, batch)?),
        };
        let instances = batch.instances.iter().map(InstanceData::new);
        let (transforms, shadings): (Vec<_>, Vec<_>) =
            instances.map(|data| (data.transform, data.shading)).unzip();
        let mut buffers = geometry.vertices.clone();
        buffers.push((streams::TRANSFORM, gl.buffer_of(&transforms)?));
        buffers.push((streams::SHADING, gl.buffer_of(&shadings)?));

        let mut maps = [None; MapSlot::COUNT];
        for (image, map) in maps.iter_mut().zip(&batch.material.maps) {
            let Some(map) = map else { continue };
            *image = Some(
                match images.entry((Arc::as_ptr(&map.texture), map.sampling)) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => *new.insert(upload_map(gl, map, anisotropy)?),
                },
            );
        }
        meshes.push(Mesh {
            array: gl.vertex_array(&buffers, Some(geometry.indices))?,
            indices: geometry.indices,
            lods: lod_ranges(&batch.mesh),
            two_sided: batch.material.two_sided,
            maps,
        });
    }
    Ok(meshes)
}

/// `prepare` sets the program and the material of a batch.
pub(super) fn draw(gl: &Gl, meshes: &[Mesh], draws: &[Draw], prepare: impl Fn(usize)) {
    for run in draws.chunk_by(|a, b| (a.batch, a.mirrored) == (b.batch, b.mirrored)) {
        let mesh = &meshes[run[0].batch];
        prepare(run[0].batch);
        gl.vertices(mesh.array);
        gl.faces((!mesh.two_sided).then_some(glow::BACK), run[0].mirrored);
        for draw in run {
            gl.draw_indexed(&mesh.lods[draw.lod], &draw.instances);
        }
    }
}

impl Geometry {
    fn new(gl: &Gl, batch: &Batch) -> Result<Self> {
        let MeshBytes { vertices, indices } = MeshBytes::new(&batch.mesh, batch.is_detailed());
        let vertices = vertices
            .iter()
            .map(|(stream, _, bytes)| Ok((*stream, gl.buffer_of(bytes)?)));
        Ok(Self {
            vertices: vertices.collect::<Result<_>>()?,
            indices: gl.buffer_of(&indices)?,
        })
    }
}

fn upload_map(gl: &Gl, map: &Map, anisotropy: Option<f32>) -> Result<Image> {
    // SAFETY: the context is current, and this parameter is a single integer.
    let largest = unsafe { gl.get_parameter_i32(glow::MAX_TEXTURE_SIZE) };
    let (levels, sampling) = (map.texture.levels_within(largest as u32), map.sampling);
    let (format, channel) = match map.texture.format {
        TexelFormat::Srgb8 => (Format::R8G8B8A8_SRGB, glow::UNSIGNED_BYTE),
        TexelFormat::Linear8 => (Format::R8G8B8A8_UNORM, glow::UNSIGNED_BYTE),
        TexelFormat::Half => (Format::R16G16B16A16_SFLOAT, glow::HALF_FLOAT),
    };
    let image = gl.image(
        format,
        [levels[0].width, levels[0].height],
        levels.len() as u32,
    )?;
    for (index, level) in (0..).zip(levels) {
        let (width, height) = (level.width as i32, level.height as i32);
        let texels = PixelUnpackData::Slice(Some(&level.bytes));
        // SAFETY: the context is current, and a level holds all its texels, in rows of whole words.
        unsafe {
            gl.tex_sub_image_2d(
                TEXTURE_2D,
                index,
                0,
                0,
                width,
                height,
                glow::RGBA,
                channel,
                texels,
            )
        };
    }

    let filter = |nearest| if nearest { glow::NEAREST } else { glow::LINEAR };
    let min = match (sampling.nearest_min, sampling.nearest_mip) {
        (nearest, _) if sampling.no_mips => filter(nearest),
        (true, true) => glow::NEAREST_MIPMAP_NEAREST,
        (true, false) => glow::NEAREST_MIPMAP_LINEAR,
        (false, true) => glow::LINEAR_MIPMAP_NEAREST,
        (false, false) => glow::LINEAR_MIPMAP_LINEAR,
    };
    let wrap = sampling.wrap.map(|wrap| match wrap {
        Wrap::Repeat => glow::REPEAT,
        Wrap::Mirror => glow::MIRRORED_REPEAT,
        Wrap::Clamp => glow::CLAMP_TO_EDGE,
    });
    gl.sampling([min, filter(sampling.nearest_mag)], wrap);
    let smooth = !(sampling.nearest_mag || sampling.nearest_min || sampling.no_mips);
    let supported = gl
        .supported_extensions()
        .contains("GL_EXT_texture_filter_anisotropic");
    if let Some(anisotropy) = anisotropy.filter(|_| smooth && supported) {
        // SAFETY: the context is current, and has the extension.
        unsafe { gl.tex_parameter_f32(TEXTURE_2D, glow::TEXTURE_MAX_ANISOTROPY, anisotropy) };
    }
    Ok(image)
}

impl Gl {
    pub fn vertex_array(
        &self,
        buffers: &[(Stream, Buffer)],
        indices: Option<Buffer>,
    ) -> Result<glow::VertexArray> {
        // SAFETY: the context is current, and frees the array when it ends.
        let array = unsafe { self.create_vertex_array() }.map_err(Error::msg)?;
        self.vertices(array);
        for (stream, buffer) in buffers {
            let (binding, mut offset) = (stream.first_location, 0);
            for (location, &format) in (binding..).zip(stream.formats) {
                let floats = match format {
                    Format::R32G32B32_SFLOAT => 3,
                    Format::R32G32B32A32_SFLOAT => 4,
                    _ => bail!("the vertex format {format:?} has no OpenGL name here"),
                };
                // SAFETY: the context is current, and these offsets are into a buffer, never pointers.
                unsafe {
                    self.enable_vertex_attrib_array(location);
                    self.vertex_attrib_format_f32(location, floats, glow::FLOAT, false, offset);
                    self.vertex_attrib_binding(location, binding);
                }
                offset += texel_bytes(format) as u32;
            }
            // SAFETY: the context is current, and made the buffer.
            unsafe {
                self.bind_vertex_buffer(binding, Some(buffer.raw), 0, offset as i32);
                self.vertex_binding_divisor(
                    binding,
                    (stream.rate == VertexInputRate::INSTANCE).into(),
                );
            }
        }
        indices.inspect(|&buffer| self.indices(buffer));
        Ok(array)
    }

    pub fn indices(&self, buffer: Buffer) {
        // SAFETY: the context is current, and made the buffer.
        unsafe { self.bind_buffer(glow::ELEMENT_ARRAY_BUFFER, Some(buffer.raw)) };
    }
}
