//! Instances and materials, as `mesh.vert` and `material.glsl` read them.

use glam::{Mat3, Mat4, Vec4};

use crate::shaders::block::MaterialData;
use crate::stage::{AlphaMode, Batch, Instance, Shading};

pub(crate) struct InstanceData {
    /// The rows of the affine transform.
    pub transform: [Vec4; 3],
    /// The rows of the normal matrix, with the tint down their fourth column.
    pub shading: [Vec4; 3],
}

impl InstanceData {
    pub fn new(instance: &Instance) -> Self {
        let matrix = Mat4::from(instance.transform);
        // Only its direction matters, so scale it to stay finite for any units.
        let normals = Mat3::from_mat4(matrix).as_dmat3().inverse().transpose();
        let largest = normals
            .abs()
            .to_cols_array()
            .into_iter()
            .fold(0.0, f64::max);
        let normals = (normals / largest).as_mat3();
        Self {
            transform: [0, 1, 2].map(|row| matrix.row(row)),
            shading: [0, 1, 2].map(|row| normals.row(row).extend(instance.tint[row])),
        }
    }
}

impl MaterialData {
    pub fn new(batch: &Batch) -> Self {
        let (material, bounds) = (&batch.material, &batch.mesh.bounds);
        // The inverse of `unpack_surface` in `gbuffer.glsl`.
        let (specular, gloss, packed_gloss) = match material.shading {
            Shading::BlinnPhong {
                specular,
                shininess,
            } => (
                specular,
                shininess,
                (shininess.log2() * 40.0 + 31.0).round().clamp(0.0, 511.0) as u32,
            ),
            Shading::Ggx {
                metallic,
                roughness,
            } => (
                metallic,
                roughness,
                512 | (roughness * 510.0).round() as u32,
            ),
        };
        let stripe_scale = if bounds.size().y > 0.0 {
            material.stripes / bounds.size().y
        } else {
            0.0
        };
        Self {
            diffuse: material.diffuse,
            opacity: material.opacity,
            emission: material.emission,
            alpha_cutoff: if let AlphaMode::Mask(cutoff) = material.alpha {
                cutoff
            } else {
                0.0
            },
            specular,
            gloss,
            stripe_scale,
            stripe_offset: -bounds.min.y * stripe_scale,
            normal_scale: material.normal_scale,
            height_scale: material.height_scale,
            occlusion_strength: material.occlusion_strength,
            packed_gloss,
            transmission: material.transmission,
            map_rows: bytemuck::cast(material.maps.each_ref().map(|map| {
                map.as_ref().map_or([Vec4::ZERO; 2], |map| {
                    let matrix = Mat3::from(map.transform);
                    [0, 1].map(|row| matrix.row(row).extend(map.uv_set as f32))
                })
            })),
        }
    }
}
