//! A compute pass of the user's, compiled and checked.

use crate::scene::PostInput;
use crate::shaders::Shader;

#[derive(Clone)]
pub(crate) struct UserPass {
    /// Its file's, less the extension.
    pub name: String,
    pub on: PostInput,
    /// It has only the bindings of [`UserBinding`], each with the right type.
    pub shader: Shader,
    /// The push constants, but for the time.
    pub parameters: Vec<u8>,
    pub time_offset: Option<usize>,
}

impl UserPass {
    pub fn has(&self, wanted: UserBinding) -> bool {
        let mut bindings = self.shader.interface().bindings.iter();
        bindings.any(|binding| binding.name == wanted.name())
    }

    pub fn push_constants(&self, time: f32) -> Vec<u8> {
        let mut bytes = self.parameters.clone();
        if let Some(offset) = self.time_offset {
            bytes[offset..][..4].copy_from_slice(&time.to_ne_bytes());
        }
        bytes
    }
}

/// What a user's shader can ask for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum UserBinding {
    Source,
    Target,
    Depth,
    Normal,
    Albedo,
    History,
}

impl UserBinding {
    pub const ALL: [Self; 6] = [
        Self::Source,
        Self::Target,
        Self::Depth,
        Self::Normal,
        Self::Albedo,
        Self::History,
    ];
    pub const GBUFFER: [Self; 3] = [Self::Depth, Self::Normal, Self::Albedo];

    /// Its name in GLSL.
    pub fn name(self) -> &'static str {
        match self {
            Self::Source => "source",
            Self::Target => "target",
            Self::Depth => "depth",
            Self::Normal => "normal",
            Self::Albedo => "albedo",
            Self::History => "history",
        }
    }
}
