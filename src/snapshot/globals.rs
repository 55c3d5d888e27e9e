//! The uniform block of `globals.glsl`.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec2, Vec3, Vec4};

use super::{Moment, Setup, Shadows, View, VisibleLights};
use crate::stage::Stage;

/// The fields are described in the shader.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Globals {
    clip_from_world: Mat4,
    ray_origin: Vec3,
    near: f32,
    ray_dx: Vec3,
    focal: f32,
    ray_dy: Vec3,
    time: f32,
    eye: Vec3,
    elapsed: f32,
    forward: Vec3,
    local_lights: u32,
    ambient: Vec3,
    directional_lights: u32,
    attenuation: Vec3,
    shadowed_lights: u32,
    size: Vec2,
    tiles: [u32; 2],
    tile_shift: u32,
    mask_words: u32,
    bin_shift: u32,
    first_bin: i32,
    cascade_ends: Vec4,
    sky_light: [f32; 2],
    last_reflection: f32,
    reach: f32,
    irradiance: [Vec4; 9],
}

/// Effects repeat within this many seconds, so that single precision lasts.
const TIME_PERIOD: f64 = 3600.0;

impl Globals {
    pub(super) fn new(
        stage: &Stage,
        setup: &Setup,
        view: &View,
        lights: &VisibleLights,
        shadows: &Shadows,
        moment: &Moment,
    ) -> Self {
        let sky = stage.sky.as_ref();
        Self {
            clip_from_world: view.clip_from_world(),
            ray_origin: view.ray(Vec2::ZERO),
            near: view.near,
            ray_dx: view.view_from_world.row(0) / view.focal,
            focal: view.focal,
            ray_dy: view.view_from_world.row(1) / view.focal,
            time: moment.time.rem_euclid(TIME_PERIOD) as f32,
            eye: view.eye,
            elapsed: moment.elapsed.unwrap_or(-1.0),
            forward: view.forward(),
            local_lights: lights.local(),
            ambient: stage.scene.environment.ambient,
            directional_lights: setup.directional_lights,
            attenuation: setup.shared_attenuation.unwrap_or(Vec3::X),
            shadowed_lights: lights.shadowed,
            size: view.size,
            tiles: setup.tiles(),
            tile_shift: setup.tile_shift,
            mask_words: lights.local().div_ceil(32),
            bin_shift: lights.bin_shift,
            first_bin: lights.first_bin,
            cascade_ends: shadows.cascade_ends.into(),
            sky_light: setup.sky_light,
            last_reflection: sky.map_or(0, |sky| sky.reflections.levels.len() - 1) as f32,
            reach: view.reach,
            irradiance: sky.map_or([Vec4::ZERO; 9], |sky| {
                sky.irradiance.map(|factor| factor.extend(0.0))
            }),
        }
    }
}
