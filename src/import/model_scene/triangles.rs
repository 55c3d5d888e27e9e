//! A model's triangles where the scene has them.

use glam::{DAffine3, Vec3};

use crate::import::model::{Model, Part};

/// Counter-clockwise from its front.
#[derive(Clone, Copy)]
pub(super) struct Triangle(pub [Vec3; 3]);

impl Triangle {
    /// Along the normal, and as long as the area.
    pub fn area_vector(&self) -> Vec3 {
        let [a, b, c] = self.0;
        (b - a).cross(c - a) / 2.0
    }

    pub fn area(&self) -> f32 {
        self.area_vector().length()
    }

    pub fn centroid(&self) -> Vec3 {
        self.0.iter().sum::<Vec3>() / 3.0
    }
}

pub(super) struct Triangles<'a> {
    model: &'a Model,
    transform: DAffine3,
}

impl<'a> Triangles<'a> {
    pub fn new(model: &'a Model, transform: DAffine3) -> Self {
        Self { model, transform }
    }

    fn parts(&self) -> impl Iterator<Item = &Part> {
        self.model.parts.iter().filter(|part| part.is_surface())
    }

    /// Whether the model is all triangles, without lines or points.
    pub fn are_all(&self) -> bool {
        self.parts().count() == self.model.parts.len()
    }

    /// With every instance counted.
    pub fn count(&self) -> usize {
        let count = |part: &Part| part.shape.geometry.triangles.len() * part.transforms.len();
        self.parts().map(count).sum()
    }

    /// Each vertex once, and not once for each of its triangles.
    pub fn corners(&self) -> impl Iterator<Item = Vec3> {
        self.parts().flat_map(move |part| {
            part.transforms.iter().flat_map(move |inner| {
                let transform = (self.transform * *inner).as_affine3a();
                let vertices = part.shape.geometry.vertices.iter();
                vertices.map(move |vertex| transform.transform_point3(vertex.position))
            })
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = Triangle> {
        self.parts().flat_map(move |part| {
            let geometry = &part.shape.geometry;
            part.transforms.iter().flat_map(move |inner| {
                let transform = self.transform * *inner;
                let is_mirrored = transform.matrix3.determinant() < 0.0;
                let transform = transform.as_affine3a();
                geometry.triangles.iter().map(move |&[a, b, c]| {
                    let corners = if is_mirrored { [a, c, b] } else { [a, b, c] };
                    Triangle(corners.map(|at| {
                        transform.transform_point3(geometry.vertices[at as usize].position)
                    }))
                })
            })
        })
    }
}
