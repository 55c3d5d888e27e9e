//! Sixteen blocks of a town, in metres: exactly 1,000 objects, of some 150 meshes and materials.

use std::f32::consts::{FRAC_PI_2, TAU};

use glam::{Affine3A, Quat, Vec2, Vec3, Vec4, vec3};
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;

use super::surface::{CUBE_FACES, around_y, on_square};
use crate::scene::MeshData;

pub(crate) const NAME: &str = "district";
const OBJECTS: usize = 1000;
const BLOCKS: u32 = 4;
/// From the middle of one street to the next, and the half of a block within that.
const PITCH: f32 = 32.0;
const HALF_BLOCK: f32 = 12.5;
const LOT: f32 = 7.0;
const STOREY: f32 = 2.8;
const KERB: f32 = 0.15;

const WALLS: [[f32; 3]; 8] = [
    [0.85, 0.74, 0.56],
    [0.80, 0.45, 0.28],
    [0.88, 0.85, 0.78],
    [0.86, 0.62, 0.25],
    [0.45, 0.60, 0.68],
    [0.78, 0.48, 0.44],
    [0.55, 0.65, 0.48],
    [0.90, 0.80, 0.68],
];
const TILES: [[f32; 3]; 4] = [
    [0.52, 0.15, 0.07],
    [0.62, 0.25, 0.10],
    [0.38, 0.12, 0.08],
    [0.16, 0.19, 0.25],
];
const PAINTS: [[f32; 3]; 6] = [
    [0.7, 0.05, 0.04],
    [0.05, 0.2, 0.6],
    [0.85, 0.85, 0.85],
    [0.9, 0.6, 0.05],
    [0.05, 0.35, 0.25],
    [0.1, 0.1, 0.12],
];
const LEAVES: [[f32; 3]; 5] = [
    [0.14, 0.34, 0.06],
    [0.25, 0.42, 0.07],
    [0.08, 0.25, 0.09],
    [0.40, 0.46, 0.08],
    [0.72, 0.36, 0.06],
];
/// These multiply a material's colour.
const PLAIN: Vec3 = Vec3::ONE;
const GLASS: Vec3 = vec3(0.07, 0.11, 0.18);
const BARK: Vec3 = vec3(0.5, 0.18, 0.4);

/// One mesh with one material, and where its copies stand.
pub(crate) struct Piece {
    pub mesh: MeshData,
    pub color: Vec3,
    pub specular: f32,
    pub places: Vec<Affine3A>,
}

struct Dice(Pcg32);

impl Dice {
    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * (self.0.next_u32() >> 8) as f32 / (1 << 24) as f32
    }

    fn pick<'a, T>(&mut self, all: &'a mut [T]) -> &'a mut T {
        &mut all[self.0.next_u32() as usize % all.len()]
    }
}

