//! The pipeline state that drawing a batch takes, whichever pass draws it.

use ash::vk;

use crate::frame::shaders::{self, option, slot};
use crate::frame::streams::{COLOR, NORMAL, POSITION, SHADING, TANGENT, TRANSFORM, UVS};
use crate::gpu::{Graphics, Options, Shader, Stream};
use crate::stage::{AlphaMode, Batch, Shading};

/// `fragment` is the shader for plain batches, and its variant for detailed ones.
pub(crate) fn pipeline(batch: &Batch, fragment: [Shader; 2], options: Options) -> Graphics {
    let (vertex, streams): (Shader, &[Stream]) = if batch.is_detailed() {
        (
            shaders::MESH_VERT_COLORED_DETAILED,
            &[POSITION, TRANSFORM, NORMAL, SHADING, COLOR, UVS, TANGENT],
        )
    } else if batch.mesh.colors.is_empty() {
        (shaders::MESH_VERT, &[POSITION, TRANSFORM, NORMAL, SHADING])
    } else {
        (
            shaders::MESH_VERT_COLORED,
            &[POSITION, TRANSFORM, NORMAL, SHADING, COLOR],
        )
    };
    let material = &batch.material;
    let maps = (slot::DIFFUSE_MAP..)
        .zip(&material.maps)
        .map(|(slot, map)| u32::from(map.is_some()) << slot);
    let ggx = matches!(material.shading, Shading::Ggx { .. });
    Graphics {
        streams,
        options: options
            .with(option::MAPS, maps.sum::<u32>())
            .with(option::BLINN_PHONG, !ggx)
            .with(option::GGX, ggx)
            .with(option::STRIPES, material.stripes > 0.0)
            .with(
                option::CUT_OUT,
                matches!(material.alpha, AlphaMode::Mask(_)),
            ),
        // Depth is reversed: nearer is greater.
        depth_test: Some(vk::CompareOp::GREATER),
        depth_write: true,
        ..Graphics::new(vertex, fragment[usize::from(batch.is_detailed())])
    }
}
