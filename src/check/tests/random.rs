//! Seeded random frames, and random damage to their synchronisation.

use ash::vk::{AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};
use rand_core::{RngCore, SeedableRng};
use rand_pcg::Pcg32;

use crate::check::{FrameFile, write};
use crate::plan::{Mask, Place, Plan};

pub(super) struct Dice(Pcg32);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Pcg32::seed_from_u64(seed))
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }
}

/// What a random frame may have besides compute, transfer and raster steps.
#[derive(Clone, Copy)]
pub(super) struct Features {
    pub dynamic_rendering: bool,
    pub local_read: bool,
    /// The host and the display, which no layer sees in a command buffer.
    pub outside: bool,
}

pub(super) const EVERYTHING: Features = Features {
    dynamic_rendering: true,
    local_read: true,
    outside: true,
};

const RESOURCES: [(&str, &str); 6] = [
    ("x", "buffer"),
    ("y", "buffer"),
    ("a", "R8G8B8A8_UNORM"),
    ("b", "R16G16B16A16_SFLOAT"),
    ("c", "R8G8B8A8_UNORM"),
    ("z", "D32_SFLOAT"),
];

/// The uses that a kind of step can make of a resource: those that fill it, and those that need it filled.
fn options(kind: &str, name: &str) -> [&'static [&'static str]; 2] {
    match (kind, name) {
        ("compute", "x" | "y") => [
            &["storage-write"],
            &["storage-read", "storage-read-write", "uniform", "indirect"],
        ],
        ("compute", "z") => [&[], &["sampled"]],
        ("compute", _) => [
            &["storage-write"],
            &["storage-read", "storage-read-write", "sampled"],
        ],
        ("transfer", "z") => [&[], &["copy-from"]],
        ("transfer", _) => [&["copy-to", "clear"], &["copy-from"]],
        ("raster", "x" | "y") => [
            &["storage-write"],
            &[
                "vertex",
                "index",
                "indirect",
                "uniform",
                "uniform@vertex",
                "storage-read",
                "storage-read@vertex",
            ],
        ],
        ("raster", "z") => [&["depth"], &["depth-test", "sampled"]],
        ("raster", _) => [&["color"], &["blend", "sampled", "sampled@vertex"]],
        (_, "x" | "y") => [&[], &["vertex", "uniform", "storage-read"]],
        (_, "z") => [&["depth"], &["depth-test", "input"]],
        _ => [&["color"], &["blend", "input"]],
    }
}

/// With no synchronisation at all. Nothing is read before it is written.
pub(super) fn bare_frame(dice: &mut Dice, features: Features) -> String {
    let mut text = format!(
        "version = 1\nrepeats = {}\n[resources]\nscreen = \"B8G8R8A8_UNORM\"\n",
        dice.one_in(2)
    );
    text.extend(RESOURCES.map(|(name, format)| format!("{name} = \"{format}\"\n")));
    let (mut filled, mut passes) = (Vec::new(), 0..);
    let mut pass = |dice: &mut Dice, kind: &str| {
        let mut uses = Vec::new();
        for (name, _) in RESOURCES {
            let [fills, needs] = options(kind, name);
            let options = [fills, if filled.contains(&name) { needs } else { &[] }].concat();
            if dice.below(5) < 2 && !options.is_empty() {
                uses.push(format!("{name} = \"{}\"", dice.pick(&options)));
                filled.push(name);
            }
        }
        format!(
            "[[step]]\n{kind} = \"p{}\"\nuses = {{ {} }}\n",
            passes.next().unwrap_or(0),
            uses.join(", ")
        )
    };
    for _ in 0..2 + dice.below(5) {
        let kind = dice.pick(&[
            "compute", "compute", "transfer", "raster", "raster", "subpass",
        ]);
        if kind == "subpass" || kind == "raster" && !features.dynamic_rendering {
            let dynamic = features.local_read && dice.one_in(3);
            text += &format!("[[step]]\nrender_pass = \"r\"\ndynamic = {dynamic}\n");
            for _ in 0..if kind == "subpass" {
                1 + dice.below(3)
            } else {
                1
            } {
                text += &pass(dice, kind).replace("raster =", "subpass =");
            }
        } else {
            text += &pass(dice, kind);
        }
    }
    if features.outside && dice.one_in(3) {
        text += "[[step]]\nacquire = \"screen\"\n[[step]]\nraster = \"show\"\nuses.screen = \"color\"\n[[step]]\npresent = \"screen\"\n";
    }
    if features.outside && dice.one_in(3) {
        text += "[[step]]\nhost = \"cpu\"\nuses.x = \"host-read\"\n";
    }
    text
}

