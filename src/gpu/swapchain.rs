//! A window's images, and the semaphores that pass them between us and the display.

use std::sync::Arc;

use anyhow::{Context, Error, Result, anyhow};
use ash::{khr, vk};

use super::{Device, Owned, Surface, vulkan_error};

/// A hidden window may never yield an image, and its events must still be heard.
const ACQUIRE_PATIENCE_NS: u64 = 100_000_000;

pub(crate) struct Swapchain {
    raw: vk::SwapchainKHR,
    functions: khr::swapchain::Device,
    pub format: vk::Format,
    pub size: [u32; 2],
    /// Whether it no longer suits the window, and should be replaced.
    pub stale: bool,
    images: Vec<WindowImage>,
    /// One for each frame in flight, used in turn: a frame's fence says when its one is free.
    acquired: Vec<Owned<vk::Semaphore>>,
    device: Arc<Device>,
    _surface: Arc<Surface>,
}

struct WindowImage {
    raw: vk::Image,
    view: Owned<vk::ImageView>,
    /// One for each image, not for each frame: no fence says when a present has finished
    /// waiting. Only acquiring the same image again does.
    rendered: Owned<vk::Semaphore>,
}

/// An image that is ours until it is presented.
pub(crate) struct Acquired {
    pub index: usize,
    /// To wait for before writing to the image; to signal afterwards.
    pub acquired: vk::Semaphore,
    pub rendered: vk::Semaphore,
}

impl Swapchain {
    /// `None` while the window has no area. Otherwise `old` is retired, even by a failure.
    pub fn new(
        (device, surface): (&Arc<Device>, &Arc<Surface>),
        window_size: [u32; 2],
        vsync: bool,
        frames_in_flight: usize,
        old: Option<&Self>,
    ) -> Result<Option<Self>> {
        let support = surface.support(device.physical).map_err(window_error)?;
        let Some([width, height]) = support.extent(window_size) else {
            return Ok(None);
        };
        let format = support
            .format()
            .context("this device offers the window no format in the sRGB colour space")?;
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count(support.image_count())
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(vk::Extent2D { width, height })
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(support.capabilities.current_transform)
            .composite_alpha(support.composite_alpha())
            .present_mode(support.present_mode(vsync))
            .clipped(true)
            .old_swapchain(old.map(|old| old.raw).unwrap_or_default());
        let functions = khr::swapchain::Device::new(&device.instance.raw, device);
        // SAFETY: each value is one that the surface supports, and `old` is its last swapchain.
        let raw = unsafe { functions.create_swapchain(&info, None) }
            .map_err(window_error)
            .context("cannot create the swapchain")?;
        device.name(raw, "swapchain");

        let mut swapchain = Self {
            raw,
            functions,
            format: format.format,
            size: [width, height],
            stale: false,
            images: Vec::new(),
            acquired: Vec::new(),
            device: device.clone(),
            _surface: surface.clone(),
        };
        swapchain.images = swapchain.adopt_images()?;
        swapchain.acquired = (0..frames_in_flight)
            .map(|slot| swapchain.semaphore(&format!("acquired for frame {slot}")))
            .collect::<Result<_>>()?;
        Ok(Some(swapchain))
    }

    fn adopt_images(&self) -> Result<Vec<WindowImage>> {
        // SAFETY: the swapchain is alive, and belongs to the device of `functions`.
        let images =
            unsafe { self.functions.get_swapchain_images(self.raw) }.map_err(vulkan_error)?;
        let whole = vk::ImageSubresourceRange::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .level_count(1)
            .layer_count(1);
        let adopt = |(index, raw)| {
            let name = format!("window {index}");
            self.device.name(raw, &name);
            let info = vk::ImageViewCreateInfo::default()
                .image(raw)
                .view_type(vk::ImageViewType::TYPE_2D)
                .format(self.format)
                .subresource_range(whole);
            Ok(WindowImage {
                raw,
                // SAFETY: the image has this format, and the swapchain outlives the view.
                view: unsafe { Owned::new(&self.device, &name, &info) }?,
                rendered: self.semaphore(&format!("{name} rendered"))?,
            })
        };
        images.into_iter().enumerate().map(adopt).collect()
    }