pub(crate) fn pieces() -> Vec<Piece> {
    let piece = |mesh: &MeshData, color: [f32; 3], specular| Piece {
        mesh: mesh.clone(),
        color: color.into(),
        specular,
        places: Vec::new(),
    };
    let each = |meshes: &[MeshData], colors: &[[f32; 3]], specular| {
        Vec::from_iter(meshes.iter().flat_map(|mesh| {
            colors
                .iter()
                .map(move |&color| piece(mesh, color, specular))
        }))
    };
    let mut roofs = each(&[roof(1.0), roof(0.35), roof(0.0)], &TILES, 0.05);
    let mut cars = each(&[car(0.55), car(0.85)], &PAINTS, 0.8);
    let mut trees = each(
        &[
            tree(&[0.6, 1.0, 0.9, 0.5]),
            tree(&[1.0, 0.7, 0.45, 0.2]),
            tree(&[0.5, 0.65, 0.55, 0.3]),
        ],
        &LEAVES,
        0.0,
    );
    let slab = |half: f32, top: f32| {
        boxes(&[(vec3(-half, top - 0.5, -half), vec3(half, top, half), PLAIN)])
    };
    let mut streets = piece(
        &slab(PITCH * BLOCKS as f32 / 2.0, 0.0),
        [0.13, 0.135, 0.15],
        0.05,
    );
    let mut pavements = piece(&slab(HALF_BLOCK, KERB), [0.52, 0.49, 0.44], 0.05);
    let mut lawns = piece(&slab(1.5 * LOT, 2.0 * KERB), [0.20, 0.36, 0.09], 0.0);
    streets.places.push(Affine3A::IDENTITY);

    let (mut dice, mut houses, mut parks) = (Dice(Pcg32::seed_from_u64(7)), Vec::new(), Vec::new());
    let placed = |position, angle, scale| {
        Affine3A::from_scale_rotation_translation(scale, Quat::from_rotation_y(angle), position)
    };
    for block in 0..BLOCKS * BLOCKS {
        let middle = (vec3((block % BLOCKS) as f32, 0.0, (block / BLOCKS) as f32)
            - (BLOCKS - 1) as f32 / 2.0)
            .with_y(0.0)
            * PITCH;
        pavements.places.push(Affine3A::from_translation(middle));
        let is_park = [2, 8, 15].contains(&block);
        if is_park {
            lawns.places.push(Affine3A::from_translation(middle));
            parks.push(middle);
        }
        for lot in (0..9).filter(|&lot| lot != 4 && !is_park) {
            let foot = middle + vec3((lot % 3 - 1) as f32, 0.0, (lot / 3 - 1) as f32) * LOT;
            let tallest = if [5, 6, 10].contains(&block) {
                9.0
            } else {
                4.6
            };
            let (storeys, half) = (
                dice.between(2.0, tallest) as u32,
                Vec2::new(dice.between(2.9, 3.5), dice.between(2.9, 3.5)),
            );
            let mut house = piece(&house(storeys, half), *dice.pick(&mut { WALLS }), 0.1);
            house.places.push(Affine3A::from_translation(foot));
            houses.push(house);
            let (turn, eaves) = if lot % 3 == 1 {
                (0.0, half + 0.3)
            } else {
                (FRAC_PI_2, Vec2::new(half.y, half.x) + 0.3)
            };
            let scale = vec3(eaves.x, dice.between(1.6, 2.6), eaves.y);
            dice.pick(&mut roofs).places.push(placed(
                foot.with_y(storeys as f32 * STOREY),
                turn,
                scale,
            ));
        }
        for (side, step) in (0..4).flat_map(|side| (0..5).map(move |step| (side, step))) {
            let angle = FRAC_PI_2 * side as f32;
            let at = |along: f32, out: f32| {
                middle + Quat::from_rotation_y(angle) * vec3(along, 0.0, out)
            };
            let along = 4.8 * (step - 2) as f32;
            if dice.between(0.0, 1.0) < 0.8 {
                let position = at(along + dice.between(-0.4, 0.4), HALF_BLOCK + 1.2);
                dice.pick(&mut cars)
                    .places
                    .push(placed(position, angle, Vec3::ONE));
            }
            let size = Vec3::splat(dice.between(0.9, 1.4));
            dice.pick(&mut trees)
                .places
                .push(placed(at(along, HALF_BLOCK - 0.8), along, size));
        }
    }
    let mut all = Vec::from_iter(
        [streets, pavements, lawns]
            .into_iter()
            .chain(houses)
            .chain(roofs)
            .chain(cars),
    );
    let count: usize = all
        .iter()
        .chain(&trees)
        .map(|piece| piece.places.len())
        .sum();
    for middle in parks.iter().cycle().take(OBJECTS - count) {
        let position = middle + vec3(dice.between(-1.4, 1.4), 0.0, dice.between(-1.4, 1.4)) * LOT;
        let place = placed(
            position,
            dice.between(0.0, TAU),
            Vec3::splat(dice.between(0.7, 1.9)),
        );
        dice.pick(&mut trees).places.push(place);
    }
    all.extend(trees);
    all.retain(|piece| !piece.places.is_empty());
    all
}

/// Adds a flat face, counter-clockwise.
fn add_face(mesh: &mut MeshData, corners: &[Vec3], shade: Vec3) {
    let (first, normal) = (
        mesh.positions.len() as u32,
        (corners[2] - corners[0]).cross(corners[corners.len() - 1] - corners[1]),
    );
    mesh.positions.extend(corners);
    mesh.normals
        .extend(corners.iter().map(|_| normal.normalize_or(Vec3::Y)));
    mesh.colors
        .extend(corners.iter().map(|_| Vec4::from((shade, 1.0))));
    mesh.indices
        .extend((2..corners.len() as u32).flat_map(|last| [first, first + last - 1, first + last]));
}

