//! Materials, which all become metallic-roughness.

use anyhow::{Context, Result, ensure};
use glam::{Vec3, Vec4};
use gltf::json::material::AlphaMode as JsonAlphaMode;
use gltf::json::texture::Info;
use gltf::json::{self, Index, Root};
use serde::Deserialize;

use super::lookup::{extension, item, known};
use super::textures::{Reference, Textures};
use crate::import::limits::MAGNITUDE;
use crate::import::material::{MapSource, MaterialSource};
use crate::import::specular_glossiness::{self, SpecularGlossiness};
use crate::import::texture::TextureSource;
use crate::stage::{AlphaMode, MapSlot, Material, Shading};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct JsonSpecularGlossiness {
    diffuse_factor: Option<Vec4>,
    diffuse_texture: Option<Info>,
    specular_factor: Option<Vec3>,
    glossiness_factor: Option<f32>,
    specular_glossiness_texture: Option<Info>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct JsonTransmission {
    transmission_factor: f32,
    transmission_texture: Option<Info>,
}

pub(super) fn read(
    root: &Root,
    index: Option<Index<json::Material>>,
    textures: &mut Textures,
) -> Result<MaterialSource> {
    let Some(index) = index else {
        return convert(&json::Material::default(), textures);
    };
    let material = item(&root.materials, index.value(), "material")?;
    convert(material, textures).with_context(|| format!("material {index}"))
}

fn convert(json: &json::Material, textures: &mut Textures) -> Result<MaterialSource> {
    let alpha = match known(&json.alpha_mode).context("unknown alphaMode")? {
        JsonAlphaMode::Opaque => AlphaMode::Opaque,
        JsonAlphaMode::Mask => {
            AlphaMode::Mask(json.alpha_cutoff.map_or(0.5, |c| c.0.clamp(0.0, 2.0)))
        }
        JsonAlphaMode::Blend => AlphaMode::Blend,
    };
    let mut material = MaterialSource {
        factors: factors(json, alpha)?,
        alpha: Some(alpha),
        maps: Default::default(),
    };
    let pbr = &json.pbr_metallic_roughness;
    let base: fn(_) -> _ = match alpha {
        AlphaMode::Opaque => TextureSource::Color,
        _ => TextureSource::ColorAndAlpha,
    };
    let extensions = json.extensions.as_ref();
    if extensions.is_some_and(|e| e.unlit.is_some()) {
        material.factors.unlit = true;
        material.factors.emission = Vec3::ZERO;
        material.maps[MapSlot::Diffuse as usize] =
            textures.map(Reference::of(&pbr.base_color_texture), base)?;
        return Ok(material);
    }

    let normal = json.normal_texture.as_ref().map(|map| {
        let others = map.extensions.as_ref().map(|e| &e.others);
        Reference::with_raw(map.index, map.tex_coord, others)
    });
    let occlusion = json.occlusion_texture.as_ref().map(|map| {
        let others = map.extensions.as_ref().map(|e| &e.others);
        Reference::with_raw(map.index, map.tex_coord, others)
    });
    let maps = &mut material.maps;
    maps[MapSlot::Emission as usize] =
        textures.map(Reference::of(&json.emissive_texture), TextureSource::Color)?;
    maps[MapSlot::Normal as usize] = textures.map(normal.transpose()?, TextureSource::Data)?;
    maps[MapSlot::Occlusion as usize] =
        textures.map(occlusion.transpose()?, TextureSource::Data)?;

    let others = extensions.map(|e| &e.others);
    if let Some(json) = extension(others, "KHR_materials_pbrSpecularGlossiness")? {
        apply_specular_glossiness(&mut material, &json, textures)?;
        return Ok(material);
    }
    maps[MapSlot::Diffuse as usize] = textures.map(Reference::of(&pbr.base_color_texture), base)?;
    maps[MapSlot::Specular as usize] = textures.map(
        Reference::of(&pbr.metallic_roughness_texture),
        TextureSource::Data,
    )?;
    if let Some(json) = extension(others, "KHR_materials_transmission")? {
        apply_transmission(&mut material, &json, textures)?;
    }
    Ok(material)
}

fn apply_specular_glossiness(
    material: &mut MaterialSource,
    json: &JsonSpecularGlossiness,
    textures: &mut Textures,
) -> Result<()> {
    let unit = |factor: Vec4| factor.clamp(Vec4::ZERO, Vec4::ONE);
    let diffuse = unit(json.diffuse_factor.unwrap_or(Vec4::ONE));
    let specular = json.specular_factor.unwrap_or(Vec3::ONE);
    let specular = unit(specular.extend(json.glossiness_factor.unwrap_or(1.0)));
    let is_opaque = material.alpha == Some(AlphaMode::Opaque);
    let factors = &mut material.factors;
    factors.opacity = if is_opaque { 1.0 } else { diffuse.w };

    let diffuse_map = textures.map(Reference::of(&json.diffuse_texture), TextureSource::Data)?;
    let specular_map = textures.map(
        Reference::of(&json.specular_glossiness_texture),
        TextureSource::Data,
    )?;
    let Some(layout) = diffuse_map.as_ref().or(specular_map.as_ref()) else {
        let (base, metallic) =
            specular_glossiness::to_metallic(diffuse.truncate(), specular.truncate());
        factors.diffuse = base;
        factors.shading = Shading::Ggx {
            metallic,
            roughness: 1.0 - specular.w,
        };
        return Ok(());
    };
    // The conversion is not linear, so the factors go into the texels.
    factors.diffuse = Vec3::ONE;
    factors.shading = Shading::Ggx {
        metallic: 1.0,
        roughness: 1.0,
    };
    let images =
        [&diffuse_map, &specular_map].map(|map| map.as_ref().and_then(MapSource::data_image));
    let source = SpecularGlossiness::new(images, [diffuse.with_w(1.0), specular], is_opaque);
    let map = |texture| {
        Some(MapSource {
            texture,
            ..layout.clone()
        })
    };
    material.maps[MapSlot::Diffuse as usize] =
        map(TextureSource::ConvertedBaseColor(source.clone()));
    material.maps[MapSlot::Specular as usize] =
        map(TextureSource::ConvertedMetalAndRoughness(source));
    Ok(())
}

/// Its map goes into the red channel of the metallic-roughness map, which is spare.
fn apply_transmission(
    material: &mut MaterialSource,
    json: &JsonTransmission,
    textures: &mut Textures,
) -> Result<()> {
    material.factors.transmission = json.transmission_factor.clamp(0.0, 1.0);
    if material.factors.transmission == 0.0 {
        return Ok(());
    }
    let own = textures.map(
        Reference::of(&json.transmission_texture),
        TextureSource::Data,
    )?;
    let slot = &mut material.maps[MapSlot::Specular as usize];
    let [red, others] = [&own, &*slot].map(|map| map.as_ref().and_then(MapSource::data_image));
    *slot = slot.take().or(own).map(|layout| MapSource {
        texture: TextureSource::Channels([red, others.clone(), others]),
        ..layout
    });
    Ok(())
}

fn factors(json: &json::Material, alpha: AlphaMode) -> Result<Material> {
    let pbr = &json.pbr_metallic_roughness;
    let base = Vec4::from(pbr.base_color_factor.0);
    let boost = json
        .extensions
        .as_ref()
        .and_then(|e| e.emissive_strength.as_ref());
    let emission =
        Vec3::from(json.emissive_factor.0) * boost.map_or(1.0, |b| b.emissive_strength.0);
    let normal_scale = json.normal_texture.as_ref().map_or(1.0, |map| map.scale);
    let occlusion = json
        .occlusion_texture
        .as_ref()
        .map_or(1.0, |map| map.strength.0);
    let shares = Vec3::new(pbr.metallic_factor.0, pbr.roughness_factor.0, occlusion);
    ensure!(
        base.is_finite() && emission.is_finite() && shares.is_finite() && normal_scale.is_finite(),
        "it holds a number that is not finite"
    );
    let base = base.clamp(Vec4::ZERO, Vec4::ONE);
    let [metallic, roughness, occlusion_strength] = shares.clamp(Vec3::ZERO, Vec3::ONE).into();
    Ok(Material {
        shading: Shading::Ggx {
            metallic,
            roughness,
        },
        diffuse: base.truncate(),
        emission: emission.clamp(Vec3::ZERO, Vec3::splat(MAGNITUDE)),
        opacity: if alpha == AlphaMode::Opaque {
            1.0
        } else {
            base.w
        },
        two_sided: json.double_sided,
        normal_scale,
        occlusion_strength,
        ..Material::default()
    })
}
