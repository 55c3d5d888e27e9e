//! Numbers and paragraphs for people to read.

use textwrap::{Options, WordSplitter};

const COLUMNS: usize = 80;
const NO_BREAK_SPACE: &str = "\u{a0}";

/// Adds `text` after `lead`, wrapped so that later lines start below its first word.
pub(super) fn paragraph(out: &mut String, lead: &str, text: &str) {
    hanging(out, lead, lead.len(), text);
}

/// Adds `text` after `lead`, with later lines indented by `indent`.
pub(super) fn hanging(out: &mut String, lead: &str, indent: usize, text: &str) {
    let indent = " ".repeat(indent);
    // An id must stay in one piece, to be copied.
    let options = Options::new(COLUMNS)
        .initial_indent(lead)
        .subsequent_indent(&indent)
        .word_splitter(WordSplitter::NoHyphenation);
    *out += &textwrap::fill(text, options).replace(NO_BREAK_SPACE, " ");
    out.push('\n');
}

/// For a paragraph, which then breaks only between the items.
pub(super) fn list(items: impl Iterator<Item = String>) -> String {
    let items: Vec<String> = items
        .map(|item| item.replace(' ', NO_BREAK_SPACE))
        .collect();
    items.join(", ")
}

/// A file's name may hold anything, and a terminal would obey it.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

pub(super) fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

pub(super) fn bytes(bytes: u64) -> String {
    match bytes {
        ..1024 => format!("{bytes} B"),
        1024..1_048_576 => format!("{:.1} KiB", bytes as f64 / 1024.0),
        _ => format!("{:.1} MiB", bytes as f64 / 1_048_576.0),
    }
}

/// ash prints a Vulkan constant as its name, less the prefix.
pub(super) fn constant(value: impl std::fmt::Debug) -> String {
    format!("{value:?}")
}
