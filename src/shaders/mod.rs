//! The boundary between Rust and GLSL: compiled shaders, and what each one asks for.
//!
//! `build.rs` writes a name with a type for all that Rust hands to a shader, so a misspelt
//! binding or a constant of the wrong type does not compile. Which descriptor a binding takes,
//! and whether it is read or written, is reflected from the SPIR-V.

mod module;
mod reflect;
mod spirv;
mod typed;

pub(crate) use generated::*;
pub(crate) use module::Shader;
pub(crate) use reflect::{BindingInfo, Interface, MemberType, ScalarKind};
pub(crate) use typed::{Binding, Block, Constant, Scalar, Specialization, Variant};

#[allow(dead_code, unused_imports, reason = "some names are only for shaders")]
mod generated {
    use super::module::{Module, Shader};
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}
