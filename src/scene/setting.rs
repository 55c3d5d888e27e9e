//! One home for each setting: its default, its description, its bounds and its control.
//!
//! [`settings!`] declares a struct together with a table of its fields. The scene's checker, the
//! viewer's panel and `bench` all go through that table, so none of them lists the keys again.

use std::fmt;

use serde::Serialize;
use serde::de::{self, DeserializeOwned, IntoDeserializer};
use toml::Value;

/// Any coordinate, length or factor; the product of three still fits an `f32`.
pub(crate) const MAGNITUDE: f32 = 1e12;

/// A struct that [`settings!`] has declared.
pub(crate) trait Settings: Default + Sized {
    fn all() -> Vec<Setting<Self>>;
}

/// One field of `T`.
pub(crate) struct Setting<T> {
    pub key: &'static str,
    pub description: &'static str,
    pub control: Control,
    /// The value as a scene file has it, and `None` for one that is left out.
    pub get: fn(&T) -> Option<Value>,
    /// Ignores a value of the wrong type.
    pub set: fn(&mut T, Option<Value>),
    /// The words that it can be, if it is an enum.
    pub words: &'static [&'static str],
}

/// What a setting may be, and how the panel offers it.
#[derive(Clone, Copy)]
pub(crate) struct Control {
    pub label: &'static str,
    /// Numbers outside these are an error.
    pub bounds: [f32; 2],
    pub widget: Widget,
    /// A number may also be this word or, if it is empty, left out; then what the panel calls that.
    pub instead: Option<(&'static str, &'static str)>,
    /// It starts a new group in the panel.
    pub heading: Option<&'static str>,
    /// It matters only while the setting with this key has this value.
    pub shown_if: Option<(&'static str, &'static str)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Widget {
    /// A check box for a flag, and a list for an enum.
    ByType,
    /// Two buttons for a flag: what to call true, and false.
    Either(&'static str, &'static str),
    /// Over the usual range, which is narrower than the bounds.
    Slider([f32; 2]),
    LogSlider([f32; 2]),
    OneOf(&'static [u32]),
    /// The panel has code of its own for it.
    Custom,
}

impl Control {
    pub const fn new(label: &'static str) -> Self {
        Self {
            label,
            bounds: [-MAGNITUDE, MAGNITUDE],
            widget: Widget::ByType,
            instead: None,
            heading: None,
            shown_if: None,
        }
    }

    pub const fn within(self, least: f32, most: f32) -> Self {
        Self {
            bounds: [least, most],
            ..self
        }
    }

    pub const fn widget(self, widget: Widget) -> Self {
        Self { widget, ..self }
    }

    pub const fn slider(self, least: f32, most: f32) -> Self {
        self.widget(Widget::Slider([least, most]))
    }

    pub const fn log_slider(self, least: f32, most: f32) -> Self {
        self.widget(Widget::LogSlider([least, most]))
    }

    pub const fn or(self, word: &'static str, label: &'static str) -> Self {
        Self {
            instead: Some((word, label)),
            ..self
        }
    }

    pub const fn under(self, heading: &'static str) -> Self {
        Self {
            heading: Some(heading),
            ..self
        }
    }

    pub const fn shown_if(self, key: &'static str, value: &'static str) -> Self {
        Self {
            shown_if: Some((key, value)),
            ..self
        }
    }
}

/// Declares a table of a scene file. Each field is written `name: Type = default => control;`.
macro_rules! settings {
    ($(#[$meta:meta])* pub struct $name:ident {
        $($(#[doc = $doc:literal])+ $key:ident: $type:ty = $default:expr => $control:expr;)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $doc])+ pub $key: $type,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)* }
            }
        }

        impl $crate::scene::setting::Settings for $name {
            fn all() -> Vec<$crate::scene::setting::Setting<Self>> {
                use $crate::scene::setting::{Setting, read, words, write};
                vec![$(Setting::<Self> {
                    key: stringify!($key),
                    description: concat!($($doc),+).trim(),
                    control: $control,
                    get: |table| read(&table.$key),
                    set: |table, value| write(&mut table.$key, value),
                    words: words::<$type>(),
                },)*]
            }
        }
    };
}
pub(super) use settings;

pub(super) fn read(field: &impl Serialize) -> Option<Value> {
    Value::try_from(field).ok()
}

pub(super) fn write<T: DeserializeOwned>(field: &mut T, value: Option<Value>) {
    let new = match value {
        Some(value) => value.try_into().ok(),
        None => T::deserialize(IntoDeserializer::<de::value::Error>::into_deserializer(())).ok(),
    };
    if let Some(new) = new {
        *field = new;
    }
}

/// The names of an enum's variants, which serde lists when it meets one that is unknown.
pub(super) fn words<T: DeserializeOwned>() -> &'static [&'static str] {
    #[derive(Debug)]
    struct Listed(&'static [&'static str]);

    impl fmt::Display for Listed {
        fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            write!(formatter, "{:?}", self.0)
        }
    }

    impl std::error::Error for Listed {}

    impl de::Error for Listed {
        fn custom<M>(_: M) -> Self {
            Self(&[])
        }

        fn unknown_variant(_: &str, expected: &'static [&'static str]) -> Self {
            Self(expected)
        }
    }

    T::deserialize(IntoDeserializer::<Listed>::into_deserializer(""))
        .map_or_else(|listed| listed.0, |_| &[][..])
}
