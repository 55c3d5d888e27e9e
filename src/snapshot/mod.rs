//! What the CPU works out for each frame, laid out as the shaders read it.
//!
//! No Vulkan here: the OpenGL renderers of `bench` draw from the same data. Positions are
//! relative to the eye, which keeps them precise far from the origin.

mod draws;
mod emptiness;
mod globals;
mod glow;
mod lights;
mod receivers;
mod setup;
mod shadows;
mod sorting;
mod surfaces;
mod view;
mod volumes;

use crate::scene::{Camera, Lighting};
use crate::shaders::Block;
use crate::shaders::block::Globals;
use crate::stage::Stage;
pub(crate) use draws::Draw;
pub(crate) use emptiness::warn_if_empty;
pub(crate) use glow::{Glow, Kernel};
pub(crate) use lights::{LightData, Marker, VisibleLights};
pub(crate) use setup::Setup;
pub(crate) use shadows::{ShadowData, Shadows};
pub(crate) use surfaces::InstanceData;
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
    pub sorted: sorting::SortedTriangles,
    pub lights: VisibleLights,
    pub shadows: Shadows,
    pub volumes: Volumes,
}

impl Snapshot {
    pub fn new(stage: &Stage, setup: &Setup, moment: &Moment) -> Self {
        let moment = &Moment {
            time: moment.time + f64::from(stage.scene.time),
            ..*moment
        };
        let view = View::new(&moment.camera, setup.size, &stage.bounds);
        let sight = view.sight();
        let mut lights = VisibleLights::new(stage, setup, &view, moment.time);
        let shadows = Shadows::new(stage, setup, &view, &mut lights);
        let volumes = match stage.scene.render.lighting {
            Lighting::Stencil => Volumes::new(&view, &lights),
            _ => Volumes::default(),
        };
        let transparent = draws::transparent(stage, setup, &sight);
        Self {
            globals: Globals::new(stage, setup, &view, &lights, &shadows, moment).bytes(),
            time: moment.shader_time(),
            opaque: draws::opaque(stage, setup, &sight, &sight),
            sorted: setup.sorting.sort(stage, &transparent, view.eye),
            transparent,
            view,
            lights,
            shadows,
            volumes,
        }
    }
}
