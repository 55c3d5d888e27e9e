//! Culls the lights into screen tiles, before the render pass.
//!
//! Compute cannot run between subpasses, so this cannot see the depth buffer. Depth is
//! culled apart from it instead: the lights are sorted by depth, and a pixel looks up which
//! range of them reaches its own. The G-buffer then never has to leave the render pass.

use super::{Frame, Pass};
use crate::frame::{BufferId, HostBufferId};
use crate::plan::Lifetime;
use crate::shaders::{CULL_COMP, Specialization, binding, limit};

pub(crate) const TILE_MASKS: &str = "tile masks";

#[derive(Clone, Copy)]
pub(crate) struct Tiles {
    masks: BufferId,
    depth_bins: HostBufferId,
}

/// `None` if there is nothing to cull.
pub(crate) fn add(frame: &mut Frame<'_>) -> Option<Tiles> {
    let setup = frame.setup;
    if setup.local_lights == 0 {
        return None;
    }
    let masks = frame.buffer(
        TILE_MASKS,
        setup.mask_bytes(setup.local_lights),
        Lifetime::Scratch,
    );
    // Only the lights in view have bits.
    let bytes_per_word = setup.mask_bytes(1);
    frame.add(Pass::clear("clear tiles", masks, move |now| {
        bytes_per_word * u64::from(now.lights.local().div_ceil(32))
    }));

    let mut pass = Pass::compute("cull");
    pass.bind(binding::LIGHT_BOUNDS, light_bounds(frame));
    pass.bind(binding::TILE_MASKS, masks);
    let pipeline = pass.compute_pipeline(CULL_COMP, Specialization::default());
    pass.record(move |cmd, now| {
        cmd.bind_pipeline(pipeline);
        cmd.dispatch([now.lights.local().max(1), 1]);
    });
    frame.add(pass);

    let bytes = limit::DEPTH_BINS as usize * size_of::<[u32; 2]>();
    let depth_bins = frame.per_frame_buffer("depth bins", bytes, |now| {
        bytemuck::cast_slice(&now.lights.bins)
    });
    Some(Tiles { masks, depth_bins })
}

/// For `light_bounds.glsl`.
pub(super) fn light_bounds(frame: &mut Frame<'_>) -> HostBufferId {
    let bytes = frame.setup.local_lights as usize * size_of::<glam::Vec4>();
    frame.per_frame_buffer("light bounds", bytes, |now| {
        bytemuck::cast_slice(&now.lights.bounds)
    })
}

/// For `tiles.glsl`.
pub(super) fn bind(pass: &mut Pass, tiles: Option<Tiles>) {
    pass.bind(binding::TILE_MASKS, tiles.map(|tiles| tiles.masks));
    pass.bind(binding::DEPTH_BINS, tiles.map(|tiles| tiles.depth_bins));
}
