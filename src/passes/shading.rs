//! What `lights.glsl` needs, for every pass that lights a surface.

use super::cull::{self, Tiles};
use super::{Frame, Pass, SKY_REFLECTIONS};
use crate::frame::{BindingResource, HostBufferId, ImageId};
use crate::shaders::block::LightRange;
use crate::shaders::{Specialization, binding, constant, limit};
use crate::snapshot::{LightData, Setup, ShadowData};

#[derive(Clone, Copy)]
pub(crate) struct LightInputs {
    lights: HostBufferId,
    shadow_maps: HostBufferId,
    shadow_atlas: Option<ImageId>,
    tiles: Option<Tiles>,
    reflections: Option<BindingResource>,
    pub ao: Option<ImageId>,
}

/// Which of the point and spot lights without shadows a shader goes through at each pixel.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LocalLights {
    None,
    Culled,
    All,
}

/// One of the draws or dispatches whose results add up to all the light.
pub(super) struct LightDraw {
    pub constants: Specialization,
    pub lights: LightRange,
}

impl LightInputs {
    pub fn new(frame: &mut Frame<'_>, shadow_atlas: Option<ImageId>, tiles: Option<Tiles>) -> Self {
        let light_bytes = frame.setup.all_lights() as usize * size_of::<LightData>();
        let map_bytes = frame.setup.atlas.tiles.len() * size_of::<ShadowData>();
        Self {
            lights: frame.per_frame_buffer("lights", light_bytes, |now| {
                bytemuck::cast_slice(&now.lights.data)
            }),
            shadow_maps: frame.per_frame_buffer("shadow maps", map_bytes, |now| {
                bytemuck::cast_slice(&now.shadows.data)
            }),
            shadow_atlas,
            tiles,
            reflections: frame
                .stage
                .sky
                .as_ref()
                .map(|_| BindingResource::Imported(SKY_REFLECTIONS)),
            ao: None,
        }
    }

    pub(super) fn bind(&self, pass: &mut Pass) {
        pass.bind(binding::LIGHTS, self.lights);
        pass.bind(binding::SHADOW_MAPS, self.shadow_maps);
        cull::bind(pass, self.tiles);
        pass.bind(binding::SHADOW_ATLAS, self.shadow_atlas);
        pass.bind(binding::AO, self.ao);
        pass.bind(binding::REFLECTIONS, self.reflections);
    }

    /// What a fragment shader can do: use the tiles if there are any.
    pub(super) fn local_lights(&self) -> LocalLights {
        self.tiles.map_or(LocalLights::All, |_| LocalLights::Culled)
    }

    /// The first draw also has the ambient term, and the directional and shadowed lights.
    pub(super) fn draws(&self, frame: &Frame<'_>, local: LocalLights) -> Vec<LightDraw> {
        let setup = frame.setup;
        let count = if local == LocalLights::None {
            0
        } else {
            setup.local_lights
        };
        let per_draw = lights_per_draw(frame, local);
        let draw = |index: u32| LightDraw {
            lights: LightRange {
                first: index * per_draw,
                end: count.min((index + 1) * per_draw),
            },
            constants: light_constants(setup)
                .with(
                    constant::SHARED_ATTENUATION,
                    setup.shared_attenuation.is_some(),
                )
                .with(constant::AMBIENT, index == 0)
                .with(constant::SKY_LIGHT, setup.is_sky_lit())
                .with(constant::SSAO, self.ao.is_some())
                .with(
                    constant::DIRECTIONAL,
                    index == 0 && setup.directional_lights > 0,
                )
                .with(constant::SHADOWS, index == 0 && self.shadow_atlas.is_some())
                .with(constant::LOCAL, count > 0)
                .with(constant::TILED, self.tiles.is_some()),
        };
        (0..count.div_ceil(per_draw).max(1)).map(draw).collect()
    }
}

/// More lights than this are split among several draws, so that none is dropped or too slow.
pub(crate) fn lights_per_draw(frame: &Frame<'_>, local: LocalLights) -> u32 {
    let ([width, height], samples) = (frame.setup.size, frame.setup.samples);
    let pixels: u64 = [width, height, samples].map(u64::from).iter().product();
    let in_time = match local {
        LocalLights::All => (frame.device.choices.light_evaluations_per_draw / pixels).max(1),
        _ => u64::MAX,
    };
    // One invocation of compute lighting may go through them for every sample.
    in_time.min((limit::LIGHTS_PER_DRAW / samples).into()) as u32
}

/// For `surface.glsl`: compiles out what no material of the scene needs.
pub(super) fn surface_constants(setup: &Setup) -> Specialization {
    Specialization::default()
        .with(constant::BLINN_PHONG, setup.blinn_phong)
        .with(constant::GGX, setup.ggx)
        .with(constant::SHININESS, setup.shared_shininess.unwrap_or(0))
}

/// For `light.glsl`.
pub(super) fn light_constants(setup: &Setup) -> Specialization {
    surface_constants(setup).with(constant::SPOTS, setup.spots)
}
