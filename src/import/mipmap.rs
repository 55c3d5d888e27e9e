//! Mipmaps that average light, not its encoding.

use std::sync::LazyLock;

use glam::Vec4;
use half::f16;

use super::images::srgb_to_linear;
use crate::stage::{Level, TexelFormat};

static SRGB_TO_LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|code| srgb_to_linear(code as f32 / 255.0)));

/// The light at which each sRGB code gives way to the next.
static SRGB_STEPS: LazyLock<[f32; 255]> =
    LazyLock::new(|| std::array::from_fn(|code| srgb_to_linear((code as f32 + 0.5) / 255.0)));

/// `largest` and every smaller level down to one texel.
pub(super) fn chain(largest: Level, format: TexelFormat) -> Vec<Level> {
    let next = |level: &Level| (level.width.max(level.height) > 1).then(|| halved(level, format));
    std::iter::successors(Some(largest), next).collect()
}

fn halved(level: &Level, format: TexelFormat) -> Level {
    // Colours count by their alpha, so that what is cut away does not tint the edges.
    // The small rest keeps a colour where all is transparent.
    const LEAST_WEIGHT: f32 = 1e-4;
    let (columns, rows) = (footprints(level.width), footprints(level.height));
    let mut bytes = Vec::with_capacity(level.bytes.len() / 4);
    for row in &rows {
        for column in &columns {
            let (mut color, mut alpha) = (Vec4::ZERO, 0.0);
            for &(y, share_of_y) in row {
                for &(x, share_of_x) in column {
                    let texel = decode(&level.bytes, y * level.width as usize + x, format);
                    let share = share_of_x * share_of_y;
                    color += texel.with_w(1.0) * share * texel.w.max(LEAST_WEIGHT);
                    alpha += texel.w * share;
                }
            }
            encode((color / color.w).with_w(alpha), format, &mut bytes);
        }
    }
    Level {
        width: columns.len() as u32,
        height: rows.len() as u32,
        bytes,
    }
}

/// For each texel along the halved side, the texels that it covers and their shares.
fn footprints(side: u32) -> Vec<Vec<(usize, f32)>> {
    let (side, half) = (side as usize, side as usize / 2);
    let share = |part: usize| part as f32 / side as f32;
    let footprint = |at: usize| match side {
        1 => vec![(0, 1.0)],
        _ if side % 2 == 0 => vec![(2 * at, 0.5), (2 * at + 1, 0.5)],
        _ => (2 * at..)
            .zip([half - at, half, at + 1].map(share))
            .collect(),
    };
    (0..half.max(1)).map(footprint).collect()
}

fn decode(bytes: &[u8], texel: usize, format: TexelFormat) -> Vec4 {
    let unit = |code: u8| f32::from(code) / 255.0;
    match format {
        TexelFormat::Linear8 => bytes.as_chunks::<4>().0[texel].map(unit).into(),
        TexelFormat::Srgb8 => {
            let codes = bytes.as_chunks::<4>().0[texel];
            let table = &*SRGB_TO_LINEAR;
            Vec4::from(codes.map(|code| table[usize::from(code)])).with_w(unit(codes[3]))
        }
        TexelFormat::Half => {
            let halves: [f16; 4] = bytemuck::pod_read_unaligned(&bytes[texel * 8..][..8]);
            halves.map(f16::to_f32).into()
        }
    }
}

fn encode(texel: Vec4, format: TexelFormat, bytes: &mut Vec<u8>) {
    let linear = |value: f32| (value * 255.0 + 0.5) as u8;
    let srgb = |value: f32| SRGB_STEPS.partition_point(|&step| step < value) as u8;
    let [r, g, b, a] = texel.into();
    match format {
        TexelFormat::Linear8 => bytes.extend([r, g, b, a].map(linear)),
        TexelFormat::Srgb8 => bytes.extend([srgb(r), srgb(g), srgb(b), linear(a)]),
        TexelFormat::Half => {
            bytes.extend_from_slice(bytemuck::bytes_of(&[r, g, b, a].map(f16::from_f32)));
        }
    }
}
