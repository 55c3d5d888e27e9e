//! The ways to hand the same meshes to the GPU, which differ in what they cost the CPU.

use std::borrow::Cow;
use std::ops::Range;

use crate::frame::Encoder;
use crate::gpu::IndexedDraw;
use crate::scene::Submission;
use crate::snapshot::Draw;

/// `run` is of the one batch that is bound, and `lods` has the indices of its levels of detail.
/// Every way keeps the order, so that surfaces at equal depths come out the same.
pub(super) fn submit(cmd: &mut dyn Encoder, way: Submission, run: &[Draw], lods: &[Range<u32>]) {
    let indices = |draw: &Draw| draw.indices.as_ref().unwrap_or(&lods[draw.lod]).clone();
    let singly = run.iter().flat_map(|draw| {
        let instances = draw.instances.clone();
        instances.map(move |instance| (indices(draw), instance..instance + 1))
    });
    match way {
        Submission::Auto | Submission::Instanced => {
            for draw in run {
                cmd.draw_indexed(&indices(draw), &draw.instances);
            }
        }
        Submission::Direct => {
            singly.for_each(|(indices, instance)| cmd.draw_indexed(&indices, &instance));
        }
        Submission::Indirect => {
            let draws = singly.map(|(indices, instance)| IndexedDraw::new(&indices, &instance));
            for call in Vec::from_iter(draws).chunks(IndexedDraw::MOST_IN_A_CALL) {
                cmd.multi_draw_indexed(call);
            }
        }
    }
}

/// One of several equal parts, which together keep the order.
pub(super) fn part(draws: &[Draw], way: Submission, [part, parts]: [usize; 2]) -> Cow<'_, [Draw]> {
    let share = |count: usize| count * part / parts..count * (part + 1) / parts;
    if parts == 1 || matches!(way, Submission::Auto | Submission::Instanced) {
        return draws[share(draws.len())].into();
    }
    let (wanted, mut end) = (
        share(draws.iter().map(|draw| draw.instances.len()).sum()),
        0,
    );
    let cut = draws.iter().filter_map(|draw| {
        let start = end;
        end += draw.instances.len();
        let [from, to] = [wanted.start, wanted.end]
            .map(|at| draw.instances.start + (at.clamp(start, end) - start) as u32);
        (from < to).then(|| Draw {
            instances: from..to,
            ..draw.clone()
        })
    });
    cut.collect()
}
