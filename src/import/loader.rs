//! From a scene to a stage.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::cache::Cache;
use super::formats::Models;
use super::geometry::Effort;
use super::limits::{self, at_most};
use super::model::Model;
use super::placement::Placement;
use super::texture::Textures;
use super::user_shader::UserShaders;
use super::{check, lut, material, sky};
use crate::ErrorKind;
use crate::scene::{Camera, Light, LightKind, MeshSource, Object, Scene, SkySource};
use crate::stage::{
    Aabb, Animation, Batch, Instance, Lights, Lut, MapSlot, Mount, Rig, Sky, Stage,
};

/// Checks scenes and reads their files.
///
/// It keeps the meshes, textures, sky and LUT of the last scene that it loaded, and reads
/// a file again only when it has changed, so loading an edited scene is quick.
#[derive(Default)]
pub struct Loader {
    /// Leaves a very large mesh as it is: one picture of it takes less time than simplifying it.
    pub(crate) is_hurried: bool,
    models: Models,
    textures: Textures,
    skies: Cache<SkySource, Arc<Sky>>,
    luts: Cache<PathBuf, Arc<Lut>>,
    user_shaders: UserShaders,
}

/// More triangles make a mesh very large.
const MOST_TO_SIMPLIFY_IN_A_HURRY: usize = 500_000;

/// What the objects add up to.
struct Contents {
    batches: Vec<Batch>,
    instances: u64,
    bounds: Aabb,
    subject: Aabb,
    lights: Vec<(Light, Option<Mount>)>,
    camera: Option<(Camera, Option<Mount>)>,
    animations: Vec<Animation>,
    animation_names: Vec<Vec<String>>,
    animated_vertices: u64,
    was_hurried: bool,
}

