//! The scenes, meshes, images and skies that are inside the program.
//! Their names are found in any letter case.

pub(crate) mod district;
mod field;
mod masonry;
mod ornaments;
mod rabbit;
mod shapes;
mod skies;
mod surface;
#[cfg(test)]
mod tests;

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
        "gallery",
        "a terrace at dusk with shadows, surface detail, glass and post-processing",
        include_str!("../../assets/scenes/gallery.toml"),
    ),
    (
        "volumes",
        "a few large lights that show the cases of stencil light volumes",
        include_str!("../../assets/scenes/volumes.toml"),
    ),
    (
        "city",
        "36,000 small objects of many meshes and materials, for counting the cost of draws",
        include_str!("../../assets/scenes/city.toml"),
    ),
];

/// The names that [`mesh`] knows.
pub(crate) const MESH_NAMES: &[&str] = &[
    "plane",
    "cube",
    "sphere",
    "rabbit",
    "knot",
    "vase",
    "pedestal",
    "bush",
    "arcade",
    "colonnade",
    "balustrade",
];

/// The names that [`sky`] knows.
pub(crate) const SKY_NAMES: &[&str] = &["dusk", "studio"];

macro_rules! embed {
    ($folder:literal, $name:literal) => {
        (
            $name,
            include_bytes!(concat!("../../assets/", $folder, "/", $name)),
        )
    };
}

/// Each file's name and contents. A scene file calls it `builtin:NAME`.
pub(crate) const FILES: &[(&str, &[u8])] = &[
    embed!("textures", "bricks.png"),
    embed!("textures", "bricks-height.png"),
    embed!("textures", "bricks-normal.png"),
    embed!("textures", "lattice.png"),
    embed!("textures", "leaves.png"),
    embed!("textures", "marble.png"),
    embed!("textures", "paving.png"),
    embed!("textures", "paving-height.png"),
    embed!("textures", "paving-normal.png"),
    embed!("luts", "neutral.png"),
    embed!("luts", "warm.png"),
];

/// The TOML of a scene.
pub(crate) fn scene(name: &str) -> Option<&'static str> {
    let (_, _, toml) = SCENES
        .iter()
        .find(|(known, ..)| known.eq_ignore_ascii_case(name))?;
    Some(toml)
}

/// Generates a mesh, with normals and texture coordinates.
pub(crate) fn mesh(name: &str) -> Option<MeshData> {
    Some(match name.to_ascii_lowercase().as_str() {
        "plane" => shapes::plane(),
        "cube" => shapes::cube(),
        "sphere" => shapes::unit_sphere([64, 32]),
        "rabbit" => rabbit::rabbit(),
        "knot" => ornaments::knot(),
        "vase" => ornaments::vase(),
        "pedestal" => ornaments::pedestal(),
        "bush" => ornaments::bush(),
        "arcade" => masonry::arcade(),
        "colonnade" => masonry::colonnade(),
        "balustrade" => masonry::balustrade(),
        _ => return None,
    })
}

/// The examples for `post.shaders`.
const PASSES: &[(&str, &[u8])] = &[
    ("fog.comp", include_bytes!("../../assets/passes/fog.comp")),
    (
        "depth-of-field.comp",
        include_bytes!("../../assets/passes/depth-of-field.comp"),
    ),
    ("toon.comp", include_bytes!("../../assets/passes/toon.comp")),
];

/// The bytes of an image, a colour grade or a shader.
pub(crate) fn file(name: &str) -> Option<Cow<'static, [u8]>> {
    let (_, bytes) =
        (FILES.iter().chain(PASSES)).find(|(known, _)| known.eq_ignore_ascii_case(name))?;
    Some(Cow::Borrowed(bytes))
}

/// Paints an equirectangular sky.
pub(crate) fn sky(name: &str) -> Option<Rgb32FImage> {
    Some(match name.to_ascii_lowercase().as_str() {
        "dusk" => skies::dusk(),
        "studio" => skies::studio(),
        _ => return None,
    })
}

/// Eases from 0 at `from` to 1 at `to`, in either order.
fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