    fn semaphore(&self, name: &str) -> Result<Owned<vk::Semaphore>> {
        Owned::semaphore(&self.device, name)
    }

    pub fn images(&self) -> Vec<(vk::Image, vk::ImageView)> {
        let handles = |image: &WindowImage| (image.raw, image.view.raw);
        self.images.iter().map(handles).collect()
    }

    /// `None` if there is no image to be had for now. Fewer than `frames_in_flight` frames
    /// may be unfinished.
    pub fn acquire(&mut self) -> Result<Option<Acquired>> {
        let (acquired, no_fence) = (self.acquired[0].raw, vk::Fence::null());
        // SAFETY: the frame that last waited for this semaphore has finished.
        let result = unsafe {
            self.functions
                .acquire_next_image(self.raw, ACQUIRE_PATIENCE_NS, acquired, no_fence)
        };
        let Some(index) = self.outcome(result)? else {
            return Ok(None);
        };
        self.acquired.rotate_left(1);
        Ok(Some(Acquired {
            index: index as usize,
            acquired,
            rendered: self.images[index as usize].rendered.raw,
        }))
    }

    /// A frame that signals `image.rendered` must have been submitted.
    pub fn present(&mut self, image: Acquired) -> Result<()> {
        let (waits, swapchains, indices) = ([image.rendered], [self.raw], [image.index as u32]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&waits)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // SAFETY: the image is ours, its semaphore will be signalled, and the queue is locked.
        let result = unsafe { self.functions.queue_present(*self.device.queue(), &info) };
        self.outcome(result.map(|suboptimal| ((), suboptimal)))
            .map(drop)
    }

    fn outcome<T>(&mut self, result: ash::prelude::VkResult<(T, bool)>) -> Result<Option<T>> {
        let (value, stale) = interpret(result)?;
        self.stale |= stale;
        Ok(value)
    }
}

/// What an acquire or a present gave, and whether the swapchain needs replacing.
fn interpret<T>(result: ash::prelude::VkResult<(T, bool)>) -> Result<(Option<T>, bool)> {
    match result {
        // A suboptimal acquire still signals its semaphore, so its frame must go ahead.
        Ok((value, suboptimal)) => Ok((Some(value), suboptimal)),
        Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => Ok((None, true)),
        Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => Ok((None, false)),
        Err(error) => Err(window_error(error)),
    }
}

fn window_error(error: vk::Result) -> Error {
    match error {
        vk::Result::ERROR_SURFACE_LOST_KHR => {
            anyhow!("the window was destroyed, or the connection to the display was lost")
        }
        _ => vulkan_error(error),
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        // A present has no fence, so only an idle queue says that its semaphore is free.
        // SAFETY: the queue is locked. This fails only on a lost device, which has stopped.
        let _ = unsafe { self.device.queue_wait_idle(*self.device.queue()) };
        self.images.clear();
        // SAFETY: the queue is idle, and the images' views are gone.
        unsafe { self.functions.destroy_swapchain(self.raw, None) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_lost_device_or_window_ends_presenting() {
        let failed = |error| interpret::<u32>(Err(error)).map_err(|error| error.to_string());
        assert_eq!(interpret(Ok((2, false))).unwrap(), (Some(2), false));
        assert_eq!(interpret(Ok((2, true))).unwrap(), (Some(2), true));
        assert_eq!(failed(vk::Result::ERROR_OUT_OF_DATE_KHR), Ok((None, true)));
        assert_eq!(failed(vk::Result::TIMEOUT), Ok((None, false)));
        for (error, words) in [
            (vk::Result::ERROR_DEVICE_LOST, "device was lost"),
            (vk::Result::ERROR_SURFACE_LOST_KHR, "window was destroyed"),
        ] {
            assert!(failed(error).unwrap_err().contains(words));
        }
    }
}
