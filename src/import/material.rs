//! A model's material, with the scene's overrides and switches applied and its maps read.

use std::path::PathBuf;

use anyhow::{Context, Result};
use glam::{Affine2, Vec2, Vec3};

use super::images::ImageSource;
use super::limits::MAGNITUDE;
use super::texture::{TextureSource, Textures};
use crate::scene::{Exposure, MaterialOverride, Scene};
use crate::stage::{AlphaMode, Map, MapSlot, Material, Sampling, Shading};

const DEFAULT_CUTOFF: f32 = 0.5;
const DEFAULT_ROUGHNESS: f32 = 0.5;

/// A material as a model describes it, before any image is read.
#[derive(Clone, Default)]
pub(super) struct MaterialSource {
    /// Without its maps and its alpha mode.
    pub factors: Material,
    /// `None` leaves it to the opacity and the diffuse map.
    pub alpha: Option<AlphaMode>,
    /// Indexed by [`MapSlot`].
    pub maps: [Option<MapSource>; MapSlot::COUNT],
}

/// A [`Map`] whose texture is still to be made.
#[derive(Clone)]
pub(super) struct MapSource {
    pub texture: TextureSource,
    pub uv_set: usize,
    pub transform: Affine2,
    pub sampling: Sampling,
}

impl MapSource {
    pub fn new(texture: TextureSource) -> Self {
        Self {
            texture,
            uv_set: 0,
            transform: Affine2::IDENTITY,
            sampling: Sampling::default(),
        }
    }

    /// The image, if the texture is [`TextureSource::Data`].
    pub fn data_image(&self) -> Option<ImageSource> {
        match &self.texture {
            TextureSource::Data(image) => Some(image.clone()),
            _ => None,
        }
    }
}

/// Applies the overrides and the render settings, and loads the textures.
pub(super) fn resolve(
    own: &MaterialSource,
    overrides: &MaterialOverride,
    scene: &Scene,
    textures: &mut Textures,
) -> Result<Material> {
    let render = &scene.render;
    let mut material = overridden(&own.factors, overrides);
    let mut own_maps = own.maps.clone();
    // The two shading models read this map in different ways.
    if is_ggx(&material) != is_ggx(&own.factors) {
        own_maps[MapSlot::Specular as usize] = None;
    }

    let repeat = Affine2::from_scale(overrides.uv_scale.unwrap_or(Vec2::ONE));
    let mut has_holes = false;
    for (slot, given) in override_maps(overrides) {
        let (source, loaded) = match (given, own_maps[slot as usize].take()) {
            _ if slot != MapSlot::Diffuse && material.unlit => continue,
            _ if slot == MapSlot::Normal && !render.normal_maps => continue,
            _ if slot == MapSlot::Height && !render.parallax => continue,
            (Some((key, texture)), _) => {
                let loaded = textures.required(&texture).context(key)?;
                (MapSource::new(texture), loaded)
            }
            (None, Some(source)) => match textures.optional(&source.texture)? {
                Some(loaded) => (source, loaded),
                None => continue,
            },
            (None, None) => continue,
        };
        has_holes |= slot == MapSlot::Diffuse && loaded.has_holes;
        material.maps[slot as usize] = Some(Map {
            texture: loaded.texture,
            uv_set: source.uv_set,
            transform: repeat * source.transform,
            sampling: source.sampling,
        });
    }

    if material.unlit {
        material.emission = Vec3::splat(match scene.post.exposure {
            Exposure::Fixed(factor) => factor.recip().min(MAGNITUDE),
            Exposure::Auto => 1.0,
        });
        material.shading = Shading::BlinnPhong {
            specular: 0.0,
            shininess: 1.0,
        };
    }
    if !render.transparency || !is_ggx(&material) {
        material.transmission = 0.0;
    }
    let own_mode = own.alpha.filter(|_| overrides.diffuse_map.is_none());
    material.alpha = match (overrides.alpha_cutoff, own_mode) {
        _ if !render.transparency => AlphaMode::Opaque,
        _ if material.transmission > 0.0 => AlphaMode::Blend,
        _ if overrides.opacity.is_some_and(|opacity| opacity < 1.0) => AlphaMode::Blend,
        (Some(cutoff), _) => AlphaMode::Mask(cutoff),
        (None, Some(mode)) => mode,
        _ if material.opacity < 1.0 => AlphaMode::Blend,
        _ if has_holes => AlphaMode::Mask(DEFAULT_CUTOFF),
        _ => AlphaMode::Opaque,
    };
    // The scene's own `opacity` fades a whole object out.
    material.keeps_highlights = material.alpha == AlphaMode::Blend
        && overrides.opacity.is_none()
        && (1e-6..1.0).contains(&material.opacity);
    Ok(material)
}

