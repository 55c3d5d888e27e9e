//! MikkTSpace tangents, which are the ones that normal maps are baked for.

use bevy_mikktspace::TangentSpace;
use glam::Vec4;

use super::geometry::{Geometry, Vertex};

/// Vertices are split where the tangents of their corners differ, as at a mirror seam.
pub(super) fn generate(geometry: &Geometry, uv_set: usize) -> Geometry {
    let mut corners = Corners {
        geometry,
        uv_set,
        tangents: vec![Vec4::ZERO; geometry.triangles.len() * 3],
    };
    // A corner that gets no tangent, for whatever reason, gets an arbitrary one below.
    let _ = bevy_mikktspace::generate_tangents(&mut corners);
    let each_alone: Vec<u32> = (0..geometry.vertices.len() as u32).collect();
    geometry.welded(&each_alone, |corner, vertex| {
        let found = corners.tangents[corner];
        let along = found.truncate().reject_from_normalized(vertex.normal);
        let along = along.normalize_or(vertex.normal.any_orthonormal_vector());
        Vertex {
            tangent: along.extend(found.w.signum()),
            ..vertex
        }
    })
}

struct Corners<'a> {
    geometry: &'a Geometry,
    uv_set: usize,
    tangents: Vec<Vec4>,
}

impl Corners<'_> {
    fn vertex(&self, face: usize, corner: usize) -> &Vertex {
        &self.geometry.vertices[self.geometry.triangles[face][corner] as usize]
    }
}

impl bevy_mikktspace::Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.geometry.triangles.len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.vertex(face, corner).position.into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.vertex(face, corner).normal.into()
    }

    /// Our v runs down the image, and the bitangent has to point up it.
    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.vertex(face, corner).uvs[self.uv_set];
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(space) = space {
            self.tangents[face * 3 + corner] = space.tangent_encoded().into();
        }
    }
}
