//! The words of a frame file, and what they stand for.

use std::fmt::Debug;

use ash::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use crate::import::text::{quoted, suggestion};
use crate::plan::{Mask, PassKind, Start, Use, masks};

/// An attachment's load op is spelled apart from its use.
pub(super) const USES: [(&str, Use); 18] = [
    ("color", Use::Color(Start::Load)),
    ("blend", Use::Blend(Start::Load)),
    ("depth", Use::Depth(Start::Load)),
    ("depth-test", Use::DepthTest),
    ("stencil-write", Use::DepthTestStencilWrite),
    ("input", Use::Input),
    ("sampled", Use::Sampled),
    ("storage-read", Use::StorageRead),
    ("storage-write", Use::StorageWrite),
    ("storage-read-write", Use::StorageReadWrite),
    ("copy-from", Use::TransferRead),
    ("copy-to", Use::TransferWrite),
    ("clear", Use::Clear),
    ("vertex", Use::VertexRead),
    ("index", Use::IndexRead),
    ("indirect", Use::IndirectRead),
    ("uniform", Use::UniformRead),
    ("host-read", Use::HostRead),
];

pub(super) const SHADER_STAGES: [(&str, S); 2] = [
    ("vertex", S::VERTEX_SHADER),
    ("fragment", S::FRAGMENT_SHADER),
];

pub(super) const PASS_KINDS: [(&str, PassKind); 4] = [
    ("compute", PassKind::Compute),
    ("raster", PassKind::Raster),
    ("transfer", PassKind::Transfer),
    ("host", PassKind::Outside),
];

pub(super) const LOAD_OPS: [(&str, vk::AttachmentLoadOp); 4] = [
    ("load", vk::AttachmentLoadOp::LOAD),
    ("clear", vk::AttachmentLoadOp::CLEAR),
    ("dont-care", vk::AttachmentLoadOp::DONT_CARE),
    ("none", vk::AttachmentLoadOp::NONE_KHR),
];

pub(super) const STORE_OPS: [(&str, vk::AttachmentStoreOp); 3] = [
    ("store", vk::AttachmentStoreOp::STORE),
    ("dont-care", vk::AttachmentStoreOp::DONT_CARE),
    ("none", vk::AttachmentStoreOp::NONE),
];

const LAYOUTS: [L; 17] = [
    L::UNDEFINED,
    L::GENERAL,
    L::COLOR_ATTACHMENT_OPTIMAL,
    L::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    L::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
    L::SHADER_READ_ONLY_OPTIMAL,
    L::TRANSFER_SRC_OPTIMAL,
    L::TRANSFER_DST_OPTIMAL,
    L::PREINITIALIZED,
    L::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
    L::DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
    L::DEPTH_ATTACHMENT_OPTIMAL,
    L::DEPTH_READ_ONLY_OPTIMAL,
    L::READ_ONLY_OPTIMAL,
    L::ATTACHMENT_OPTIMAL,
    L::PRESENT_SRC_KHR,
    L::RENDERING_LOCAL_READ_KHR,
];

pub(super) fn meaning<T: Copy>(table: &[(&str, T)], what: &str, word: &str) -> Result<T, String> {
    let found = table.iter().find(|(name, _)| *name == word);
    found.map(|&(_, value)| value).ok_or_else(|| {
        let known: Vec<&str> = table.iter().map(|&(name, _)| name).collect();
        unknown(what, word, &known)
    })
}

