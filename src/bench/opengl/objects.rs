//! Images, buffers and framebuffers. Formats go by their Vulkan names, as everywhere else.

use anyhow::{Error, Result, bail, ensure};
use ash::vk::Format;
use glow::{HasContext, PixelPackData, TEXTURE_2D};

use super::Gl;
use crate::Picture;
use crate::gpu::texel_bytes;

/// A target to bind buffers to while they are filled; no draw looks at it.
const SCRATCH: u32 = glow::COPY_WRITE_BUFFER;

#[derive(Clone, Copy)]
pub(super) struct Image {
    pub raw: glow::Texture,
    /// OpenGL's name of its format.
    pub format: u32,
    size: [u32; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Buffer {
    pub raw: glow::Buffer,
    /// The view through which shaders read it as texels.
    pub texels: Option<Image>,
}

#[derive(Clone, Copy)]
pub(super) struct Framebuffer {
    raw: glow::Framebuffer,
    size: [u32; 2],
}

fn internal_format(format: Format) -> Result<u32> {
    Ok(match format {
        Format::R8G8B8A8_UNORM => glow::RGBA8,
        Format::R8G8B8A8_SRGB => glow::SRGB8_ALPHA8,
        Format::A2B10G10R10_UNORM_PACK32 => glow::RGB10_A2,
        Format::B10G11R11_UFLOAT_PACK32 => glow::R11F_G11F_B10F,
        Format::R16G16B16A16_SFLOAT => glow::RGBA16F,
        Format::R32G32B32A32_SFLOAT => glow::RGBA32F,
        Format::R32_UINT => glow::R32UI,
        Format::R32G32_UINT => glow::RG32UI,
        Format::R32G32B32A32_UINT => glow::RGBA32UI,
        Format::D32_SFLOAT => glow::DEPTH_COMPONENT32F,
        Format::D24_UNORM_S8_UINT => glow::DEPTH24_STENCIL8,
        Format::D32_SFLOAT_S8_UINT => glow::DEPTH32F_STENCIL8,
        _ => bail!("the format {format:?} has no OpenGL name here"),
    })
}

impl Gl {
    /// Leaves it bound, unfiltered and repeating its edge pixels.
    pub fn image(&self, format: Format, size: [u32; 2], levels: u32) -> Result<Image> {
        let texels = (0..levels).map(|level| size.map(|side| u64::from(side >> level).max(1)));
        let texels: u64 = texels.map(|[width, height]| width * height).sum();
        self.allocated
            .update(|bytes| bytes + texels * texel_bytes(format));
        let (format, [width, height]) = (internal_format(format)?, size.map(|side| side as i32));
        // SAFETY: the context is current, and the storage is made without any data to read.
        let raw = unsafe {
            let raw = self.create_texture().map_err(Error::msg)?;
            self.bind_texture(TEXTURE_2D, Some(raw));
            self.tex_storage_2d(TEXTURE_2D, levels as i32, format, width, height);
            raw
        };
        self.sampling([glow::NEAREST; 2], [glow::CLAMP_TO_EDGE; 2]);
        self.check()?;
        Ok(Image { raw, format, size })
    }

    /// Sets how the bound image is minified and magnified, and how it wraps.
    pub fn sampling(&self, [min, mag]: [u32; 2], [s, t]: [u32; 2]) {
        for (name, value) in [
            (glow::TEXTURE_MIN_FILTER, min),
            (glow::TEXTURE_MAG_FILTER, mag),
            (glow::TEXTURE_WRAP_S, s),
            (glow::TEXTURE_WRAP_T, t),
        ] {
            // SAFETY: the context is current, and OpenGL checks these values.
            unsafe { self.tex_parameter_i32(TEXTURE_2D, name, value as i32) };
        }
    }

    /// Rows come as they were drawn, and the camera draws the top one first.
    pub fn read(&self, image: Image) -> Result<Picture> {
        let [width, height] = image.size.map(|side| side as usize);
        let mut bytes = vec![0; 4 * width * height];
        let target = PixelPackData::Slice(Some(&mut bytes));
        // SAFETY: the context is current, and `bytes` has room for four bytes of every pixel.
        unsafe {
            self.memory_barrier(glow::TEXTURE_UPDATE_BARRIER_BIT);
            self.bind_texture(TEXTURE_2D, Some(image.raw));
            self.get_tex_image(TEXTURE_2D, 0, glow::RGBA, glow::UNSIGNED_BYTE, target);
        }
        self.check()?;
        Ok(Picture::from_texels(
            Format::R8G8B8A8_UNORM,
            image.size,
            &bytes,
        ))
    }

    /// `usage` is a hint such as `STATIC_DRAW`.
    pub fn buffer(&self, bytes: usize, usage: u32) -> Result<Buffer> {
        // A uniform block's size is a multiple of 16, and nothing empty can be bound.
        let bytes = bytes.max(1).next_multiple_of(16);
        self.allocated.update(|sum| sum + bytes as u64);
        // SAFETY: the context is current, and the storage is made without any data to read.
        unsafe {
            let raw = self.create_buffer().map_err(Error::msg)?;
            self.bind_buffer(SCRATCH, Some(raw));
            self.buffer_data_size(SCRATCH, bytes.try_into()?, usage);
            Ok(Buffer { raw, texels: None })
        }
    }

    pub fn buffer_of(&self, contents: &[impl bytemuck::Pod]) -> Result<Buffer> {
        let buffer = self.buffer(size_of_val(contents), glow::STATIC_DRAW)?;
        self.fill(buffer, bytemuck::cast_slice(contents));
        Ok(buffer)
    }

    pub fn with_texels(&self, buffer: Buffer, format: Format) -> Result<Buffer> {
        let (format, size) = (internal_format(format)?, [0; 2]);
        // SAFETY: the context is current, and made `buffer`.
        let raw = unsafe {
            let raw = self.create_texture().map_err(Error::msg)?;
            self.bind_texture(glow::TEXTURE_BUFFER, Some(raw));
            self.tex_buffer(glow::TEXTURE_BUFFER, format, Some(buffer.raw));
            raw
        };
        let texels = Some(Image { raw, format, size });
        Ok(Buffer { texels, ..buffer })
    }

    pub fn fill(&self, buffer: Buffer, bytes: &[u8]) {
        // SAFETY: the context is current, and OpenGL refuses more bytes than the buffer holds.
        unsafe {
            self.bind_buffer(SCRATCH, Some(buffer.raw));
            self.buffer_sub_data_u8_slice(SCRATCH, 0, bytes);
        }
    }

    /// Zeroes the first `bytes`, a multiple of 4.
    pub fn zero(&self, buffer: Buffer, bytes: u64) {
        let (format, kind) = (glow::RED_INTEGER, glow::UNSIGNED_INT);
        // SAFETY: the context is current. OpenGL checks the range, and takes null data for zeros.
        unsafe {
            self.bind_buffer(SCRATCH, Some(buffer.raw));
            (self.clear_buffer)(
                SCRATCH,
                glow::R32UI,
                0,
                bytes as isize,
                format,
                kind,
                std::ptr::null(),
            );
        }
    }

    /// Colour attachments are numbered in their order. It needs at least one image.
    pub fn framebuffer(&self, images: &[Image]) -> Result<Framebuffer> {
        // SAFETY: the context is current, and frees the framebuffer when it ends.
        let raw = unsafe { self.create_framebuffer() }.map_err(Error::msg)?;
        let framebuffer = Framebuffer {
            raw,
            size: images[0].size,
        };
        self.draw_to(framebuffer);
        let mut colors = Vec::new();
        for image in images {
            let place = match image.format {
                glow::DEPTH_COMPONENT32F => glow::DEPTH_ATTACHMENT,
                glow::DEPTH24_STENCIL8 | glow::DEPTH32F_STENCIL8 => glow::DEPTH_STENCIL_ATTACHMENT,
                _ => {
                    colors.push(glow::COLOR_ATTACHMENT0 + colors.len() as u32);
                    colors[colors.len() - 1]
                }
            };
            // SAFETY: the context is current, and made the image.
            unsafe { self.framebuffer_texture(glow::FRAMEBUFFER, place, Some(image.raw), 0) };
        }
        // SAFETY: the context is current, and glow passes `colors` with its length.
        let status = unsafe {
            self.draw_buffers(&colors);
            self.check_framebuffer_status(glow::FRAMEBUFFER)
        };
        ensure!(
            status == glow::FRAMEBUFFER_COMPLETE,
            "OpenGL refuses a framebuffer ({status:#x})"
        );
        Ok(framebuffer)
    }

    pub fn draw_to(&self, framebuffer: Framebuffer) {
        let [width, height] = framebuffer.size.map(|side| side as i32);
        // SAFETY: the context is current, and made the framebuffer.
        unsafe {
            self.bind_framebuffer(glow::FRAMEBUFFER, Some(framebuffer.raw));
            self.viewport(0, 0, width, height);
        }
    }
}
