//! Serde by hand, for the values that a scene file may write in more than one form.

use std::fmt;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use glam::{Vec2, Vec3};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Error as _, IntoDeserializer, MapAccess, SeqAccess, Unexpected};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Effect, Exposure, Gamma, MeshSource, Parameter, SkySource};

/// How many bands `stripes = true` stands for.
const USUAL_STRIPES: f32 = 8.0;

/// A value in whichever form it was written; `T` is the form of a list or a table.
enum Form<T> {
    Flag(bool),
    Number(f64),
    Word(String),
    Compound(T),
}

impl<'de, T: Deserialize<'de>> Form<T> {
    /// Reads any form, and lets `choose` hand back those that make no sense here.
    fn read<D: Deserializer<'de>, V>(
        deserializer: D,
        expected: &'static str,
        choose: impl FnOnce(Self) -> Result<V, Self>,
    ) -> Result<V, D::Error> {
        let form = deserializer.deserialize_any(FormVisitor(expected, PhantomData))?;
        choose(form).map_err(|form| {
            let found = match &form {
                Self::Flag(flag) => Unexpected::Bool(*flag),
                Self::Number(_) => Unexpected::Other("a number"),
                Self::Word(word) => Unexpected::Str(word),
                Self::Compound(_) => Unexpected::Other("a list or table"),
            };
            D::Error::invalid_value(found, &expected)
        })
    }
}

struct FormVisitor<T>(&'static str, PhantomData<T>);

impl<'de, T: Deserialize<'de>> de::Visitor<'de> for FormVisitor<T> {
    type Value = Form<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.0)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Form<T>, E> {
        Ok(Form::Flag(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Form<T>, E> {
        Ok(Form::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Form<T>, E> {
        Ok(Form::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Form<T>, E> {
        Ok(Form::Number(number))
    }

    fn visit_str<E>(self, word: &str) -> Result<Form<T>, E> {
        Ok(Form::Word(word.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Form<T>, A::Error> {
        T::deserialize(SeqAccessDeserializer::new(list)).map(Form::Compound)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Form<T>, A::Error> {
        T::deserialize(MapAccessDeserializer::new(table)).map(Form::Compound)
    }
}

/// A form for values that are never lists or tables.
type Scalar = Form<de::IgnoredAny>;

pub(super) fn scale<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec3, D::Error> {
    Form::read(deserializer, "one number or three", |form| match form {
        Form::Number(all) => Ok(Vec3::splat(all as f32)),
        Form::Compound(each) => Ok(each),
        other => Err(other),
    })
}

pub(super) fn uv_scale<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Vec2>, D::Error> {
    Form::read(deserializer, "one number or two", |form| match form {
        Form::Number(both) => Ok(Some(Vec2::splat(both as f32))),
        Form::Compound(each) => Ok(Some(each)),
        other => Err(other),
    })
}

pub(super) fn stripes<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f32>, D::Error> {
    Scalar::read(deserializer, "a number, true or false", |form| match form {
        Form::Number(count) => Ok(Some(count as f32)),
        Form::Flag(striped) => Ok(Some(if striped { USUAL_STRIPES } else { 0.0 })),
        other => Err(other),
    })
}

/// The version of the file format, of which there is one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Version;

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(1)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match f64::deserialize(deserializer)? {
            1.0 => Ok(Self),
            other => Err(D::Error::custom(format!(
                "this program reads version 1, not version {other}"
            ))),
        }
    }
}

/// Implements both directions for an enum of one number or one word.
macro_rules! number_or_word {
    ($type:ident, $number:ident, $variant:ident, $word:literal) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                match *self {
                    Self::$number(number) => serializer.serialize_f32(number),
                    Self::$variant => serializer.serialize_str($word),
                }
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let expected = concat!("a number or \"", $word, "\"");
                Scalar::read(deserializer, expected, |form| match form {
                    Form::Number(number) => Ok(Self::$number(number as f32)),
                    Form::Word(word) if word.eq_ignore_ascii_case($word) => Ok(Self::$variant),
                    other => Err(other),
                })
            }
        }
    };
}

number_or_word!(Exposure, Fixed, Auto, "auto");
number_or_word!(Gamma, Power, Srgb, "srgb");

/// A word with neither a folder nor an extension names something built in.
fn is_name(word: &str) -> bool {
    !word.contains(['.', '/', '\\'])
}

fn serialize_file<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    match path.to_str() {
        Some(word) if is_name(word) => serializer.serialize_str(&format!("./{word}")),
        _ => path.serialize(serializer),
    }
}

impl Serialize for MeshSource {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::BuiltIn(name) => serializer.serialize_str(name),
            Self::File(path) => serialize_file(path, serializer),
            Self::Data(_) => Err(S::Error::custom(
                "a mesh that was made in code has no place in a scene file",
            )),
        }
    }
}

impl<'de> Deserialize<'de> for MeshSource {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match String::deserialize(deserializer)? {
            name if is_name(&name) => Self::BuiltIn(name),
            path => Self::File(path.into()),
        })
    }
}

