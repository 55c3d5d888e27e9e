//! Where each shadow map lies in the atlas, and whether this frame has to draw it.
//!
//! What a map holds follows from its `Contents` alone, whatever frames came before. So a map
//! whose contents are the same is kept, and a sequence equals its frames rendered singly.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, UVec2, Vec2, Vec3};

use super::draws::{self, Frustum};
use super::receivers::Receivers;
use super::shadow_projection::{BORDER, FADE_START, Projection};
use super::{Draw, View, VisibleLights, World};
use crate::scene::LightKind;
use crate::stage::{Aabb, Batch, Lamp, Stage};

const CASCADES: usize = 4;
/// In the order that `shadows.glsl` picks them.
const CUBE_FACES: [Vec3; 6] = [
    Vec3::X,
    Vec3::NEG_X,
    Vec3::Y,
    Vec3::NEG_Y,
    Vec3::Z,
    Vec3::NEG_Z,
];
/// One map would be too stretched for a spot that is wider than this.
const WIDEST_SPOT: f32 = 1.05;
/// What is drawn of a map grows in steps of this share of its side.
const GROWTH: f32 = 1.0 / 8.0;
/// A caster may stray by this many texels from its full mesh.
const LOD_TEXELS: f32 = 0.5;

/// The first texel, and the one past the last.
type Rect = [UVec2; 2];

/// All shadow maps share one image, so that one render pass draws them and one sampler reads them.
#[derive(Default)]
pub(crate) struct Atlas {
    pub size: [u32; 2],
    /// The corner and side of each map, light by light.
    pub tiles: Vec<([u32; 2], u32)>,
}

fn map_count(lamp: &Lamp) -> usize {
    match lamp.kind {
        LightKind::Directional => CASCADES,
        LightKind::Spot if lamp.cone[1] <= WIDEST_SPOT => 1,
        _ => CUBE_FACES.len(),
    }
}

impl Atlas {
    pub(super) fn new(stage: &Stage) -> Self {
        const LARGEST_SIDE: u32 = 8192;
        let counts = stage
            .lights
            .iter()
            .filter(|lamp| lamp.shadow)
            .map(map_count);
        let halved: Vec<bool> = counts
            .flat_map(|count| vec![count == CUBE_FACES.len(); count])
            .collect();
        // The atlas is a grid of cells, each holding one full map or four half-sized ones.
        let full = halved.iter().filter(|&&half| !half).count() as u32;
        let cells = full + (halved.len() as u32 - full).div_ceil(4);
        let columns = (cells as f32).sqrt().ceil().max(1.0) as u32;
        let half = stage.scene.render.shadow_size.min(LARGEST_SIDE / columns) / 2;
        let (mut next_full, mut next_half) = (0.., 4 * full..);
        let tiles = halved.iter().map(|&halved| {
            let quarter = if halved {
                next_half.next()
            } else {
                next_full.next().map(|cell| 4 * cell)
            }
            .unwrap_or(0);
            let cell = UVec2::new(quarter / 4 % columns, quarter / 4 / columns);
            let corner = (2 * cell + UVec2::new(quarter & 1, quarter >> 1 & 1)) * half;
            (corner.into(), if halved { half } else { 2 * half })
        });
        Self {
            tiles: tiles.collect(),
            size: [columns, cells.div_ceil(columns)].map(|cells| cells * 2 * half),
        }
    }
}

/// The five texels that `shadows.glsl` reads of a map.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct ShadowData {
    rows: Mat4,
    texel_size: f32,
    map_count: f32,
    _padding: [u32; 2],
}

/// A map that has to be drawn.
pub(crate) struct StaleMap {
    /// From positions relative to `origin`.
    pub clip_from_world: Mat4,
    pub origin: Vec3,
    pub viewport: Rect,
    /// The part that pixels in view may look up.
    pub scissor: Rect,
    pub draws: Vec<Draw>,
}

#[derive(Clone, Copy, PartialEq)]
struct Contents {
    projection: Projection,
    /// Of the poses, if the map sees anything animated.
    time: Option<f64>,
}

/// What the atlas has of one map.
#[derive(Clone, Copy)]
pub(super) struct Held {
    contents: Contents,
    drawn: Rect,
}

#[derive(Default)]
pub(crate) struct Shadows {
    pub data: Vec<ShadowData>,
    pub stale: Vec<StaleMap>,
    /// For each map, once the stale ones are drawn.
    pub(super) held: Vec<Option<Held>>,
    /// The depth at which each cascade ends.
    pub cascade_ends: [f32; CASCADES],
}

