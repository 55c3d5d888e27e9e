//! Where each shadow map lies in the atlas, and what it sees.

use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::draws::{self, Sight};
use super::receivers::Receivers;
use super::view::{perspective, view_from_world};
use super::{Draw, Setup, View, VisibleLights};
use crate::scene::{Camera, LightKind};
use crate::stage::{Aabb, Lamp, Stage};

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
/// Texels around what a map must cover, for the filter and the normal offset.
const BORDER: f32 = 6.0;
/// A cascade starts at this share of the depth where the one before ends, which fades into it.
const FADE_START: f32 = 0.9;
/// One map would be too stretched for a spot that is wider than this.
const WIDEST_SPOT: f32 = 1.05;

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

/// The part of a map that pixels in view may look up. The rest is not drawn.
pub(crate) struct ShadowMap {
    pub clip_from_world: Mat4,
    pub corner: [u32; 2],
    pub size: [u32; 2],
    pub draws: Vec<Draw>,
}

#[derive(Default)]
pub(crate) struct Shadows {
    pub data: Vec<ShadowData>,
    pub maps: Vec<ShadowMap>,
    /// The depth at which each cascade ends.
    pub cascade_ends: [f32; CASCADES],
}

impl Shadows {
    pub(super) fn new(
        stage: &Stage,
        setup: &Setup,
        view: &View,
        lights: &mut VisibleLights,
    ) -> Self {
        let mut shadows = Self::default();
        if lights.shadowed == 0 {
            return shadows;
        }
        let bounds = if stage.bounds.is_empty() {
            Aabb::around([Vec3::ZERO, Vec3::ONE])
        } else {
            stage.bounds
        };
        let splits = cascade_splits(view, &bounds);
        shadows.cascade_ends = std::array::from_fn(|cascade| splits[cascade + 1]);
        let in_view = Receivers::new(view, &bounds, [view.near, splits[CASCADES]]);
        let in_cascade = [0, 1, 2, 3].map(|index| {
            Receivers::new(
                view,
                &bounds,
                [splits[index] * FADE_START, splits[index + 1]],
            )
        });
        let first = lights.lamps.len() - lights.shadowed as usize;
        for (lamp, data) in lights.lamps[first..].iter().zip(&mut lights.data[first..]) {
            data.first_shadow = shadows.data.len() as f32;
            let count = map_count(lamp);
            for index in 0..count {
                let (corner, side) = setup.atlas.tiles[shadows.data.len()];
                let (clip_from_world, texel_size) = match count {
                    CASCADES => cascade(
                        view,
                        &bounds,
                        lamp.direction,
                        [splits[index], splits[index + 1]],
                        side as f32,
                    ),
                    1 => frustum(lamp, lamp.direction, lamp.cone[1].tan(), side as f32),
                    _ => frustum(lamp, CUBE_FACES[index], 1.0, side as f32),
                };
                let half = side as f32 / 2.0;
                let texels_from_clip =
                    Mat4::from_translation((UVec2::from(corner).as_vec2() + half).extend(0.0))
                        * Mat4::from_scale(Vec3::new(half, half, 1.0));
                let rows = (texels_from_clip * clip_from_world).transpose();
                shadows.data.push(ShadowData {
                    rows,
                    texel_size,
                    map_count: count as f32,
                    _padding: [0; 2],
                });
                let receivers = if count == CASCADES {
                    &in_cascade[index]
                } else {
                    &in_view
                };
                if let Some(footprint) =
                    receivers.footprint(clip_from_world).filter(|_| lamp.shadow)
                {
                    let mut map = ShadowMap::cropped(clip_from_world, (corner, side), footprint);
                    let sight = Sight::new(view.eye, map.clip_from_world, texel_size.recip());
                    map.draws = draws::opaque(stage, setup, &sight, &view.sight());
                    shadows.maps.push(map);
                }
            }
        }
        shadows
    }
}

