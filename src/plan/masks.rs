//! What stage and access masks mean, by the specification's synchronisation chapter.

use ash::vk::{AccessFlags2 as A, PipelineStageFlags2 as S};

use super::Scope;

/// The stages of each kind of pipeline, in logical order. Transfers and the host stand alone.
const GRAPHICS_ORDER: [S; 11] = [
    S::DRAW_INDIRECT,
    S::INDEX_INPUT,
    S::VERTEX_ATTRIBUTE_INPUT,
    S::VERTEX_SHADER,
    S::TESSELLATION_CONTROL_SHADER,
    S::TESSELLATION_EVALUATION_SHADER,
    S::GEOMETRY_SHADER,
    S::EARLY_FRAGMENT_TESTS,
    S::FRAGMENT_SHADER,
    S::LATE_FRAGMENT_TESTS,
    S::COLOR_ATTACHMENT_OUTPUT,
];
const COMPUTE_ORDER: [S; 2] = [S::DRAW_INDIRECT, S::COMPUTE_SHADER];

pub(crate) const GRAPHICS: S = union(&GRAPHICS_ORDER);
pub(crate) const TESTS: S = union(&[S::EARLY_FRAGMENT_TESTS, S::LATE_FRAGMENT_TESTS]);
/// The framebuffer-space stages: the only ones that a dependency can order by region.
pub(crate) const FRAMEBUFFER: S = union(&[TESTS, S::FRAGMENT_SHADER, S::COLOR_ATTACHMENT_OUTPUT]);
const PRE_RASTERIZATION: S = union(&[
    S::VERTEX_SHADER,
    S::TESSELLATION_CONTROL_SHADER,
    S::TESSELLATION_EVALUATION_SHADER,
    S::GEOMETRY_SHADER,
]);
const SHADERS: S = union(&[PRE_RASTERIZATION, S::FRAGMENT_SHADER, S::COMPUTE_SHADER]);
const TRANSFERS: S = union(&[S::COPY, S::RESOLVE, S::BLIT, S::CLEAR]);
/// The host is not on the queue, so `ALL_COMMANDS` leaves it out.
const QUEUE: S = union(&[GRAPHICS, S::COMPUTE_SHADER, TRANSFERS]);

/// Each name for several stages, and those stages.
const STAGE_GROUPS: [(S, S); 5] = [
    (S::ALL_COMMANDS, QUEUE),
    (S::ALL_GRAPHICS, GRAPHICS),
    (S::ALL_TRANSFER, TRANSFERS),
    (S::PRE_RASTERIZATION_SHADERS, PRE_RASTERIZATION),
    (
        S::VERTEX_INPUT,
        union(&[S::INDEX_INPUT, S::VERTEX_ATTRIBUTE_INPUT]),
    ),
];

/// Each single access, and the stages that can make it.
const READS: [(A, S); 11] = [
    (A::INDIRECT_COMMAND_READ, S::DRAW_INDIRECT),
    (A::INDEX_READ, S::INDEX_INPUT),
    (A::VERTEX_ATTRIBUTE_READ, S::VERTEX_ATTRIBUTE_INPUT),
    (A::UNIFORM_READ, SHADERS),
    (A::SHADER_SAMPLED_READ, SHADERS),
    (A::SHADER_STORAGE_READ, SHADERS),
    (A::INPUT_ATTACHMENT_READ, S::FRAGMENT_SHADER),
    (A::COLOR_ATTACHMENT_READ, S::COLOR_ATTACHMENT_OUTPUT),
    (A::DEPTH_STENCIL_ATTACHMENT_READ, TESTS),
    (A::TRANSFER_READ, union(&[S::COPY, S::RESOLVE, S::BLIT])),
    (A::HOST_READ, S::HOST),
];
const WRITES: [(A, S); 5] = [
    (A::SHADER_STORAGE_WRITE, SHADERS),
    (A::COLOR_ATTACHMENT_WRITE, S::COLOR_ATTACHMENT_OUTPUT),
    (A::DEPTH_STENCIL_ATTACHMENT_WRITE, TESTS),
    (A::TRANSFER_WRITE, TRANSFERS),
    (A::HOST_WRITE, S::HOST),
];

