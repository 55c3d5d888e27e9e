//! Subpass 0: draws the opaque surfaces into the G-buffer. `gbuffer.glsl` has its layout.

use ash::vk::Format;

use super::meshes;
use crate::frame::shaders::{self, slot};
use crate::frame::{Faces, Frame, ImageId, PassBuilder};
use crate::gpu::Options;
use crate::plan::{Start, Use};
use crate::stage::AlphaMode;

#[derive(Clone, Copy)]
pub(crate) struct GBuffer {
    pub albedo: ImageId,
    pub normal: ImageId,
    pub depth: ImageId,
}

/// Depth is reversed, so 0 is infinitely far.
pub(super) const CLEAR_DEPTH: Use = Use::Depth(Start::Clear([0.0; 4]));

pub(super) fn background(frame: &Frame<'_>) -> Start {
    Start::Clear(
        frame
            .stage
            .scene
            .environment
            .background
            .min(glam::Vec3::splat(half::f16::MAX.into()))
            .extend(1.0)
            .into(),
    )
}

/// With `hdr`, it also clears that to the background and writes emission into it.
pub(crate) fn add(frame: &mut Frame<'_>, depth: ImageId, hdr: Option<ImageId>) -> GBuffer {
    let albedo = frame.image("albedo", Format::R8G8B8A8_UNORM);
    let normal = frame.image("normal", Format::R32_UINT);
    let (stage, background) = (frame.stage, background(frame));

    let mut pass = frame.raster("geometry");
    // Depth tells later passes where a surface is, so these two need no clear.
    pass.image(albedo, Use::Color(Start::Anything));
    pass.image(normal, Use::Color(Start::Anything));
    let mut fragment = [shaders::GEOMETRY_FRAG, shaders::GEOMETRY_FRAG_DETAILED];
    if let Some(hdr) = hdr {
        pass.image(hdr, Use::Color(background));
        fragment = [
            shaders::GEOMETRY_FRAG_EMISSIVE,
            shaders::GEOMETRY_FRAG_DETAILED_EMISSIVE,
        ];
    }
    pass.image(depth, CLEAR_DEPTH);
    pass.use_materials();

    let pipelines: Vec<_> = stage
        .batches
        .iter()
        .map(|batch| {
            let opaque = batch.material.alpha != AlphaMode::Blend;
            opaque.then(|| {
                pass.pipeline(
                    "mesh",
                    meshes::pipeline(batch, fragment, Options::default()),
                )
            })
        })
        .collect();
    pass.record(move |cmd| cmd.draw_meshes(&cmd.snapshot.opaque, &pipelines, Faces::Visible));
    GBuffer {
        albedo,
        normal,
        depth,
    }
}

impl GBuffer {
    /// For `gbuffer_textures.glsl`.
    pub(super) fn fetch(&self, pass: &mut PassBuilder<'_, '_>) {
        pass.fetch(slot::DEPTH, self.depth);
        pass.fetch(slot::NORMAL, self.normal);
        pass.fetch(slot::ALBEDO, self.albedo);
    }
}