fn is_ggx(material: &Material) -> bool {
    matches!(material.shading, Shading::Ggx { .. })
}

/// For each slot, the key and the texture of the scene's own map.
fn override_maps(
    overrides: &MaterialOverride,
) -> [(MapSlot, Option<(&'static str, TextureSource)>); MapSlot::COUNT] {
    let given = |key, path: &Option<PathBuf>, texture: fn(ImageSource) -> TextureSource| {
        Some((key, texture(ImageSource::File(path.clone()?))))
    };
    let diffuse = given(
        "material.diffuse_map",
        &overrides.diffuse_map,
        TextureSource::ColorAndAlpha,
    );
    let specular = given(
        "material.specular_map",
        &overrides.specular_map,
        TextureSource::Data,
    );
    let emission = given(
        "material.emission_map",
        &overrides.emission_map,
        TextureSource::Color,
    );
    let normal = given(
        "material.normal_map",
        &overrides.normal_map,
        TextureSource::Data,
    );
    let height = given(
        "material.height_map",
        &overrides.height_map,
        TextureSource::Data,
    );
    [
        (MapSlot::Diffuse, diffuse),
        (MapSlot::Specular, specular),
        (MapSlot::Emission, emission),
        (MapSlot::Normal, normal),
        (MapSlot::Height, height),
        (MapSlot::Occlusion, None),
    ]
}

/// A map that comes without its factor is meant to be seen as it is, so the factor is 1.
fn overridden(own: &Material, overrides: &MaterialOverride) -> Material {
    let white_for = |map: &Option<PathBuf>| map.as_ref().map(|_| Vec3::ONE);
    let diffuse = overrides.diffuse.or(white_for(&overrides.diffuse_map));
    let emission = overrides.emission.or(white_for(&overrides.emission_map));
    Material {
        shading: shading(own.shading, overrides),
        diffuse: diffuse.unwrap_or(own.diffuse),
        emission: emission.unwrap_or(own.emission),
        opacity: overrides.opacity.unwrap_or(own.opacity),
        two_sided: overrides.two_sided.unwrap_or(own.two_sided),
        stripes: overrides.stripes.unwrap_or(own.stripes),
        height_scale: overrides.height_scale.unwrap_or(own.height_scale),
        ..own.clone()
    }
}

fn shading(own: Shading, overrides: &MaterialOverride) -> Shading {
    let mapped = overrides.specular_map.as_ref().map(|_| 1.0);
    let wants_ggx = overrides.metallic.or(overrides.roughness).is_some();
    let wants_blinn_phong = !wants_ggx && overrides.specular.or(overrides.shininess).is_some();
    let base = match own {
        Shading::BlinnPhong { .. } if wants_ggx => Shading::Ggx {
            metallic: 0.0,
            roughness: DEFAULT_ROUGHNESS,
        },
        Shading::Ggx { .. } if wants_blinn_phong => Material::default().shading,
        _ => own,
    };
    match base {
        Shading::BlinnPhong {
            specular,
            shininess,
        } => Shading::BlinnPhong {
            specular: overrides.specular.or(mapped).unwrap_or(specular),
            shininess: overrides.shininess.unwrap_or(shininess),
        },
        Shading::Ggx {
            metallic,
            roughness,
        } => Shading::Ggx {
            metallic: overrides.metallic.or(mapped).unwrap_or(metallic),
            roughness: overrides.roughness.or(mapped).unwrap_or(roughness),
        },
    }
}
