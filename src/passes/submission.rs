//! The ways to hand the same meshes to the GPU, which differ in what they cost the CPU.

use std::ops::Range;

use crate::frame::Encoder;
use crate::gpu::IndexedDraw;
use crate::scene::Submission;
use crate::snapshot::Draw;

/// `run` is of the one batch that is bound, and `lods` has the indices of its levels of detail.
/// Every way keeps the order, so that surfaces at equal depths come out the same.
pub(super) fn submit(cmd: &mut dyn Encoder, way: Submission, run: &[Draw], lods: &[Range<u32>]) {
    let singly = run.iter().flat_map(|draw| {
        let instances = draw.instances.clone();
        instances.map(|instance| (&lods[draw.lod], instance..instance + 1))
    });
    match way {
        Submission::Auto | Submission::Instanced => {
            for draw in run {
                cmd.draw_indexed(&lods[draw.lod], &draw.instances);
            }
        }
        Submission::Direct => {
            singly.for_each(|(indices, instance)| cmd.draw_indexed(indices, &instance));
        }
        Submission::Indirect => {
            let draws = singly.map(|(indices, instance)| IndexedDraw::new(indices, &instance));
            for call in Vec::from_iter(draws).chunks(IndexedDraw::MOST_IN_A_CALL) {
                cmd.multi_draw_indexed(call);
            }
        }
    }
}
