//! A PLY file's header, and the rows of numbers that follow it as text or in either byte order.

use std::str::Lines;

use anyhow::{Context, Result, anyhow, bail, ensure};
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyType,
};

use crate::import::text::{self, quoted};

/// One vertex, face or other element.
#[derive(Default)]
pub(super) struct Row {
    numbers: Vec<f64>,
    /// Where each property's numbers end.
    ends: Vec<usize>,
}

impl Row {
    /// The numbers of the property in this column: one, or a list.
    pub fn list(&self, column: usize) -> &[f64] {
        let start = column.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.numbers[start..self.ends[column]]
    }

    pub fn number(&self, column: usize) -> f64 {
        self.list(column).first().copied().unwrap_or(f64::NAN)
    }

    fn push(&mut self, numbers: impl IntoIterator<Item = impl Into<f64>>) {
        self.numbers.extend(numbers.into_iter().map(Into::into));
        self.ends.push(self.numbers.len());
    }

    /// The crate's own grammar refuses `nan`, `.5` and decimal commas, which real files have.
    fn from_text(line: &str, element: &ElementDef) -> Result<Self> {
        let mut words = line.split_whitespace();
        let mut next = |name: &str| {
            let word = words
                .next()
                .with_context(|| format!("`{name}` is missing"))?;
            anyhow::Ok(text::number(word).unwrap_or(f64::NAN))
        };
        let mut row = Self::default();
        for (name, property) in &element.properties {
            let length = match property.data_type {
                PropertyType::Scalar(_) => 1.0,
                PropertyType::List(..) => next(name)?,
            };
            ensure!(length >= 0.0, "the length of `{name}` is not a count");
            for _ in 0..length as usize {
                row.numbers.push(next(name)?);
            }
            row.ends.push(row.numbers.len());
        }
        ensure!(
            words.next().is_none(),
            "it has more numbers than the header declares"
        );
        Ok(row)
    }
}

impl PropertyAccess for Row {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, _: &str, property: Property) -> PropertyAccessResult {
        match property {
            Property::Char(one) => self.push([one]),
            Property::UChar(one) => self.push([one]),
            Property::Short(one) => self.push([one]),
            Property::UShort(one) => self.push([one]),
            Property::Int(one) => self.push([one]),
            Property::UInt(one) => self.push([one]),
            Property::Float(one) => self.push([one]),
            Property::Double(one) => self.push([one]),
            Property::ListChar(list) => self.push(list),
            Property::ListUChar(list) => self.push(list),
            Property::ListShort(list) => self.push(list),
            Property::ListUShort(list) => self.push(list),
            Property::ListInt(list) => self.push(list),
            Property::ListUInt(list) => self.push(list),
            Property::ListFloat(list) => self.push(list),
            Property::ListDouble(list) => self.push(list),
        }
        PropertyAccessResult::Set
    }
}

/// A file whose text has been decoded: all of it, or the header of a binary one.
pub(super) struct File {
    text: String,
    binary: Vec<u8>,
}

impl File {
    pub fn new(mut bytes: Vec<u8>) -> Self {
        let find = |bytes: &[u8], word: &[u8]| bytes.windows(word.len()).position(|at| at == word);
        let end = find(&bytes, b"end_header");
        let is_binary = |end: &usize| {
            let header = text::decode(bytes[..*end].to_vec());
            (header.lines())
                .any(|line| line.trim_start().starts_with("format") && line.contains("binary_"))
        };
        let binary = end.filter(is_binary).map_or_else(Vec::new, |end| {
            // The first byte of the data may look like a line end, so the header's own is sought.
            let line_end = if bytes[..end].contains(&b'\n') {
                b"\n"
            } else {
                b"\r"
            };
            let start = find(&bytes[end..], line_end).map_or(bytes.len(), |at| end + at + 1);
            bytes.split_off(start)
        });
        Self {
            text: text::decode(bytes),
            binary,
        }
    }

    pub fn open(&self) -> Result<(Header, Rows<'_>)> {
        let mut rows = Rows {
            lines: self.text.lines(),
            line: 0,
            binary: &self.binary,
            encoding: Encoding::Ascii,
        };
        let (mut header, mut numbers) = (String::new(), Vec::new());
        while !header.ends_with("end_header\n") {
            let line = rows
                .next_line()
                .context("not a PLY file, or cut short: it has no `end_header`")?;
            let words: Vec<_> = line.split_whitespace().collect();
            let keyword = words[0].to_ascii_lowercase();
            ensure!(
                !header.is_empty() || keyword == "ply",
                "not a PLY file: it does not begin with `ply`"
            );
            // Some exporters sign their work without the word `comment`.
            let keywords = ["ply", "format", "element", "property", "end_header"];
            let is_statement = keywords.contains(&&*keyword);
            header += &match keyword.as_str() {
                _ if is_statement => format!("{}\n", words.join(" ").to_ascii_lowercase()),
                "comment" => format!("comment {}\n", words[1..].join(" ")),
                _ => "comment\n".to_owned(),
            };
            numbers.push((rows.line, line));
        }
        let parsed = Parser::<Row>::new().read_ply_header(&mut header.as_bytes());
        let header =
            parsed.map_err(
                |error| match error.line().and_then(|at| numbers.get(at - 1)) {
                    Some((number, line)) => anyhow!(
                        "line {number}: {} does not fit in a PLY header",
                        quoted(line)
                    ),
                    None => anyhow!("the header is damaged: {error}"),
                },
            )?;
        rows.encoding = header.encoding;
        Ok((header, rows))
    }
}

pub(super) struct Rows<'a> {
    lines: Lines<'a>,
    /// The number of the last line that was taken.
    line: usize,
    binary: &'a [u8],
    encoding: Encoding,
}

impl<'a> Rows<'a> {
    /// Calls `take` with each row of the element, which must be the next in the file.
    pub fn read(
        &mut self,
        element: &ElementDef,
        mut take: impl FnMut(&Row) -> Result<()>,
    ) -> Result<()> {
        let (name, count) = (&element.name, element.count);
        for index in (0..count).take_while(|_| !element.properties.is_empty()) {
            let parser = Parser::<Row>::new();
            let row = match self.encoding {
                Encoding::Ascii => self.next_line().map(|line| Row::from_text(line, element)),
                Encoding::BinaryBigEndian => parser
                    .read_big_endian_element(&mut self.binary, element)
                    .ok()
                    .map(Ok),
                Encoding::BinaryLittleEndian => parser
                    .read_little_endian_element(&mut self.binary, element)
                    .ok()
                    .map(Ok),
            };
            let Some(row) = row else {
                bail!("the file is damaged or cut short at `{name}` {index} of {count}");
            };
            row.and_then(|row| take(&row))
                .with_context(|| match self.encoding {
                    Encoding::Ascii => format!("line {}", self.line),
                    _ => format!("`{name}` {index}"),
                })?;
        }
        Ok(())
    }

    /// The next that is not blank.
    fn next_line(&mut self) -> Option<&'a str> {
        let mut lines = self.lines.by_ref().inspect(|_| self.line += 1);
        lines.find(|line| !line.trim().is_empty())
    }
}
