//! Chooses the reader for a model.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};

use super::cache::{ByAddress, Cache, SourceFiles};
use super::material::MaterialSource;
use super::model::{Model, Part, Shape};
use super::normals::Smoothing;
use super::{files, gltf, obj, ply, repair, stl, text};
use crate::builtin;
use crate::scene::{MeshData, MeshSource};

const EXTENSIONS: [&str; 5] = ["obj", "gltf", "glb", "ply", "stl"];

/// A [`MeshSource`] that is cheap to compare.
#[derive(Clone, PartialEq, Eq, Hash)]
enum ModelKey {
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

pub(crate) fn is_model(path: &Path) -> bool {
    EXTENSIONS.contains(&files::extension(path).as_str())
}

/// The extensions, for a message.
pub(super) fn listed() -> String {
    EXTENSIONS
        .map(|extension| format!(".{extension}"))
        .join(", ")
}

/// The models that have been read.
#[derive(Default)]
pub(super) struct Models(Cache<ModelKey, Arc<Model>>);

impl Models {
    pub fn read(&mut self, source: &MeshSource) -> Result<Arc<Model>> {
        let key = ModelKey::from(source);
        self.0
            .get(&key, |sources| read(&key, sources).map(Arc::new))
    }

    pub fn evict_unused(&mut self) {
        self.0.evict_unused();
    }
}

fn read(key: &ModelKey, sources: &mut SourceFiles) -> Result<Model> {
    let mut warnings = Vec::new();
    let (name, mut model) = match key {
        ModelKey::BuiltIn(name) => {
            let data = builtin::mesh(name).with_context(|| {
                let hint = text::suggestion(name, builtin::MESH_NAMES);
                format!("no mesh {} is built in; {hint}", text::quoted(name))
            })?;
            (name.clone(), from_data(name, &data, &mut warnings)?)
        }
        ModelKey::Data(data) => {
            let name = "mesh data";
            let model = from_data(name, &data.0, &mut warnings).context(name)?;
            (name.to_owned(), model)
        }
        ModelKey::File(path) => {
            sources.note(path);
            let model = match files::extension(path).as_str() {
                "obj" => obj::read(path, sources, &mut warnings),
                "gltf" | "glb" => gltf::read(path, sources, &mut warnings),
                "ply" => ply::read(path, sources, &mut warnings),
                "stl" => stl::read(path, &mut warnings),
                _ => bail!("a model's name must end in one of {}", listed()),
            };
            (path.display().to_string(), model?)
        }
    };
    warnings.sort();
    warnings.dedup();
    let named = warnings.iter().map(|warning| format!("{name}: {warning}"));
    model.warnings = named.collect();
    Ok(model)
}

fn from_data(name: &str, data: &MeshData, warnings: &mut Vec<String>) -> Result<Model> {
    let raw = repair::from_data(data)?;
    let (geometry, transform) = repair::repair(raw, Smoothing::ByAngle, warnings)?;
    let part = Part {
        shape: Shape::new(name.to_owned(), geometry),
        material: MaterialSource::default(),
        transforms: vec![transform],
    };
    Model::new(vec![part], Vec::new())
}
