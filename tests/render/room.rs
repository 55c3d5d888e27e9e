//! The scene of most lighting tests.

use afterglow::Scene;

use crate::raster::Size;
use crate::rig::scene;

pub const SIZE: Size = [128, 72];

/// A floor, a wall, two boxes and a ball, under these lights.
pub fn room(lights: &str) -> Scene {
    scene(&format!(
        r#"
        camera = {{ position = [0.5, 2.5, 6], look_at = [0, 0.5, 0] }}
        environment.background = [0.1, 0.2, 0.3]
        render.lod = false
        object = [
          {{ mesh = "plane", scale = 8 }},
          {{ mesh = "plane", scale = [4, 1, 1.5], rotation = [90, 0, 0], position = [0, 1.5, -3], material = {{ diffuse = [0.3, 0.6, 0.9], specular = 0 }} }},
          {{ scale = 0.7, rotation = [0, 30, 0], position = [-2, 0.7, 0], material = {{ diffuse = [0.9, 0.2, 0.05], specular = 1, shininess = 8 }} }},
          {{ scale = 0.4, rotation = [25, 50, 15], position = [0, 0.7, 1.5], material = {{ diffuse = [0.1, 0.5, 0.2], shininess = 100 }} }},
          {{ mesh = "sphere", scale = 0.8, position = [2, 0.8, 0], material = {{ specular = 0.2, shininess = 16 }} }},
        ]
        light = [{lights}]
        "#
    ))
}

pub const EACH_KIND: &str = r#"
    { position = [-1, 1.8, 2], color = [1, 0.7, 0.4], intensity = 4, range = 5 },
    { position = [3, 0.6, 1.5], color = [0.2, 0.4, 1], intensity = 2, range = 2.5 },
    { kind = "spot", position = [1, 4, 1], direction = [-0.2, -1, -0.5], intensity = 15, range = 8 },
    { kind = "directional", direction = [1, -2, -1.5], color = [1, 0.9, 0.8], intensity = 0.2 },
"#;
