//! Lights the G-buffer in a compute shader, which can see each tile's depth bounds.
//!
//! The price is in the plan: the render pass is split, and the G-buffer goes to memory.

use super::geometry::GBuffer;
use super::shading::{LightInputs, LocalLights};
use super::{Frame, Pass, cull};
use crate::frame::ImageId;
use crate::shaders::{COMPUTE_LIGHTING_COMP, binding, constant};

pub(crate) fn add(frame: &mut Frame<'_>, gbuffer: &GBuffer, inputs: &LightInputs, hdr: ImageId) {
    let bounds = cull::light_bounds(frame);
    for draw in inputs.draws(frame, LocalLights::Culled) {
        let mut pass = Pass::compute("lighting");
        gbuffer.bind(&mut pass);
        inputs.bind(&mut pass);
        pass.bind(binding::LIGHT_BOUNDS, bounds);
        pass.bind(binding::HDR, hdr);

        // The shader walks its own mask of local lights, in place of all of them.
        let words = (draw.lights.end - draw.lights.first).div_ceil(32);
        let constants = draw
            .constants
            .with(constant::LOCAL, false)
            .with(constant::WORDS, words);
        pass.dispatch(
            COMPUTE_LIGHTING_COMP,
            constants,
            draw.lights,
            frame.setup.size,
        );
        frame.add(pass);
    }
}
