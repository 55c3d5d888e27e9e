//! Chooses the reader for a model.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::cache::{ByAddress, Cache, SourceFiles};
use super::material::MaterialSource;
use super::model::{Model, Part, Shape};
use super::normals::Smoothing;
use super::{files, gltf, obj, ply, repair, stl, text};
use crate::builtin::{self, district};
use crate::scene::{AnimationChoice, MeshData, MeshSource};
use crate::stage::Shading;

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
pub(super) struct Models(Cache<(ModelKey, Option<usize>), Arc<Model>>);

impl Models {
    /// In its rest pose.
    pub fn read(&mut self, source: &MeshSource) -> Result<Arc<Model>> {
        self.get(source, None)
    }

    /// With what this animation moves left for the GPU to pose.
    pub fn read_animated(
        &mut self,
        source: &MeshSource,
        choice: &AnimationChoice,
    ) -> Result<Arc<Model>> {
        let names = &self.read(source)?.animation_names;
        ensure!(!names.is_empty(), "the model has no animation");
        let index = match choice {
            AnimationChoice::Index(index) => {
                ensure!(
                    *index < names.len(),
                    "there is no animation {index}; the model's are 0 to {}",
                    names.len() - 1
                );
                *index
            }
            AnimationChoice::Name(name) => names
                .iter()
                .position(|known| known == name)
                .with_context(|| {
                    let named = Vec::from_iter(
                        names
                            .iter()
                            .map(String::as_str)
                            .filter(|name| !name.is_empty()),
                    );
                    let hint = match &named[..] {
                        [] => "the model's have no names, so give a number from 0".to_owned(),
                        _ => text::suggestion(name, &named),
                    };
                    format!("there is no animation {}; {hint}", text::quoted(name))
                })?,
        };
        self.get(source, Some(index))
    }

    fn get(&mut self, source: &MeshSource, animation: Option<usize>) -> Result<Arc<Model>> {
        let key = (ModelKey::from(source), animation);
        self.0.get(&key, |sources| {
            read(&key.0, animation, sources).map(Arc::new)
        })
    }

    pub fn evict_unused(&mut self) {
        self.0.evict_unused();
    }
}

fn read(key: &ModelKey, animation: Option<usize>, sources: &mut SourceFiles) -> Result<Model> {
    let mut warnings = Vec::new();
    let (name, mut model) = match key {
        ModelKey::BuiltIn(name) if name.eq_ignore_ascii_case(district::NAME) => (
            name.clone(),
            from_pieces(district::pieces(), &mut warnings)?,
        ),
        ModelKey::BuiltIn(name) => {
            let data = builtin::mesh(name).with_context(|| {
                let hint =
                    text::suggestion(name, &[builtin::MESH_NAMES, &[district::NAME]].concat());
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
                "gltf" | "glb" => gltf::read(path, animation, sources, &mut warnings),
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
    Model::new(vec![part(name, data, warnings)?], Vec::new())
}

fn from_pieces(pieces: Vec<district::Piece>, warnings: &mut Vec<String>) -> Result<Model> {
    let parts = pieces.iter().enumerate().map(|(number, piece)| {
        let mut part = part(
            &format!("{} {number}", district::NAME),
            &piece.mesh,
            warnings,
        )?;
        part.transforms = Vec::from_iter(
            piece
                .places
                .iter()
                .map(|place| place.as_daffine3() * part.transforms[0]),
        );
        part.material.factors.diffuse = piece.color;
        part.material.factors.shading = Shading::BlinnPhong {
            specular: piece.specular,
            shininess: 32.0,
        };
        Ok(part)
    });
    Model::new(parts.collect::<Result<_>>()?, Vec::new())
}

fn part(name: &str, data: &MeshData, warnings: &mut Vec<String>) -> Result<Part> {
    let (geometry, transform) =
        repair::repair(repair::from_data(data)?, Smoothing::ByAngle, warnings)?;
    Ok(Part::new(
        Shape::new(name.to_owned(), geometry),
        MaterialSource::default(),
        vec![transform],
    ))
}
