//! What to ask of a swapchain, given what the surface offers. Pure functions.

use ash::vk::{
    ColorSpaceKHR, CompositeAlphaFlagsKHR as Alpha, Format, PresentModeKHR as Mode,
    SurfaceCapabilitiesKHR, SurfaceFormatKHR,
};

#[derive(Default)]
pub(super) struct Support {
    pub capabilities: SurfaceCapabilitiesKHR,
    pub formats: Vec<SurfaceFormatKHR>,
    pub present_modes: Vec<Mode>,
}

impl Support {
    /// The picture is gamma-encoded already, so the best format stores it unchanged.
    pub fn format(&self) -> Option<SurfaceFormatKHR> {
        const BEST_FIRST: [Format; 9] = [
            Format::B8G8R8A8_UNORM,
            Format::R8G8B8A8_UNORM,
            Format::A8B8G8R8_UNORM_PACK32,
            Format::B8G8R8A8_SRGB,
            Format::R8G8B8A8_SRGB,
            Format::A8B8G8R8_SRGB_PACK32,
            Format::A2R10G10B10_UNORM_PACK32,
            Format::A2B10G10R10_UNORM_PACK32,
            Format::R5G6B5_UNORM_PACK16,
        ];
        let color_space = ColorSpaceKHR::SRGB_NONLINEAR;
        BEST_FIRST
            .map(|format| SurfaceFormatKHR {
                format,
                color_space,
            })
            .into_iter()
            .find(|format| self.formats.contains(format))
    }

    /// Every surface has FIFO. Without vsync, MAILBOX comes first because it does not tear.
    pub fn present_mode(&self, vsync: bool) -> Mode {
        [Mode::MAILBOX, Mode::IMMEDIATE]
            .into_iter()
            .find(|mode| !vsync && self.present_modes.contains(mode))
            .unwrap_or(Mode::FIFO)
    }

    /// `None` while the window has no area, as when it is minimised.
    pub fn extent(&self, window: [u32; 2]) -> Option<[u32; 2]> {
        let [current, least, most] = [
            self.capabilities.current_extent,
            self.capabilities.min_image_extent,
            self.capabilities.max_image_extent,
        ]
        .map(|extent| [extent.width, extent.height]);
        // On Wayland it is the swapchain that gives the window its size.
        let extent = if current == [u32::MAX; 2] {
            [0, 1].map(|axis| window[axis].max(least[axis]).min(most[axis]))
        } else {
            current
        };
        (!window.contains(&0) && !extent.contains(&0)).then_some(extent)
    }

    /// One more than the least, so that acquiring need not wait for the display to let go of one.
    pub fn image_count(&self) -> u32 {
        let wanted = self.capabilities.min_image_count + 1;
        match self.capabilities.max_image_count {
            0 => wanted,
            most => wanted.min(most),
        }
    }

    /// The picture's alpha is 1, so each of these gives an opaque window.
    pub fn composite_alpha(&self) -> Alpha {
        [Alpha::OPAQUE, Alpha::INHERIT, Alpha::PRE_MULTIPLIED]
            .into_iter()
            .find(|&alpha| self.capabilities.supported_composite_alpha.contains(alpha))
            .unwrap_or(Alpha::POST_MULTIPLIED)
    }
}

#[cfg(test)]
mod tests {
    use ash::vk::Extent2D;

    use super::*;

    fn sized(current: [u32; 2], least: [u32; 2], most: [u32; 2]) -> Support {
        let extent = |[width, height]: [u32; 2]| Extent2D { width, height };
        let mut support = Support::default();
        support.capabilities.current_extent = extent(current);
        support.capabilities.min_image_extent = extent(least);
        support.capabilities.max_image_extent = extent(most);
        support
    }

    #[test]
    fn the_surface_has_the_last_word_on_size() {
        let x11 = sized([800, 600], [800, 600], [800, 600]);
        assert_eq!(x11.extent([790, 590]), Some([800, 600]));
    }

    #[test]
    fn wayland_takes_the_size_of_the_window_within_limits() {
        let wayland = sized([u32::MAX; 2], [1, 1], [4096, 4096]);
        assert_eq!(wayland.extent([640, 360]), Some([640, 360]));
        assert_eq!(wayland.extent([5000, 1]), Some([4096, 1]));
        assert_eq!(wayland.extent([0, 0]), None);
    }

    #[test]
    fn a_minimised_window_gets_no_swapchain() {
        assert_eq!(sized([0, 0], [0, 0], [0, 0]).extent([800, 600]), None);
        assert_eq!(sized([800, 0], [1, 0], [800, 0]).extent([800, 1]), None);
    }

    #[test]
    fn formats_that_store_the_picture_unchanged_come_first() {
        let chosen = |offered: &[(Format, ColorSpaceKHR)]| {
            let mut support = Support::default();
            for &(format, space) in offered {
                let format = SurfaceFormatKHR::default().format(format);
                support.formats.push(format.color_space(space));
            }
            support.format().map(|chosen| chosen.format)
        };
        let usual = |format| (format, ColorSpaceKHR::SRGB_NONLINEAR);
        let [unorm, srgb] = [Format::B8G8R8A8_UNORM, Format::R8G8B8A8_SRGB];
        let deep = Format::A2R10G10B10_UNORM_PACK32;
        let wide_gamut = (unorm, ColorSpaceKHR::DISPLAY_P3_NONLINEAR_EXT);
        assert_eq!(chosen(&[deep, srgb, unorm].map(usual)), Some(unorm));
        assert_eq!(chosen(&[wide_gamut, usual(srgb)]), Some(srgb));
        assert_eq!(chosen(&[usual(deep)]), Some(deep));
        assert_eq!(chosen(&[wide_gamut]), None);
    }

    #[test]
    fn vsync_is_off_only_where_it_can_be() {
        let modes = |offered: &[Mode]| {
            let support = Support {
                present_modes: offered.to_vec(),
                ..Support::default()
            };
            [true, false].map(|vsync| support.present_mode(vsync))
        };
        let (fifo, mailbox, immediate) = (Mode::FIFO, Mode::MAILBOX, Mode::IMMEDIATE);
        assert_eq!(modes(&[immediate, mailbox, fifo]), [fifo, mailbox]);
        assert_eq!(modes(&[fifo, immediate]), [fifo, immediate]);
        assert_eq!(modes(&[fifo]), [fifo, fifo]);
    }

    #[test]
    fn image_count_and_alpha_are_among_those_offered() {
        let mut support = Support::default();
        for (least, most, count) in [(3, 0, 4), (2, 8, 3), (2, 2, 2)] {
            support.capabilities.min_image_count = least;
            support.capabilities.max_image_count = most;
            assert_eq!(support.image_count(), count);
        }
        for (offered, alpha) in [
            (Alpha::OPAQUE | Alpha::PRE_MULTIPLIED, Alpha::OPAQUE),
            (Alpha::INHERIT, Alpha::INHERIT),
            (Alpha::POST_MULTIPLIED, Alpha::POST_MULTIPLIED),
        ] {
            support.capabilities.supported_composite_alpha = offered;
            assert_eq!(support.composite_alpha(), alpha);
        }
    }
}
