//! Metallic-roughness materials, with their textures and samplers.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use glam::{Affine2, Vec3, Vec4};
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::material::AlphaMode as JsonAlphaMode;
use gltf::json::texture::{Info, MagFilter, MinFilter, Sampler, WrappingMode};
use gltf::json::{self, Index, Value};

use super::document::{Document, Resource, item, known};
use crate::import::cache::{ByAddress, SourceFiles};
use crate::import::images::{EmbeddedImage, ImageSource};
use crate::import::limits::MAGNITUDE;
use crate::import::material::{MapSource, MaterialSource};
use crate::import::text::quoted;
use crate::import::texture::TextureSource;
use crate::stage::{AlphaMode, MapSlot, Material, Sampling, Shading, Wrap};

pub(super) struct Materials<'a> {
    document: &'a Document<'a>,
    sources: &'a mut SourceFiles,
    /// `None` for one that is missing.
    images: HashMap<usize, Option<ImageSource>>,
    pub warnings: Vec<String>,
}

/// The three kinds of reference to a texture, in one form.
struct Reference {
    texture: Index<json::Texture>,
    uv_set: u32,
    transform: Option<TextureTransform>,
}

impl Reference {
    fn of(info: &Info) -> Self {
        Self {
            texture: info.index,
            uv_set: info.tex_coord,
            transform: (info.extensions.as_ref()).and_then(|e| e.texture_transform.clone()),
        }
    }

    /// The crate leaves the extensions of normal and occlusion maps as JSON.
    fn with_raw(
        texture: Index<json::Texture>,
        uv_set: u32,
        extensions: Option<&serde_json::Map<String, Value>>,
    ) -> Result<Self> {
        let transform = extensions.and_then(|all| all.get("KHR_texture_transform").cloned());
        Ok(Self {
            texture,
            uv_set,
            transform: transform.map(serde_json::from_value).transpose()?,
        })
    }
}

impl<'a> Materials<'a> {
    pub fn new(document: &'a Document, sources: &'a mut SourceFiles) -> Self {
        Self {
            document,
            sources,
            images: HashMap::new(),
            warnings: Vec::new(),
        }
    }

    pub fn get(&mut self, index: Option<usize>, has_colors: bool) -> Result<MaterialSource> {
        let Some(index) = index else {
            return self.convert(&json::Material::default(), has_colors);
        };
        let material = item(&self.document.root.materials, index, "material")?;
        (self.convert(material, has_colors)).with_context(|| format!("material {index}"))
    }

    fn convert(&mut self, json: &json::Material, has_colors: bool) -> Result<MaterialSource> {
        let alpha = match known(&json.alpha_mode).context("unknown alphaMode")? {
            JsonAlphaMode::Opaque => AlphaMode::Opaque,
            JsonAlphaMode::Mask => {
                AlphaMode::Mask(json.alpha_cutoff.map_or(0.5, |c| c.0.clamp(0.0, 2.0)))
            }
            JsonAlphaMode::Blend => AlphaMode::Blend,
        };
        let mut factors = factors(json, alpha)?;

        let pbr = &json.pbr_metallic_roughness;
        let of = |info: &Option<Info>| info.as_ref().map(Reference::of);
        let normal = json.normal_texture.as_ref().map(|map| {
            let raw = map.extensions.as_ref().map(|e| &e.others);
            Reference::with_raw(map.index, map.tex_coord, raw)
        });
        let occlusion = json.occlusion_texture.as_ref().map(|map| {
            let raw = map.extensions.as_ref().map(|e| &e.others);
            Reference::with_raw(map.index, map.tex_coord, raw)
        });
        let mut emission = of(&json.emissive_texture);
        // Vertex colours tint only the diffuse colour, so with them a surface has to stay lit.
        if json.extensions.as_ref().is_some_and(|e| e.unlit.is_some()) && !has_colors {
            factors.emission = std::mem::take(&mut factors.diffuse);
            factors.shading = Shading::BlinnPhong {
                specular: 0.0,
                shininess: 1.0,
            };
            emission = of(&pbr.base_color_texture);
        }
        let base: fn(_) -> _ = match alpha {
            AlphaMode::Opaque => TextureSource::Color,
            _ => TextureSource::ColorAndAlpha,
        };

        let mut maps: [_; MapSlot::COUNT] = Default::default();
        for (slot, reference, kind) in [
            (MapSlot::Diffuse, of(&pbr.base_color_texture), base),
            (
                MapSlot::Specular,
                of(&pbr.metallic_roughness_texture),
                TextureSource::Data,
            ),
            (MapSlot::Emission, emission, TextureSource::Color),
            (MapSlot::Normal, normal.transpose()?, TextureSource::Data),
            (
                MapSlot::Occlusion,
                occlusion.transpose()?,
                TextureSource::Data,
            ),
        ] {
            if let Some(reference) = reference {
                maps[slot as usize] = self.map(reference, kind)?;
            }
        }
        Ok(MaterialSource {
            factors,
            alpha: Some(alpha),
            maps,
        })
    }

