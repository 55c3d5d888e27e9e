//! Culls the lights into screen tiles, before the render pass.
//!
//! Compute cannot run between subpasses, so this cannot see the depth buffer. Depth is
//! culled apart from it instead: the lights are sorted by depth, and a pixel looks up which
//! range of them reaches its own. The G-buffer then never has to leave the render pass.

use ash::vk::Format;

use crate::frame::shaders::{self, limit, slot};
use crate::frame::{BufferId, FeedId, FeedKind, Frame, PassBuilder};
use crate::gpu::Options;
use crate::plan::{Life, Use};
use crate::snapshot::{DEPTH_BINS, Setup, Snapshot};

const _: () = assert!(DEPTH_BINS == limit::DEPTH_BINS as usize);

pub(crate) const TILE_MASKS: &str = "tile masks";

#[derive(Clone, Copy)]
pub(crate) struct Tiles {
    masks: BufferId,
    depth_bins: FeedId,
}

/// `None` if there is nothing to cull.
pub(crate) fn add(frame: &mut Frame<'_>) -> Option<Tiles> {
    let lights = frame.setup.local_lights;
    if lights == 0 {
        return None;
    }
    let masks = frame.buffer(TILE_MASKS, frame.setup.mask_bytes(lights), Life::Frame);
    let used_bytes = used_mask_bytes(frame.setup);
    let mut clear = frame.transfer("clear tiles");
    clear.buffer(masks, Use::Clear);
    clear.record(move |cmd| cmd.clear(masks, used_bytes(cmd.snapshot)));

    let bounds = light_bounds(frame);
    let mut pass = frame.compute("cull");
    pass.feed(slot::LIGHT_BOUNDS, bounds);
    pass.storage_buffer(slot::TILE_MASKS, masks, Use::StorageReadWrite);
    let pipeline = pass.compute_pipeline(shaders::CULL_COMP, Options::default());
    pass.record(move |cmd| {
        cmd.bind(pipeline);
        cmd.dispatch(workgroups(cmd.snapshot));
    });

    let kind = FeedKind::Texels(Format::R32_UINT);
    let depth_bins = frame.feed("depth bins", kind, DEPTH_BINS * 8, |now| {
        bytemuck::cast_slice(&now.lights.bins)
    });
    Some(Tiles { masks, depth_bins })
}

/// Only the lights in view have bits.
pub(crate) fn used_mask_bytes(setup: &Setup) -> impl Fn(&Snapshot) -> u64 + use<> {
    let bytes_per_word = setup.mask_bytes(1);
    move |now| bytes_per_word * u64::from(now.lights.local().div_ceil(32))
}

pub(crate) fn workgroups(now: &Snapshot) -> [u32; 2] {
    [now.lights.local().div_ceil(limit::CULL_LIGHTS).max(1), 1]
}

pub(super) fn light_bounds(frame: &mut Frame<'_>) -> FeedId {
    let (kind, bytes) = (
        FeedKind::Texels(Format::R32G32B32A32_SFLOAT),
        frame.setup.local_lights as usize * 16,
    );
    frame.feed("light bounds", kind, bytes, |now| {
        bytemuck::cast_slice(&now.lights.bounds)
    })
}

/// For `tiles.glsl`.
pub(super) fn bind(pass: &mut PassBuilder<'_, '_>, tiles: Option<Tiles>) {
    if let Some(tiles) = tiles {
        pass.texel_buffer(slot::TILE_MASKS, tiles.masks);
        pass.feed(slot::DEPTH_BINS, tiles.depth_bins);
    } else {
        let blank = pass.frame.assets.common.blank_words();
        pass.fixed(slot::TILE_MASKS, blank);
        pass.fixed(slot::DEPTH_BINS, blank);
    }
}
