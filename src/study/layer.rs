//! Shows a plan to the validation layer.
//!
//! The layer finds most hazards while commands are recorded. So a broken plan is recorded at its
//! full size but not submitted: that is quick, and starts no real race. Semaphores and batches
//! exist only in a submission, so a window's are submitted, to a swapchain that nobody sees.

use std::sync::Arc;

use anyhow::{Context, Result};
use ash::vk;

use super::layer_message;
use super::proof::Evidence;
use crate::frame::{FRAMES_IN_FLIGHT, WindowImages};
use crate::gpu::{Image, Surface, Swapchain, UnboundImage};
use crate::plan::{Plan, Synchronisation};
use crate::renderer::{Destination, Rewrite, WindowFrame};
use crate::{Gpu, RenderOptions, Renderer, Stage};

/// The frame to prove.
#[derive(Clone, Copy)]
pub(crate) struct ProvenFrame<'a> {
    pub stage: &'a Stage,
    pub options: &'a RenderOptions,
    pub time: f64,
    /// Whether it ends in a window, and a headless surface for that if the driver has one.
    pub window: Option<Option<&'a Arc<Surface>>>,
}

pub(super) struct Layer<'a> {
    /// First, so that dropping waits for the frames before the window's images are freed.
    renderer: Renderer,
    swapchain: Option<Swapchain>,
    /// In place of a swapchain's images.
    _images: Vec<Image>,
    destination: Destination,
    gpu: &'a Gpu,
    frame: ProvenFrame<'a>,
    pub whole: Plan,
}

impl<'a> Layer<'a> {
    /// `gpu` must be under validation.
    pub fn new(gpu: &'a Gpu, frame: ProvenFrame<'a>, rewrite: Rewrite<'_>) -> Result<Self> {
        gpu.validation_log().silence();
        let (device, size) = (&gpu.device, frame.options.size);
        let (mut swapchain, mut images) = (None, Vec::new());
        let destination = match frame.window {
            None => Destination::Host,
            Some(Some(surface)) => {
                let made = Swapchain::new((device, surface), size, false, FRAMES_IN_FLIGHT, None)?;
                let made = swapchain.insert(made.context("the headless surface has no area")?);
                Destination::Window(WindowImages {
                    format: made.format,
                    images: made.images(),
                })
            }
            Some(None) => {
                let (format, usage) = (WINDOW_FORMAT, vk::ImageUsageFlags::COLOR_ATTACHMENT);
                for index in 0..FRAMES_IN_FLIGHT {
                    let name = format!("window {index}");
                    let image = UnboundImage::new(device, &name, format, size, 1, 1, usage)?;
                    images.push(Image::new(image)?);
                }
                let handles = |image: &Image| (image.raw(), image.attachment_view());
                Destination::Window(WindowImages {
                    format,
                    images: images.iter().map(handles).collect(),
                })
            }
        };
        let renderer = Renderer::with(gpu, frame.stage, frame.options, &destination, rewrite)?;
        Ok(Self {
            whole: renderer.plan().clone(),
            renderer,
            swapchain,
            _images: images,
            destination,
            gpu,
            frame,
        })
    }

    /// How it first sees that `broken` lacks something of `sync`, and its words.
    pub fn misses(
        &mut self,
        sync: &Synchronisation,
        broken: &Plan,
    ) -> Result<Option<(Evidence, String)>> {
        let ProvenFrame { stage, options, .. } = self.frame;
        let rewrite = |_| Ok(broken.clone());
        self.renderer
            .configure_with(stage, options, &self.destination, &rewrite)?;
        let is_the_windows = self.whole.batch_of(sync.place.pass()).start > 0;
        for evidence in [
            Evidence::LayerOneFrame,
            Evidence::LayerSubmitted,
            Evidence::LayerTwoFrames,
        ] {
            let messages = match evidence {
                Evidence::LayerOneFrame => self.record(1)?,
                Evidence::LayerTwoFrames => self.record(2)?,
                _ if is_the_windows => self.submit()?,
                _ => continue,
            };
            if let Some(message) = layer_message::about(&self.whole, sync, &messages) {
                return Ok(Some((evidence, message.to_owned())));
            }
        }
        Ok(None)
    }

    /// What it says of that many frames in one command buffer.
    pub fn record(&mut self, frames: usize) -> Result<Vec<String>> {
        self.renderer
            .record_without_submitting(self.frame.time, frames)?;
        Ok(self.gpu.validation_log().take())
    }

    /// What it says of a real frame. A window with no swapchain has nothing to submit to.
    pub fn submit(&mut self) -> Result<Vec<String>> {
        if let Some(swapchain) = &mut self.swapchain {
            let image = swapchain.acquire()?;
            let image = image.context("the headless swapchain gives no image")?;
            let window = WindowFrame {
                image: image.index,
                acquired: image.acquired,
                rendered: image.rendered,
                overlay: &|_| {},
            };
            let moment = self.renderer.moment(self.frame.time)?;
            self.renderer.submit_to_window(&moment, &window)?;
            swapchain.present(image)?;
            self.renderer.finish()?;
        } else if self.frame.window.is_none() {
            self.renderer.render(self.frame.time)?;
        }
        Ok(self.gpu.validation_log().take())
    }
}

/// What desktops commonly offer.
pub(crate) const WINDOW_FORMAT: vk::Format = vk::Format::B8G8R8A8_UNORM;
