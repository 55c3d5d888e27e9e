//! The text after a keyword such as `map_Kd`: a file's name, with options on either side.

use glam::{Affine2, Vec2};

use crate::import::text;

#[derive(Debug, PartialEq)]
pub(super) struct MapLine<'a> {
    pub file: &'a str,
    /// For coordinates that start at the image's top.
    pub transform: Affine2,
    pub clamp: bool,
    /// `-bm`.
    pub strength: f32,
}

impl<'a> MapLine<'a> {
    pub fn parse(line: &'a str) -> Self {
        let (mut scale, mut offset) = (Vec2::ONE, Vec2::ZERO);
        let (mut clamp, mut strength) = (false, 1.0);
        let mut file = None;
        let mut words = line.split_whitespace().peekable();
        while let Some(word) = words.next() {
            let mut numbers = |most: usize| -> Vec<f32> {
                let next = || words.next_if(|word| text::number(word).is_ok());
                let numbers = std::iter::from_fn(next).take(most).flat_map(text::number);
                numbers.map(|number| number as f32).collect()
            };
            let mut fill = |pair: &mut Vec2| {
                for (axis, number) in (0..2).zip(numbers(3)) {
                    pair[axis] = number;
                }
            };
            match word.to_ascii_lowercase().as_str() {
                "-s" => fill(&mut scale),
                "-o" => fill(&mut offset),
                "-t" => drop(numbers(3)),
                "-mm" => drop(numbers(2)),
                "-bm" => strength = numbers(1).pop().unwrap_or(strength),
                "-clamp" => clamp = words.next().is_some_and(|w| w.eq_ignore_ascii_case("on")),
                "-blendu" | "-blendv" | "-boost" | "-cc" | "-colorspace" | "-imfchan"
                | "-texres" | "-type" => drop(words.next()),
                _ => {
                    // The name is cut from the line, so that it keeps its own spaces.
                    let start = word.as_ptr().addr() - line.as_ptr().addr();
                    file.get_or_insert(start..start).end = start + word.len();
                }
            }
        }
        let from_top = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
        Self {
            file: file.map_or("", |range| &line[range]),
            transform: Affine2::from_translation(from_top) * Affine2::from_scale(scale),
            clamp,
            strength,
        }
    }
}
