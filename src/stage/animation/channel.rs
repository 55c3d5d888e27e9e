//! The keys of one property of one node, and the values between them.

use glam::{DQuat, DVec4};

#[derive(Debug)]
pub(crate) struct Channel {
    pub node: usize,
    pub property: Property,
    pub interpolation: Interpolation,
    /// At least one, and none before the one that it follows.
    pub times: Vec<f32>,
    /// Each key has as many. A cubic one has an in-tangent, a value and an out-tangent.
    pub values: Vec<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    Cubic,
}

impl Interpolation {
    /// The values in a key.
    pub fn parts(self) -> usize {
        if self == Self::Cubic { 3 } else { 1 }
    }
}

impl Channel {
    /// Before the first key and after the last, it holds still.
    pub(super) fn sample(&self, time: f64) -> Vec<f64> {
        let parts = self.interpolation.parts();
        let width = self.values.len() / self.times.len() / parts;
        let part = |key: usize, part: usize| {
            self.values[(key * parts + part) * width..][..width]
                .iter()
                .map(|&value| f64::from(value))
        };
        let value = |key| Vec::from_iter(part(key, parts / 2));

        // In the keys' own precision, so that a step at 0.1 s has happened at 0.1 s.
        let next = self.times.partition_point(|&key| key <= time as f32);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return value(next.saturating_sub(1));
        }
        let (start, from, to) = (
            f64::from(self.times[next - 1]),
            value(next - 1),
            value(next),
        );
        let span = f64::from(self.times[next]) - start;
        let t = (time - start) / span;
        match (self.interpolation, self.property) {
            (Interpolation::Cubic, _) => {
                let tangents = part(next - 1, 2).zip(part(next, 0));
                let hermite = |((from, to), (leaving, arriving)): ((&f64, &f64), (f64, f64))| {
                    from + (to - from) * t * t * (3.0 - 2.0 * t)
                        + span * t * (1.0 - t) * (leaving * (1.0 - t) - arriving * t)
                };
                from.iter().zip(&to).zip(tangents).map(hermite).collect()
            }
            (_, Property::Rotation) => {
                let [from, to] = [from, to]
                    .map(|key| DQuat::from_vec4(DVec4::from_slice(&key).normalize_or(DVec4::W)));
                from.slerp(to, t).to_array().into()
            }
            _ => from
                .iter()
                .zip(&to)
                .map(|(from, to)| from + (to - from) * t)
                .collect(),
        }
    }
}
