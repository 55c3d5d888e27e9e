//! The two ways out of a frame: back to the host, or to a window.

use super::{Frame, Pass};
use crate::frame::{BufferId, ImageId, WindowImages};
use crate::gpu::{Graphics, encodes_srgb, texel_bytes};
use crate::plan::{Lifetime, Start, Use};
use crate::shaders::{FULLSCREEN_VERT, Specialization, WINDOW_FRAG, binding, constant};

/// A fence says that the copy is done, but only a barrier makes it visible to the host.
pub(crate) fn read_back(frame: &mut Frame<'_>, image: ImageId) -> BufferId {
    let pixels: u64 = frame.size_of(image).map(u64::from).iter().product();
    let bytes = pixels * texel_bytes(frame.format_of(image));
    let buffer = frame.buffer("readback", bytes, Lifetime::PerFrame);
    frame.add(Pass::copy("read back", image, buffer));
    frame.add(Pass::outside("host", buffer.0, Use::HostRead));
    buffer
}

/// Acquiring starts a batch of its own, so only this last pass waits for the window's image.
pub(crate) fn present(frame: &mut Frame<'_>, picture: ImageId, images: &WindowImages) {
    let window = frame.graph.window_image(images, frame.setup.size);
    frame.add(Pass::outside("acquire", window.0, Use::Acquire));

    let mut pass = Pass::raster("window");
    pass.bind(binding::SOURCE, picture);
    pass.attach(window, Use::Blend(Start::DontCare));
    let state = Graphics {
        constants: Specialization::default().with(constant::SRGB, encodes_srgb(images.format)),
        ..Graphics::new(FULLSCREEN_VERT, WINDOW_FRAG)
    };
    let pipeline = pass.pipeline("picture", state);
    pass.record(move |cmd, _| {
        cmd.bind_pipeline(pipeline);
        cmd.draw(3, 1);
    });
    pass.has_overlay = true;
    frame.add(pass);

    frame.add(Pass::outside("present", window.0, Use::Present));
}
