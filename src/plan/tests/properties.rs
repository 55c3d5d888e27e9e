//! Random frames, in every style.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Turns dice into a pass list in which nothing is read before it is written.
fn random_passes(dice: &[(u8, [u8; 5])], history: bool) -> Vec<Pass> {
    use PassKind::*;
    use Use::*;
    let mut written = [false, false, history, false, false];
    let mut passes = Vec::new();
    for (index, (kind, choices)) in dice.iter().enumerate() {
        let kind = [Raster, Raster, Compute, Transfer][*kind as usize % 4];
        let mut uses = Vec::new();
        for (resource, &choice) in choices
            .iter()
            .enumerate()
            .filter(|(_, choice)| **choice < 140)
        {
            let id = ResourceId(resource);
            let (fresh, later): (&[Use], &[Use]) = match (kind, id) {
                (Raster, DEPTH) => (
                    &[Depth(CLEAR)],
                    &[
                        Depth(Start::Load),
                        DepthTest,
                        DepthTestStencilWrite,
                        Input,
                        Sampled,
                    ],
                ),
                (Raster, LISTS) => (&[], &[StorageRead, Sampled, VertexRead, IndirectRead]),
                (Raster, _) => (
                    &[Color(CLEAR), Color(Start::DontCare)],
                    &[Blend(Start::Load), Input, Sampled],
                ),
                (Compute, DEPTH) => (&[], &[Sampled]),
                (Compute, _) => (&[StorageWrite], &[StorageRead, StorageReadWrite, Sampled]),
                _ => (&[Clear, TransferWrite], &[TransferRead]),
            };
            let options = [fresh, if written[resource] { later } else { &[] }].concat();
            if let Some(&usage) = options.get(choice as usize % options.len().max(1)) {
                // As the lighting pass does, read the depth that is being tested.
                if matches!(usage, DepthTest | DepthTestStencilWrite) && choice > 70 {
                    uses.push((id, Input));
                }
                uses.push((id, usage));
                written[resource] = true;
            }
        }
        passes.push(pass(&format!("p{index}"), kind, &uses));
    }
    passes
}

fn any_style() -> impl Strategy<Value = Style> {
    any::<([bool; 4], u8)>().prop_map(|([subpasses, dynamic, general, aliasing], full)| Style {
        subpasses,
        rendering: if dynamic {
            Rendering::Dynamic
        } else {
            Rendering::RenderPass
        },
        layouts: if general {
            Layouts::General
        } else {
            Layouts::Optimal
        },
        barriers: if full < 40 {
            Barriers::Full
        } else {
            Barriers::Minimal
        },
        aliasing,
    })
}

fn any_dice() -> impl Strategy<Value = Vec<(u8, [u8; 5])>> {
    prop::collection::vec(any::<(u8, [u8; 5])>(), 1..10)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn any_frame_is_sound_and_minimal(dice in any_dice(), style in any_style(), history: bool) {
        let mut resources = resources();
        if history {
            resources[EXTRA.0].lifetime = Lifetime::Persistent;
        }
        let passes = random_passes(&dice, history);
        // Pruning asks the model, so the planner must satisfy it before that too.
        prop_assert_eq!(model::violations(&Plan::unpruned(resources.clone(), passes.clone(), style)), []);
        let plan = Plan::new(resources, passes, style);
        assert_sound_and_minimal(&plan);
        prop_assert!(!history || plan.slots.contains(&vec![EXTRA]));
    }

    #[test]
    fn a_change_is_judged_as_the_changed_plan_would_be(dice in any_dice(), style in any_style(), pick: usize) {
        let plan = Plan::unpruned(resources(), random_passes(&dice, false), style);
        let bits: Vec<_> = (0..plan.syncs.len()).flat_map(|index| plan.syncs[index].bits().map(move |bit| (index, bit))).collect();
        if let Some(&(index, bit)) = bits.get(pick % bits.len().max(1)) {
            let changed = plan.without_bit(&plan.syncs[index].id, bit).unwrap();
            let sync = &changed.syncs[index];
            prop_assert_eq!(changed.broken_rule(sync), None);
            let accepted = model::Model::new(&plan, Reach::Everything).weaken(index, Some((sync.src, sync.dst)));
            prop_assert_eq!(accepted, model::violations(&changed).is_empty());
        }
    }
}
