//! What holds for every frame of one stage at one size.

use glam::Vec3;

use super::draws::InstanceBounds;
use super::shadows::Atlas;
use super::sorting::Sorting;
use super::visibility::Visibility;
use crate::scene::LightKind;
use crate::stage::{AlphaMode, Lamp, MapSlot, Shading, Stage};

/// Tiles grow beyond 16 pixels rather than let their masks take more than this.
const MOST_MASK_BYTES: u64 = 64 << 20;
/// Keeps one culling thread's loops well under lavapipe's cap.
const MOST_TILES: u64 = 1 << 18;

pub(crate) struct Setup {
    pub size: [u32; 2],
    /// Of each pixel that the scene is drawn into.
    pub samples: u32,
    /// For temporal anti-aliasing.
    pub is_jittered: bool,
    pub(super) visibility: Option<Visibility>,
    /// Point and spot lights without shadows: those that the lighting modes cull.
    pub local_lights: u32,
    pub directional_lights: u32,
    /// Lights with shadows, of any kind; they are in neither count above.
    pub shadowed_lights: u32,
    pub markers: u32,
    /// Whether any local light is a spot.
    pub spots: bool,
    /// The attenuation of all local lights, if they agree.
    pub shared_attenuation: Option<Vec3>,
    /// A tile's side is two to this power.
    pub tile_shift: u32,
    pub atlas: Atlas,
    pub sorting: Sorting,
    /// The shininess of all Blinn-Phong materials, if they agree on a whole, even one.
    pub shared_shininess: Option<u32>,
    pub blinn_phong: bool,
    pub ggx: bool,
    /// Whether an opaque surface has emission; and whether one has an occlusion map.
    pub emission: bool,
    pub occlusion: bool,
    /// How strongly the sky lights Blinn-Phong surfaces, and GGX ones.
    pub sky_light: [f32; 2],
    pub(super) placements: Vec<Vec<InstanceBounds>>,
}

pub(super) fn is_local(lamp: &Lamp) -> bool {
    !lamp.shadow && lamp.kind != LightKind::Directional
}

impl Setup {
    pub fn new(stage: &Stage, size: [u32; 2]) -> Self {
        let count = |wanted: fn(&Lamp) -> bool| {
            stage.lights.iter().filter(|lamp| wanted(lamp)).count() as u32
        };
        let local = || stage.lights.iter().filter(|lamp| is_local(lamp));
        let attenuation = local().next().map(|lamp| lamp.attenuation);
        let materials = || stage.batches.iter().map(|batch| &batch.material);
        let opaque = || materials().filter(|material| material.alpha != AlphaMode::Blend);
        let sky_light = stage
            .scene
            .environment
            .sky_light
            .map_or([0.0, 1.0], |strength| [strength; 2]);
        let mut shininesses = materials().filter_map(|material| match material.shading {
            Shading::BlinnPhong { shininess, .. } => Some(shininess),
            Shading::Ggx { .. } => None,
        });
        let shininess = shininesses
            .next()
            .filter(|&first| first % 2.0 == 0.0 && shininesses.all(|other| other == first));
        let mut setup = Self {
            shared_shininess: shininess.map(|shininess| shininess as u32),
            size,
            samples: 1,
            is_jittered: false,
            visibility: None,
            local_lights: count(is_local),
            directional_lights: count(|lamp| !lamp.shadow && !is_local(lamp)),
            shadowed_lights: count(|lamp| lamp.shadow),
            markers: count(|lamp| lamp.marker),
            spots: local().any(|lamp| lamp.kind == LightKind::Spot),
            shared_attenuation: attenuation
                .filter(|&first| local().all(|lamp| lamp.attenuation == first)),
            tile_shift: 4,
            atlas: Atlas::new(stage),
            sorting: Sorting::new(stage),
            blinn_phong: materials()
                .any(|material| matches!(material.shading, Shading::BlinnPhong { .. })),
            ggx: materials().any(|material| matches!(material.shading, Shading::Ggx { .. })),
            emission: opaque().any(|material| material.emission != Vec3::ZERO),
            occlusion: opaque().any(|material| material.map(MapSlot::Occlusion).is_some()),
            sky_light: if stage.sky.is_some() {
                sky_light
            } else {
                [0.0; 2]
            },
            placements: stage
                .batches
                .iter()
                .map(|batch| {
                    batch
                        .instances
                        .iter()
                        .map(|instance| InstanceBounds::new(&batch.mesh.bounds, instance))
                        .collect()
                })
                .collect(),
        };
        while setup.mask_bytes(setup.local_lights) > MOST_MASK_BYTES
            || setup.tile_count() > MOST_TILES
        {
            setup.tile_shift += 1;
        }
        setup
    }

    /// Has each frame find the triangles that can be seen, if there are enough for that to pay.
    /// The rasteriser snaps vertices to `subpixel_bits`.
    pub fn cull_triangles(&mut self, stage: &Stage, subpixel_bits: u32) {
        self.visibility = Visibility::new(stage, self.size, subpixel_bits);
    }

    /// The most that a snapshot's own indices can have.
    pub fn most_frame_triangles(&self) -> usize {
        self.sorting.most_triangles
            + self
                .visibility
                .as_ref()
                .map_or(0, |visibility| visibility.most_triangles)
    }

    pub fn tiles(&self) -> [u32; 2] {
        self.size.map(|side| side.div_ceil(1 << self.tile_shift))
    }

    fn tile_count(&self) -> u64 {
        self.tiles().map(u64::from).iter().product()
    }

    /// Each tile has one bit for each light, so no list can overflow.
    pub fn mask_bytes(&self, lights: u32) -> u64 {
        self.tile_count() * u64::from(lights.div_ceil(32)) * 4
    }

    pub fn all_lights(&self) -> u32 {
        self.local_lights + self.directional_lights + self.shadowed_lights
    }

    pub fn is_sky_lit(&self) -> bool {
        self.blinn_phong && self.sky_light[0] > 0.0 || self.ggx && self.sky_light[1] > 0.0
    }
}
