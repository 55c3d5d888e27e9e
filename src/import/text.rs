//! Text as editors and exporters really write it: any encoding, line end or decimal mark.

use std::borrow::Cow;

use anyhow::{Result, anyhow};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const NON_BREAKING_SPACES: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];

/// Decodes a file, and ends every line with `\n`.
pub(crate) fn decode(bytes: Vec<u8>) -> String {
    let mut text = match wide_encoding(&bytes) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| decode_mixed(error.as_bytes())),
    };
    // Files that were joined together have byte-order marks in the middle, too.
    if text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    text
}

/// UTF-16 shows in a byte-order mark, or else in the zero half of its first letters.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => (encoding != UTF_8).then_some(encoding),
        (None, [1..=255, 0, 1..=255, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=255, 0, 1..=255, ..]) => Some(UTF_16BE),
        _ => None,
    }
}

/// UTF-8 where it is valid, and Windows-1252 for every other byte.
pub(super) fn decode_mixed(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// One statement of an OBJ, MTL, STL or `.cube` file: a keyword and what follows it.
pub(super) struct Statement<'a> {
    /// Where it starts, counted from 1.
    pub line: usize,
    text: Cow<'a, str>,
}

impl Statement<'_> {
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// In lower case.
    pub fn keyword(&self) -> Cow<'_, str> {
        let keyword = self.text.split(char::is_whitespace).next().unwrap_or("");
        if keyword.bytes().any(|byte| byte.is_ascii_uppercase()) {
            keyword.to_ascii_lowercase().into()
        } else {
            keyword.into()
        }
    }

    /// All that follows the keyword, for names that may hold spaces and `#`.
    pub fn rest(&self) -> &str {
        let rest = self.text.split_once(char::is_whitespace);
        rest.map_or("", |(_, rest)| rest.trim())
    }

    /// Every word, the keyword first, for statements of numbers.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        let data = match self.text.split_once('#') {
            // Old Windows programs print NaN and infinity as `1.#QNAN` and `1.#INF`.
            Some((data, _)) if !data.ends_with("1.") => data,
            _ => &self.text,
        };
        data.split_whitespace()
    }

    /// The words after the keyword, as numbers.
    pub fn numbers(&self) -> Result<Vec<f64>> {
        self.words().skip(1).map(number).collect()
    }
}

/// The statements of a decoded file, without comments, and with continued lines joined.
pub(super) fn statements(text: &str) -> impl Iterator<Item = Statement<'_>> {
    let mut start = 0;
    // In a large model, this is several times as fast as `str::lines`.
    let ends = memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]);
    let lines = ends.map(move |end| &text[std::mem::replace(&mut start, end + 1)..end]);
    let mut lines = lines.map(without_comment).zip(1..);
    std::iter::from_fn(move || {
        let (first, line) = lines.find(|(text, _)| !text.is_empty())?;
        let mut text = Cow::Borrowed(first);
        while text.ends_with('\\') {
            let joined = text.to_mut();
            joined.pop();
            joined.truncate(joined.trim_end().len());
            if !joined.is_empty() {
                joined.push(' ');
            }
            joined.push_str(lines.next().map_or("", |(next, _)| next));
        }
        Some(Statement { line, text })
    })
}

/// A `#` inside a word or before a digit may belong to a name, as in `Material #25`.
fn without_comment(line: &str) -> &str {
    let line = line.trim();
    let starts_comment = |&at: &usize| {
        at == 0
            || line[..at].ends_with(char::is_whitespace)
                && !line[at + 1..].starts_with(|next: char| next.is_ascii_digit())
    };
    let mut marks = memchr::memchr_iter(b'#', line.as_bytes());
    marks
        .find(starts_comment)
        .map_or(line, |at| line[..at].trim_end())
}

/// A finite number, and its spelling as Rust reads it.
pub(super) fn number_and_text(word: &str) -> Result<(f64, Cow<'_, str>)> {
    let (value, spelling) = match word.parse::<f64>() {
        Ok(value) => (Some(value), Cow::Borrowed(word)),
        Err(_) => {
            let plain = word.trim_end_matches(',').replace(',', ".");
            let plain = plain.replace('\u{2212}', "-");
            (plain.parse().ok(), Cow::Owned(plain))
        }
    };
    value
        .filter(|&value| (value as f32).is_finite())
        .map(|value| (value, spelling))
        .ok_or_else(|| anyhow!("{} is not a finite number", quoted(word)))
}

/// A finite number, with a decimal point or comma.
pub(super) fn number(word: &str) -> Result<f64> {
    number_and_text(word).map(|(value, _)| value)
}

/// A piece of a file, made short and harmless enough for a message.
pub(crate) fn quoted(word: &str) -> String {
    const LONGEST: usize = 120;
    let printable = |letter: char| if letter.is_control() { '?' } else { letter };
    let shown: String = word.chars().take(LONGEST).map(printable).collect();
    let more = word.chars().nth(LONGEST).map_or("", |_| "…");
    let note = if word.contains(NON_BREAKING_SPACES) {
        " (which holds a non-breaking space)"
    } else {
        ""
    };
    format!("`{shown}{more}`{note}")
}

/// Explains a syntax error on a line that looks right, as text copied from a web page does.
pub(super) fn invisible_cause(text: &str, line: usize) -> Option<&'static str> {
    let line = text.lines().nth(line.checked_sub(1)?)?;
    line.contains(NON_BREAKING_SPACES)
        .then_some("this line holds a non-breaking space; type an ordinary one in its place")
}

/// The end of a message about a `word` that is none of the `known` ones.
pub(crate) fn suggestion(word: &str, known: &[&str]) -> String {
    let word = word.to_lowercase();
    let letters = word.chars().count();
    let is_near = |name: &&&str| {
        let name = &name.to_lowercase();
        let typos = strsim::damerau_levenshtein(&word, name);
        let is_part = letters >= 3 && (name.starts_with(&word) || word.starts_with(name));
        is_part || 3 * typos <= letters.max(name.len())
    };
    let likeness = |name: &str| {
        let name = &name.to_lowercase();
        strsim::jaro_winkler(&word, name) + strsim::normalized_damerau_levenshtein(&word, name)
    };
    let near = known.iter().filter(is_near);
    let known = format!("known: {}", known.join(", "));
    match near.max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) => format!("did you mean `{nearest}`? ({known})"),
        None => known,
    }
}
