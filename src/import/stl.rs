//! STL, as text or binary. Its normals are not read: they only repeat the winding.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec3, Vec3, Vec4};

use super::geometry::{Geometry, LocalSpace, Vertex};
use super::images::srgb_to_linear;
use super::limits::{self, at_most};
use super::model::{Model, Part};
use super::normals::Smoothing;
use super::progress::Progress;
use super::text::{self, Statement, quoted};
use super::{files, repair};

/// 80 bytes of anything, and the count of triangles.
const HEADER: usize = 84;
/// A normal, three corners, and two bytes that may be a colour.
const RECORD: usize = 50;

type Facet = ([DVec3; 3], Vec4);

pub(super) fn read(path: &Path, warnings: &mut Vec<String>) -> Result<Model> {
    let name = files::name(path);
    let _progress = Progress::new("reading", &name, None);
    let facets = facets(files::read(path, limits::FILE_BYTES)?)?;
    let space = LocalSpace::around(facets.iter().flat_map(|facet| facet.0));
    let mut raw = Geometry::default();
    for (first, (corners, color)) in (0..).step_by(3).zip(facets) {
        raw.triangles.push([first, first + 1, first + 2]);
        raw.vertices.extend(corners.map(|corner| Vertex {
            color,
            ..Vertex::at(space.local(corner))
        }));
    }
    let (geometry, transform) = repair::repair(raw, Smoothing::Flat, warnings)?;
    let part = Part::with_sides_inferred(&name, geometry, space.transform() * transform);
    Model::new(vec![part], Vec::new())
}

/// Binary files often begin with `solid` too, so the length is asked first.
fn facets(bytes: Vec<u8>) -> Result<Vec<Facet>> {
    let count = bytes
        .get(HEADER - 4..)
        .and_then(<[u8]>::first_chunk)
        .copied();
    let fits = |count: u32| bytes.len() as u64 == HEADER as u64 + RECORD as u64 * u64::from(count);
    match count {
        Some(count) if fits(u32::from_le_bytes(count)) => binary(&bytes, u32::from_le_bytes),
        Some(count) if fits(u32::from_be_bytes(count)) => binary(&bytes, u32::from_be_bytes),
        _ if is_text(&bytes) => from_text(&text::decode(bytes)),
        _ => binary(&bytes, u32::from_le_bytes),
    }
}

fn is_text(bytes: &[u8]) -> bool {
    let start = text::decode(bytes[..bytes.len().min(512)].to_vec());
    let first = text::statements(&start).next();
    !start.contains('\0') && first.is_some_and(|statement| statement.keyword() == "solid")
}

fn binary(bytes: &[u8], word: fn([u8; 4]) -> u32) -> Result<Vec<Facet>> {
    let (header, rest) = (bytes.split_first_chunk::<HEADER>())
        .context("not an STL file: it neither begins with `solid` nor has a binary header")?;
    let count = word(header.as_chunks().0[20]) as usize;
    let records = rest.as_chunks::<RECORD>().0;
    ensure!(
        count <= records.len(),
        "the file is cut short, or is not STL: it has {} of its {count} triangles",
        records.len()
    );
    at_most(3 * count as u64, limits::VERTICES, "vertices")?;
    // Materialise Magics marks its files so, and gives the colour of facets that have none.
    let magics = header.windows(9).find_map(|at| at.strip_prefix(b"COLOR="));
    let facet = |record: &[u8; RECORD]| {
        let (floats, spare) = record.as_chunks();
        let float = |at: usize| f64::from(f32::from_bits(word(floats[at])));
        let corners = [3, 6, 9].map(|at| DVec3::new(float(at), float(at + 1), float(at + 2)));
        // Written twice, the two bytes are the low half of a word in either byte order.
        let bits = word([spare[0], spare[1], spare[0], spare[1]]) & 0xffff;
        let [low, middle, high] = [0, 5, 10].map(|shift| (bits >> shift & 31) as f32 / 31.0);
        let color = match (magics, bits >> 15) {
            (Some(_), 0) => Vec3::new(low, middle, high),
            (Some(own), _) => Vec3::from([0, 1, 2].map(|at| f32::from(own[at]))) / 255.0,
            // VisCAM and SolidView set the top bit of a colour, and put blue first.
            (None, 1) => Vec3::new(high, middle, low),
            (None, _) => Vec3::ONE,
        };
        (corners, color.map(srgb_to_linear).extend(1.0))
    };
    Ok(records[..count].iter().map(facet).collect())
}

fn from_text(text: &str) -> Result<Vec<Facet>> {
    let (mut facets, mut corners) = (Vec::new(), Vec::new());
    let mut is_closed = false;
    let mut read = |statement: &Statement| {
        let keyword = statement.keyword();
        is_closed = keyword.starts_with("endsolid") || keyword == "end";
        match &*keyword {
            "vertex" => match statement.numbers()?[..] {
                [x, y, z] => corners.push(DVec3::new(x, y, z)),
                _ => bail!("a vertex needs three numbers"),
            },
            "endloop" => {
                ensure!(corners.len() >= 3, "a facet needs three vertices");
                let fan = corners[1..].windows(2);
                facets.extend(fan.map(|edge| ([corners[0], edge[0], edge[1]], Vec4::ONE)));
                corners.clear();
                at_most(3 * facets.len() as u64, limits::VERTICES, "vertices")?;
            }
            "solid" | "facet" | "outer" | "endfacet" | "color" => {
                ensure!(corners.is_empty(), "expected `vertex` or `endloop`");
            }
            other => ensure!(is_closed, "{} is not a keyword of STL", quoted(other)),
        }
        Ok(())
    };
    let mut line = 0;
    for statement in text::statements(text) {
        line = statement.line;
        read(&statement).with_context(|| format!("line {line}"))?;
    }
    ensure!(
        is_closed,
        "line {line}: the file is cut short: it has no `endsolid`"
    );
    Ok(facets)
}
