//! The way into spirq, which `build.rs` takes too.

use spirq::entry_point::EntryPoint;
use spirq::spirv::Op;

pub const HEADER_WORDS: usize = 5;

/// Each instruction's opcode, and all its words. It ends early if the module is cut short.
pub fn instructions(module: &[u32]) -> impl Iterator<Item = (u32, &[u32])> {
    let mut rest = module.get(HEADER_WORDS..).unwrap_or_default();
    std::iter::from_fn(move || {
        let first = *rest.first().filter(|&first| first >> 16 > 0)?;
        Some((first & 0xffff, rest.split_off(..first as usize >> 16)?))
    })
}

/// With `declared`, each also has the variables that it never reaches.
pub fn entry_points(module: &[u32], declared: bool) -> spirq::error::Result<Vec<EntryPoint>> {
    let mut words = Vec::from_iter(module.iter().take(HEADER_WORDS).copied());
    for (opcode, instruction) in instructions(module) {
        // spirq evaluates expressions of specialisation constants, but not all operators, and
        // no interface here depends on one.
        if opcode != Op::SpecConstantOp as u32 {
            words.extend(instruction);
        }
        // It finds a variable where it is loaded, and so misses a sampler that is an argument.
        if opcode == Op::FunctionCall as u32 {
            for &argument in instruction.iter().skip(4) {
                words.extend([4 << 16 | Op::Load as u32, 0, 0, argument]);
            }
        }
    }
    spirq::ReflectConfig::new()
        .spv(words)
        .ref_all_rscs(declared)
        .reflect()
}
