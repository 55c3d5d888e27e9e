//! A scene with its files read and its numbers checked: plain data and maths, no Vulkan.

mod bounds;
mod lights;
mod lut;
mod material;
mod mesh;
mod sky;
mod surfaces;
mod texture;
mod user_pass;

use std::sync::Arc;

use glam::{Affine3A, Vec3};

use crate::scene::{Camera, Framing, Scene};
pub(crate) use bounds::Aabb;
pub(crate) use lights::{Lamp, Lights, vivid_color};
pub(crate) use lut::{Cube, Curves, Lut};
pub(crate) use material::{AlphaMode, Map, MapSlot, Material, Sampling, Shading, Wrap};
pub(crate) use mesh::{Lod, Mesh, Topology};
pub(crate) use sky::Sky;
pub(crate) use texture::{Level, TexelFormat, Texture};
pub(crate) use user_pass::{UserBinding, UserPass};

/// A scene that is ready to render. A [`Loader`](crate::Loader) makes it.
#[derive(Clone)]
pub struct Stage {
    /// Every number in it is finite and within its limits.
    pub(crate) scene: Scene,
    /// The scene's camera or a model's own. `None` leaves it to `scene.framing`.
    pub(crate) camera: Option<Camera>,
    pub(crate) bounds: Aabb,
    /// With the switches of `scene.render` already applied to materials and outlines.
    pub(crate) batches: Vec<Batch>,
    pub(crate) lights: Lights,
    pub(crate) sky: Option<Arc<Sky>>,
    pub(crate) lut: Option<Arc<Lut>>,
    /// Those of `scene.post.shaders` that run.
    pub(crate) user_passes: Vec<UserPass>,
}

/// Instances of one mesh with one material.
#[derive(Clone)]
pub(crate) struct Batch {
    pub mesh: Arc<Mesh>,
    pub material: Material,
    pub instances: Vec<Instance>,
    pub outline: Option<Vec3>,
}

impl Batch {
    /// Points and lines are unlit, and have neither shadows nor outlines.
    pub fn is_surface(&self) -> bool {
        self.mesh.topology == Topology::Triangles
    }

    /// Whether drawing it takes texture coordinates and tangents.
    pub fn is_detailed(&self) -> bool {
        self.material.maps.iter().any(Option::is_some)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Instance {
    /// Invertible, and possibly a mirror.
    pub transform: Affine3A,
    /// Multiplies the diffuse colour.
    pub tint: Vec3,
}

impl Stage {
    /// The scene that was loaded.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// The camera for a picture `aspect` times as wide as high.
    pub fn camera(&self, aspect: f32) -> Camera {
        self.camera.unwrap_or_else(|| {
            let Framing {
                direction,
                subject,
                zoom,
            } = self.scene.framing;
            let subject = subject.map_or(self.bounds, Aabb::around);
            let mut camera = subject.framed(direction, Camera::default().fov, aspect);
            if zoom != 1.0 {
                camera.position = camera.look_at.lerp(camera.position, 1.0 / zoom);
            }
            camera
        })
    }
}
