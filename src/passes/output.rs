//! The two ways out of a frame: back to the host, or to a window.

use crate::frame::shaders::{self, option, slot};
use crate::frame::{BufferId, Frame, ImageId, WindowImages};
use crate::gpu::{Graphics, Options, encodes_srgb, texel_bytes};
use crate::plan::{Life, Start, Use};

/// A fence says that the copy is done, but only a barrier makes it visible to the host.
pub(crate) fn read_back(frame: &mut Frame<'_>, image: ImageId) -> BufferId {
    let pixels: u64 = frame.size_of(image).map(u64::from).iter().product();
    let buffer = frame.buffer(
        "readback",
        pixels * texel_bytes(frame.format_of(image)),
        Life::Private,
    );
    let mut copy = frame.transfer("read back");
    copy.image(image, Use::TransferRead);
    copy.buffer(buffer, Use::TransferWrite);
    copy.record(move |cmd| cmd.copy(image, buffer));

    let mut host = frame.outside("host");
    host.buffer(buffer, Use::HostRead);
    host.record(|_| {});
    buffer
}

/// Only this last pass waits for the window's image, so the frame can start without it.
pub(crate) fn present(frame: &mut Frame<'_>, picture: ImageId, images: &WindowImages) {
    let window = frame.window_image(images);
    let mut acquire = frame.outside("acquire");
    acquire.image(window, Use::Acquire);
    acquire.record(|_| {});

    let mut pass = frame.raster("window");
    pass.fetch(slot::SOURCE, picture);
    pass.image(window, Use::Blend(Start::Anything));
    let options = Options::default().with(option::SRGB, encodes_srgb(images.format));
    let pipeline = pass.pipeline(
        "picture",
        Graphics {
            options,
            ..Graphics::new(shaders::FULLSCREEN_VERT, shaders::WINDOW_FRAG)
        },
    );
    pass.record(move |cmd| {
        cmd.bind(pipeline);
        cmd.draw(3, 1);
        cmd.labelled("panel", |cmd| cmd.overlay());
    });

    let mut present = frame.outside("present");
    present.image(window, Use::Present);
    present.record(|_| {});
}
