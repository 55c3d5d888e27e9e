//! Holds the model to the validation layer, on random frames with damaged barriers.

use std::collections::BTreeMap;

use super::random::{Features, damaged_frame};
use super::*;
use crate::check::confirm::{Shaders, Verdict};
use crate::plan::{Place, Plan};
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

/// With a second scope for each barrier that has none, so that `ALL_COMMANDS` chains to it.
fn is_chained_through_no_stage(
    frame: &FrameFile,
    confirm: &mut impl FnMut(&FrameFile) -> Verdict,
) -> bool {
    let mut plan = frame.plan.clone();
    let stages = plan.syncs.iter_mut().map(|sync| &mut sync.dst.stages);
    for stages in stages.filter(|stages| stages.is_empty()) {
        *stages = ash::vk::PipelineStageFlags2::ALL_COMMANDS;
    }
    confirm(&random::reread(&plan)).hazards.is_empty()
}

/// The layer holds a layout change between subpasses to each dependency by itself.
fn is_about_several_dependencies(plan: &Plan, verdict: &Verdict) -> bool {
    let incoming = |pass| {
        let places = plan.syncs.iter().map(|sync| sync.place);
        places.filter(move |place| matches!(*place, Place::Dependency { to, .. } if to == pass))
    };
    (0..plan.passes.len()).any(|pass| incoming(pass).count() > 1)
        && (verdict.hazards.iter()).all(|hazard| hazard.contains("vkCmdNextSubpass"))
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
            _ if !verdict.errors.is_empty() => {
                panic!("seed {seed}: {verdict:?}\n{}", report(&frame))
            }
            _ if is_chained_through_a_render_pass(&frame, &mut confirm) => {
                "a chain through a render pass"
            }
            _ if is_chained_through_no_stage(&frame, &mut confirm) => "a chain through no stage",
            _ if is_about_several_dependencies(&frame.plan, &verdict) => "several dependencies",
            _ => panic!("seed {seed}: {verdict:?}\n{}", report(&frame)),
        };
        *counts.entry(outcome).or_default() += 1;
    }
    println!("{counts:#?}");
    let agreed = counts["both pass"] + counts["both find fault"];
    assert!(agreed * 100 >= 95 * cases(2000).end, "{counts:#?}");
}
