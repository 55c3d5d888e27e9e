//! Grids, frustum culling and levels of detail.

use afterglow::Show;
use glam::DVec3;

use crate::raster::{Raster, middle, places};
use crate::reference::World;
use crate::rig::{Rig, scene, with};
use crate::room::{EACH_KIND, SIZE, room};

const CRATES: &str = "object.1={ scale = [0.7, 0.3, 0.3], rotation = [0, 40, 20], position = [0, 0.3, 0], grid = { count = 81, spacing = 2.5 } }";

#[test]
fn culling_keeps_every_instance_that_reaches_into_the_picture() {
    let mut rig = Rig::new();
    // From within the grid, so that instances cross every side of the frustum.
    for camera in [
        "camera={ position = [1.2, 1.5, 1.2], look_at = [4, 0, -3], fov = 70 }",
        "camera={ position = [0.3, 6, 0.2], look_at = [0, 0, 0], fov = 45 }",
    ] {
        let scene = with(&room(EACH_KIND), &[CRATES, camera]);
        rig.check_modes(&scene, [192, 108]);
    }
}

#[test]
fn tint_gives_each_instance_one_colour_of_its_own() {
    let scene = scene(
        "camera = { position = [0, 8, 0], up = [0, 0, -1] }
         object = [{ mesh = 'plane', scale = 0.8, grid = { count = 9, spacing = 2, tint = true } }]",
    );
    let world = World::new(&scene, SIZE, 0.0);
    let albedo = Rig::new().buffer(&scene, SIZE, Show::Albedo);
    let mut cells = std::collections::BTreeMap::new();
    for (x, y) in places(SIZE).filter(|&(x, y)| albedo.at(x, y) != DVec3::ZERO) {
        let cell = (world.layers(middle(x, y))[0].position / 2.0)
            .round()
            .as_ivec3();
        assert_eq!(
            *cells.entry(cell.to_array()).or_insert(albedo.at(x, y)),
            albedo.at(x, y)
        );
    }
    let colors: Vec<_> = cells.into_values().collect();
    assert_eq!(colors.len(), 9);
    assert!((1..9).all(|index| !colors[..index].contains(&colors[index])));
}

#[test]
fn levels_of_detail_move_no_silhouette_by_more_than_a_pixel() {
    let simplified = scene(
        "camera = { position = [0, 3, 9], look_at = [0, 0, 0] }
         object = [{ mesh = 'rabbit', fit = 1.5, grid = { count = 16, spacing = 2.5 } }]
         light = [{ kind = 'directional', direction = [-1, -2, -2], intensity = 0.7 }]
         post.dither = false",
    );
    let full = with(&simplified, &["render.lod=false"]);
    let (size, mut rig) = ([320, 180], Rig::new());
    let mask = |scene| {
        rig.buffer(scene, size, Show::Depth)
            .map(|depth| depth.ceil().min(DVec3::ONE))
    };
    let [coarse, fine] = [&simplified, &full].map(mask);
    assert!(coarse != fine, "nothing was simplified");
    let has_near = |image: &Raster, x, y, value| {
        places([3, 3]).any(|(i, j)| image.at(x + i - 1, y + j - 1) == value)
    };
    // A gap thinner than a pixel may still open or close.
    let strays = places(size).filter(|&(x, y)| !has_near(&fine, x, y, coarse.at(x, y)));
    let strays = strays.count();
    assert!(strays <= 10, "{strays} pixels");

    // Where both cover a pixel, the coarser normals must catch as much light in all.
    let both = coarse.zip(&fine, |a, b| a * b);
    let [coarse, fine] =
        [&simplified, &full].map(|scene| rig.picture(scene, size).zip(&both, |a, b| a * b).sum());
    let change = (coarse / fine - 1.0).abs().max_element();
    assert!(change < 0.04, "{change}");
}