    fn map(
        &mut self,
        reference: Reference,
        kind: fn(ImageSource) -> TextureSource,
    ) -> Result<Option<MapSource>> {
        let root = &self.document.root;
        let texture = item(&root.textures, reference.texture.value(), "texture")?;
        let moved = reference.transform.unwrap_or_default();
        let uv_set = moved.tex_coord.unwrap_or(reference.uv_set) as usize;
        // The crate marks a texture without `source` so; its image is in some extension.
        if texture.source.value() == u32::MAX as usize || uv_set > 1 {
            let texture = reference.texture;
            self.warnings.push(format!(
                "texture {texture} is left out: it needs a PNG or JPEG, and TEXCOORD_0 or _1"
            ));
            return Ok(None);
        }
        let sampler = texture
            .sampler
            .map(|index| item(&root.samplers, index.value(), "sampler"));
        let sampling = sampler.transpose()?.map(sampling).unwrap_or_default();
        // With v running down the image, an anticlockwise turn has a negative angle.
        let (scale, offset) = (moved.scale.0.into(), moved.offset.0.into());
        let transform = Affine2::from_scale_angle_translation(scale, -moved.rotation.0, offset);
        ensure!(transform.is_finite(), "a texture transform is not finite");
        let index = texture.source.value();
        let image = self
            .image(index)
            .with_context(|| format!("image {index}"))?;
        Ok(image.map(|image| MapSource {
            texture: kind(image),
            uv_set,
            transform,
            sampling,
        }))
    }

    fn image(&mut self, index: usize) -> Result<Option<ImageSource>> {
        if let Some(known) = self.images.get(&index) {
            return Ok(known.clone());
        }
        let image = item(&self.document.root.images, index, "image")?;
        let resource = match (image.buffer_view, &image.uri) {
            (Some(view), _) => Resource::Bytes(self.document.view(view)?.0.to_vec()),
            (None, uri) => {
                let uri = uri.as_ref().context("it has no `uri` or `bufferView`")?;
                self.document.resolve(uri, self.sources)?
            }
        };
        let source = match resource {
            Resource::Bytes(bytes) => {
                let name = format!("{}: image {index}", self.document.path.display());
                let image = Arc::new(EmbeddedImage { name, bytes });
                Some(ImageSource::Embedded(ByAddress(image)))
            }
            Resource::File(path) => Some(ImageSource::File(path)),
            Resource::Missing(name) => {
                let name = quoted(&name);
                (self.warnings).push(format!(
                    "cannot find the texture {name}; going on without it"
                ));
                None
            }
        };
        self.images.insert(index, source.clone());
        Ok(source)
    }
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

fn sampling(sampler: &Sampler) -> Sampling {
    use MinFilter::{
        Linear, LinearMipmapNearest, Nearest, NearestMipmapLinear, NearestMipmapNearest,
    };
    let min = sampler.min_filter.as_ref().and_then(known);
    Sampling {
        wrap: [&sampler.wrap_s, &sampler.wrap_t].map(|wrap| match known(wrap) {
            Some(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Some(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            Some(WrappingMode::Repeat) | None => Wrap::Repeat,
        }),
        nearest_mag: sampler.mag_filter.as_ref().and_then(known) == Some(MagFilter::Nearest),
        nearest_min: matches!(
            min,
            Some(Nearest | NearestMipmapNearest | NearestMipmapLinear)
        ),
        nearest_mip: matches!(min, Some(NearestMipmapNearest | LinearMipmapNearest)),
        no_mips: matches!(min, Some(Nearest | Linear)),
    }
}
