//! A ray caster in double precision, written from the formulas of `docs/shading.md`.
//!
//! It shares nothing with the renderer but the scene's description.

pub mod bloom;
pub mod effects;
mod lamp;
mod material;
pub mod post;
mod shape;
mod world;

use afterglow::Scene;
use glam::{DVec2, DVec3};

use crate::raster::{Raster, Size, middle, places};
pub use lamp::swarm_lights;
pub use material::Model;
pub use world::{Layer, World};

const TOLERANCE: f64 = 0.04;
const SHARE_WITHIN_TOLERANCE: f64 = 0.995;
/// A relative error means nothing next to zero. This much is under two 8-bit levels above black.
const FLOOR: f64 = 1e-5;

/// A picture from the CPU, and which of its pixels are away from edges.
pub struct Expected {
    pub values: Raster,
    pub smooth: Vec<bool>,
}

impl Expected {
    pub fn radiance(scene: &Scene, size: Size, time: f64) -> Self {
        let world = World::new(scene, size, time);
        Self::of(&world, |point| world.radiance(point))
    }

    /// A quantity of the nearest surface, or zero where there is none.
    pub fn of_nearest(world: &World, value: impl Fn(&Layer) -> DVec3) -> Self {
        Self::of(world, |point| {
            world.layers(point).first().map_or(DVec3::ZERO, &value)
        })
    }

    /// Any quantity of the points of a picture.
    pub fn of(world: &World, value: impl Fn(DVec2) -> DVec3) -> Self {
        // A pixel, or less where the picture is so small that all of it would count as edge.
        let margin = (f64::from(world.size[1]) / 72.0).min(1.0);
        let is_smooth = |(x, y)| {
            let centre = world.region(middle(x, y));
            [(-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)]
                .into_iter()
                .all(|corner| world.region(middle(x, y) + margin * DVec2::from(corner)) == centre)
        };
        Self {
            values: Raster::from_fn(world.size, |x, y| value(middle(x, y))),
            smooth: places(world.size).map(is_smooth).collect(),
        }
    }

    /// The standard for lighting: 99.5% of the pixels away from edges within 4% in every channel.
    #[track_caller]
    pub fn assert_matches(&self, rendered: &Raster, name: &str) {
        self.assert_within(rendered, name, |value| TOLERANCE * value.abs() + FLOOR);
    }

    #[track_caller]
    pub fn assert_within(&self, rendered: &Raster, name: &str, allowed: impl Fn(DVec3) -> DVec3) {
        assert_eq!(rendered.size, self.values.size, "{name}");
        assert!(rendered.sum().is_finite(), "{name}: a value is not finite");
        let compared: Vec<_> = places(rendered.size)
            .zip(&self.smooth)
            .filter(|(_, smooth)| **smooth)
            .map(|((x, y), _)| ((x, y), rendered.at(x, y), self.values.at(x, y)))
            .collect();
        assert!(
            2 * compared.len() >= self.smooth.len(),
            "{name}: most of the picture is edge"
        );
        let wrong: Vec<_> = compared
            .iter()
            .filter(|&&(_, got, wanted)| (got - wanted).abs().cmpgt(allowed(wanted)).any())
            .collect();
        assert!(
            wrong.len() as f64 <= (1.0 - SHARE_WITHIN_TOLERANCE) * compared.len() as f64,
            "{name}: {} of {} pixels are off, such as (place, rendered, expected) {:.4?}; see {:?} and {:?}",
            wrong.len(),
            compared.len(),
            wrong[wrong.len() / 2],
            rendered.keep("rendered"),
            self.values.keep("expected"),
        );
    }
}
