//! Models and where they stand.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};

use super::serde_forms;

/// A model placed in the scene, once or on a grid.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Object {
    /// Where its triangles come from.
    pub mesh: MeshSource,
    /// First scales the longest side to this and stands the model, centred, on y = 0.
    pub fit: Option<f32>,
    /// Scale along each axis; negative mirrors.
    #[serde(deserialize_with = "serde_forms::scale")]
    pub scale: Vec3,
    /// Rotation about X, then Y, then Z.
    pub rotation: Vec3,
    /// Applied last.
    pub position: Vec3,
    /// Repeats the object.
    pub grid: Option<Grid>,
    /// The colour of a line around it.
    pub outline: Option<Vec3>,
    /// Whether the model's own lights cast shadows.
    pub light_shadows: bool,
    /// The glTF animation that it plays, in a loop. Without one, it keeps its rest pose.
    pub animation: Option<AnimationChoice>,
    /// Overrides the model's own materials.
    pub material: MaterialOverride,
}

impl Default for Object {
    fn default() -> Self {
        Self {
            mesh: MeshSource::BuiltIn("cube".to_owned()),
            fit: None,
            scale: Vec3::ONE,
            rotation: Vec3::ZERO,
            position: Vec3::ZERO,
            grid: None,
            outline: None,
            light_shadows: false,
            animation: None,
            material: MaterialOverride::default(),
        }
    }
}

/// One of a model's animations.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(
    untagged,
    expecting = "expected an animation's name, or its number from 0"
)]
#[non_exhaustive]
pub enum AnimationChoice {
    /// Its place in the file, from 0.
    Index(usize),
    /// Its name there.
    Name(String),
}

/// Where an object's triangles come from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum MeshSource {
    /// A mesh inside the program, such as `plane`, `cube`, `sphere` or `rabbit`.
    BuiltIn(String),
    /// An OBJ, glTF, GLB, PLY or STL file.
    File(PathBuf),
    /// Triangles made in code. A scene with these cannot be saved as a file.
    Data(Arc<MeshData>),
}

/// Counter-clockwise triangles. Each optional array is empty or as long as `positions`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MeshData {
    /// The corners.
    pub positions: Vec<Vec3>,
    /// Optional; made from the faces when absent.
    pub normals: Vec<Vec3>,
    /// Optional; (0, 0) is an image's top left.
    pub uvs: Vec<Vec2>,
    /// Optional linear colour and alpha, which multiply the material's.
    pub colors: Vec<Vec4>,
    /// Three for each triangle.
    pub indices: Vec<u32>,
}

/// Instances on a centred square grid in XZ.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Grid {
    /// How many instances.
    pub count: u32,
    /// The distance between neighbours.
    pub spacing: f32,
    /// Whether each instance has its own colour.
    pub tint: bool,
}

impl Default for Grid {
    fn default() -> Self {
        Self {
            count: 100,
            spacing: 2.0,
            tint: false,
        }
    }
}

/// Each value that is set replaces that of the model's materials.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MaterialOverride {
    /// Diffuse colour, or GGX base colour.
    pub diffuse: Option<Vec3>,
    /// Strength of the Blinn-Phong highlight.
    pub specular: Option<f32>,
    /// Exponent of the Blinn-Phong highlight.
    pub shininess: Option<f32>,
    /// Selects GGX.
    pub metallic: Option<f32>,
    /// Selects GGX.
    pub roughness: Option<f32>,
    /// Radiance that the surface gives off.
    pub emission: Option<Vec3>,
    /// Below 1, the surface is blended over what lies behind it.
    pub opacity: Option<f32>,
    /// Cuts the surface away where the diffuse map's alpha is below this.
    pub alpha_cutoff: Option<f32>,
    /// Whether back faces are drawn.
    pub two_sided: Option<bool>,
    /// How many dark bands cross the mesh from bottom to top.
    #[serde(deserialize_with = "serde_forms::stripes")]
    pub stripes: Option<f32>,
    /// How many times the maps repeat.
    #[serde(deserialize_with = "serde_forms::uv_scale")]
    pub uv_scale: Option<Vec2>,
    /// Multiplies `diffuse`.
    pub diffuse_map: Option<PathBuf>,
    /// Multiplies `specular`.
    pub specular_map: Option<PathBuf>,
    /// Multiplies `emission`.
    pub emission_map: Option<PathBuf>,
    /// Tangent-space normals, green up.
    pub normal_map: Option<PathBuf>,
    /// Heights for parallax occlusion mapping, white on top.
    pub height_map: Option<PathBuf>,
    /// The depth of black in the height map, in texture coordinates.
    pub height_scale: Option<f32>,
}