/// Each from its least corner to its greatest. They have no undersides.
fn boxes(all: &[(Vec3, Vec3, Vec3)]) -> MeshData {
    let mut mesh = MeshData::default();
    for (&(low, high, shade), (outward, up)) in all
        .iter()
        .flat_map(|one| CUBE_FACES.map(|face| (one, face)))
    {
        let corner =
            |at: Vec2| low + (high - low) * (on_square(outward, up, at) + outward + 1.0) / 2.0;
        if outward.y >= 0.0 {
            add_face(
                &mut mesh,
                &[Vec2::ZERO, Vec2::Y, Vec2::ONE, Vec2::X].map(corner),
                shade,
            );
        }
    }
    mesh
}

fn house(storeys: u32, half: Vec2) -> MeshData {
    let half = vec3(half.x, 0.0, half.y);
    let mut mesh = boxes(&[(-half, half.with_y(storeys as f32 * STOREY), PLAIN)]);
    for (outward, up) in CUBE_FACES
        .into_iter()
        .filter(|(outward, _)| outward.y == 0.0)
    {
        for window in 0..3 * storeys {
            let across = up.cross(outward) * half * 0.6 * ((window % 3) as f32 - 1.0);
            let middle =
                outward * (half + 0.04) + across + up * STOREY * ((window / 3) as f32 + 0.55);
            let corner = |at| middle + on_square(outward, up, at) * vec3(0.5, 0.75, 0.5);
            add_face(
                &mut mesh,
                &[Vec2::ZERO, Vec2::Y, Vec2::ONE, Vec2::X].map(corner),
                GLASS,
            );
        }
    }
    mesh
}

/// Over the square of side 2. `ridge` is its half length: 1 has gables, and 0 is a pyramid.
fn roof(ridge: f32) -> MeshData {
    let mut mesh = MeshData::default();
    for side in [1.0, -1.0] {
        let at = |x: f32, y, z: f32| vec3(side * x, y, side * z);
        add_face(
            &mut mesh,
            &[
                at(-1.0, 0.0, 1.0),
                at(1.0, 0.0, 1.0),
                at(ridge, 1.0, 0.0),
                at(-ridge, 1.0, 0.0),
            ],
            PLAIN,
        );
        add_face(
            &mut mesh,
            &[at(1.0, 0.0, 1.0), at(1.0, 0.0, -1.0), at(ridge, 1.0, 0.0)],
            PLAIN,
        );
    }
    mesh
}

/// Along X. `cabin` is the share of its length that has a roof.
fn car(cabin: f32) -> MeshData {
    let front = 3.4 * cabin - 1.6;
    boxes(&[
        (vec3(-1.5, 0.0, -0.75), vec3(1.5, 0.3, 0.75), GLASS),
        (vec3(-1.9, 0.25, -0.8), vec3(1.9, 0.85, 0.8), PLAIN),
        (vec3(-1.4, 0.85, -0.72), vec3(front, 1.35, 0.72), GLASS),
        (
            vec3(-1.45, 1.35, -0.74),
            vec3(front + 0.05, 1.42, 0.74),
            PLAIN,
        ),
    ])
}

/// `radii` are of its crown, from the bottom up.
fn tree(radii: &[f32]) -> MeshData {
    const SIDES: u32 = 6;
    let mut mesh = boxes(&[(vec3(-0.1, 0.0, -0.1), vec3(0.1, 1.3, 0.1), BARK)]);
    let rings = Vec::from_iter([0.0].iter().chain(radii).chain(&[0.0]).enumerate());
    for (pair, side) in rings
        .windows(2)
        .flat_map(|pair| (0..SIDES).map(move |side| (pair, side)))
    {
        let at = |(ring, radius): (usize, &f32), side: u32| {
            around_y(side as f32 / SIDES as f32) * radius + Vec3::Y * (1.0 + 0.55 * ring as f32)
        };
        add_face(
            &mut mesh,
            &[
                at(pair[0], side),
                at(pair[0], side + 1),
                at(pair[1], side + 1),
                at(pair[1], side),
            ],
            PLAIN,
        );
    }
    mesh
}
