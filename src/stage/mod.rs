//! A scene with its files read and its numbers checked: plain data and maths, no Vulkan.

mod animation;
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
pub(crate) use animation::{
    Animation, Channel, Clip, Deformation, Interpolation, MeshPose, Mount, Node, Pose, Property,
    Rig,
};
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
    /// The node that a model's own camera follows.
    pub(crate) camera_mount: Option<Mount>,
    /// Around all objects, all through their animations.
    pub(crate) bounds: Aabb,
    /// The same, but as tight as the camera wants it and not as safe as culling does.
    pub(crate) subject: Aabb,
    /// Whether a mesh has gone without its levels of detail, to be ready sooner.
    pub(crate) was_hurried: bool,
    /// Those that are played.
    pub(crate) animations: Vec<Animation>,
    /// For each object, the names of those that it could play. A name may be empty.
    pub(crate) animation_names: Vec<Vec<String>>,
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
    /// If it is animated. Its mesh is then posed before its instances place it.
    pub rig: Option<Rig>,
}

impl Batch {
    /// Points and lines are unlit, and have neither shadows nor outlines.
    pub fn is_surface(&self) -> bool {
        self.mesh.topology == Topology::Triangles
    }

    pub fn is_blended(&self) -> bool {
        self.material.alpha == AlphaMode::Blend
    }

    /// Whether drawing it takes colours, texture coordinates and tangents.
    pub fn is_detailed(&self) -> bool {
        matches!(self.material.alpha, AlphaMode::Mask(_))
            || self.material.maps.iter().any(Option::is_some)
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

    /// At `time` seconds of the scene's clock, one for each of its animations.
    pub(crate) fn poses(&self, time: f64) -> Vec<Pose> {
        self.animations
            .iter()
            .map(|animation| animation.pose(time))
            .collect()
    }

    pub(crate) fn changes_with_time(&self) -> bool {
        !self.animations.is_empty() || !self.user_passes.is_empty() || self.lights.has_swarm()
    }

    /// The camera `time` seconds after the scene's own `time`, which a model may animate.
    pub(crate) fn camera_at(&self, aspect: f32, time: f64) -> Camera {
        let at_rest = self.camera(aspect);
        let axes = (self.camera_mount)
            .and_then(|mount| mount.axes(&self.poses(time + f64::from(self.scene.time))));
        axes.map_or(at_rest, |[position, forward, up]| Camera {
            position,
            look_at: position + forward * at_rest.position.distance(at_rest.look_at),
            up,
            ..at_rest
        })
    }

    /// The camera for a picture `aspect` times as wide as high.
    pub fn camera(&self, aspect: f32) -> Camera {
        self.camera.unwrap_or_else(|| {
            let Framing {
                direction,
                subject,
                zoom,
            } = self.scene.framing;
            let subject = subject.map_or(self.subject, Aabb::around);
            let mut camera = subject.framed(direction, Camera::default().fov, aspect);
            if zoom != 1.0 {
                camera.position = camera.look_at.lerp(camera.position, 1.0 / zoom);
            }
            camera
        })
    }
}
