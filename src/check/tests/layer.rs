//! Holds the model to the validation layer, on random frames with damaged barriers.

use std::collections::BTreeMap;

use super::random::{Features, damaged_frame};
use super::*;
use crate::check::confirm::{Shaders, Verdict};
use crate::plan::Place;
use crate::{Gpu, GpuOptions};

/// With each dependency copied into a barrier after its render pass, which the layer does follow.
fn is_chained_through_a_render_pass(
    frame: &FrameFile,
    confirm: &mut impl FnMut(&FrameFile) -> Verdict,
) -> bool {
    let mut plan = frame.plan.clone();
    for sync in &frame.plan.syncs {
        if let Place::Dependency { to, .. } = sync.place {
            let place = Place::Before(plan.step_of(to).passes.end % plan.passes.len());
            plan.syncs
                .iter_mut()
                .filter(|other| other.place == place)
                .for_each(|other| other.call += 1);
            plan.syncs
                .push(crate::Synchronisation::global(place, sync.src, sync.dst));
        }
    }
    confirm(&random::reread(&plan)).hazards.is_empty()
}

#[test]
#[ignore = "needs today's Mesa"]
fn no_frame_passes_in_which_the_layer_finds_a_real_hazard_on_new_mesa() {
    let gpu = Gpu::new(&GpuOptions {
        validate: true,
        ..GpuOptions::default()
    })
    .unwrap();
    let features = Features {
        dynamic_rendering: true,
        local_read: true,
        outside: false,
    };
    let mut shaders = Shaders::default();
    let mut confirm = |frame: &FrameFile| frame.confirm(&gpu, &mut shaders).unwrap();
    let mut counts = BTreeMap::<&str, u64>::new();
    for seed in cases(2000) {
        let frame = damaged_frame(seed, features);
        let verdict = confirm(&frame);
        let is_faulty = frame.check().iter().any(|finding| finding.kind.is_error());
        let outcome = match (
            is_faulty,
            verdict.hazards.is_empty() && verdict.errors.is_empty(),
        ) {
            (true, false) => "both find fault",
            (false, true) => "both pass",
            (true, true) => "only check finds fault",
            (false, false) => {
                let is_settled = verdict.errors.is_empty()
                    && is_chained_through_a_render_pass(&frame, &mut confirm);
                assert!(is_settled, "seed {seed}: {verdict:?}\n{}", report(&frame));
                "only the layer finds fault"
            }
        };
        *counts.entry(outcome).or_default() += 1;
    }
    println!("{counts:#?}");
    let agreed = counts["both pass"] + counts["both find fault"];
    assert!(agreed * 100 >= 95 * cases(2000).end, "{counts:#?}");
}
