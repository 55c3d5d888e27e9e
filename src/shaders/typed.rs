//! The types of the names that `build.rs` writes.

use std::marker::PhantomData;

/// A macro that a shader is compiled both with and without.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Variant(pub &'static str);

/// A resource's name in GLSL.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Binding(pub &'static str);

/// A uniform or push-constant block.
pub(crate) trait Block {
    /// The block's name in GLSL.
    const NAME: &str;
    type Bytes: AsRef<[u8]>;

    /// Each field at the offset that the shader has for it.
    fn bytes(&self) -> Self::Bytes;
}

/// For a shader without push constants.
impl Block for () {
    const NAME: &str = "";
    type Bytes = [u8; 0];

    fn bytes(&self) -> Self::Bytes {
        []
    }
}

pub(super) fn put(bytes: &mut [u8], offset: usize, field: &impl bytemuck::NoUninit) {
    let field = bytemuck::bytes_of(field);
    bytes[offset..][..field.len()].copy_from_slice(field);
}

/// A specialisation constant's name in GLSL, and its type.
pub(crate) struct Constant<T>(&'static str, PhantomData<T>);

impl<T> Constant<T> {
    pub(super) const fn new(name: &'static str) -> Self {
        Self(name, PhantomData)
    }

    pub fn name(&self) -> &'static str {
        self.0
    }
}

/// What a specialisation constant can hold.
pub(crate) trait Scalar {
    fn bits(self) -> u32;
}

impl Scalar for f32 {
    fn bits(self) -> u32 {
        self.to_bits()
    }
}

impl Scalar for bool {
    fn bits(self) -> u32 {
        self.into()
    }
}

impl Scalar for u32 {
    fn bits(self) -> u32 {
        self
    }
}

impl Scalar for i32 {
    fn bits(self) -> u32 {
        self.cast_unsigned()
    }
}

/// The values of a pipeline's specialisation constants. What they switch off is compiled out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Specialization(Vec<(&'static str, u32)>);

impl Specialization {
    pub fn with<T: Scalar>(mut self, Constant(name, _): Constant<T>, value: T) -> Self {
        self.0.retain(|(known, _)| *known != name);
        self.0.push((name, value.bits()));
        self
    }

    /// Each constant's name, and the bits of its value.
    pub fn values(&self) -> &[(&'static str, u32)] {
        &self.0
    }
}
