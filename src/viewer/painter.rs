//! Draws egui's triangles inside the window's subpass.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Error, Result};
use ash::vk;
use egui::epaint::ImageDelta;
use egui::{ClippedPrimitive, ImageData, TextureId, TexturesDelta};
use egui_ash_renderer::allocator::DefaultAllocator;
use egui_ash_renderer::{DynamicRendering, Options, RenderMode, Renderer, RendererError};

use crate::frame::FRAMES_IN_FLIGHT;
use crate::gpu::{Device, Owned, RenderTarget, encodes_srgb, vulkan_error};

/// One frame of the panel.
pub(super) struct Overlay {
    pub primitives: Vec<ClippedPrimitive>,
    pub textures: TexturesDelta,
    pub pixels_per_point: f32,
}

pub(super) struct Painter {
    /// Made when first needed, with whether it writes to an sRGB format.
    renderer: Option<(Renderer<DefaultAllocator>, bool)>,
    has_pipeline: bool,
    /// Whole copies of egui's one texture, the font atlas, and whether the GPU has each.
    /// The crate uploads a patch from layout UNDEFINED, which lets a GPU discard the rest.
    textures: HashMap<TextureId, (ImageDelta, bool)>,
    /// Last, since the renderer uses the device without keeping it alive.
    device: Arc<Device>,
}

impl Painter {
    pub fn new(device: &Arc<Device>) -> Self {
        Self {
            renderer: None,
            has_pipeline: false,
            textures: HashMap::new(),
            device: device.clone(),
        }
    }

    /// A new plan may give the window's render pass other dependencies, which makes it
    /// incompatible with the pipeline. All earlier frames must have finished.
    pub fn forget_render_pass(&mut self) {
        self.has_pipeline = false;
    }

    /// Must see every overlay, drawn or not.
    pub fn take_textures(&mut self, overlay: &mut Overlay) {
        for (id, deltas) in overlay.textures.set.drain() {
            for delta in deltas {
                match (delta.pos, self.textures.get_mut(&id)) {
                    (Some(corner), Some((whole, is_uploaded))) => {
                        patch(&mut whole.image, corner, &delta.image);
                        *is_uploaded = false;
                    }
                    _ => drop(self.textures.insert(id, (delta, false))),
                }
            }
        }
        overlay.textures.clear();
    }

    /// Does what cannot be done inside a render pass.
    pub fn prepare(
        &mut self,
        overlay: &Overlay,
        target: &RenderTarget,
        format: vk::Format,
    ) -> Result<()> {
        if overlay.primitives.is_empty() {
            return Ok(());
        }
        let device = &self.device;
        let mode = match target {
            RenderTarget::Subpass { render_pass, .. } => RenderMode::RenderPass(*render_pass),
            RenderTarget::Dynamic(_) => RenderMode::DynamicRendering(DynamicRendering {
                color_attachment_format: format,
                depth_attachment_format: None,
                stencil_attachment_format: None,
            }),
        };
        let srgb_framebuffer = encodes_srgb(format);
        let renderer = match &mut self.renderer {
            Some((renderer, srgb)) if *srgb == srgb_framebuffer => {
                if !self.has_pipeline {
                    renderer.set_render_mode(mode).map_err(failure)?;
                }
                renderer
            }
            unfit => {
                let options = Options {
                    in_flight_frames: FRAMES_IN_FLIGHT,
                    srgb_framebuffer,
                    ..Options::default()
                };
                // Not in our allocator: the crate would declare its optimally tiled font image
                // linear there, and so could put it within bufferImageGranularity of a buffer.
                let (instance, raw) = (&device.instance.raw, ash::Device::clone(device));
                let made =
                    Renderer::with_default_allocator(instance, device.physical, raw, mode, options);
                (self.textures.values_mut()).for_each(|(_, is_uploaded)| *is_uploaded = false);
                &mut unfit.insert((made.map_err(failure)?, srgb_framebuffer)).0
            }
        };
        self.has_pipeline = true;

        // An upload records its own barriers and waits for an idle queue. That is outside
        // the plan, but happens only when a letter is drawn for the first time.
        for (&id, (whole, is_uploaded)) in &mut self.textures {
            if !std::mem::replace(is_uploaded, true) {
                let pool = Owned::command_pool(device, "font upload")?;
                let uploaded = renderer.set_texture(*device.queue(), pool.raw, id, whole);
                uploaded.map_err(failure)?;
            }
        }
        Ok(())
    }

    pub fn paint(
        &mut self,
        commands: vk::CommandBuffer,
        [width, height]: [u32; 2],
        overlay: &Overlay,
    ) -> Result<()> {
        if overlay.primitives.is_empty() {
            return Ok(());
        }
        let (renderer, _) = self.renderer.as_mut().context("the panel is unprepared")?;
        let (extent, scale) = (vk::Extent2D { width, height }, overlay.pixels_per_point);
        let drawn = renderer.cmd_draw(commands, extent, scale, &overlay.primitives);
        drawn.map_err(failure)
    }
}

fn patch(whole: &mut ImageData, [left, top]: [usize; 2], part: &ImageData) {
    let (ImageData::Color(whole), ImageData::Color(part)) = (whole, part);
    let whole = Arc::make_mut(whole);
    for (row, pixels) in part.pixels.chunks(part.width().max(1)).enumerate() {
        let start = (top + row) * whole.width() + left;
        whole.pixels[start..][..pixels.len()].copy_from_slice(pixels);
    }
}

fn failure(error: RendererError) -> Error {
    match error {
        RendererError::Vulkan(error) => vulkan_error(error),
        other => anyhow::anyhow!("cannot draw the panel: {other}"),
    }
}