impl Serialize for SkySource {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::BuiltIn(name) => serializer.serialize_str(name),
            Self::Panorama(path) => serialize_file(path, serializer),
            Self::Faces(paths) => paths.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for SkySource {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let expected = "a name, one image or a list of six faces";
        Form::<Vec<PathBuf>>::read(deserializer, expected, |form| match form {
            Form::Word(name) if is_name(&name) => Ok(Ok(Self::BuiltIn(name))),
            Form::Word(path) => Ok(Ok(Self::Panorama(path.into()))),
            Form::Compound(paths) => Ok(paths.try_into().map(Self::Faces)),
            other => Err(other),
        })?
        .map_err(|paths: Vec<_>| D::Error::invalid_length(paths.len(), &"six faces"))
    }
}

impl Serialize for Parameter {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Whole numbers stay whole, since an `int` holds more digits than a file's floats keep.
        let number = |&number: &f64| match number as i64 {
            whole if whole as f64 == number && whole.unsigned_abs() < 1 << 32 => {
                toml::Value::from(whole)
            }
            _ => number.into(),
        };
        match self {
            Self::Flag(flag) => flag.serialize(serializer),
            Self::Number(one) => number(one).serialize(serializer),
            Self::Vector(all) => serializer.collect_seq(all.iter().map(number)),
        }
    }
}

impl<'de> Deserialize<'de> for Parameter {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // A shader's floats are single, and so a saved scene reads back the same.
        let single = |number: f64| {
            if number.fract() == 0.0 {
                number
            } else {
                f64::from(number as f32)
            }
        };
        let expected = "a number, a list of numbers, true or false";
        Form::<Vec<f64>>::read(deserializer, expected, |form| match form {
            Form::Flag(flag) => Ok(Self::Flag(flag)),
            Form::Number(number) => Ok(Self::Number(single(number))),
            Form::Compound(numbers) => Ok(Self::Vector(numbers.into_iter().map(single).collect())),
            other => Err(other),
        })
    }
}

/// An effect's name, which stands for its example in [`Effect::all`].
struct EffectKind(Effect);

impl Serialize for EffectKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0.name())
    }
}

impl<'de> Deserialize<'de> for EffectKind {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        static NAMES: LazyLock<Vec<&str>> =
            LazyLock::new(|| Effect::all().iter().map(|(name, _)| *name).collect());
        let word = String::deserialize(deserializer)?;
        let found = Effect::all().iter().find(|(name, _)| *name == word);
        let (_, example) = found.ok_or_else(|| D::Error::unknown_variant(&word, &NAMES))?;
        Ok(Self(example.clone()))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct EffectTable {
    kind: EffectKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    rgb: Option<Vec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weights: Option<Vec<Vec<f32>>>,
}

impl Serialize for Effect {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let kind = EffectKind(self.clone());
        let (rgb, weights) = match self {
            Self::Balance(rgb) => (Some(*rgb), None),
            Self::Kernel(weights) => (None, Some(weights.clone())),
            _ => return kind.serialize(serializer),
        };
        EffectTable { kind, rgb, weights }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Effect {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let expected = "an effect's name or a table with its `kind`";
        let table: Result<_, D::Error> = Form::read(deserializer, expected, |form| match form {
            Form::Word(word) => {
                Ok(EffectKind::deserialize(word.into_deserializer())
                    .map(|kind| (kind.0, None, None)))
            }
            Form::Compound(EffectTable { kind, rgb, weights }) => Ok(Ok((kind.0, rgb, weights))),
            other => Err(other),
        })?;
        let refuse = |message| Err(D::Error::custom(message));
        match table? {
            (Self::Balance(_), Some(rgb), None) => Ok(Self::Balance(rgb)),
            (Self::Kernel(_), None, Some(weights)) => Ok(Self::Kernel(weights)),
            (Self::Balance(_), ..) => {
                refuse(r#"write it as { kind = "balance", rgb = [1, 0.5, 0.5] }"#)
            }
            (Self::Kernel(_), ..) => {
                refuse(r#"write it as { kind = "kernel", weights = [[1, 0, -1]] }"#)
            }
            (plain, None, None) => Ok(plain),
            _ => refuse("only `balance` takes `rgb`, and only `kernel` takes `weights`"),
        }
    }
}
