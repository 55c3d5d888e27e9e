//! TOML values that know where they stand.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::check::names;
use crate::import::text::quoted;

/// Something wrong with the text, at a byte offset.
pub(in crate::check) struct Fault {
    pub offset: usize,
    pub problem: String,
}

pub(super) type Result<T> = std::result::Result<T, Fault>;

/// What a frame file has no words for, and parts of the keys that would ask for it.
const REFUSED: [(&str, &[&str]); 4] = [
    ("several queues or ownership transfers", &["queue", "famil"]),
    ("events", &["event"]),
    (
        "subresource ranges",
        &[
            "subresource",
            "range",
            "mip",
            "level",
            "layer",
            "aspect",
            "offset",
        ],
    ),
    (
        "fences, or semaphores other than a swapchain's",
        &["fence", "semaphore", "signal", "wait", "submit"],
    ),
];

/// A value with its key.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub key: &'a str,
    pub offset: usize,
    value: &'a DeValue<'a>,
}

pub(super) fn parse(text: &str) -> Result<DeValue<'_>> {
    let table = DeTable::parse(text).map_err(|error| Fault {
        offset: error.span().map_or(0, |span| span.start),
        problem: error.message().replace(char::is_control, " "),
    })?;
    Ok(DeValue::Table(table.into_inner()))
}

impl<'a> Node<'a> {
    pub fn root(value: &'a DeValue<'a>) -> Self {
        Self {
            key: "the file",
            offset: 0,
            value,
        }
    }

    fn child(key: &'a str, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self {
            key,
            offset: value.span().start,
            value: value.get_ref(),
        }
    }

    pub fn fault(self, problem: impl Into<String>) -> Fault {
        Fault {
            offset: self.offset,
            problem: problem.into(),
        }
    }

    pub fn ensure(self, holds: bool, problem: impl FnOnce() -> String) -> Result<()> {
        if holds {
            Ok(())
        } else {
            Err(self.fault(problem()))
        }
    }

    fn must_be(self, what: &str) -> Fault {
        self.fault(format!("{} must be {what}", quoted(self.key)))
    }

    pub fn is_table(self) -> bool {
        self.value.is_table()
    }

    pub fn get(self, key: &'a str) -> Option<Self> {
        Some(Self::child(key, self.value.get(key)?))
    }

    /// In the order of the text.
    pub fn entries(self) -> Result<Vec<Self>> {
        let table = self
            .value
            .as_table()
            .ok_or_else(|| self.must_be("a table"))?;
        let entry = |(key, value): (&'a Spanned<_>, _)| Self {
            offset: key.span().start,
            ..Self::child(AsRef::<str>::as_ref(key.get_ref()), value)
        };
        let mut entries: Vec<Self> = table.iter().map(entry).collect();
        entries.sort_by_key(|entry| entry.offset);
        Ok(entries)
    }

    /// The entries of the table at `key`, or none.
    pub fn entries_of(self, key: &'a str) -> Result<Vec<Self>> {
        self.get(key).map_or(Ok(Vec::new()), Self::entries)
    }

    pub fn allow_keys(self, known: &[&str]) -> Result<()> {
        let Some(entry) = self
            .entries()?
            .into_iter()
            .find(|entry| !known.contains(&entry.key))
        else {
            return Ok(());
        };
        let key = entry.key.to_lowercase();
        Err(entry.fault(
            match REFUSED
                .iter()
                .find(|(_, parts)| parts.iter().any(|part| key.contains(part)))
            {
                Some((what, _)) if !key.contains("layo") => format!(
                    "`check` cannot judge {what}, which {} asks for",
                    quoted(entry.key)
                ),
                _ => names::unknown("key", entry.key, known),
            },
        ))
    }

    /// The items of a list, or any other value by itself.
    pub fn items(self) -> Vec<Self> {
        match self.value.as_array() {
            Some(list) => list
                .iter()
                .map(|item| Self::child(self.key, item))
                .collect(),
            None => vec![self],
        }
    }

    pub fn pair(self, what: &str) -> Result<[Self; 2]> {
        self.items().try_into().map_err(|_| self.must_be(what))
    }

    pub fn text(self) -> Result<&'a str> {
        self.value
            .as_str()
            .ok_or_else(|| self.must_be("text in quotes"))
    }

    /// The text, as `meaning` understands it.
    pub fn word<T>(
        self,
        meaning: impl FnOnce(&str) -> std::result::Result<T, String>,
    ) -> Result<T> {
        meaning(self.text()?).map_err(|problem| self.fault(problem))
    }

    pub fn integer(self) -> Option<&'a str> {
        self.value.as_integer().map(|integer| integer.as_str())
    }

    pub fn flag(self, key: &'a str) -> Result<Option<bool>> {
        let flag = |node: Self| {
            node.value
                .as_bool()
                .ok_or_else(|| node.must_be("true or false"))
        };
        self.get(key).map(flag).transpose()
    }
}
