//! A model's material, with the scene's overrides and switches applied and its maps read.

use std::path::PathBuf;

use anyhow::{Context, Result};
use glam::{Affine2, Vec2, Vec3};

use super::images::ImageSource;
use super::texture::{Recipe, Textures};
use crate::scene::{MaterialOverride, RenderSettings};
use crate::stage::{AlphaMode, Map, MapSlot, Material, Sampling, Shading};

const USUAL_CUTOFF: f32 = 0.5;
const USUAL_ROUGHNESS: f32 = 0.5;

/// A material as a model describes it, before any image is read.
#[derive(Clone, Default)]
pub(super) struct Surface {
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
    pub recipe: Recipe,
    pub uv_set: usize,
    pub transform: Affine2,
    pub sampling: Sampling,
}

impl MapSource {
    pub fn new(recipe: Recipe) -> Self {
        Self {
            recipe,
            uv_set: 0,
            transform: Affine2::IDENTITY,
            sampling: Sampling::default(),
        }
    }
}

pub(super) fn dress(
    surface: &Surface,
    wishes: &MaterialOverride,
    render: &RenderSettings,
    textures: &mut Textures,
) -> Result<Material> {
    let mut material = overridden(&surface.factors, wishes);
    let mut own_maps = surface.maps.clone();
    // The two shading models read this map in different ways.
    if is_ggx(&material) != is_ggx(&surface.factors) {
        own_maps[MapSlot::Specular as usize] = None;
    }

    let repeat = Affine2::from_scale(wishes.uv_scale.unwrap_or(Vec2::ONE));
    let mut has_holes = false;
    for (slot, wish) in wished_maps(wishes) {
        let (source, loaded) = match (wish, own_maps[slot as usize].take()) {
            _ if slot == MapSlot::Normal && !render.normal_maps => continue,
            _ if slot == MapSlot::Height && !render.parallax => continue,
            (Some((key, recipe)), _) => {
                let loaded = textures.required(&recipe).context(key)?;
                (MapSource::new(recipe), loaded)
            }
            (None, Some(source)) => match textures.optional(&source.recipe)? {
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

    let own_mode = surface.alpha.filter(|_| wishes.diffuse_map.is_none());
    material.alpha = match (wishes.alpha_cutoff, own_mode) {
        _ if !render.transparency => AlphaMode::Opaque,
        _ if wishes.opacity.is_some_and(|opacity| opacity < 1.0) => AlphaMode::Blend,
        (Some(cutoff), _) => AlphaMode::Mask(cutoff),
        (None, Some(mode)) => mode,
        _ if material.opacity < 1.0 => AlphaMode::Blend,
        _ if has_holes => AlphaMode::Mask(USUAL_CUTOFF),
        _ => AlphaMode::Opaque,
    };
    Ok(material)
}

fn is_ggx(material: &Material) -> bool {
    matches!(material.shading, Shading::Ggx { .. })
}

/// For each slot, the key and the recipe of the scene's own map.
fn wished_maps(
    wishes: &MaterialOverride,
) -> [(MapSlot, Option<(&'static str, Recipe)>); MapSlot::COUNT] {
    let wish = |key, path: &Option<PathBuf>, recipe: fn(ImageSource) -> Recipe| {
        Some((key, recipe(ImageSource::File(path.clone()?))))
    };
    let diffuse = wish(
        "material.diffuse_map",
        &wishes.diffuse_map,
        Recipe::ColorAndAlpha,
    );
    let specular = wish("material.specular_map", &wishes.specular_map, Recipe::Data);
    let emission = wish("material.emission_map", &wishes.emission_map, Recipe::Color);
    let normal = wish("material.normal_map", &wishes.normal_map, Recipe::Data);
    let height = wish("material.height_map", &wishes.height_map, Recipe::Data);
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
fn overridden(own: &Material, wishes: &MaterialOverride) -> Material {
    let white_for = |map: &Option<PathBuf>| map.as_ref().map(|_| Vec3::ONE);
    let diffuse = wishes.diffuse.or(white_for(&wishes.diffuse_map));
    let emission = wishes.emission.or(white_for(&wishes.emission_map));
    Material {
        shading: shading(own.shading, wishes),
        diffuse: diffuse.unwrap_or(own.diffuse),
        emission: emission.unwrap_or(own.emission),
        opacity: wishes.opacity.unwrap_or(own.opacity),
        two_sided: wishes.two_sided.unwrap_or(own.two_sided),
        stripes: wishes.stripes.unwrap_or(own.stripes),
        height_scale: wishes.height_scale.unwrap_or(own.height_scale),
        ..own.clone()
    }
}

fn shading(own: Shading, wishes: &MaterialOverride) -> Shading {
    let mapped = wishes.specular_map.as_ref().map(|_| 1.0);
    let wants_ggx = wishes.metallic.or(wishes.roughness).is_some();
    let wants_blinn_phong = !wants_ggx && wishes.specular.or(wishes.shininess).is_some();
    let base = match own {
        Shading::BlinnPhong { .. } if wants_ggx => Shading::Ggx {
            metallic: 0.0,
            roughness: USUAL_ROUGHNESS,
        },
        Shading::Ggx { .. } if wants_blinn_phong => Material::default().shading,
        _ => own,
    };
    match base {
        Shading::BlinnPhong {
            specular,
            shininess,
        } => Shading::BlinnPhong {
            specular: wishes.specular.or(mapped).unwrap_or(specular),
            shininess: wishes.shininess.unwrap_or(shininess),
        },
        Shading::Ggx {
            metallic,
            roughness,
        } => Shading::Ggx {
            metallic: wishes.metallic.or(mapped).unwrap_or(metallic),
            roughness: wishes.roughness.or(mapped).unwrap_or(roughness),
        },
    }
}
