//! From a scene to a stage.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::cache::Cache;
use super::formats::Models;
use super::limits::{self, at_most};
use super::model::Model;
use super::placement::Placement;
use super::texture::Textures;
use super::user_shader::UserShaders;
use super::{check, lut, material, sky};
use crate::ErrorKind;
use crate::scene::{Camera, Light, LightKind, MeshSource, Object, Scene, SkySource};
use crate::stage::{Aabb, Batch, Lights, Lut, MapSlot, Sky, Stage};

/// Checks scenes and reads their files.
///
/// It keeps the meshes, textures, sky and LUT of the last scene that it loaded, and reads
/// a file again only when it has changed, so loading an edited scene is quick.
#[derive(Default)]
pub struct Loader {
    models: Models,
    textures: Textures,
    skies: Cache<SkySource, Arc<Sky>>,
    luts: Cache<PathBuf, Arc<Lut>>,
    user_shaders: UserShaders,
}

/// What the objects add up to.
struct Contents {
    batches: Vec<Batch>,
    instances: u64,
    bounds: Aabb,
    lights: Vec<Light>,
    camera: Option<Camera>,
}

impl Stage {
    /// Loads one scene. To load many versions of a scene, keep a [`Loader`].
    pub fn load(scene: &Scene) -> Result<Self> {
        Loader::default().load(scene)
    }
}

impl Loader {
    /// Fails, naming the key or the file, on a value out of range or a file that cannot be
    /// used. Lesser faults, such as a model's missing texture, go to [`log::warn!`].
    pub fn load(&mut self, scene: &Scene) -> Result<Stage> {
        ErrorKind::Scene.around(|| self.read_files(scene))
    }

    /// The shaders that the last scene named, and the files that they include.
    pub(crate) fn shader_files(&self) -> &[PathBuf] {
        &self.user_shaders.files
    }

    fn read_files(&mut self, scene: &Scene) -> Result<Stage> {
        check::scene(scene)?;
        let mut contents = Contents {
            batches: Vec::new(),
            instances: 0,
            bounds: Aabb::EMPTY,
            lights: scene.lights.clone(),
            camera: scene.camera,
        };
        for (index, object) in scene.objects.iter().enumerate() {
            self.add(object, scene, &mut contents)
                .with_context(|| format!("object.{index}"))?;
        }
        let lights = lights(contents.lights, scene, &contents.batches)?;
        let sky = scene.environment.sky.as_ref().map(|source| {
            let sky = self.skies.get(source, |sources| sky::read(source, sources));
            sky.context("environment.sky")
        });
        let lut = scene.post.lut.as_ref().map(|path| {
            let lut = self.luts.get(path, |sources| lut::read(path, sources));
            lut.context("post.lut")
        });
        let stage = Stage {
            scene: scene.clone(),
            camera: contents.camera,
            bounds: contents.bounds,
            batches: contents.batches,
            lights,
            sky: sky.transpose()?,
            lut: lut.transpose()?,
            user_passes: self.user_shaders.load(&scene.post)?,
        };
        self.models.evict_unused();
        self.textures.evict_unused();
        self.skies.evict_unused();
        self.luts.evict_unused();
        Ok(stage)
    }

    /// Opens a scene as [`Scene::open`] does, lets `change` edit it, and loads it.
    /// Every failure to load names `source`.
    pub(crate) fn open(
        &mut self,
        source: &Path,
        change: &dyn Fn(&mut Scene) -> Result<()>,
    ) -> Result<Stage> {
        let mut scene = Scene::open_with(source, &mut self.models)?;
        change(&mut scene)?;
        self.load(&scene).map_err(|error| {
            let name = source.display().to_string();
            if format!("{error:#}").contains(&name) {
                error
            } else {
                error.context(name)
            }
        })
    }

    fn add(&mut self, object: &Object, scene: &Scene, all: &mut Contents) -> Result<()> {
        let model = self.models.read(&object.mesh);
        let added = model.and_then(|model| self.place(object, &model, scene, all));
        match &object.mesh {
            MeshSource::File(path) => added.with_context(|| path.display().to_string()),
            _ => added,
        }
    }

    fn place(
        &mut self,
        object: &Object,
        model: &Model,
        scene: &Scene,
        all: &mut Contents,
    ) -> Result<()> {
        model.warn();
        let render = &scene.render;
        let placement = Placement::new(object, model);
        let copies: usize = model.parts.iter().map(|part| part.transforms.len()).sum();
        all.instances += copies as u64 * u64::from(placement.count());
        at_most(all.instances, limits::INSTANCES, "instances")?;
        if placement.count() == 0 {
            return Ok(());
        }

        for part in &model.parts {
            let mut material =
                material::resolve(&part.material, &object.material, scene, &mut self.textures)?;
            // Without texture coordinates a surface has no directions for these to act in.
            for slot in [MapSlot::Normal, MapSlot::Height] {
                material.maps[slot as usize].take_if(|map| !part.shape.has_uvs(map.uv_set));
            }
            let relief = material.map(MapSlot::Normal);
            let relief = relief.or(material.map(MapSlot::Height));
            let mesh = part.shape.mesh(relief.map(|map| map.uv_set), render.lod);
            let instances = placement.instances(&part.transforms)?;
            for instance in &instances {
                let bounds = mesh.bounds.transformed(&instance.transform);
                all.bounds = all.bounds.union(bounds);
            }
            let reach = all.bounds.min.abs().max(all.bounds.max.abs());
            let most = limits::MAGNITUDE;
            ensure!(
                reach.max_element() <= most,
                "it reaches further than {most:e} from the origin; give it a `fit`"
            );
            all.batches.push(Batch {
                mesh,
                material,
                instances,
                outline: object
                    .outline
                    .filter(|_| render.outlines && part.is_surface()),
            });
        }

        // A model on a grid is a prop, and brings neither its lights nor its camera.
        if object.grid.is_none() {
            for light in &model.lights {
                let light = Light {
                    shadow: object.light_shadows,
                    ..placement.light(light)
                };
                check::light(&light).context("a light of the model")?;
                all.lights.push(light);
            }
            if let (None, Some(camera)) = (all.camera, &model.camera) {
                let camera = placement.camera(camera);
                check::camera(&camera).context("the camera of the model")?;
                all.camera = Some(camera);
            }
        }
        Ok(())
    }
}

/// `still` holds the lights of the models too, so the totals are checked once more.
fn lights(mut still: Vec<Light>, scene: &Scene, batches: &[Batch]) -> Result<Lights> {
    let moving: u64 = scene.swarms.iter().map(|s| u64::from(s.count)).sum();
    at_most(still.len() as u64 + moving, limits::LIGHTS, "lights")?;
    let directional = still.iter().filter(|l| l.kind == LightKind::Directional);
    let most = limits::DIRECTIONAL_LIGHTS;
    at_most(directional.count() as u64, most, "directional lights")?;
    let shadowed = still.iter().filter(|light| light.shadow).count();
    at_most(
        shadowed as u64,
        limits::SHADOWED_LIGHTS,
        "lights with shadows",
    )?;
    for light in &mut still {
        light.shadow &= scene.render.shadows;
    }
    Lights::new(&still, &scene.swarms, batches, scene.render.light_cutoff)
}
