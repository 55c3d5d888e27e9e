//! The scenes, meshes, images and skies that are inside the program.

mod shapes;
mod skies;
mod surface;

use std::borrow::Cow;

use image::Rgb32FImage;

use crate::scene::MeshData;

/// Each scene's name, description and TOML.
pub(crate) const SCENES: &[(&str, &str, &str)] = &[
    (
        "party",
        "a hundred rabbits under 1,024 moving lights",
        include_str!("../../assets/scenes/party.toml"),
    ),
    (
        "volumes",
        "a few large lights that show the cases of stencil light volumes",
        include_str!("../../assets/scenes/volumes.toml"),
    ),
];

/// The names that [`mesh`] knows.
pub(crate) const MESH_NAMES: &[&str] = &["plane", "cube", "sphere"];

/// The names that [`sky`] knows.
pub(crate) const SKY_NAMES: &[&str] = &["dusk", "studio"];

/// Each file's name and contents. A scene file calls it `builtin:NAME`.
pub(crate) const FILES: &[(&str, &[u8])] = &[];

/// The TOML of a scene.
pub(crate) fn scene(name: &str) -> Option<&'static str> {
    let (_, _, toml) = SCENES.iter().find(|(known, ..)| *known == name)?;
    Some(toml)
}

/// Generates a mesh, with normals and texture coordinates.
pub(crate) fn mesh(name: &str) -> Option<MeshData> {
    Some(match name {
        "plane" => shapes::plane(),
        "cube" => shapes::cube(),
        "sphere" => shapes::sphere(),
        _ => return None,
    })
}

/// The encoded bytes of an image or a colour grade.
pub(crate) fn file(name: &str) -> Option<Cow<'static, [u8]>> {
    let (_, bytes) = FILES.iter().find(|(known, _)| *known == name)?;
    Some(Cow::Borrowed(bytes))
}

/// Paints an equirectangular sky.
pub(crate) fn sky(name: &str) -> Option<Rgb32FImage> {
    Some(match name {
        "dusk" => skies::dusk(),
        "studio" => skies::studio(),
        _ => return None,
    })
}