pub(crate) const ALL_MEMORY: A = A::from_raw(A::MEMORY_READ.as_raw() | A::MEMORY_WRITE.as_raw());
/// All that a draw can do to an attachment.
pub(crate) const ATTACHMENT_ACCESSES: A = A::from_raw(
    A::INPUT_ATTACHMENT_READ.as_raw()
        | A::COLOR_ATTACHMENT_READ.as_raw()
        | A::COLOR_ATTACHMENT_WRITE.as_raw()
        | A::DEPTH_STENCIL_ATTACHMENT_READ.as_raw()
        | A::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw(),
);

const fn union(stages: &[S]) -> S {
    match stages {
        [] => S::NONE,
        [first, rest @ ..] => S::from_raw(first.as_raw() | union(rest).as_raw()),
    }
}

/// Each set bit by itself, lowest first.
pub(crate) fn bits(mut mask: u64) -> impl Iterator<Item = u64> {
    std::iter::from_fn(move || {
        let lowest = mask & mask.wrapping_neg();
        mask ^= lowest;
        (lowest != 0).then_some(lowest)
    })
}

/// The single stages that a mask names. An access mask applies to these and no others.
pub(crate) fn named_stages(mask: S) -> S {
    let groups = STAGE_GROUPS.iter().filter(|(name, _)| mask.contains(*name));
    groups.fold(mask & (QUEUE | S::HOST), |all, &(_, group)| all | group)
}

/// The single accesses that a mask names.
pub(crate) fn named_accesses(mask: A) -> A {
    let all = |table: &[(A, S)]| table.iter().fold(A::NONE, |all, &(access, _)| all | access);
    let groups = [
        (A::MEMORY_READ, all(&READS)),
        (A::MEMORY_WRITE, all(&WRITES)),
        (
            A::SHADER_READ,
            A::SHADER_SAMPLED_READ | A::SHADER_STORAGE_READ,
        ),
        (A::SHADER_WRITE, A::SHADER_STORAGE_WRITE),
    ];
    let named = groups.iter().filter(|(name, _)| mask.contains(*name));
    named.fold(mask & (all(&READS) | all(&WRITES)), |all, &(_, group)| {
        all | group
    })
}

/// The stages that a source mask waits for: its own, and all that are logically earlier.
/// `ALL_COMMANDS` stays in the result, for it also takes in the work of other barriers.
pub(crate) fn with_earlier(mask: S) -> S {
    if mask.intersects(S::ALL_COMMANDS | S::BOTTOM_OF_PIPE) {
        return named_stages(mask) | QUEUE | S::ALL_COMMANDS;
    }
    let named = named_stages(mask);
    onwards(named, GRAPHICS_ORDER.iter().rev()) | onwards(named, COMPUTE_ORDER.iter().rev())
}

/// The stages that a destination mask holds back: its own, and all that are logically later.
pub(crate) fn with_later(mask: S) -> S {
    if mask.intersects(S::ALL_COMMANDS | S::TOP_OF_PIPE) {
        return named_stages(mask) | QUEUE | S::ALL_COMMANDS;
    }
    let named = named_stages(mask);
    onwards(named, GRAPHICS_ORDER.iter()) | onwards(named, COMPUTE_ORDER.iter())
}

fn onwards<'a>(stages: S, order: impl Iterator<Item = &'a S>) -> S {
    order
        .skip_while(|&&stage| !stages.contains(stage))
        .fold(stages, |all, &stage| all | stage)
}

/// The stages that can make any of these accesses.
pub(crate) fn stages_with(accesses: A) -> S {
    let named = named_accesses(accesses);
    let rows = READS.iter().chain(&WRITES);
    rows.filter(|(access, _)| named.contains(*access))
        .fold(S::NONE, |all, &(_, stages)| all | stages)
}

impl Scope {
    /// The same, in single stages and accesses.
    pub fn expanded(self) -> Self {
        Self::new(named_stages(self.stages), named_accesses(self.access))
    }

    /// The accesses that none of its stages can make, which the specification forbids.
    pub fn unsupported(self) -> A {
        let stages = named_stages(self.stages);
        bits((self.access & !ALL_MEMORY).as_raw())
            .map(A::from_raw)
            .filter(|&access| !stages_with(access).intersects(stages))
            .fold(A::NONE, |all, access| all | access)
    }
}
