//! A row of five arches along X, in metres, in three meshes that fit together.

use std::f32::consts::{PI, TAU};

use glam::{FloatExt, Vec2, Vec3, vec3};

use super::surface::{add_block, add_curved_sheet, add_turned, around_y};
use crate::scene::MeshData;

const BAYS: u32 = 5;
const BAY_WIDTH: f32 = 3.0;
const HALF_LENGTH: f32 = BAYS as f32 * BAY_WIDTH / 2.0;
/// The height at which the arches leave the columns.
const SPRINGING: f32 = 2.7;
/// The inner and outer radius of an arch's ring of stones.
const RING: [f32; 2] = [1.22, 1.48];
const WALL_TOP: f32 = 4.7;

/// The wall that the arches carry.
pub(super) fn arcade() -> MeshData {
    const HALF_DEPTH: f32 = 0.23;
    let mut mesh = MeshData::default();
    for middle in bays() {
        // Its lower edge is hidden in the ring of stones.
        add_block(&mut mesh, 20, |at| {
            let x = BAY_WIDTH * (at.x - 0.5);
            let rise = (RING[0].midpoint(RING[1]).powi(2) - x * x).max(0.0).sqrt();
            let y = (SPRINGING + rise).lerp(WALL_TOP, at.y);
            vec3(middle + x, y, HALF_DEPTH * (2.0 * at.z - 1.0))
        });
    }
    mesh
}

/// Columns, arches and the cornice on top of the wall.
pub(super) fn colonnade() -> MeshData {
    let mut mesh = MeshData::default();
    for column in 0..=BAYS {
        add_column(
            &mut mesh,
            Vec3::X * (column as f32 * BAY_WIDTH - HALF_LENGTH),
        );
    }
    for middle in bays() {
        add_arch(&mut mesh, vec3(middle, SPRINGING, 0.0));
    }
    for (step, half_depth) in [0.28, 0.35, 0.44].into_iter().enumerate() {
        let foot = Vec3::Y * (WALL_TOP + 0.09 * step as f32);
        add_slab(
            &mut mesh,
            foot,
            vec3(HALF_LENGTH + half_depth, 0.09, half_depth),
        );
    }
    mesh
}

/// A railing as long as the arcade.
pub(super) fn balustrade() -> MeshData {
    const BALUSTERS: u32 = 9 * BAYS;
    let mut mesh = MeshData::default();
    add_slab(&mut mesh, Vec3::ZERO, vec3(HALF_LENGTH, 0.12, 0.15));
    add_slab(&mut mesh, Vec3::Y * 0.8, vec3(HALF_LENGTH, 0.1, 0.16));
    for baluster in 0..BALUSTERS {
        let x = (2.0 * (baluster as f32 + 0.5) / BALUSTERS as f32 - 1.0) * HALF_LENGTH;
        let outline: &[&[_]] = &[
            &[[0.08, 0.8], [-0.03, 0.66], [0.1, 0.42], [0.1, 0.32]],
            &[[0.1, 0.22], [0.0, 0.2], [0.09, 0.12]],
        ];
        add_turned(&mut mesh, Vec3::X * x, 12, outline);
    }
    mesh
}

fn bays() -> impl Iterator<Item = f32> {
    (0..BAYS).map(|bay| (bay as f32 + 0.5) * BAY_WIDTH - HALF_LENGTH)
}

fn add_column(mesh: &mut MeshData, foot: Vec3) {
    const FLUTES: u32 = 16;
    const SHAFT: [f32; 2] = [2.3, 0.36];
    let capital: &[&[_]] = &[
        &[[0.3, 2.56], [0.31, 2.46], [0.19, 2.47], [0.19, 2.37]],
        &[[0.24, 2.37], [0.24, 2.3], [0.15, 2.3]],
    ];
    let base: &[&[_]] = &[
        &[[0.18, 0.36], [0.28, 0.37], [0.28, 0.29], [0.245, 0.28]],
        &[[0.33, 0.28], [0.33, 0.17], [0.27, 0.16]],
    ];
    add_slab(
        mesh,
        foot + Vec3::Y * (SPRINGING - 0.14),
        vec3(0.34, 0.14, 0.34),
    );
    add_turned(mesh, foot, 24, capital);
    let shaft = |at: Vec2| {
        let flute = 1.0 + 0.04 * (TAU * FLUTES as f32 * at.x).cos();
        let radius = 0.215 - 0.035 * (1.0 - at.y).powi(2);
        foot + around_y(at.x) * radius * flute + Vec3::Y * SHAFT[0].lerp(SHAFT[1], at.y)
    };
    add_curved_sheet(mesh, [4 * FLUTES, 4], shaft, |at| at * Vec2::new(1.0, 2.0));
    add_turned(mesh, foot, 24, base);
    add_slab(mesh, foot, vec3(0.34, 0.16, 0.34));
}

fn add_arch(mesh: &mut MeshData, center: Vec3) {
    const STONES: u32 = 13;
    for stone in 0..STONES {
        // The keystone stands proud all round, and every other stone a little in front.
        let proud = if stone == STONES / 2 { 0.08 } else { 0.0 };
        let half_depth = 0.27 + proud + 0.018 * (stone % 2) as f32;
        add_block(mesh, 3, |at| {
            let angle = PI * (1.0 - (stone as f32 + at.x) / STONES as f32);
            let radius = (RING[0] - proud / 2.0).lerp(RING[1] + 1.5 * proud, at.y);
            center + (Vec2::from_angle(angle) * radius).extend(half_depth * (2.0 * at.z - 1.0))
        });
    }
}

/// A box that stands on `foot`; `size` holds half its width, its height and half its depth.
fn add_slab(mesh: &mut MeshData, foot: Vec3, size: Vec3) {
    add_block(mesh, 1, |at| foot + size * (2.0 * at - 1.0).with_y(at.y));
}