impl Shadows {
    pub(super) fn new(
        world: &World<'_>,
        view: &View,
        lights: &mut VisibleLights,
        held: &[Option<Held>],
    ) -> Self {
        let mut shadows = Self::default();
        if lights.shadowed == 0 {
            return shadows;
        }
        let tiles = &world.setup.atlas.tiles;
        shadows.held = held.to_vec();
        shadows.held.resize(tiles.len(), None);
        let bounds = if world.bounds.is_empty() {
            Aabb::around([Vec3::ZERO, Vec3::ONE])
        } else {
            world.bounds
        };
        let splits = cascade_splits(view, &bounds);
        shadows.cascade_ends = std::array::from_fn(|cascade| splits[cascade + 1]);
        let in_view = Receivers::new(view, &bounds, [view.near, splits[CASCADES]]);
        let slices = [0, 1, 2, 3].map(|index| [splits[index] * FADE_START, splits[index + 1]]);
        let in_cascade = slices.map(|slice| Receivers::new(view, &bounds, slice));

        let first = lights.lamps.len() - lights.shadowed as usize;
        let shadowed = lights.lamps[first..].iter().zip(&mut lights.data[first..]);
        for ((lamp, data), &origin) in shadowed.zip(&lights.shadow_origins) {
            data.first_shadow = shadows.data.len() as f32;
            let count = map_count(lamp);
            let mut maps: Vec<(usize, Projection, Option<Rect>)> = Vec::new();
            for index in 0..count {
                let (own, (_, side)) = (shadows.data.len(), tiles[shadows.data.len()]);
                let frustum = |direction, slope| {
                    Projection::frustum(lamp, origin, direction, slope, side as f32)
                };
                let (projection, receivers) = match count {
                    CASCADES => (
                        Projection::cascade(
                            view,
                            &bounds,
                            lamp.direction,
                            slices[index],
                            side as f32,
                        ),
                        &in_cascade[index],
                    ),
                    1 => (frustum(lamp.direction, lamp.cone[1].tan()), &in_view),
                    _ => (frustum(CUBE_FACES[index], 1.0), &in_view),
                };
                // Cascades that each take in the whole scene share one map.
                if maps.last().is_none_or(|&(_, last, _)| last != projection) {
                    maps.push((own, projection, None));
                }
                let last = maps.len() - 1;
                let (map, _, needed) = &mut maps[last];
                let (corner, _) = tiles[*map];
                let clip_from_eye = projection.clip_from_world
                    * Mat4::from_translation(view.eye - projection.origin);
                let half = side as f32 / 2.0;
                let texels_from_clip =
                    Mat4::from_translation((UVec2::from(corner).as_vec2() + half).extend(0.0))
                        * Mat4::from_scale(Vec3::new(half, half, 1.0));
                shadows.data.push(ShadowData {
                    rows: (texels_from_clip * clip_from_eye).transpose(),
                    texel_size: projection.texel_size,
                    map_count: count as f32,
                    _padding: [0; 2],
                });
                if let Some(footprint) = receivers.footprint(clip_from_eye) {
                    *needed = Some(union(*needed, texels(footprint, side)));
                }
            }
            for (map, projection, needed) in maps {
                if let Some(needed) = needed.filter(|_| lamp.shadow) {
                    shadows.update(world, map, projection, needed);
                }
            }
        }
        shadows
    }

    /// Sees to it that the `needed` part of a map is right.
    fn update(&mut self, world: &World<'_>, map: usize, projection: Projection, needed: Rect) {
        let Projection {
            clip_from_world,
            origin,
            texel_size,
        } = projection;
        let frustum = |matrix| Frustum::new(origin, matrix, (LOD_TEXELS * texel_size).recip());
        let is_animated = |batch: &Batch| batch.rig.is_some() && draws::is_opaque(batch);
        let has_animated = frustum(clip_from_world)
            .visible(world, is_animated)
            .next()
            .is_some();
        let contents = Contents {
            projection,
            time: has_animated.then_some(world.time),
        };

        let kept = self.held[map]
            .filter(|held| held.contents == contents)
            .map(|held| held.drawn);
        let drawn = union(kept, needed);
        if kept == Some(drawn) {
            return;
        }
        self.held[map] = Some(Held { contents, drawn });
        let (corner, side) = world.setup.atlas.tiles[map];
        let in_atlas = |rect: Rect| rect.map(|texel| UVec2::from(corner) + texel);
        self.stale.push(StaleMap {
            clip_from_world,
            origin,
            viewport: in_atlas([UVec2::ZERO, UVec2::splat(side)]),
            scissor: in_atlas(drawn),
            draws: draws::opaque(world, &frustum(crop(drawn, side) * clip_from_world)),
        });
    }
}

fn union(a: Option<Rect>, b: Rect) -> Rect {
    a.map_or(b, |[low, high]| [low.min(b[0]), high.max(b[1])])
}

/// The texels around a footprint, which is within -1..1.
fn texels([low, high]: [Vec2; 2], side: u32) -> Rect {
    let step = (side as f32 * GROWTH).ceil();
    let steps = |edge: Vec2, border: f32| ((edge + 1.0) * side as f32 / 2.0 + border) / step;
    [steps(low, -BORDER).floor(), steps(high, BORDER).ceil()]
        .map(|steps| (steps * step).as_uvec2().min(UVec2::splat(side)))
}

/// From a map's clip space to that of a part of it.
fn crop(part: Rect, side: u32) -> Mat4 {
    let (low, size, side) = (
        part[0].as_vec2(),
        (part[1] - part[0]).as_vec2(),
        side as f32,
    );
    Mat4::from_translation(((side - 2.0 * low - size) / size).extend(0.0))
        * Mat4::from_scale((side / size).extend(1.0))
}

/// Each cascade is the same factor deeper than the one before, as perspective asks.
fn cascade_splits(view: &View, bounds: &Aabb) -> [f32; CASCADES + 1] {
    let [nearest, furthest] = view.depths(bounds);
    // Little is nearer than this, and a cascade spent there would be wasted.
    let start = nearest.max(view.target_distance.min(furthest) / 4.0);
    std::array::from_fn(|split| match split {
        0 => nearest,
        _ => start * (furthest / start).powf(split as f32 / CASCADES as f32),
    })
}