impl Contents {
    /// Takes in the batches from `first` on. Those that are animated are tried at many moments.
    fn measure(&mut self, first: usize) -> Result<()> {
        const MOMENTS: u32 = 32;
        const VERTICES_TRIED: usize = 2048;
        let added = &self.batches[first..];
        let still = |batch: &Batch| {
            [batch
                .rig
                .as_ref()
                .map_or(batch.mesh.bounds, |_| Aabb::EMPTY); 2]
        };
        let mut boxes = Vec::from_iter(added.iter().map(still));
        for moment in (0..MOMENTS).filter(|_| added.iter().any(|batch| batch.rig.is_some())) {
            let share = f64::from(moment) / f64::from(MOMENTS - 1) * 0.9999;
            let poses = Vec::from_iter(
                self.animations
                    .iter()
                    .map(|own| own.pose(share * own.clip.duration())),
            );
            for ([safe, tight], Batch { rig, mesh, .. }) in boxes.iter_mut().zip(added) {
                let Some(pose) = rig.as_ref().map(|rig| rig.pose(mesh, &poses)) else {
                    continue;
                };
                let vertices = (0..mesh.positions.len())
                    .step_by(mesh.positions.len().div_ceil(VERTICES_TRIED));
                *safe = safe.union(pose.bounds(mesh));
                *tight = tight.union(Aabb::around(
                    vertices.map(|vertex| pose.position(mesh, vertex)),
                ));
            }
        }
        for ([safe, tight], batch) in boxes.iter().zip(added) {
            for Instance { transform, .. } in &batch.instances {
                self.bounds = self.bounds.union(safe.transformed(transform));
                self.subject = self.subject.union(tight.transformed(transform));
            }
        }
        let (reach, most) = (
            self.bounds.min.abs().max(self.bounds.max.abs()),
            limits::MAGNITUDE,
        );
        ensure!(
            self.bounds.is_empty() || reach.max_element() <= most,
            "it reaches further than {most:e} from the origin; give it a `fit`"
        );
        Ok(())
    }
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
            subject: Aabb::EMPTY,
            lights: scene.lights.iter().map(|&light| (light, None)).collect(),
            camera: scene.camera.map(|camera| (camera, None)),
            animations: Vec::new(),
            animation_names: Vec::new(),
            animated_vertices: 0,
            was_hurried: false,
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
            camera: contents.camera.map(|(camera, _)| camera),
            camera_mount: contents.camera.and_then(|(_, mount)| mount),
            was_hurried: contents.was_hurried,
            animations: contents.animations,
            animation_names: contents.animation_names,
            bounds: contents.bounds,
            subject: contents.subject,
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
        let added = self.models.read(&object.mesh).and_then(|at_rest| {
            // An animation does not change the size that `fit` gives.
            let placement = Placement::new(object, &at_rest);
            let model = match &object.animation {
                Some(choice) => self.models.read_animated(&object.mesh, choice)?,
                None => at_rest,
            };
            self.place(object, (&model, &placement), scene, all)
        });
        match &object.mesh {
            MeshSource::File(path) => added.with_context(|| path.display().to_string()),
            _ => added,
        }
    }

    fn place(
        &mut self,
        object: &Object,
        (model, placement): (&Model, &Placement),
        scene: &Scene,
        all: &mut Contents,
    ) -> Result<()> {
        model.warn();
        let render = &scene.render;
        all.animation_names.push(model.animation_names.clone());
        let copies: usize = model.parts.iter().map(|part| part.transforms.len()).sum();
        all.instances += copies as u64 * u64::from(placement.count());
        at_most(all.instances, limits::INSTANCES, "instances")?;
        if placement.count() == 0 {
            return Ok(());
        }

        let (first, animation) = (all.batches.len(), all.animations.len());
        let moved = model.clip.as_ref().map(|clip| clip.moved_nodes());
        let mount = |node: usize| {
            moved
                .as_ref()
                .is_some_and(|moved| moved[node])
                .then_some(Mount { animation, node })
        };
        all.animations
            .extend(model.clip.clone().map(|clip| Animation {
                clip,
                placement: placement.transform,
            }));
        let mut jobs = Vec::new();
        for part in &model.parts {
            let mut material =
                material::resolve(&part.material, &object.material, scene, &mut self.textures)?;
            // Without texture coordinates a surface has no directions for these to act in.
            for slot in [MapSlot::Normal, MapSlot::Height] {
                material.maps[slot as usize].take_if(|map| !part.shape.has_uvs(map.uv_set));
            }
            let relief = material.map(MapSlot::Normal);
            let relief = relief.or(material.map(MapSlot::Height));
            let is_alone = part.transforms.len() == 1 && placement.count() == 1;
            let effort = match part.shape.geometry.triangles.len() > MOST_TO_SIMPLIFY_IN_A_HURRY {
                _ if !render.lod => Effort::Ordered,
                true if self.is_hurried && is_alone => Effort::Least,
                _ => Effort::Simplified,
            };
            all.was_hurried |= effort == Effort::Least;
            jobs.push((part, relief.map(|map| map.uv_set), effort, material));
        }
        let meshes: Vec<_> = jobs
            .par_iter()
            .map(|&(part, tangent_set, effort, _)| part.shape.mesh(tangent_set, effort))
            .collect();
        for ((part, .., material), mesh) in jobs.into_iter().zip(meshes) {
            let copies = part.rigs.len() * (1 + mesh.deformation.targets.len());
            all.animated_vertices += (copies * mesh.positions.len()) as u64;
            at_most(
                all.animated_vertices,
                limits::ANIMATED_VERTICES,
                "animated vertices",
            )?;
            // Each copy that moves on its own is a batch.
            let together = if part.rigs.is_empty() {
                part.transforms.len()
            } else {
                1
            };
            for (index, transforms) in part.transforms.chunks(together.max(1)).enumerate() {
                all.batches.push(Batch {
                    mesh: mesh.clone(),
                    material: material.clone(),
                    instances: placement.instances(transforms)?,
                    outline: object
                        .outline
                        .filter(|_| render.outlines && part.is_surface()),
                    rig: part.rigs.get(index).map(|rig| Rig {
                        mount: Mount {
                            animation,
                            ..rig.mount
                        },
                        ..rig.clone()
                    }),
                });
            }
        }
        all.measure(first)?;

        // A model on a grid is a prop, and brings neither its lights nor its camera.
        if object.grid.is_none() {
            for own in &model.lights {
                let light = Light {
                    shadow: object.light_shadows,
                    ..placement.light(own)
                };
                check::light(&light).context("a light of the model")?;
                all.lights.push((light, mount(own.node)));
            }
            if let (None, Some(own)) = (all.camera, &model.camera) {
                let camera = placement.camera(own);
                check::camera(&camera).context("the camera of the model")?;
                all.camera = Some((camera, mount(own.node)));
            }
        }
        Ok(())
    }
}

/// `still` holds the lights of the models too, so the totals are checked once more.
fn lights(
    mut still: Vec<(Light, Option<Mount>)>,
    scene: &Scene,
    batches: &[Batch],
) -> Result<Lights> {
    let moving: u64 = scene.swarms.iter().map(|s| u64::from(s.count)).sum();
    at_most(still.len() as u64 + moving, limits::LIGHTS, "lights")?;
    let directional = still
        .iter()
        .filter(|(light, _)| light.kind == LightKind::Directional);
    let most = limits::DIRECTIONAL_LIGHTS;
    at_most(directional.count() as u64, most, "directional lights")?;
    let shadowed = still.iter().filter(|(light, _)| light.shadow).count();
    at_most(
        shadowed as u64,
        limits::SHADOWED_LIGHTS,
        "lights with shadows",
    )?;
    for (light, _) in &mut still {
        light.shadow &= scene.render.shadows;
    }
    Lights::new(&still, &scene.swarms, batches, scene.render.light_cutoff)
}
