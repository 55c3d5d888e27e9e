//! Meshes, ready to upload.

use glam::{Vec2, Vec3, Vec4};

use super::{Aabb, Deformation};

/// Each optional array is empty or as long as `positions`, and every index is in range.
#[derive(Debug)]
pub(crate) struct Mesh {
    pub name: String,
    pub topology: Topology,
    pub positions: Vec<Vec3>,
    /// Unit length.
    pub normals: Vec<Vec3>,
    /// Two optional sets; (0, 0) is an image's top left.
    pub uvs: [Vec<Vec2>; 2],
    /// Optional. `cross(normal, xyz) * w` points up the image, as in glTF.
    pub tangents: Vec<Vec4>,
    /// Optional linear colour and alpha.
    pub colors: Vec<Vec4>,
    /// The full mesh, then ever coarser ones. Never empty.
    pub lods: Vec<Lod>,
    pub bounds: Aabb,
    pub deformation: Deformation,
}

/// What the indices are a list of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Topology {
    Points,
    Lines,
    #[default]
    Triangles,
}

impl Topology {
    /// The indices that one primitive takes.
    pub fn corners(self) -> usize {
        match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::Triangles => 3,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Lod {
    /// At least one primitive. Triangles are counter-clockwise.
    pub indices: Vec<u32>,
    /// How far it strays from the full mesh, in the mesh's units.
    pub error: f32,
}