impl ShadowMap {
    fn cropped(
        clip_from_world: Mat4,
        (corner, side): ([u32; 2], u32),
        footprint: [Vec2; 2],
    ) -> Self {
        let half = side as f32 / 2.0;
        let [low, high] = footprint.map(|edge| (edge + 1.0) * half);
        let low = (low - BORDER).floor().max(Vec2::ZERO);
        let size = (high + BORDER).ceil().min(Vec2::splat(2.0 * half)) - low;
        let offset = (2.0 * (half - low) - size) / size;
        let crop = Mat4::from_translation(offset.extend(0.0))
            * Mat4::from_scale((2.0 * half / size).extend(1.0));
        Self {
            clip_from_world: crop * clip_from_world,
            corner: (UVec2::from(corner) + low.as_uvec2()).into(),
            size: size.as_uvec2().into(),
            draws: Vec::new(),
        }
    }
}

/// Each cascade is the same factor deeper than the one before, as perspective asks.
fn cascade_splits(view: &View, bounds: &Aabb) -> [f32; CASCADES + 1] {
    let [nearest, furthest] = view.depths(bounds);
    // Little is nearer than this, and a cascade spent there would be wasted.
    let start = nearest.max(view.reach.min(furthest) / 4.0);
    std::array::from_fn(|split| match split {
        0 => nearest,
        _ => start * (furthest / start).powf(split as f32 / CASCADES as f32),
    })
}

/// The matrix, and a texel's size at a distance of one.
fn frustum(lamp: &Lamp, direction: Vec3, slope: f32, side: f32) -> (Mat4, f32) {
    let slope = slope.max(1e-3) * side / (side - 2.0 * BORDER);
    let near = (lamp.range / 2000.0)
        .min(lamp.position.length() / 200.0)
        .max(lamp.range * 1e-7);
    let turned = Mat4::from_mat3(rotation(direction)) * Mat4::from_translation(-lamp.position);
    (
        perspective(Vec2::splat(slope), near) * turned,
        2.0 * slope / side,
    )
}

/// The matrix, and a texel's size.
fn cascade(
    view: &View,
    bounds: &Aabb,
    direction: Vec3,
    [start, end]: [f32; 2],
    side: f32,
) -> (Mat4, f32) {
    let turn = rotation(direction);
    let scene = Aabb::around(bounds.corners().map(|corner| turn * (corner - view.eye)));
    // A sphere around the slice has the same size whichever way the camera turns.
    let (start, spread) = (start * FADE_START, view.slopes().length_squared());
    let middle = ((start + end) / 2.0 * (1.0 + spread)).min(end);
    let radius = ((end - middle).powi(2) + end * end * spread).sqrt();
    let center = (turn * view.forward() * middle).truncate();
    let (low, high) = (
        scene.min.truncate().max(center - radius),
        scene.max.truncate().min(center + radius),
    );

    // Sizes change in steps and the map moves by whole texels, so edges do not crawl.
    let width = (2.0 * radius)
        .min(scene.size().truncate().max_element())
        .max(radius * 1e-4);
    let steps = ((width / (side - 2.0 * BORDER - 2.0)).log2() * 4.0).ceil();
    let texel = (steps / 4.0).exp2();
    let eye = (turn * view.eye).truncate();
    let center = (((low + high) / 2.0 + eye) / texel).round() * texel - eye;

    // Depth spans the whole scene, since a caster can be far outside the view.
    let margin = scene.size().length() * 0.01 + 4.0 * texel;
    let depth = scene.size().z + 2.0 * margin;
    let scale = Vec2::splat(2.0 / (texel * side)).extend(-1.0 / depth);
    let offset = Vec4::from((-center.extend(scene.max.z + margin) * scale, 1.0));
    let projection = Mat4 {
        w_axis: offset,
        ..Mat4::from_scale(scale)
    };
    (projection * Mat4::from_mat3(turn), texel)
}

fn rotation(direction: Vec3) -> Mat3 {
    view_from_world(&Camera::new(Vec3::ZERO, direction))
}
