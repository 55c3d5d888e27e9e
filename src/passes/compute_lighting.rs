//! Lights the G-buffer in a compute shader, which can see each tile's depth bounds.
//!
//! The price is in the plan: the render pass is split, and the G-buffer goes to memory.

use super::cull;
use super::geometry::GBuffer;
use super::shading::Sources;
use crate::frame::shaders::{self, limit, option, slot};
use crate::frame::{Frame, ImageId};
use crate::plan::Use;

pub(crate) fn add(frame: &mut Frame<'_>, gbuffer: &GBuffer, sources: &Sources, hdr: ImageId) {
    let bounds = cull::light_bounds(frame);
    let groups = frame
        .setup
        .size
        .map(|side| side.div_ceil(limit::COMPUTE_TILE));
    for (index, share) in sources.shares(frame.setup, true).into_iter().enumerate() {
        let name = if index == 0 {
            "lighting".to_owned()
        } else {
            format!("lighting {}", index + 1)
        };
        let mut pass = frame.compute(&name);
        gbuffer.fetch(&mut pass);
        sources.bind(&mut pass);
        pass.feed(slot::LIGHT_BOUNDS, bounds);
        pass.storage_image(slot::TARGET, hdr, Use::StorageReadWrite);

        // The shader walks its own mask of local lights, in place of all of them.
        let words = (share.range[1] - share.range[0]).div_ceil(32);
        let options = share
            .options
            .with(option::LOCAL, false)
            .with(option::WORDS, words);
        let pipeline = pass.compute_pipeline(shaders::COMPUTE_LIGHTING_COMP, options);
        pass.record(move |cmd| {
            cmd.bind(pipeline);
            cmd.push(&share.range);
            cmd.dispatch(groups);
        });
    }
}