pub(super) fn word_for<T: PartialEq>(table: &[(&'static str, T)], value: T) -> &'static str {
    let found = table.iter().find(|(_, known)| *known == value);
    found.map_or("", |&(name, _)| name)
}

pub(super) fn use_word(usage: Use) -> &'static str {
    let plain = match usage {
        Use::Color(_) => Use::Color(Start::Load),
        Use::Blend(_) => Use::Blend(Start::Load),
        Use::Depth(_) => Use::Depth(Start::Load),
        other => other,
    };
    word_for(&USES, plain)
}

/// Whether a shader makes the use, so that it has a shader's stage.
pub(super) fn is_a_shaders(usage: Use) -> bool {
    use Use::*;
    matches!(
        usage,
        Sampled | StorageRead | StorageWrite | StorageReadWrite | UniformRead
    )
}

pub(super) fn unknown(what: &str, word: &str, known: &[impl AsRef<str>]) -> String {
    const MOST_LISTED: usize = 18;
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let hint = suggestion(&word.chars().take(120).collect::<String>(), &known);
    let hint = match hint.split_once(" (known: ") {
        _ if known.is_empty() => "there is none".to_owned(),
        _ if known.len() <= MOST_LISTED => hint,
        Some((guess, _)) => guess.to_owned(),
        None => format!("known: {}, ...", known[..MOST_LISTED].join(", ")),
    };
    format!("unknown {what} {}; {hint}", quoted(word))
}

/// A constant as C or ash spells it, less its type and its suffixes.
fn bare(word: &str, prefixes: &[&str]) -> String {
    let word = word
        .trim()
        .rsplit("::")
        .next()
        .unwrap_or_default()
        .to_ascii_uppercase();
    let word = prefixes
        .iter()
        .find_map(|prefix| word.strip_prefix(prefix))
        .unwrap_or(&word);
    let strip = |word: &'_ str, suffix| word.strip_suffix(suffix).unwrap_or(word).to_owned();
    ["_KHR", "_EXT", "_NV", "_BIT"]
        .into_iter()
        .fold(word.to_owned(), |word, suffix| strip(&word, suffix))
}

fn constant<T: Debug + Copy>(
    all: &[T],
    what: &str,
    word: &str,
    prefixes: &[&str],
) -> Result<T, String> {
    let (name, names) = (
        bare(word, prefixes),
        all.iter().map(|value| format!("{value:?}")),
    );
    match names.clone().position(|known| bare(&known, &[]) == name) {
        Some(index) => Ok(all[index]),
        None => Err(unknown(what, &name, &names.collect::<Vec<_>>())),
    }
}

pub(super) fn layout(word: &str) -> Result<L, String> {
    constant(&LAYOUTS, "layout", word, &["VK_IMAGE_LAYOUT_"])
}

/// Any format of Vulkan 1.0 but stencil alone.
pub(super) fn format(word: &str) -> Result<vk::Format, String> {
    static FORMATS: std::sync::LazyLock<Vec<(String, vk::Format)>> =
        std::sync::LazyLock::new(|| {
            let all = (1..=vk::Format::ASTC_12X12_SRGB_BLOCK.as_raw()).map(vk::Format::from_raw);
            let known = all.filter(|&format| format != vk::Format::S8_UINT);
            known
                .map(|format| (format!("{format:?}"), format))
                .collect()
        });
    let name = bare(word, &["VK_FORMAT_"]);
    let found = FORMATS.iter().find(|(known, _)| *known == name);
    found.map(|&(_, format)| format).ok_or_else(|| {
        let known: Vec<&str> = FORMATS
            .iter()
            .map(|(name, _)| name.as_str())
            .chain(["buffer"])
            .collect();
        unknown("format", word, &known)
    })
}

pub(super) fn op<T: Copy>(table: &[(&str, T)], what: &str, word: &str) -> Result<T, String> {
    let name = bare(word, &["VK_ATTACHMENT_LOAD_OP_", "VK_ATTACHMENT_STORE_OP_"]);
    meaning(table, what, &name.to_ascii_lowercase().replace('_', "-"))
}

/// Every flag that ash knows, as stages and then as accesses: its name, and its bit.
static FLAGS: std::sync::LazyLock<[Vec<(String, u64)>; 2]> = std::sync::LazyLock::new(|| {
    [Mask::SrcStage, Mask::SrcAccess].map(|mask| {
        let bits = masks::bits(u64::MAX)
            .map(|value| (bare(&crate::plan::Bit { mask, value }.name(), &[]), value));
        bits.filter(|(name, _)| name.starts_with(char::is_alphabetic))
            .collect()
    })
});

/// One flag of a stage or access mask, in the names of either synchronisation API.
pub(super) fn flag(mask: Mask, word: &str) -> Result<u64, String> {
    let prefixes = [
        "VK_PIPELINE_STAGE_2_",
        "VK_PIPELINE_STAGE_",
        "VK_ACCESS_2_",
        "VK_ACCESS_",
    ];
    let name = bare(word, &prefixes);
    let (what, [own, other]) = match mask.is_stage() {
        true => ("stage", [&FLAGS[0], &FLAGS[1]]),
        false => ("access", [&FLAGS[1], &FLAGS[0]]),
    };
    let is_modelled = |bit: u64| match mask.is_stage() {
        true => {
            masks::with_earlier(S::from_raw(bit)) | masks::with_later(S::from_raw(bit)) != S::NONE
        }
        false => masks::named_accesses(A::from_raw(bit)) != A::NONE,
    };
    let find = |flags: &[(String, u64)]| {
        flags
            .iter()
            .find(|(known, _)| *known == name)
            .map(|&(_, bit)| bit)
    };
    match (name.as_str(), find(own)) {
        ("NONE" | "0" | "EMPTY()", _) => Ok(0),
        ("TRANSFER", _) if mask.is_stage() => Ok(S::ALL_TRANSFER.as_raw()),
        (_, Some(bit)) if is_modelled(bit) => Ok(bit),
        (_, Some(_)) => Err(format!(
            "`check` cannot judge the {what} {name}, which belongs to an extension"
        )),
        _ if find(other).is_some() => {
            Err(format!("{name} is no {what}; it belongs in the other mask"))
        }
        _ => {
            let known = own.iter().filter(|&&(_, bit)| is_modelled(bit));
            Err(unknown(
                what,
                &name,
                &known.map(|(name, _)| name).collect::<Vec<_>>(),
            ))
        }
    }
}
