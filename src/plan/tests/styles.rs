//! What each style makes of a deferred frame.

use super::*;

fn styled(passes: Vec<Pass>, change: impl FnOnce(&mut Style)) -> Plan {
    let mut style = Style::default();
    change(&mut style);
    let plan = Plan::new(resources(), passes, style);
    assert_sound_and_minimal(&plan);
    plan
}

#[test]
fn local_read_has_one_layout_and_a_barrier_by_region() {
    let plan = styled(deferred(), |style| style.rendering = Rendering::Dynamic);
    assert_eq!(render_passes(&plan).len(), 1);
    assert!(plan.syncs.iter().all(|sync| sync.kind == SyncKind::Barrier));
    let albedo = &sync(&plan, "geometry:albedo").subjects[0];
    assert_eq!(albedo.new_layout, L::RENDERING_LOCAL_READ_KHR);
    let inside = sync(&plan, "geometry..lighting");
    assert_eq!(
        (inside.place, inside.global, inside.by_region),
        (Place::Inside(2), true, true)
    );
    assert_eq!(
        inside.dst,
        Scope::new(S::FRAGMENT_SHADER, A::INPUT_ATTACHMENT_READ)
    );
}

#[test]
fn separate_instances_sample_their_inputs_and_do_not_store_what_they_only_test() {
    let mut passes = deferred();
    passes[2].uses.push(ResourceUse::new(
        DEPTH,
        Use::DepthTestStencilWrite,
        PassKind::Raster,
    ));
    let plan = styled(passes, |style| {
        (style.rendering, style.subpasses) = (Rendering::Dynamic, false)
    });
    assert!(plan.passes[2].uses_of(ALBEDO).eq([Use::Sampled]));
    let depth = plan.attachment(2, DEPTH).unwrap();
    assert_eq!(
        (depth.store, depth.stencil_store),
        (
            vk::AttachmentStoreOp::NONE,
            vk::AttachmentStoreOp::DONT_CARE
        )
    );
    assert_eq!(
        depth.final_layout,
        L::DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL
    );
    assert_eq!(render_passes(&plan.restyled(Style::default())).len(), 1);
}

#[test]
fn general_layouts_change_only_to_discard() {
    let plan = styled(deferred(), |style| style.layouts = Layouts::General);
    let subjects = plan.syncs.iter().flat_map(|sync| &sync.subjects);
    let changes: Vec<_> = subjects
        .filter(|subject| subject.changes_layout())
        .collect();
    assert_eq!(changes.len(), 4);
    for change in changes {
        assert_eq!(
            [change.old_layout, change.new_layout],
            [L::UNDEFINED, L::GENERAL]
        );
    }
}

#[test]
fn full_barriers_stand_ahead_of_every_pass() {
    let plan = styled(deferred(), |style| style.barriers = Barriers::Full);
    let everything = Scope::new(S::ALL_COMMANDS, A::MEMORY_READ | A::MEMORY_WRITE);
    for id in ["cull:all-memory", "geometry:all-memory", "post:all-memory"] {
        assert_eq!([sync(&plan, id).src, sync(&plan, id).dst], [everything; 2]);
    }
    assert_eq!(
        sync(&plan, "geometry..lighting").src.stages,
        S::ALL_GRAPHICS
    );
}

#[test]
fn a_write_through_an_alias_needs_a_global_barrier() {
    let passes = vec![
        pass("a", PassKind::Raster, &[(HDR, Use::Color(CLEAR))]),
        pass("b", PassKind::Compute, &[(EXTRA, Use::StorageWrite)]),
    ];
    let plan = styled(passes, |style| style.aliasing = true);
    assert_eq!(plan.slots[0], [HDR, EXTRA]);
    let ids = |call: &Vec<&Synchronisation>| call.iter().map(|sync| sync.id.clone()).collect();
    let calls: Vec<Vec<String>> = plan
        .barrier_calls(Place::Before(1))
        .iter()
        .map(ids)
        .collect();
    assert_eq!(calls, [["b:all-memory"], ["b:extra"]]);

    // Moving its access mask into the image barrier is not enough.
    let mut broken = plan.without("b:all-memory").unwrap();
    let barrier = broken
        .syncs
        .iter_mut()
        .find(|sync| sync.id == "b:extra")
        .unwrap();
    barrier.src.access = A::COLOR_ATTACHMENT_WRITE;
    assert_eq!(
        model::violations(&broken)[0].hazard,
        Hazard::WriteAfterWrite
    );
}

#[test]
fn the_model_rejects_sharing_between_images_that_live_together() {
    let mut plan = styled(deferred(), |style| style.aliasing = true);
    assert!(plan.image_bytes() < plan.restyled(Style::default()).image_bytes());
    plan.slots = vec![vec![HDR, EXTRA], vec![ALBEDO], vec![DEPTH], vec![LISTS]];
    assert!(
        model::violations(&plan)
            .iter()
            .any(|found| found.resource == HDR)
    );
}
