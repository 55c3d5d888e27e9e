//! Sky images into linear radiance.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use image::Rgb32FImage;

use super::cache::SourceFiles;
use super::images::{self, ImageSource};
use super::text;
use crate::builtin;
use crate::scene::SkySource;
use crate::stage::Sky;

pub(super) fn read(source: &SkySource, sources: &mut SourceFiles) -> Result<Arc<Sky>> {
    let (name, panorama) = match source {
        SkySource::BuiltIn(name) => {
            let panorama = builtin::sky(name).with_context(|| {
                let hint = text::suggestion(name, builtin::SKY_NAMES);
                format!("no sky {} is built in; {hint}", text::quoted(name))
            })?;
            (name.clone(), panorama)
        }
        SkySource::Panorama(path) => (path.display().to_string(), radiance(path, sources)?),
        SkySource::Faces(paths) => (paths[0].display().to_string(), cube(paths, sources)?),
    };
    Ok(Arc::new(Sky::from_panorama(&name, &panorama)))
}

fn cube(paths: &[PathBuf; 6], sources: &mut SourceFiles) -> Result<Rgb32FImage> {
    let mut faces: [Rgb32FImage; 6] = Default::default();
    for (index, path) in paths.iter().enumerate() {
        faces[index] = radiance(path, sources)?;
        let (side, (width, height)) = (faces[0].width(), faces[index].dimensions());
        ensure!(
            (width, height) == (side, side),
            "{}: the faces must be squares of one size, so {side}x{side}, not {width}x{height}",
            path.display()
        );
    }
    Ok(Sky::panorama_from_faces(&faces))
}

fn radiance(path: &Path, sources: &mut SourceFiles) -> Result<Rgb32FImage> {
    let image = ImageSource::File(path.to_owned()).read(sources)?;
    let linear = if images::is_float(&image) {
        Sky::usable_radiance
    } else {
        images::srgb_to_linear
    };
    let mut image = image.into_rgb32f();
    image.iter_mut().for_each(|value| *value = linear(*value));
    Ok(image)
}
