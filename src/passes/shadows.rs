//! Draws every shadow map into one atlas, in one render pass.
//!
//! The atlas outlives the frame, and only the maps that have changed are cleared and drawn.

use super::meshes::streams::{COLOR, POSITION, TRANSFORM, UVS};
use super::meshes::{Faces, MeshPipelines, map_mask};
use super::{Frame, Pass};
use crate::frame::ImageId;
use crate::gpu::Graphics;
use crate::plan::{Lifetime, Start, Use};
use crate::shaders::block::ShadowConstants;
use crate::shaders::{SHADOW_FRAG, SHADOW_VERT, Specialization, constant, variant};
use crate::stage::AlphaMode;

pub(crate) const ATLAS: &str = "shadow atlas";

/// `None` if no light casts a shadow.
pub(crate) fn add(frame: &mut Frame<'_>) -> Option<ImageId> {
    if frame.setup.shadowed_lights == 0 {
        return None;
    }
    let (format, size) = (frame.device.choices.shadow, frame.setup.atlas.size);
    let atlas = frame.sized_image(ATLAS, format, size, Lifetime::Persistent);
    let mut pass = Pass::raster("shadows");
    pass.attach(atlas, Use::Depth(Start::Load));

    let solid = Graphics {
        streams: &[POSITION, TRANSFORM],
        depth_test: Some(ash::vk::CompareOp::GREATER),
        depth_write: true,
        slope_bias: 1,
        ..Graphics::new(SHADOW_VERT, None)
    };
    let cut_out = Graphics {
        vertex: SHADOW_VERT.with(variant::CUT_OUT, true),
        fragment: Some(SHADOW_FRAG),
        streams: &[POSITION, TRANSFORM, COLOR, UVS],
        ..solid.clone()
    };
    let pipelines = MeshPipelines::new(frame, &mut pass, "casters", |batch| {
        match batch.material.alpha {
            _ if !batch.is_surface() => None,
            AlphaMode::Blend => None,
            AlphaMode::Mask(_) => Some(Graphics {
                constants: Specialization::default().with(constant::MAPS, map_mask(batch)),
                ..cut_out.clone()
            }),
            _ => Some(solid.clone()),
        }
    });

    pass.record(move |cmd, now| {
        for map in &now.shadows.stale {
            cmd.set_viewport(map.viewport);
            cmd.set_scissor(map.scissor);
            cmd.clear_depth(map.scissor);
            cmd.push(&ShadowConstants {
                clip_from_world: map.clip_from_world,
                origin: map.origin,
            });
            // Both sides cast, since a plane blocks light from behind as well.
            pipelines.draw(cmd, &map.draws, Faces::All);
        }
    });
    frame.add(pass);
    Some(atlas)
}
