//! FXAA and the effects: filters on the encoded picture, one dispatch each.

use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Mat4, Vec3, Vec4};

use super::finish::Chain;
use crate::frame::shaders::{self, option, slot};
use crate::frame::{Frame, ImageId};
use crate::plan::Use;
use crate::scene::Effect;

/// The few things that `effect.comp` can do; every effect is one of them.
enum Filter {
    ColorMatrix(Mat4),
    /// The rows of a convolution, and a bias.
    Kernel(Vec<Vec<f32>>, f32),
    Sobel,
    Ripple,
}

#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
struct Constants {
    color_matrix: Mat4,
    radius: [u32; 2],
    bias: f32,
    _padding: f32,
}

fn filter(effect: &Effect) -> Filter {
    let rows = |rows: [[f32; 3]; 3], bias| Filter::Kernel(rows.map(Vec::from).into(), bias);
    let around = |centre| rows([[-1.0; 3], [-1.0, centre, -1.0], [-1.0; 3]], 0.0);
    let binomial = |taps: &[f32]| {
        let sum = taps.iter().sum::<f32>().powi(2);
        Filter::Kernel(
            taps.iter()
                .map(|y| taps.iter().map(|x| x * y / sum).collect())
                .collect(),
            0.0,
        )
    };
    let luma = Mat3::from_cols(
        Vec3::splat(0.2126),
        Vec3::splat(0.7152),
        Vec3::splat(0.0722),
    );
    match effect {
        Effect::Invert => {
            Filter::ColorMatrix(Mat4::from_translation(Vec3::ONE) * Mat4::from_scale(Vec3::NEG_ONE))
        }
        Effect::Grayscale => Filter::ColorMatrix(Mat4::from_mat3(luma)),
        Effect::Balance(rgb) => Filter::ColorMatrix(Mat4::from_diagonal(rgb.extend(1.0))),
        Effect::Sharpen => around(9.0),
        Effect::Edges => around(8.0),
        Effect::Blur => binomial(&[1.0, 2.0, 1.0]),
        Effect::Blur5 => binomial(&[1.0, 4.0, 6.0, 4.0, 1.0]),
        Effect::Laplace => rows([[0.0, -1.0, 0.0], [-1.0, 4.0, -1.0], [0.0, -1.0, 0.0]], 0.0),
        Effect::Sobel => Filter::Sobel,
        Effect::Emboss => rows([[1.0, 0.0, 0.0], [0.0; 3], [0.0, 0.0, -1.0]], 0.5),
        Effect::Kernel(weights) => Filter::Kernel(weights.clone(), 0.0),
        Effect::Ripple => Filter::Ripple,
    }
}

pub(crate) fn add(
    frame: &mut Frame<'_>,
    chain: &mut Chain,
    index: usize,
    effect: &Effect,
    source: ImageId,
) -> Result<ImageId> {
    let name = effect.name();
    let (mut constants, mut weights) = (Constants::default(), frame.assets.common.blank_vectors());
    let kind: u32 = match filter(effect) {
        Filter::ColorMatrix(matrix) => {
            constants.color_matrix = matrix;
            0
        }
        Filter::Kernel(rows, bias) => {
            (constants.radius, constants.bias) = (
                [rows[0].len(), rows.len()].map(|side| side as u32 / 2),
                bias,
            );
            // A convolution meets the pixels with its kernel turned half around.
            let flipped: Vec<Vec4> = rows.into_iter().flatten().rev().map(Vec4::splat).collect();
            weights = frame.uploads.texels(&format!("{name} weights"), &flipped)?;
            1
        }
        Filter::Sobel => 2,
        Filter::Ripple => 3,
    };
    let size = frame.setup.size;
    let mut pass = frame.compute(&format!("effect {index} {name}"));
    pass.storage_image(slot::SOURCE, source, Use::StorageRead);
    pass.fixed(slot::KERNEL, weights);
    let (target, options) = chain.next(&mut pass)?;
    pass.dispatch(
        shaders::EFFECT_COMP,
        options.with(option::KIND, kind),
        constants,
        size,
    );
    Ok(target)
}

pub(crate) fn add_fxaa(
    frame: &mut Frame<'_>,
    chain: &mut Chain,
    source: ImageId,
) -> Result<ImageId> {
    let size = frame.setup.size;
    let mut pass = frame.compute("fxaa");
    pass.storage_image(slot::SOURCE, source, Use::StorageRead);
    let (target, options) = chain.next(&mut pass)?;
    pass.dispatch(shaders::FXAA_COMP, options, (), size);
    Ok(target)
}
