//! The uniform block of `globals.glsl`.

use glam::{Vec2, Vec3, Vec4};

use super::{Moment, Setup, Shadows, View, VisibleLights};
use crate::shaders::block::Globals;
use crate::stage::Stage;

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
            time: moment.shader_time(),
            eye: view.eye,
            elapsed: moment.elapsed.unwrap_or(-1.0),
            forward: view.forward(),
            local_lights: lights.local(),
            ambient: stage.scene.environment.ambient,
            directional_lights: setup.directional_lights,
            attenuation: setup.shared_attenuation.unwrap_or(Vec3::X),
            shadowed_lights: lights.shadowed,
            size: view.size,
            tiles: setup.tiles().into(),
            tile_shift: setup.tile_shift,
            mask_words: lights.local().div_ceil(32),
            bin_shift: lights.bin_shift,
            first_bin: lights.first_bin,
            cascade_ends: shadows.cascade_ends.into(),
            sky_light: setup.sky_light.into(),
            last_reflection: sky.map_or(0, |sky| sky.reflections.levels.len() - 1) as f32,
            target_distance: view.target_distance,
            frames_before: 0,
            lod_error: 0.0,
            irradiance: sky.map_or([Vec4::ZERO; 9], |sky| {
                sky.irradiance.map(|factor| factor.extend(0.0))
            }),
        }
    }
}
