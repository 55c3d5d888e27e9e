//! Rewrites any OBJ text as the narrow dialect that `tobj` reads without fault.
//!
//! Every error is found here, where the line is still known. A fault outside the positions
//! costs only that attribute. A statement that needs no mending is only copied.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write as _;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;

use super::plain;
use crate::import::limits::{self, at_most};
use crate::import::normals::Smoothing;
use crate::import::text::{self, Statement, quoted};
use crate::stage::Topology;

/// Short runs keep `tobj`'s hash tables in the processor's cache, and so its time linear.
const LONGEST_RUN: usize = 4096;
const WHITE: &str = " 1 1 1";

const BAD_COLOR: &str = "a vertex colour is not a finite number, and is taken as white";
const BAD_UV: &str = "a texture coordinate is missing or not finite, and is left out";
const BAD_NORMAL: &str = "a normal is missing or not finite, and is made from the faces";
const SKIPPED: &str = "a curve, or a face or line with too few corners, is left out";

/// What consecutive faces have in common. `tobj` returns one model for each run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Run {
    /// An index into [`Normalised::materials`].
    pub material: usize,
    pub smoothing: Smoothing,
    pub topology: Topology,
    has_uvs: bool,
    has_normals: bool,
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Normalised {
    /// The `v`, `vt`, `vn` and `f` statements, to be read in this order.
    pub sections: [String; 4],
    pub runs: Vec<Run>,
    /// The names after `usemtl`; the first is the empty one.
    pub materials: Vec<String>,
    /// The text after each `mtllib`.
    pub libraries: Vec<String>,
    pub warnings: Vec<String>,
}

pub(super) fn normalise(text: &str, progress: &ProgressBar) -> Result<Normalised> {
    let mut reader = Reader::read_all(text, None, progress)?;
    let ((index, line), count) = (reader.highest[0], reader.counts[0]);
    ensure!(
        index <= count,
        "line {line}: vertex index {index} is out of range; the file has {count}"
    );
    // An index may point ahead, so only the end of the file shows which ones point at nothing.
    if (1..3).any(|element| reader.highest[element].0 > reader.counts[element]) {
        reader = Reader::read_all(text, Some(reader.counts), progress)?;
    }
    for (fault, (line, count)) in &reader.faults {
        let times = match count {
            1 => String::new(),
            _ => format!(" ({count} times in all)"),
        };
        (reader.result.warnings).push(format!("line {line}: {fault}{times}"));
    }
    if reader.result.runs.is_empty() && reader.faults.is_empty() && count > 0 {
        for index in 1..=count {
            reader.corners = vec![[Some(index), None, None]];
            reader.emit(0..1, Topology::Points)?;
        }
        let warning = "it has no faces, so its vertices are drawn as points";
        reader.result.warnings.push(warning.to_owned());
    }
    Ok(reader.result)
}

#[derive(Default)]
struct Reader {
    result: Normalised,
    /// Of positions, texture coordinates and normals so far.
    counts: [u64; 3],
    /// The highest index of each, and its line; a face may come before its vertices.
    highest: [(u64, usize); 3],
    /// The lengths of the whole lists, on a second reading of a file that points past them.
    totals: Option<[u64; 3]>,
    /// For each kind of fault, its first line and how often it was met.
    faults: BTreeMap<&'static str, (usize, u64)>,
    line: usize,
    has_colors: bool,
    material_numbers: HashMap<String, usize>,
    material: usize,
    smoothing: Option<Smoothing>,
    run_length: usize,
    triangles: u64,
    corners: Vec<[Option<u64>; 3]>,
}

impl Reader {
    fn read_all(text: &str, totals: Option<[u64; 3]>, progress: &ProgressBar) -> Result<Self> {
        let mut reader = Self {
            totals,
            ..Self::default()
        };
        reader.use_material("");
        let mut statements = text::statements(text).peekable();
        while let Some(statement) = statements.next() {
            let is_cut = statements.peek().is_none() && !text.ends_with('\n');
            (reader.read(&statement, is_cut))
                .with_context(|| format!("line {}", statement.line))?;
            if statement.line % 4096 == 0 {
                progress.set_position(statement.line as u64);
            }
        }
        Ok(reader)
    }

    fn fault(&mut self, fault: &'static str) {
        self.faults.entry(fault).or_insert((self.line, 0)).1 += 1;
    }

