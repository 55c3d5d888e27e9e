//! What the CPU works out for each frame, laid out as the shaders read it.
//!
//! No Vulkan here: the OpenGL renderers of `bench` draw from the same data. Positions are
//! relative to the eye, which keeps them precise far from the origin.

mod draws;
mod emptiness;
mod globals;
mod glow;
mod lights;
mod poses;
mod receivers;
mod setup;
mod shadow_projection;
mod shadows;
mod sorting;
mod surfaces;
mod temporal;
mod view;
mod visibility;
mod volumes;

use crate::scene::{Camera, Lighting};
use crate::shaders::Block;
use crate::shaders::block::Globals;
use crate::stage::Stage;
pub(crate) use draws::Draw;
pub(crate) use emptiness::warn_if_empty;
pub(crate) use glow::{BloomPyramid, Kernel};
pub(crate) use lights::{LightData, Marker, VisibleLights};
use poses::World;
pub(crate) use poses::pose_floats;
pub(crate) use setup::Setup;
pub(crate) use shadows::{ShadowData, Shadows};
pub(crate) use surfaces::InstanceData;
pub(crate) use temporal::JITTERS;
use temporal::Temporal;
pub(crate) use view::View;
pub(crate) use volumes::{VolumeMeshes, VolumeTransform, Volumes};

/// The moment that a frame shows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment {
    pub camera: Camera,
    /// Animation time, in seconds.
    pub time: f64,
    /// Seconds since the frame before. `None` starts trail and exposure afresh.
    pub elapsed: Option<f32>,
}

impl Moment {
    /// It starts again every hour, so that single precision lasts.
    fn shader_time(&self) -> f32 {
        self.time.rem_euclid(3600.0) as f32
    }
}

pub(crate) struct Snapshot {
    pub view: View,
    /// For shaders, in seconds.
    pub time: f32,
    pub globals: <Globals as Block>::Bytes,
    /// Front to back.
    pub opaque: Vec<Draw>,
    /// Back to front, one instance each.
    pub transparent: Vec<Draw>,
    /// The triangles of the draws that have their own.
    pub indices: Vec<u32>,
    pub pose_floats: Vec<f32>,
    pub temporal: Temporal,
    pub lights: VisibleLights,
    pub shadows: Shadows,
    pub volumes: Volumes,
}

/// What a frame takes over from the one before.
#[derive(Default)]
pub(crate) struct Past {
    /// `None` starts temporal anti-aliasing afresh.
    pub temporal: Option<Temporal>,
    shadow_maps: Vec<Option<shadows::Held>>,
}

impl From<Snapshot> for Past {
    fn from(snapshot: Snapshot) -> Self {
        Self {
            temporal: Some(snapshot.temporal),
            shadow_maps: snapshot.shadows.held,
        }
    }
}

impl Snapshot {
    pub fn new(stage: &Stage, setup: &Setup, moment: &Moment, past: &Past) -> Self {
        let moment = &Moment {
            time: moment.time + f64::from(stage.scene.time),
            ..*moment
        };
        let world = World::new(stage, setup, moment.time);
        let mut view = View::new(&moment.camera, setup.size, &stage.bounds);
        if setup.is_jittered {
            view.jitter = temporal::jitter(past.temporal.as_ref());
        }
        let temporal = Temporal::new(stage, &view, moment, past.temporal.as_ref());
        let mut lights = VisibleLights::new(&world, &view);
        let shadows = Shadows::new(&world, &view, &mut lights, &past.shadow_maps);
        let volumes = match stage.scene.render.lighting {
            Lighting::Stencil => Volumes::new(&view, &lights),
            _ => Volumes::default(),
        };
        let (mut transparent, mut indices) =
            (draws::transparent(&world, &view.frustum()), Vec::new());
        setup
            .sorting
            .sort(&world, &mut transparent, view.eye, &mut indices);
        let opaque = match &setup.visibility {
            Some(visibility) => visibility.draws(&world, &view, &mut indices),
            None => draws::opaque(&world, &view.frustum()),
        };
        let globals = Globals {
            frames_before: temporal.frames_before,
            lod_error: draws::lod_error(&world, opaque.iter().filter(|_| lights.shadowed > 0)),
            ..Globals::new(stage, setup, &view, &lights, &shadows, moment)
        };
        Self {
            globals: globals.bytes(),
            time: moment.shader_time(),
            pose_floats: world.pose_floats(if setup.is_jittered {
                temporal.previous_time
            } else {
                moment.time
            }),
            opaque,
            transparent,
            indices,
            temporal,
            view,
            lights,
            shadows,
            volumes,
        }
    }
}
