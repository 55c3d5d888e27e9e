//! Chooses the reader for a model.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::cache::{ByAddress, SourceFiles};
use super::material::MaterialSource;
use super::model::{Model, Part, Shape};
use super::{files, gltf, obj, repair, text};
use crate::builtin;
use crate::scene::{MeshData, MeshSource};

pub(super) const EXTENSIONS: [&str; 3] = ["obj", "gltf", "glb"];

/// A [`MeshSource`] that is cheap to compare.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum ModelKey {
    BuiltIn(String),
    File(PathBuf),
    Data(ByAddress<MeshData>),
}

impl From<&MeshSource> for ModelKey {
    fn from(source: &MeshSource) -> Self {
        match source {
            MeshSource::BuiltIn(name) => Self::BuiltIn(name.clone()),
            MeshSource::File(path) => Self::File(path.clone()),
            MeshSource::Data(data) => Self::Data(ByAddress(data.clone())),
        }
    }
}

pub(super) fn read(key: &ModelKey, sources: &mut SourceFiles) -> Result<Model> {
    match key {
        ModelKey::BuiltIn(name) => {
            let data = builtin::mesh(name).with_context(|| {
                let hint = text::suggestion(name, builtin::MESH_NAMES);
                format!("no mesh {} is built in; {hint}", text::quoted(name))
            })?;
            from_data(name, &data)
        }
        ModelKey::Data(data) => from_data("mesh data", &data.0).context("mesh data"),
        ModelKey::File(path) => {
            sources.note(path);
            match files::extension(path).as_str() {
                "obj" => obj::read(path, sources),
                "gltf" | "glb" => gltf::read(path, sources),
                _ => bail!("a model must be an .obj, .gltf or .glb file"),
            }
        }
    }
}

fn from_data(name: &str, data: &MeshData) -> Result<Model> {
    let (geometry, transform) = repair::from_data(data)?;
    Model::new(vec![Part {
        shape: Shape::new(name.to_owned(), geometry),
        material: MaterialSource::default(),
        transforms: vec![transform],
    }])
}