    /// `is_cut` says that the file ends in the middle of this statement's line.
    fn read(&mut self, statement: &Statement, is_cut: bool) -> Result<()> {
        self.line = statement.line;
        if self.copy_if_plain(statement.as_str())? {
            return Ok(());
        }
        match &*statement.keyword() {
            "v" => self.position(statement)?,
            "vt" => self.attribute(statement, 1)?,
            "vn" => self.attribute(statement, 2)?,
            "f" | "fo" => self.face(statement, is_cut)?,
            "p" => self.points_or_lines(statement, Topology::Points)?,
            "l" => self.points_or_lines(statement, Topology::Lines)?,
            "curv" | "curv2" | "surf" => self.fault(SKIPPED),
            "s" => self.smoothing = Some(smoothing(statement)),
            "usemtl" => self.use_material(statement.rest()),
            "mtllib" => self.result.libraries.push(statement.rest().to_owned()),
            _ => {}
        }
        Ok(())
    }

    fn copy_if_plain(&mut self, line: &str) -> Result<bool> {
        let keywords = ["v ", "vt ", "vn ", "f "].into_iter().enumerate();
        let Some((section, rest)) = keywords
            .rev()
            .find_map(|(section, keyword)| Some((section, line.strip_prefix(keyword)?)))
        else {
            return Ok(false);
        };
        if let Some(&numbers) = [if self.has_colors { 6 } else { 3 }, 2, 3].get(section) {
            if !plain::has_numbers(rest, numbers) {
                return Ok(false);
            }
            self.count_element(section)?;
        } else {
            let face = plain::face(rest, self.counts)
                .filter(|&(corners, _)| corners as u64 <= limits::POLYGON_CORNERS);
            let Some((corners, have)) = face else {
                return Ok(false);
            };
            self.start_face(corners, Topology::Triangles, have)?;
        }
        self.result.sections[section].extend([line, "\n"]);
        Ok(true)
    }

    fn use_material(&mut self, name: &str) {
        let names = &mut self.result.materials;
        let number = self.material_numbers.entry(name.to_owned());
        self.material = *number.or_insert_with(|| {
            names.push(name.to_owned());
            names.len() - 1
        });
    }

    fn position(&mut self, statement: &Statement) -> Result<()> {
        let mut words = statement.words().skip(1);
        let mut numbers = numbers_as_text(words.by_ref().take(3))?;
        let count = numbers.len();
        ensure!(count == 3, "a vertex needs more than {count} numbers");
        // A fourth number alone is a weight, which only curves use.
        let color: Vec<_> = words.take(3).collect();
        if color.len() == 3 {
            match numbers_as_text(color.into_iter()) {
                Ok(color) => numbers.extend(color),
                Err(_) => self.fault(BAD_COLOR),
            }
        }
        let section = &mut self.result.sections[0];
        if numbers.len() == 6 && !std::mem::replace(&mut self.has_colors, true) {
            *section = section.replace('\n', &format!("{WHITE}\n"));
        }
        let lacks_color = self.has_colors && numbers.len() == 3;
        self.append(0, &numbers, if lacks_color { WHITE } else { "" })
    }

    /// A texture coordinate or a normal. One that cannot be read becomes zero.
    fn attribute(&mut self, statement: &Statement, element: usize) -> Result<()> {
        let numbers = numbers_as_text(statement.words().skip(1).take(element + 1));
        let numbers = numbers.unwrap_or_default();
        match (element, numbers.len()) {
            (1, 2) | (2, 3) => self.append(element, &numbers, ""),
            (1, 1) => self.append(element, &numbers, " 0"),
            _ => {
                self.fault(if element == 1 { BAD_UV } else { BAD_NORMAL });
                self.append(element, &[], &" 0".repeat(element + 1))
            }
        }
    }

    fn append(&mut self, element: usize, numbers: &[Cow<str>], padding: &str) -> Result<()> {
        let section = &mut self.result.sections[element];
        section.push_str(["v", "vt", "vn"][element]);
        for number in numbers {
            section.extend([" ", number]);
        }
        section.extend([padding, "\n"]);
        self.count_element(element)
    }

    fn count_element(&mut self, element: usize) -> Result<()> {
        self.counts[element] += 1;
        Ok(at_most(self.counts[element], limits::VERTICES, "vertices")?)
    }

    fn face(&mut self, statement: &Statement, is_cut: bool) -> Result<()> {
        let count = self.read_corners(statement)?;
        if count < 3 {
            ensure!(!is_cut, "the file ends in the middle of a face");
            self.fault(SKIPPED);
            return Ok(());
        }
        at_most(count as u64, limits::POLYGON_CORNERS, "corners in one face")?;
        self.emit(0..count, Topology::Triangles)
    }

