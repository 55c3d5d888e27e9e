//! Rewrites any OBJ text as the narrow dialect that `tobj` reads without fault.
//!
//! Every error is found here, where the line is still known.

use std::collections::HashMap;
use std::fmt::Write as _;

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;

use crate::import::limits::{self, at_most};
use crate::import::normals::Smoothing;
use crate::import::text::{self, Statement, quoted};

/// Short runs keep `tobj`'s hash tables in the processor's cache, and so its time linear.
const LONGEST_RUN: usize = 4096;
const WHITE: &str = " 1 1 1";
const ELEMENTS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// What consecutive faces have in common. `tobj` returns one model for each run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Run {
    /// An index into [`Normalised::materials`].
    pub material: usize,
    pub smoothing: Smoothing,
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
    /// How many points, lines and curves were left out.
    pub skipped: usize,
}

pub(super) fn normalise(text: &str, progress: &ProgressBar) -> Result<Normalised> {
    let mut reader = Reader::default();
    reader.use_material("");
    let mut statements = text::statements(text).peekable();
    while let Some(statement) = statements.next() {
        let is_cut = statements.peek().is_none() && !text.ends_with('\n');
        (reader.read(&statement, is_cut)).with_context(|| format!("line {}", statement.line))?;
        if statement.line % 4096 == 0 {
            progress.set_position(statement.line as u64);
        }
    }
    for (element, (index, line)) in reader.highest.into_iter().enumerate() {
        let (what, count) = (ELEMENTS[element], reader.counts[element]);
        ensure!(
            index <= count,
            "line {line}: {what} index {index} is out of range; the file has {count}"
        );
    }
    Ok(reader.result)
}

#[derive(Default)]
struct Reader {
    result: Normalised,
    /// Of each of the [`ELEMENTS`] so far.
    counts: [u64; 3],
    /// The highest index of each, and its line; a face may come before its vertices.
    highest: [(u64, usize); 3],
    has_colors: bool,
    material_numbers: HashMap<String, usize>,
    material: usize,
    smoothing: Option<Smoothing>,
    run_length: usize,
    triangles: u64,
    corners: Vec<[Option<u64>; 3]>,
}

impl Reader {
    /// `is_cut` says that the file ends in the middle of this statement's line.
    fn read(&mut self, statement: &Statement, is_cut: bool) -> Result<()> {
        match &*statement.keyword() {
            "v" => self.vertex(statement, 0)?,
            "vt" => self.vertex(statement, 1)?,
            "vn" => self.vertex(statement, 2)?,
            "f" | "fo" => self.face(statement, is_cut)?,
            "p" | "l" | "curv" | "curv2" | "surf" => self.result.skipped += 1,
            "s" => self.smoothing = Some(smoothing(statement)),
            "usemtl" => self.use_material(statement.rest()),
            "mtllib" => self.result.libraries.push(statement.rest().to_owned()),
            _ => {}
        }
        Ok(())
    }

    fn use_material(&mut self, name: &str) {
        let names = &mut self.result.materials;
        let number = self.material_numbers.entry(name.to_owned());
        self.material = *number.or_insert_with(|| {
            names.push(name.to_owned());
            names.len() - 1
        });
    }

    fn vertex(&mut self, statement: &Statement, element: usize) -> Result<()> {
        let words = statement.words().skip(1).map(text::number_and_text);
        let numbers: Vec<_> = words.collect::<Result<_>>()?;
        let (keyword, kept, padding) = match (element, numbers.len()) {
            (0, 6..) => ("v", 6, ""),
            // A fourth number is a weight, which only curves use.
            (0, 3..) if self.has_colors => ("v", 3, WHITE),
            (0, 3..) => ("v", 3, ""),
            (1, 2..) => ("vt", 2, ""),
            (1, 1) => ("vt", 1, " 0"),
            (2, 3..) => ("vn", 3, ""),
            (_, count) => bail!("a {} needs more than {count} numbers", ELEMENTS[element]),
        };
        let section = &mut self.result.sections[element];
        if kept == 6 && !std::mem::replace(&mut self.has_colors, true) {
            *section = section.replace('\n', &format!("{WHITE}\n"));
        }
        section.push_str(keyword);
        for (_, spelling) in &numbers[..kept] {
            section.extend([" ", spelling]);
        }
        section.extend([padding, "\n"]);
        self.counts[element] += 1;
        Ok(at_most(self.counts[element], limits::VERTICES, "vertices")?)
    }

    fn face(&mut self, statement: &Statement, is_cut: bool) -> Result<()> {
        self.corners.clear();
        for word in statement.words().skip(1) {
            let corner = self.corner(word)?;
            self.corners.push(corner);
        }
        let count = self.corners.len() as u64;
        if count < 3 {
            ensure!(!is_cut, "the file ends in the middle of a face");
            self.result.skipped += 1;
            return Ok(());
        }
        self.triangles += count - 2;
        at_most(count, limits::POLYGON_CORNERS, "corners in one face")?;
        at_most(self.triangles, limits::TRIANGLES, "triangles")?;

        let all_have = [0, 1, 2].map(|at| self.corners.iter().all(|corner| corner[at].is_some()));
        self.continue_run(Run {
            material: self.material,
            smoothing: self.smoothing.unwrap_or(Smoothing::ByAngle),
            has_uvs: all_have[1],
            has_normals: all_have[2],
        });
        let faces = &mut self.result.sections[3];
        faces.push('f');
        for corner in &self.corners {
            for (element, separator) in [' ', '/', '/'].into_iter().enumerate() {
                if all_have[element..].contains(&true) {
                    faces.push(separator);
                }
                if let Some(index) = corner[element].filter(|_| all_have[element]) {
                    write!(faces, "{index}")?;
                    if index > self.highest[element].0 {
                        self.highest[element] = (index, statement.line);
                    }
                }
            }
        }
        faces.push('\n');
        Ok(())
    }

    fn continue_run(&mut self, run: Run) {
        if self.result.runs.last() != Some(&run) || self.run_length == LONGEST_RUN {
            self.result.runs.push(run);
            self.result.sections[3].push_str("g\n");
            self.run_length = 0;
        }
        self.run_length += 1;
    }

    /// The indices of `v/vt/vn`, counted from 1 at the start of the file.
    fn corner(&self, word: &str) -> Result<[Option<u64>; 3]> {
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
            corner[element] = match index {
                1.. => Some(index.unsigned_abs()),
                // Some exporters write 0 for what a corner lacks.
                0 if element > 0 => None,
                ..0 if index.unsigned_abs() <= count => Some(count + 1 - index.unsigned_abs()),
                _ => bail!(
                    "{} index {index} is out of range; there are {count} so far, counted from 1",
                    ELEMENTS[element]
                ),
            };
        }
        Ok(corner)
    }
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
