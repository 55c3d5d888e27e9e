//! What `lights.glsl` needs, for every pass that lights a surface.

use ash::vk::Format;

use super::cull::{self, Tiles};
use crate::frame::shaders::{option, slot};
use crate::frame::{FeedId, FeedKind, Frame, ImageId, PassBuilder};
use crate::gpu::Options;
use crate::snapshot::{LightData, Setup, ShadowData};

/// lavapipe silently ends an invocation's loops after 65,535 rounds in all. More lights
/// than this are split among draws whose results add up, so that none is dropped.
const LIGHTS_PER_DRAW: u32 = 24_576;

#[derive(Clone, Copy)]
pub(crate) struct Sources {
    lights: FeedId,
    shadow_maps: FeedId,
    pub shadow_atlas: Option<ImageId>,
    pub tiles: Option<Tiles>,
    pub ao: Option<ImageId>,
}

/// One draw's or dispatch's share of the lighting.
#[derive(Clone)]
pub(super) struct Share {
    pub options: Options,
    /// The first local light, and one past the last.
    pub range: [u32; 2],
}

impl Sources {
    pub fn new(frame: &mut Frame<'_>, shadow_atlas: Option<ImageId>, tiles: Option<Tiles>) -> Self {
        let kind = FeedKind::Texels(Format::R32G32B32A32_SFLOAT);
        let bytes = frame.setup.all_lights() as usize * size_of::<LightData>();
        let lights = frame.feed("lights", kind, bytes, |now| {
            bytemuck::cast_slice(&now.lights.data)
        });
        let bytes = frame.setup.atlas.tiles.len() * size_of::<ShadowData>();
        let shadow_maps = frame.feed("shadow maps", kind, bytes, |now| {
            bytemuck::cast_slice(&now.shadows.data)
        });
        Self {
            lights,
            shadow_maps,
            shadow_atlas,
            tiles,
            ao: None,
        }
    }

    pub(super) fn bind(&self, pass: &mut PassBuilder<'_, '_>) {
        let assets = pass.frame.assets;
        pass.feed(slot::LIGHTS, self.lights);
        pass.feed(slot::SHADOW_MAPS, self.shadow_maps);
        cull::bind(pass, self.tiles);
        match self.shadow_atlas {
            Some(atlas) => pass.sample_with(slot::SHADOW_ATLAS, atlas, assets.common.shadow.raw),
            None => pass.fixed(slot::SHADOW_ATLAS, assets.common.blank_shadow_map()),
        }
        match self.ao {
            Some(ao) => pass.fetch(slot::AO, ao),
            None => pass.fixed(slot::AO, assets.common.blank_image()),
        }
        pass.fixed(
            slot::REFLECTIONS,
            assets
                .sky
                .map_or(assets.common.blank_image(), |[_, reflections]| reflections),
        );
    }

    /// The first share has the ambient term, and the directional and shadowed lights.
    /// Without `local`, it is the only one and has no more than that.
    pub(super) fn shares(&self, setup: &Setup, local: bool) -> Vec<Share> {
        let lights = if local { setup.local_lights } else { 0 };
        let share = |(index, range)| Share {
            range,
            options: options(setup)
                .with(option::AMBIENT, index == 0)
                .with(option::SKY_LIGHT, setup.is_sky_lit())
                .with(option::SSAO, self.ao.is_some())
                .with(
                    option::DIRECTIONAL,
                    index == 0 && setup.directional_lights > 0,
                )
                .with(option::SHADOWS, index == 0 && self.shadow_atlas.is_some())
                .with(option::LOCAL, lights > 0)
                .with(option::TILED, self.tiles.is_some()),
        };
        ranges(lights).enumerate().map(share).collect()
    }
}

/// The local lights of each share.
pub(crate) fn ranges(lights: u32) -> impl Iterator<Item = [u32; 2]> {
    (0..lights.div_ceil(LIGHTS_PER_DRAW).max(1))
        .map(move |index| [index, index + 1].map(|edge| (edge * LIGHTS_PER_DRAW).min(lights)))
}

/// For `light.glsl`: compiles out what no material or light of the scene needs.
pub(super) fn options(setup: &Setup) -> Options {
    Options::default()
        .with(option::BLINN_PHONG, setup.blinn_phong)
        .with(option::GGX, setup.ggx)
        .with(option::SHININESS, setup.shared_shininess.unwrap_or(0))
        .with(option::SPOTS, setup.spots)
        .with(
            option::SHARED_ATTENUATION,
            setup.shared_attenuation.is_some(),
        )
}