    /// `tobj` takes a face of one corner as a point, and one of two as a line.
    fn points_or_lines(&mut self, statement: &Statement, topology: Topology) -> Result<()> {
        let (count, corners) = (self.read_corners(statement)?, topology.corners());
        if count < corners {
            self.fault(SKIPPED);
        }
        (corners..=count).try_for_each(|end| self.emit(end - corners..end, topology))
    }

    fn read_corners(&mut self, statement: &Statement) -> Result<usize> {
        self.corners.clear();
        for word in statement.words().skip(1) {
            let corner = self.corner(word)?;
            self.corners.push(corner);
        }
        Ok(self.corners.len())
    }

    /// Writes these of the corners as one face.
    fn emit(&mut self, range: Range<usize>, topology: Topology) -> Result<()> {
        let corners = &self.corners[range.clone()];
        let all_have = [0, 1, 2].map(|at| corners.iter().all(|corner| corner[at].is_some()));
        self.start_face(range.len(), topology, all_have)?;
        let faces = &mut self.result.sections[3];
        faces.push('f');
        for corner in &self.corners[range] {
            for (element, separator) in [' ', '/', '/'].into_iter().enumerate() {
                if all_have[element..].contains(&true) {
                    faces.push(separator);
                }
                if let Some(index) = corner[element].filter(|_| all_have[element]) {
                    write!(faces, "{index}")?;
                    if index > self.highest[element].0 {
                        self.highest[element] = (index, self.line);
                    }
                }
            }
        }
        faces.push('\n');
        Ok(())
    }

    /// Its corners all `have` a position, a texture coordinate and a normal, or not.
    fn start_face(&mut self, corners: usize, topology: Topology, have: [bool; 3]) -> Result<()> {
        self.triangles += (corners + 1 - topology.corners()) as u64;
        at_most(self.triangles, limits::TRIANGLES, "triangles")?;
        let run = Run {
            material: self.material,
            smoothing: self.smoothing.unwrap_or(Smoothing::ByAngle),
            topology,
            has_uvs: have[1],
            has_normals: have[2],
        };
        if self.result.runs.last() != Some(&run) || self.run_length == LONGEST_RUN {
            self.result.runs.push(run);
            self.result.sections[3].push_str("g\n");
            self.run_length = 0;
        }
        self.run_length += 1;
        Ok(())
    }

    /// The indices of `v/vt/vn`, counted from 1 at the start of the file.
    fn corner(&mut self, word: &str) -> Result<[Option<u64>; 3]> {
        let malformed = || {
            format!(
                "{} is not a face's corner, such as 3 or 3/1/2",
                quoted(word)
            )
        };
        let mut corner = [None; 3];
        for (element, part) in word.split('/').enumerate() {
            if part.is_empty() && element > 0 {
                continue;
            }
            let index = part.parse::<i64>().ok().filter(|_| element < 3);
            let (index, count) = (index.with_context(malformed)?, self.counts[element]);
            let total = self.totals.map_or(u64::MAX, |totals| totals[element]);
            corner[element] = match index {
                1.. if index.unsigned_abs() <= total || element == 0 => Some(index.unsigned_abs()),
                // Some exporters write 0 for what a corner lacks.
                0 if element > 0 => None,
                ..0 if index.unsigned_abs() <= count => Some(count + 1 - index.unsigned_abs()),
                _ if element > 0 => {
                    self.fault(if element == 1 { BAD_UV } else { BAD_NORMAL });
                    None
                }
                _ => bail!(
                    "vertex index {index} is out of range; there are {count} so far, counted from 1"
                ),
            };
        }
        Ok(corner)
    }
}

fn numbers_as_text<'a>(words: impl Iterator<Item = &'a str>) -> Result<Vec<Cow<'a, str>>> {
    words
        .map(|word| Ok(text::number_and_text(word)?.1))
        .collect()
}

fn smoothing(statement: &Statement) -> Smoothing {
    let word = statement.words().nth(1).unwrap_or("off");
    match word.parse() {
        Ok(0) => Smoothing::Flat,
        Ok(group) => Smoothing::Group(group),
        Err(_) if word.eq_ignore_ascii_case("on") => Smoothing::Group(1),
        Err(_) => Smoothing::Flat,
    }
}
