//! Subpass 0: draws the opaque surfaces into the G-buffer. `gbuffer.glsl` has its layout.

use ash::vk::Format;

use super::meshes::{self, Faces, MeshPipelines};
use super::{Frame, Pass};
use crate::frame::ImageId;
use crate::plan::{Start, Use};
use crate::shaders::{GEOMETRY_FRAG, Specialization, binding, variant};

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
    let albedo = frame.attachment("albedo", Format::R8G8B8A8_UNORM);
    let normal = frame.attachment("normal", Format::R32_UINT);

    let mut pass = Pass::raster("geometry");
    pass.threads = frame.stage.scene.render.threads as usize;
    // Depth tells later passes where a surface is, so these two need no clear.
    pass.attach(albedo, Use::Color(Start::DontCare));
    pass.attach(normal, Use::Color(Start::DontCare));
    if let Some(hdr) = hdr {
        pass.attach(hdr, Use::Color(background(frame)));
    }
    pass.attach(depth, CLEAR_DEPTH);

    let fragment = GEOMETRY_FRAG.with(variant::EMISSIVE, hdr.is_some());
    let pipelines = MeshPipelines::new(frame, &mut pass, "mesh", |batch| {
        (!batch.is_blended())
            .then(|| meshes::pipeline(frame, batch, fragment.clone(), Specialization::default()))
    });
    pass.record(move |cmd, now| pipelines.draw(cmd, &now.opaque, Faces::Visible));
    frame.add(pass);
    GBuffer {
        albedo,
        normal,
        depth,
    }
}

impl GBuffer {
    /// For `gbuffer_inputs.glsl` or `gbuffer_textures.glsl`.
    pub(super) fn bind(&self, pass: &mut Pass) {
        pass.bind(binding::GBUFFER_ALBEDO, self.albedo);
        pass.bind(binding::GBUFFER_NORMAL, self.normal);
        pass.bind(binding::GBUFFER_DEPTH, self.depth);
    }
}
