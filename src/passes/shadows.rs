//! Draws every shadow map into one atlas, in one render pass.

use super::geometry::CLEAR_DEPTH;
use crate::frame::streams::{COLOR, POSITION, TRANSFORM, UVS};
use crate::frame::{Faces, Frame, ImageId, shaders};
use crate::gpu::Graphics;
use crate::plan::Life;
use crate::stage::{AlphaMode, MapSlot};

/// `None` if no light casts a shadow.
pub(crate) fn add(frame: &mut Frame<'_>) -> Option<ImageId> {
    if frame.setup.shadowed_lights == 0 {
        return None;
    }
    let stage = frame.stage;
    let atlas = frame.sized_image(
        "shadow atlas",
        frame.device.choices.shadow,
        frame.setup.atlas.size,
        Life::Frame,
    );
    let mut pass = frame.raster("shadows");
    pass.image(atlas, CLEAR_DEPTH);
    pass.use_materials();

    let solid = Graphics {
        streams: &[POSITION, TRANSFORM],
        depth_test: Some(ash::vk::CompareOp::GREATER),
        depth_write: true,
        slope_bias: 1,
        ..Graphics::new(shaders::SHADOW_VERT, None)
    };
    let cut_out = Graphics {
        vertex: shaders::SHADOW_VERT_CUT_OUT,
        fragment: Some(shaders::SHADOW_FRAG),
        streams: &[POSITION, TRANSFORM, COLOR, UVS],
        ..solid.clone()
    };
    let pipelines: Vec<_> = stage
        .batches
        .iter()
        .map(|batch| match batch.material.alpha {
            AlphaMode::Blend => None,
            AlphaMode::Mask(_) if batch.material.map(MapSlot::Diffuse).is_some() => {
                Some(pass.pipeline("cut-out", cut_out.clone()))
            }
            _ => Some(pass.pipeline("solid", solid.clone())),
        })
        .collect();

    pass.record(move |cmd| {
        for map in cmd
            .snapshot
            .shadows
            .maps
            .iter()
            .filter(|map| !map.draws.is_empty())
        {
            cmd.viewport(map.corner, map.size);
            cmd.push(&map.clip_from_world);
            // Both sides cast, since a plane blocks light from behind as well.
            cmd.draw_meshes(&map.draws, &pipelines, Faces::All);
        }
    });
    Some(atlas)
}
