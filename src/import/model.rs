//! What every model format is read into.

use std::sync::{Arc, Once, OnceLock};

use anyhow::{Result, ensure};
use glam::{DAffine3, DVec3};

use super::geometry::{Effort, Geometry};
use super::material::MaterialSource;
use super::progress::Progress;
use super::{lod, normals, tangents};
use crate::scene::{Light, LightKind};
use crate::stage::{Clip, Deformation, Mesh, Rig, Topology};

pub(super) struct Model {
    /// Empty only if there are lights.
    pub parts: Vec<Part>,
    /// The least and the greatest corner of a box around the triangles, or around whatever else
    /// a model without them has. It is more than a point.
    pub bounds: [DVec3; 2],
    pub lights: Vec<ModelLight>,
    pub camera: Option<ModelCamera>,
    /// Of all in the file. A name may be empty.
    pub animation_names: Vec<String>,
    /// The one that the model was read for.
    pub clip: Option<Arc<Clip>>,
    /// What the reader left out or repaired.
    pub warnings: Vec<String>,
    warned: Once,
}

/// Geometry of one material, and the transform of each instance.
pub(super) struct Part {
    pub shape: Shape,
    pub material: MaterialSource,
    pub transforms: Vec<DAffine3>,
    /// One for each transform, if the model's clip moves them.
    pub rigs: Vec<Rig>,
}

/// Shines along its -Z and falls off with the inverse square.
pub(super) struct ModelLight {
    pub node: usize,
    pub transform: DAffine3,
    /// Its position, direction and attenuation are not used.
    pub light: Light,
}

/// Looks along its -Z.
pub(super) struct ModelCamera {
    pub node: usize,
    pub transform: DAffine3,
    pub fov: f32,
}

impl Part {
    pub fn new(shape: Shape, material: MaterialSource, transforms: Vec<DAffine3>) -> Self {
        Self {
            shape,
            material,
            transforms,
            rigs: Vec::new(),
        }
    }

    /// For a format that does not say whether back faces are drawn: they are, unless the
    /// triangles enclose a solid.
    pub fn with_sides_inferred(name: &str, geometry: Geometry, transform: DAffine3) -> Self {
        let mut material = MaterialSource::default();
        material.factors.two_sided = geometry.topology == Topology::Triangles
            && !normals::is_solid(&geometry, &geometry.position_ids());
        Self::new(
            Shape::new(name.to_owned(), geometry),
            material,
            vec![transform],
        )
    }

    pub fn is_surface(&self) -> bool {
        self.shape.geometry.topology == Topology::Triangles
    }
}

impl ModelLight {
    /// The intensity that gives the same irradiance when all distances grow by `scale`.
    pub fn intensity_at(&self, scale: f64) -> f64 {
        match self.light.kind {
            LightKind::Directional => f64::from(self.light.intensity),
            _ => f64::from(self.light.intensity) * scale * scale,
        }
    }
}

impl Model {
    /// A model without a camera.
    pub fn new(mut parts: Vec<Part>, lights: Vec<ModelLight>) -> Result<Self> {
        parts.retain(|part| !part.shape.geometry.triangles.is_empty());
        ensure!(
            !parts.is_empty() || !lights.is_empty(),
            "the model has no triangles, lines or points to draw"
        );
        for part in parts.iter_mut().filter(|part| !part.is_surface()) {
            // Without a back, they are drawn only once.
            (part.material.factors.unlit, part.material.factors.two_sided) = (true, false);
        }
        let surfaces = parts.iter().filter(|part| part.is_surface()).count();
        let mut bounds = [DVec3::INFINITY, DVec3::NEG_INFINITY];
        let mut include = |point| bounds = [bounds[0].min(point), bounds[1].max(point)];
        // A stray line or point does not change the size that `fit` gives a surface.
        for part in (parts.iter_mut()).filter(|part| part.is_surface() || surfaces == 0) {
            part.shape.has_seams = surfaces > 1;
            let points = part.shape.bounding_points(part.transforms.len());
            for transform in &part.transforms {
                (points.iter()).for_each(|&point| include(transform.transform_point3(point)));
            }
        }
        if parts.is_empty() {
            (lights.iter()).for_each(|light| include(light.transform.translation));
        }
        if surfaces == 0 && bounds[0] == bounds[1] {
            bounds = [bounds[0] - 0.5, bounds[1] + 0.5];
        }
        ensure!(
            (bounds[1] - bounds[0]).max_element().is_normal(),
            "the model's size is zero or not finite"
        );
        Ok(Self {
            parts,
            bounds,
            lights,
            camera: None,
            animation_names: Vec::new(),
            clip: None,
            warnings: Vec::new(),
            warned: Once::new(),
        })
    }

    /// Logs the warnings, the first time that it is called.
    pub fn warn(&self) {
        (self.warned).call_once(|| self.warnings.iter().for_each(|text| log::warn!("{text}")));
    }
}

/// Geometry, and the meshes that have been made of it so far.
pub(super) struct Shape {
    name: String,
    pub geometry: Geometry,
    pub deformation: Deformation,
    has_uvs: [bool; 2],
    /// Whether its open edges may meet other parts.
    has_seams: bool,
    /// By tangents (for set 0, for set 1, none) and by whether there are levels of detail.
    meshes: [[OnceLock<Arc<Mesh>>; 2]; 3],
}

impl Shape {
    pub fn new(name: String, geometry: Geometry) -> Self {
        Self {
            name,
            has_uvs: [0, 1].map(|set| geometry.has_uvs(set)),
            geometry,
            deformation: Deformation::default(),
            has_seams: false,
            meshes: Default::default(),
        }
    }

    pub fn has_uvs(&self, set: usize) -> bool {
        self.has_uvs[set]
    }

    /// Points that bound the shape: all of its own, unless there are too many `copies`.
    fn bounding_points(&self, copies: usize) -> Vec<DVec3> {
        const AFFORDABLE: usize = 1 << 22;
        let vertices = &self.geometry.vertices;
        if vertices.len() * copies.saturating_sub(1) > AFFORDABLE {
            let corners = self.geometry.bounds().corners();
            return corners.map(|corner| corner.as_dvec3()).into();
        }
        vertices.iter().map(|v| v.position.as_dvec3()).collect()
    }

    /// The mesh, with tangents along a set of texture coordinates if one is given.
    pub fn mesh(&self, tangent_set: Option<usize>, effort: Effort) -> Arc<Mesh> {
        let with_lods = effort == Effort::Simplified;
        let slots = &self.meshes[tangent_set.unwrap_or(2)];
        let make = || {
            let _progress = Progress::new("preparing", &self.name, None);
            let with_tangents = tangent_set
                .filter(|_| !self.geometry.has_tangents())
                .map(|set| tangents::generate(&self.geometry, set));
            let geometry = with_tangents.as_ref().unwrap_or(&self.geometry);
            let mut mesh =
                geometry.to_mesh(&self.name, tangent_set.is_some(), effort, &self.deformation);
            if with_lods && mesh.topology == Topology::Triangles {
                lod::add_levels(&mut mesh, self.has_seams);
            }
            Arc::new(mesh)
        };
        match effort {
            Effort::Least => slots[1].get().cloned().unwrap_or_else(make),
            _ => slots[usize::from(with_lods)].get_or_init(make).clone(),
        }
    }
}
