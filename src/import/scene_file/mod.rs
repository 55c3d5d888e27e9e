//! Opening scenes, and changing them as the command line does.

mod read;
mod set;
mod write;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::formats::Models;
use super::{files, formats, limits, model_scene, text};
use crate::scene::{MeshSource, Object, Scene, SkySource};
use crate::{ErrorKind, builtin};

impl Scene {
    /// Opens a built-in scene by its name, a `.toml` scene file, or a model file.
    ///
    /// A model (OBJ, glTF, GLB, PLY or STL) is read, and given a scene that shows it well.
    pub fn open(name_or_path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(name_or_path.as_ref(), &mut Models::default())
    }

    /// A model stays in `models`, so that loading the scene need not read it again.
    pub(super) fn open_with(path: &Path, models: &mut Models) -> Result<Self> {
        let mut open = || {
            if let Some(text) = path.to_str().and_then(builtin::scene) {
                return Self::from_toml(text, Path::new("."));
            }
            match files::extension(path).as_str() {
                "toml" => {
                    let text = files::read_text(path, limits::SCENE_FILE_BYTES)?;
                    Self::from_toml(&text, files::directory_of(path))
                }
                _ if formats::is_model(path) => {
                    let model = models.read(&MeshSource::File(absolute(path)?))?;
                    model_scene::scene(path, &model)
                }
                "" if !path.exists() => {
                    let names: Vec<_> = builtin::SCENES.iter().map(|scene| scene.0).collect();
                    let hint = text::suggestion(&path.to_string_lossy(), &names);
                    bail!("no such file or built-in scene; {hint}")
                }
                _ => bail!(
                    "a scene must be a .toml file or a model ({})",
                    formats::listed()
                ),
            }
        };
        ErrorKind::Scene.around(|| open().with_context(|| path.display().to_string()))
    }

    /// Reads the text of a scene file whose paths start from `directory`.
    ///
    /// The paths in the result are absolute. An error gives the line and the key.
    pub fn from_toml(text: &str, directory: &Path) -> Result<Self> {
        let mut scene = ErrorKind::Scene.around(|| read::scene(&text::decode(text.into())))?;
        scene.anchor_paths(directory)?;
        Ok(scene)
    }

    /// The text of a scene file in `directory` that reads back as this scene.
    ///
    /// Default values are left out. Fails for a scene with a [`MeshSource::Data`].
    pub fn to_toml(&self, directory: &Path) -> Result<String> {
        let directory = absolute(directory)?;
        let mut scene = self.clone();
        scene.anchor_paths(Path::new("."))?;
        for path in scene.paths() {
            if let Ok(relative) = path.strip_prefix(&directory) {
                *path = relative.to_owned();
            }
        }
        write::scene(&scene)
    }

    /// Changes one key of the scene file, given as in `swarm.0.count=4096`.
    ///
    /// The value is TOML or a bare word; an empty one removes the key. Paths start from the
    /// working directory. Ranges are left for the [`Loader`](crate::Loader) to check, so that
    /// keys that depend on each other can be set in any order.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let mut changed = set::apply(self, assignment)
            .with_context(|| format!("cannot set {}", text::quoted(assignment)))
            .map_err(|error| ErrorKind::Scene.mark(error))?;
        changed.anchor_paths(Path::new("."))?;
        *self = changed;
        Ok(())
    }

    /// Replaces the first object's mesh by a model file or a built-in mesh.
    ///
    /// A scene without objects gains one, scaled to 2 units along its longest side.
    pub fn set_model(&mut self, path: impl AsRef<Path>) {
        let path = path.as_ref();
        if self.objects.is_empty() {
            self.objects.push(Object {
                fit: Some(model_scene::SIZE),
                ..Object::default()
            });
        }
        self.objects[0].animation = None;
        self.objects[0].mesh = match path.to_str().map(str::to_ascii_lowercase) {
            Some(name) if builtin::MESH_NAMES.contains(&&*name) => MeshSource::BuiltIn(name),
            _ => MeshSource::File(absolute(path).unwrap_or_else(|_| path.to_owned())),
        };
    }

    fn anchor_paths(&mut self, directory: &Path) -> Result<()> {
        for path in self.paths() {
            let found = path.to_str().and_then(|path| files::find(directory, path));
            *path = absolute(&found.unwrap_or_else(|| directory.join(&*path)))?;
        }
        Ok(())
    }

    /// The path of every file on disk that the scene names.
    fn paths(&mut self) -> Vec<&mut PathBuf> {
        let mut paths = Vec::from_iter(&mut self.post.lut);
        paths.extend(self.post.shaders.iter_mut().map(|shader| &mut shader.file));
        match &mut self.environment.sky {
            Some(SkySource::Panorama(path)) => paths.push(path),
            Some(SkySource::Faces(faces)) => paths.extend(faces.iter_mut()),
            Some(SkySource::BuiltIn(_)) | None => {}
        }
        for Object { mesh, material, .. } in &mut self.objects {
            if let MeshSource::File(path) = mesh {
                paths.push(path);
            }
            paths.extend(&mut material.diffuse_map);
            paths.extend(&mut material.specular_map);
            paths.extend(&mut material.emission_map);
            paths.extend(&mut material.normal_map);
            paths.extend(&mut material.height_map);
        }
        paths.retain(|path| files::builtin_name(path).is_none());
        paths
    }
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(Path::new(".").join(path)).context("cannot find the working directory")
}
