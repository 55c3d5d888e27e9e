//! Compiles the GLSL in `shaders/` to SPIR-V.

fn main() {}
