//! Scenes that feed post-processing. Its tests start from the rendered radiance, which
//! the lighting tests vouch for.

use afterglow::Scene;

use crate::raster::Size;
use crate::rig::scene;

/// No multiple of a workgroup.
pub const SIZE: Size = [101, 67];

/// Gradients from black to far above white, in many colours, with slanted edges.
pub fn test_card() -> Scene {
    scene(
        r#"
        camera = { position = [0, 4, 6] }
        environment = { ambient = [0.002, 0.002, 0.002] }
        object = [
          { mesh = "plane", scale = 5, rotation = [0, 12, 0] },
          { scale = 0.6, position = [-1.5, 0.6, 0], rotation = [0, 30, 10], material = { diffuse = [0.9, 0.3, 0.1] } },
          { scale = 0.3, position = [1, 0.8, 1], rotation = [20, 40, 0], material = { emission = [6, 3, 0.5] } },
        ]
        light = [
          { position = [-2, 1, 2], color = [1, 0.3, 0.1], intensity = 8, range = 5 },
          { position = [3.5, 0.5, 1], color = [0.1, 0.4, 1], intensity = 25, range = 4 },
          { position = [0, 1, -2], color = [0.3, 1, 0.4], intensity = 2, range = 4 },
        ]
        post = { dither = false }
        "#,
    )
}

/// One radiance everywhere, and no tone map.
pub fn flat(radiance: [f64; 3]) -> Scene {
    scene(&format!(
        "environment.background = {radiance:?}
         post = {{ tonemap = 'none', dither = false }}"
    ))
}
