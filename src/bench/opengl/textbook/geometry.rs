//! Instanced meshes at full detail, into a G-buffer of 160 bits a pixel.

use std::collections::HashMap;

use anyhow::Result;
use ash::vk::{CompareOp, Format};
use glam::{Mat3, Vec2};

use super::super::meshes::{self, Mesh};
use super::super::objects::{Framebuffer, Image};
use super::{Gl, Program, Space, program};
use crate::gpu::Blend;
use crate::snapshot::Snapshot;
use crate::stage::{Batch, MapSlot, Shading, Stage};

const MAPS: [MapSlot; 2] = [MapSlot::Diffuse, MapSlot::Specular];

pub(super) struct Geometry {
    /// Position; normal and shininess; albedo and specular.
    pub gbuffer: [Image; 3],
    framebuffer: Framebuffer,
    meshes: Vec<Mesh>,
    /// Each with the variant of the shaders that it needs.
    batches: Vec<(Batch, String)>,
    programs: HashMap<String, Program>,
}

impl Geometry {
    pub fn new(
        gl: &Gl,
        stage: &Stage,
        size: [u32; 2],
        meshes: Vec<Mesh>,
        depth: Image,
    ) -> Result<Self> {
        let position = gl.image(Format::R16G16B16A16_SFLOAT, size, 1)?;
        let normal = gl.image(Format::R16G16B16A16_SFLOAT, size, 1)?;
        let albedo = gl.image(Format::R8G8B8A8_UNORM, size, 1)?;
        let batches: Vec<_> = stage
            .batches
            .iter()
            .map(|batch| (batch.clone(), variant(batch)))
            .collect();
        let mut programs = HashMap::new();
        for (_, variant) in &batches {
            if !programs.contains_key(variant) {
                let [vertex, fragment] =
                    ["vert", "frag"].map(|stage| format!("opengl/geometry.{stage}{variant}"));
                programs.insert(variant.clone(), program(gl, &vertex, &fragment)?);
            }
        }
        Ok(Self {
            gbuffer: [position, normal, albedo],
            framebuffer: gl.framebuffer(&[position, normal, albedo, depth])?,
            meshes,
            batches,
            programs,
        })
    }

    pub fn draw(&self, gl: &Gl, now: &Snapshot, space: &Space) {
        gl.draw_to(self.framebuffer);
        // Depth tells the lights where a surface is, so the colours need no clear.
        gl.clear_depth_to(0.0);
        gl.depth(Some(CompareOp::GREATER), true);
        gl.blend(Blend::Replace);
        meshes::draw(gl, &self.meshes, &now.opaque, |index| {
            let (batch, variant) = &self.batches[index];
            self.programs[variant].activate(gl);
            gl.uniform(0, space.clip_from_space);
            gl.uniform(1, now.view.eye - space.eye);
            set_material(gl, batch, &self.meshes[index]);
        });
    }
}

fn variant(Batch { mesh, material, .. }: &Batch) -> String {
    let features = [
        (".colored", !mesh.colors.is_empty()),
        (".stripes", material.stripes > 0.0),
        (".diffuse_map", material.map(MapSlot::Diffuse).is_some()),
        (".specular_map", material.map(MapSlot::Specular).is_some()),
    ];
    features
        .iter()
        .filter(|(_, used)| *used)
        .map(|(name, _)| *name)
        .collect()
}

fn set_material(gl: &Gl, batch: &Batch, mesh: &Mesh) {
    let (material, bounds) = (&batch.material, &batch.mesh.bounds);
    gl.uniform(2, material.diffuse);
    if let Shading::BlinnPhong {
        specular,
        shininess,
    } = material.shading
    {
        gl.uniform(3, Vec2::new(specular, shininess));
    }
    if material.stripes > 0.0 {
        let per_unit = Some(material.stripes / bounds.size().y).filter(|scale| scale.is_finite());
        gl.uniform(4, Vec2::new(1.0, -bounds.min.y) * per_unit.unwrap_or(0.0));
    }
    for (unit, slot) in (0..).zip(MAPS) {
        if let (Some(map), Some(image)) = (material.map(slot), mesh.maps[slot as usize]) {
            gl.texture(unit, glow::TEXTURE_2D, image);
            let transform = Mat3::from(map.transform);
            gl.uniform(5 + 2 * unit, transform.row(0).extend(map.uv_set as f32));
            gl.uniform(6 + 2 * unit, transform.row(1));
        }
    }
}
