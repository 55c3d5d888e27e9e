//! Colour grades from `.cube` files and strip images.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec3, Vec3};
use image::Rgb32FImage;

use super::cache::SourceFiles;
use super::files;
use super::images::ImageSource;
use super::limits::{self, at_most};
use super::text::{self, Statement};
use crate::stage::{Cube, Curves, Lut};

const UNIT_DOMAIN: [Vec3; 2] = [Vec3::ZERO, Vec3::ONE];

pub(super) fn read(path: &Path, sources: &mut SourceFiles) -> Result<Arc<Lut>> {
    let name = path.display().to_string();
    let tables = if files::extension(path) == "cube" {
        sources.note(path);
        files::read_text(path, limits::FILE_BYTES).and_then(|text| cube_file(&text))
    } else {
        let image = ImageSource::File(path.to_owned()).read(sources)?;
        strip(&image.into_rgb32f()).map(|cube| (None, Some(cube)))
    };
    let (curves, cube) = tables.with_context(|| name.clone())?;
    Ok(Arc::new(Lut { name, curves, cube }))
}

/// Squares side by side: red grows rightwards in each, green downwards, blue from one to the next.
fn strip(image: &Rgb32FImage) -> Result<Cube> {
    let (width, size) = image.dimensions();
    ensure!(
        size >= 2 && u64::from(width) == u64::from(size).pow(2),
        "a LUT strip must be N*N wide and N high, such as 256x16, not {width}x{size}"
    );
    let entry = |index: u32| {
        let [red, green, blue] = [index % size, index / size % size, index / size / size];
        Vec3::from(image[(blue * size + red, green)].0)
    };
    let entries: Vec<_> = (0..size.pow(3)).map(entry).collect();
    ensure!(
        entries.iter().all(|entry| entry.is_finite()),
        "the LUT holds a number that is not finite"
    );
    Ok(Cube {
        domain: UNIT_DOMAIN,
        size,
        entries,
    })
}

/// What the keywords of a `.cube` file have said so far; the pairs are for 1D and 3D.
#[derive(Default)]
struct Header {
    sizes: [Option<usize>; 2],
    ranges: [Option<[Vec3; 2]>; 2],
    domain: [Option<Vec3>; 2],
}

/// Reads Adobe's form, with one table, and Resolve's, which may have both.
pub(super) fn cube_file(text: &str) -> Result<(Option<Curves>, Option<Cube>)> {
    let mut header = Header::default();
    let mut entries = Vec::new();
    let mut last_line = 1;
    for statement in text::statements(text) {
        last_line = statement.line;
        (header.read(&statement, &mut entries)).with_context(|| format!("line {last_line}"))?;
    }
    let (found, expected) = (entries.len(), header.entries());
    ensure!(expected > 0, "there is no LUT_3D_SIZE or LUT_1D_SIZE");
    ensure!(
        found == expected,
        "line {last_line}: the file ends after {found} of its {expected} entries"
    );
    let [min, max] = [0, 1].map(|end| header.domain[end].unwrap_or(UNIT_DOMAIN[end]));
    ensure!(is_domain([min, max]), "DOMAIN_MIN must be below DOMAIN_MAX");

    // The file's domain is that of the first table, since the second is fed by it.
    let mut domains = [[min, max], UNIT_DOMAIN].into_iter();
    let mut domain = |table: usize| {
        header.ranges[table]
            .or(domains.next())
            .unwrap_or(UNIT_DOMAIN)
    };
    let curves = header.sizes[0].map(|size| Curves {
        domain: domain(0),
        entries: entries.drain(..size).collect(),
    });
    let cube = header.sizes[1].map(|size| Cube {
        domain: domain(1),
        size: size as u32,
        entries,
    });
    Ok((curves, cube))
}

impl Header {
    fn entries(&self) -> usize {
        self.sizes[0].unwrap_or(0) + self.sizes[1].unwrap_or(0).pow(3)
    }

    fn read(&mut self, statement: &Statement, entries: &mut Vec<Vec3>) -> Result<()> {
        let keyword = statement.keyword();
        let table = usize::from(keyword.contains("3d"));
        match &*keyword {
            "lut_1d_size" | "lut_3d_size" => {
                ensure!(self.sizes[table].is_none(), "the size is given twice");
                self.sizes[table] = Some(size(statement, table)?);
            }
            "lut_1d_input_range" | "lut_3d_input_range" => {
                let range = match statement.numbers()?[..] {
                    [min, max] => [min, max].map(|end| Vec3::splat(end as f32)),
                    _ => bail!("an input range takes two numbers"),
                };
                ensure!(is_domain(range), "an input range must rise");
                self.ranges[table] = Some(range);
            }
            "domain_min" => self.domain[0] = Some(triple(&statement.numbers()?)?),
            "domain_max" => self.domain[1] = Some(triple(&statement.numbers()?)?),
            // Programs add keywords of their own, all before the entries.
            word if word == "title" || entries.is_empty() && is_keyword(word) => {}
            _ => {
                let numbers: Vec<_> = statement.words().map(text::number).collect::<Result<_>>()?;
                let expected = self.entries();
                ensure!(expected > 0, "LUT_3D_SIZE or LUT_1D_SIZE must come first");
                ensure!(
                    entries.len() < expected,
                    "there are more than the {expected} entries that the size calls for"
                );
                entries.push(triple(&numbers)?);
            }
        }
        Ok(())
    }
}

fn is_keyword(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && word.parse::<f32>().is_err()
}

fn is_domain([min, max]: [Vec3; 2]) -> bool {
    let span = max - min;
    span.min_element() > 0.0 && span.is_finite() && span.recip().is_finite()
}

fn size(statement: &Statement, table: usize) -> Result<usize> {
    let size = match statement.numbers()?[..] {
        [size] if size >= 2.0 && size.fract() == 0.0 => size as u64,
        _ => bail!("a LUT's size must be one whole number of at least 2"),
    };
    let limit = [limits::LUT_CURVE_ENTRIES, limits::LUT_CUBE_SIDE][table];
    at_most(size, limit, "entries along a side of the LUT")?;
    Ok(size as usize)
}

fn triple(numbers: &[f64]) -> Result<Vec3> {
    let count = numbers.len();
    ensure!(count == 3, "expected three numbers, not {count}");
    Ok(DVec3::from_slice(numbers).as_vec3())
}