const STAGES: [S; 16] = [
    S::TOP_OF_PIPE,
    S::DRAW_INDIRECT,
    S::VERTEX_INPUT,
    S::INDEX_INPUT,
    S::VERTEX_SHADER,
    S::EARLY_FRAGMENT_TESTS,
    S::FRAGMENT_SHADER,
    S::LATE_FRAGMENT_TESTS,
    S::COLOR_ATTACHMENT_OUTPUT,
    S::COMPUTE_SHADER,
    S::ALL_TRANSFER,
    S::COPY,
    S::PRE_RASTERIZATION_SHADERS,
    S::ALL_GRAPHICS,
    S::ALL_COMMANDS,
    S::BOTTOM_OF_PIPE,
];
const ACCESSES: [A; 10] = [
    A::MEMORY_READ,
    A::MEMORY_WRITE,
    A::SHADER_READ,
    A::SHADER_WRITE,
    A::UNIFORM_READ,
    A::SHADER_STORAGE_READ,
    A::SHADER_SAMPLED_READ,
    A::TRANSFER_WRITE,
    A::COLOR_ATTACHMENT_WRITE,
    A::DEPTH_STENCIL_ATTACHMENT_READ,
];

/// The planner's answer to a random frame, with up to three random changes.
pub(super) fn damaged_frame(seed: u64, features: Features) -> FrameFile {
    let dice = &mut Dice::new(seed);
    let bare = bare_frame(dice, features);
    let fixed = FrameFile::parse("random", &bare).and_then(|frame| frame.fixed());
    let mut plan = fixed.unwrap_or_else(|error| panic!("{error}\n{bare}")).plan;
    for _ in 0..dice.pick(&[1, 1, 1, 2, 3]) {
        if !plan.syncs.is_empty() {
            damage(dice, &mut plan);
        }
    }
    reread(&plan)
}

pub(super) fn reread(plan: &Plan) -> FrameFile {
    let text = write::frame_file(plan, &Default::default());
    FrameFile::parse("random", &text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn damage(dice: &mut Dice, plan: &mut Plan) {
    let index = dice.below(plan.syncs.len());
    let mut sync = plan.syncs[index].clone();
    let is_semaphore = sync.kind == crate::SyncKind::Semaphore;
    let mask = match sync.place {
        Place::Wait(_) => Mask::DstStage,
        Place::Signal(_) => Mask::SrcStage,
        _ => dice.pick(&Mask::ALL),
    };
    let bit = if mask.is_stage() {
        dice.pick(&STAGES).as_raw()
    } else {
        dice.pick(&ACCESSES).as_raw()
    };
    let stands_between_steps = matches!(sync.place, Place::Before(_));
    let moves = sync.subjects.iter().any(|subject| subject.changes_layout());
    match dice.below(14) {
        0 | 1 if !is_semaphore && (!moves || dice.one_in(4)) => {
            return drop(plan.syncs.remove(index));
        }
        2 | 3 => sync.set_mask(mask, sync.mask(mask) & sync.mask(mask).wrapping_sub(1)),
        4 => sync.set_mask(mask, sync.mask(mask) | bit),
        5 if !is_semaphore => (sync.src.access, sync.dst.access) = (A::NONE, A::NONE),
        6 if !is_semaphore => (sync.by_region, sync.call) = (!sync.by_region, 1000 + index),
        7 if stands_between_steps && !moves => (sync.global, sync.subjects) = (true, Vec::new()),
        8 if moves => sync.subjects[0].old_layout = dice.pick(&[L::UNDEFINED, L::GENERAL]),
        // A chain of two, which meet or miss.
        9 | 10 if stands_between_steps => {
            let mut first = sync.clone();
            (first.global, first.subjects, first.call) =
                (true, Vec::new(), sync.call + 2000 + 2 * index);
            let meeting = dice.pick(&STAGES);
            (first.dst.stages, first.dst.access) = (meeting, A::NONE);
            (sync.src.stages, sync.src.access) = (
                if dice.one_in(2) {
                    meeting
                } else {
                    dice.pick(&STAGES)
                },
                A::NONE,
            );
            sync.call = first.call + 1;
            plan.syncs.push(first);
        }
        // A render pass makes the layout change that follows it.
        11 if stands_between_steps && moves => {
            let subject = sync.subjects[0].clone();
            let last = plan
                .users(subject.resource, 0..sync.place.pass())
                .next_back()
                .map(|(pass, _)| pass);
            if let Some(last) = last.filter(|&last| !plan.is_dynamic(last))
                && let Some(attachment) = plan.attachment_mut(last, subject.resource)
            {
                attachment.final_layout = subject.new_layout;
                (sync.place, sync.global, sync.subjects) = (Place::Exit(last), true, Vec::new());
                if dice.one_in(3) {
                    return drop(plan.syncs.remove(index));
                }
            }
        }
        _ => sync.set_mask(mask, bit),
    }
    // Most damage should leave the masks valid, or there would be little else to compare.
    if !dice.one_in(8) {
        sync.src.access &= !sync.src.unsupported();
        sync.dst.access &= !sync.dst.unsupported();
    }
    plan.syncs[index] = sync;
}
