//! Follows the ray through a point of the picture.

use afterglow::Scene;
use glam::{DVec2, DVec3};

use super::lamp::{Arrival, Lamp, swarm_lights};
use super::material::{Material, Surface};
use super::shape::Shape;
use crate::raster::Size;

pub struct World {
    pub size: Size,
    pub lamps: Vec<Lamp>,
    eye: DVec3,
    /// Right and down by one pixel, and forward by one unit.
    axes: [DVec3; 3],
    /// Each with the index of its object.
    shapes: Vec<(Shape, usize)>,
    materials: Vec<Material>,
    ambient: DVec3,
    background: DVec3,
}

/// A surface on a ray.
pub struct Layer {
    pub object: usize,
    /// For a ray from the eye, the distance along the camera's axis.
    pub depth: f64,
    pub position: DVec3,
    pub surface: Surface,
    /// The shape, and its face.
    face: [usize; 2],
}

impl World {
    pub fn new(scene: &Scene, size: Size, time: f64) -> Self {
        let camera = scene.camera.expect("the ray caster needs a camera");
        let eye = camera.position.as_dvec3();
        let forward = (camera.look_at.as_dvec3() - eye).normalize();
        let right = forward.cross(camera.up.as_dvec3()).normalize();
        let pixel = 2.0 * (f64::from(camera.fov) / 2.0).to_radians().tan() / f64::from(size[1]);
        let moving = scene.swarms.iter().flat_map(|s| swarm_lights(s, time));
        let lights = scene.lights.iter().copied().chain(moving);
        let cutoff = scene.render.light_cutoff.into();
        let objects = scene.objects.iter();
        Self {
            size,
            lamps: lights.map(|light| Lamp::new(light, cutoff)).collect(),
            eye,
            axes: [pixel * right, pixel * forward.cross(right), forward],
            shapes: (objects.clone().enumerate())
                .flat_map(|(index, object)| Shape::instances(object).map(move |s| (s, index)))
                .collect(),
            materials: objects.map(|o| Material::new(&o.material)).collect(),
            ambient: scene.environment.ambient.as_dvec3(),
            background: scene.environment.background.as_dvec3(),
        }
    }

    /// The way through a point of the picture, one unit deep.
    pub fn ray(&self, point: DVec2) -> DVec3 {
        let from_centre = point - DVec2::from(self.size.map(f64::from)) / 2.0;
        let [right, down, forward] = self.axes;
        forward + from_centre.x * right + from_centre.y * down
    }

    /// What shows at a point of the picture, nearest first and up to the first opaque surface.
    pub fn layers(&self, point: DVec2) -> Vec<Layer> {
        let mut layers = self.cast(self.eye, self.ray(point), false);
        layers.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        let opaque = layers.iter().position(|l| l.surface.opacity == 1.0);
        layers.truncate(opaque.map_or(usize::MAX, |index| index + 1));
        layers
    }

    pub fn radiance(&self, point: DVec2) -> DVec3 {
        let over =
            |behind: DVec3, layer: &Layer| behind.lerp(self.shade(layer), layer.surface.opacity);
        self.layers(point).iter().rev().fold(self.background, over)
    }

    /// Equal for two points unless the edge of a face or of a shadow lies between them.
    pub fn region(&self, point: DVec2) -> Vec<([usize; 2], Vec<bool>)> {
        let shadows = |layer: &Layer| {
            let casting = self.lamps.iter().filter(|lamp| lamp.light.shadow);
            let arrivals = casting.map(|lamp| lamp.arrival(layer.position));
            arrivals
                .map(|arrival| arrival.is_some_and(|arrival| self.is_blocked(layer, &arrival)))
                .collect()
        };
        let layers = self.layers(point);
        layers.iter().map(|l| (l.face, shadows(l))).collect()
    }

    fn shade(&self, layer: &Layer) -> DVec3 {
        let (surface, to_eye) = (&layer.surface, (self.eye - layer.position).normalize());
        let direct = self.lamps.iter().filter_map(|lamp| {
            let arrival = lamp.arrival(layer.position)?;
            let blocked = lamp.light.shadow && self.is_blocked(layer, &arrival);
            (!blocked).then(|| arrival.radiance * surface.reflect(arrival.towards, to_eye))
        });
        surface.emission + self.ambient * surface.diffuse + direct.sum::<DVec3>()
    }

    fn is_blocked(&self, layer: &Layer, light: &Arrival) -> bool {
        // Every shape is convex, so none shades its own lit side.
        self.cast(layer.position, light.towards, true)
            .iter()
            .filter(|other| other.face[0] != layer.face[0] && other.surface.opacity == 1.0)
            .any(|other| other.depth < light.distance)
    }

    fn cast(&self, origin: DVec3, direction: DVec3, backs: bool) -> Vec<Layer> {
        let mut layers = Vec::new();
        for (index, (shape, object)) in self.shapes.iter().enumerate() {
            let material = &self.materials[*object];
            let backs = backs || material.keys.two_sided == Some(true);
            shape.cross(origin, direction, |hit| {
                if (backs || hit.normal.dot(direction) < 0.0)
                    && let Some(surface) = material.at(&hit, -direction.normalize())
                {
                    layers.push(Layer {
                        object: *object,
                        depth: hit.distance,
                        position: origin + hit.distance * direction,
                        surface,
                        face: [index, hit.face],
                    });
                }
            });
        }
        layers
    }
}
