//! A compute pass of the user's own.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// One entry of `post.shaders`. The shader is code that the GPU will run, so it must be trusted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PostShader {
    /// A GLSL compute shader, or its SPIR-V in a `.spv` file. It gives the pass its name.
    pub file: PathBuf,
    /// Which image it changes.
    #[serde(default)]
    pub on: PostInput,
    /// A value for each member of the shader's push constants, but for `time`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub params: BTreeMap<String, Parameter>,
}

impl PostShader {
    /// With no parameters yet.
    pub fn new(file: impl Into<PathBuf>, on: PostInput) -> Self {
        Self {
            file: file.into(),
            on,
            params: BTreeMap::new(),
        }
    }
}

/// Where in the frame a [`PostShader`] runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PostInput {
    /// On linear radiance, before the trail and bloom.
    #[default]
    Hdr,
    /// On the gamma-encoded picture, after the effects and before the grade and the dither.
    Encoded,
}

/// The value of one push constant.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Parameter {
    /// For a `bool`.
    Flag(bool),
    /// For a `float`, an `int` or a `uint`.
    Number(f64),
    /// For a vector of them.
    Vector(Vec<f64>),
}
