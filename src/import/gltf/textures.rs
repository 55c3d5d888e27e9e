//! References to textures, with their images, samplers and transforms.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use glam::Affine2;
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::texture::{Info, MagFilter, MinFilter, Sampler, WrappingMode};
use gltf::json::{self, Index, Value};

use super::document::{Document, Resource};
use super::lookup::{extension, item, known};
use crate::import::cache::{ByAddress, SourceFiles};
use crate::import::images::{EmbeddedImage, ImageSource};
use crate::import::material::MapSource;
use crate::import::text::quoted;
use crate::import::texture::TextureSource;
use crate::stage::{Sampling, Wrap};

pub(super) struct Textures<'a> {
    document: &'a Document<'a>,
    sources: &'a mut SourceFiles,
    /// `None` for one that is missing.
    images: HashMap<usize, Option<ImageSource>>,
    pub warnings: Vec<String>,
}

/// The three kinds of reference to a texture, in one form.
pub(super) struct Reference {
    texture: Index<json::Texture>,
    uv_set: u32,
    transform: Option<TextureTransform>,
}

impl Reference {
    pub fn of(info: &Option<Info>) -> Option<Self> {
        info.as_ref().map(|info| Self {
            texture: info.index,
            uv_set: info.tex_coord,
            transform: (info.extensions.as_ref()).and_then(|e| e.texture_transform.clone()),
        })
    }

    /// The crate leaves the extensions of normal and occlusion maps as JSON.
    pub fn with_raw(
        texture: Index<json::Texture>,
        uv_set: u32,
        others: Option<&serde_json::Map<String, Value>>,
    ) -> Result<Self> {
        Ok(Self {
            texture,
            uv_set,
            transform: extension(others, "KHR_texture_transform")?,
        })
    }
}

impl<'a> Textures<'a> {
    pub fn new(document: &'a Document, sources: &'a mut SourceFiles) -> Self {
        Self {
            document,
            sources,
            images: HashMap::new(),
            warnings: Vec::new(),
        }
    }

    /// `None` for no reference, or one whose image cannot be used.
    pub fn map(
        &mut self,
        reference: Option<Reference>,
        kind: impl FnOnce(ImageSource) -> TextureSource,
    ) -> Result<Option<MapSource>> {
        let Some(reference) = reference else {
            return Ok(None);
        };
        let root = &self.document.root;
        let texture = item(&root.textures, reference.texture.value(), "texture")?;
        let moved = reference.transform.unwrap_or_default();
        let uv_set = moved.tex_coord.unwrap_or(reference.uv_set) as usize;
        let Some(index) = image_index(texture).filter(|_| uv_set < 2) else {
            let texture = reference.texture;
            self.warnings.push(format!(
                "texture {texture} is left out: it needs a PNG, JPEG, WebP or KTX2, and TEXCOORD_0 or _1"
            ));
            return Ok(None);
        };
        let sampler = texture
            .sampler
            .map(|index| item(&root.samplers, index.value(), "sampler"));
        let sampling = sampler.transpose()?.map(sampling).unwrap_or_default();
        // With v running down the image, an anticlockwise turn has a negative angle.
        let (scale, offset) = (moved.scale.0.into(), moved.offset.0.into());
        let transform = Affine2::from_scale_angle_translation(scale, -moved.rotation.0, offset);
        ensure!(transform.is_finite(), "a texture transform is not finite");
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

/// The plain `source` if there is one, or else the image of an extension.
fn image_index(texture: &json::Texture) -> Option<usize> {
    // The crate marks a texture without `source` so.
    let plain = Some(texture.source.value()).filter(|&index| index != u32::MAX as usize);
    plain.or_else(|| {
        let others = &texture.extensions.as_ref()?.others;
        let source = |name| others.get(name)?["source"].as_u64();
        Some(source("EXT_texture_webp").or(source("KHR_texture_basisu"))? as usize)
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
