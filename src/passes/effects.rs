//! FXAA and the effects: filters on the encoded picture, one dispatch each.

use ash::vk::Format;
use glam::{IVec2, Mat3, Mat4, Vec3, Vec4};

use super::finish::Chain;
use super::{Frame, Pass};
use crate::frame::ImageId;
use crate::scene::Effect;
use crate::shaders::block::EffectConstants;
use crate::shaders::{EFFECT_COMP, FXAA_COMP, binding, constant};

/// What an effect reads: full floats, since a kernel multiplies any rounding by its weights.
pub(crate) const EFFECT_SOURCE: Format = Format::R32G32B32A32_SFLOAT;
/// What FXAA reads. It only blends, so two bits more than the picture's leave enough to dither.
pub(crate) const FXAA_SOURCE: Format = Format::A2B10G10R10_UNORM_PACK32;

/// The few things that `effect.comp` can do; every effect is one of them.
enum Filter {
    ColorMatrix(Mat4),
    /// The rows of a convolution, and a bias.
    Kernel(Vec<Vec<f32>>, f32),
    Sobel,
    Ripple,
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
) -> ImageId {
    let name = effect.name();
    let (mut color_matrix, mut radius, mut bias, mut weights) =
        (Mat4::IDENTITY, IVec2::ZERO, 0.0, None);
    let kind = match filter(effect) {
        Filter::ColorMatrix(matrix) => {
            color_matrix = matrix;
            constant::Filter::ColorMatrix
        }
        Filter::Kernel(rows, added) => {
            (radius, bias) = (
                IVec2::new(rows[0].len() as i32, rows.len() as i32) / 2,
                added,
            );
            // A convolution meets the pixels with its kernel turned half around.
            let flipped: Vec<Vec4> = rows.into_iter().flatten().rev().map(Vec4::splat).collect();
            weights = Some(frame.fixed_buffer(&format!("{name} weights"), &flipped));
            constant::Filter::Kernel
        }
        Filter::Sobel => constant::Filter::Sobel,
        Filter::Ripple => constant::Filter::Ripple,
    };
    let mut pass = Pass::compute(&format!("effect {index} {name}"));
    pass.bind(binding::SOURCE, source);
    pass.bind(binding::KERNEL, weights);
    let (target, constants) = chain.next(frame, &mut pass, source);
    let push_constants = EffectConstants {
        color_matrix,
        radius,
        bias,
    };
    pass.dispatch(
        EFFECT_COMP,
        constants.with(constant::FILTER, kind),
        push_constants,
        frame.setup.size,
    );
    frame.add(pass);
    target
}

pub(crate) fn add_fxaa(frame: &mut Frame<'_>, chain: &mut Chain, source: ImageId) -> ImageId {
    chain.add_step(frame, "fxaa", FXAA_COMP, source)
}
