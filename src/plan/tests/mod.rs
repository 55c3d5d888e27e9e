mod properties;
mod styles;

use ash::vk::{self, AccessFlags2 as A, ImageLayout as L, PipelineStageFlags2 as S};

use super::model::Reach;
use super::*;

const ALBEDO: ResourceId = ResourceId(0);
const HDR: ResourceId = ResourceId(1);
const EXTRA: ResourceId = ResourceId(2);
const DEPTH: ResourceId = ResourceId(3);
const LISTS: ResourceId = ResourceId(4);
const CLEAR: Start = Start::Clear([0.0; 4]);

fn resources() -> Vec<Resource> {
    let image = |format| Shape::image(format, [8, 8]);
    let shapes = [
        ("albedo", image(vk::Format::R8G8B8A8_UNORM)),
        ("hdr", image(vk::Format::R16G16B16A16_SFLOAT)),
        ("extra", image(vk::Format::R16G16B16A16_SFLOAT)),
        ("depth", image(vk::Format::D32_SFLOAT_S8_UINT)),
        ("lists", Shape::Buffer { bytes: 64 }),
    ];
    shapes
        .map(|(name, shape)| Resource {
            name: name.into(),
            shape,
            lifetime: Lifetime::Scratch,
        })
        .to_vec()
}

fn pass(name: &str, kind: PassKind, uses: &[(ResourceId, Use)]) -> Pass {
    Pass {
        name: name.into(),
        kind,
        uses: uses
            .iter()
            .map(|&(resource, usage)| ResourceUse::new(resource, usage, kind))
            .collect(),
    }
}

fn deferred() -> Vec<Pass> {
    vec![
        pass("cull", PassKind::Compute, &[(LISTS, Use::StorageWrite)]),
        pass(
            "geometry",
            PassKind::Raster,
            &[
                (ALBEDO, Use::Color(Start::DontCare)),
                (DEPTH, Use::Depth(CLEAR)),
            ],
        ),
        pass(
            "lighting",
            PassKind::Raster,
            &[
                (ALBEDO, Use::Input),
                (DEPTH, Use::Input),
                (LISTS, Use::StorageRead),
                (HDR, Use::Color(CLEAR)),
            ],
        ),
        pass(
            "post",
            PassKind::Compute,
            &[(HDR, Use::Sampled), (EXTRA, Use::StorageWrite)],
        ),
    ]
}

fn sync<'a>(plan: &'a Plan, id: &str) -> &'a Synchronisation {
    plan.syncs
        .iter()
        .find(|sync| sync.id == id)
        .unwrap_or_else(|| panic!("no {id} in {:#?}", plan.syncs))
}

fn render_passes(plan: &Plan) -> Vec<&RenderPass> {
    plan.steps
        .iter()
        .filter_map(|step| step.render_pass.as_ref())
        .collect()
}

#[test]
fn merged_g_buffer_is_never_stored() {
    let plan = Plan::new(resources(), deferred(), true);
    let [render_pass] = render_passes(&plan)[..] else {
        panic!("expected one render pass")
    };
    let stored: Vec<_> = render_pass
        .attachments
        .iter()
        .map(|a| a.store == vk::AttachmentStoreOp::STORE)
        .collect();
    assert_eq!(stored, [false, false, true]);
    assert!(plan.is_transient(ALBEDO) && plan.is_transient(DEPTH) && !plan.is_transient(HDR));
    assert_eq!(render_pass.subpasses[1].inputs.len(), 2);
    let dependency = sync(&plan, "geometry..lighting");
    assert_eq!(dependency.hazard(), Hazard::ReadAfterWrite);
    assert!(
        dependency
            .dst
            .contains(Scope::new(S::FRAGMENT_SHADER, A::INPUT_ATTACHMENT_READ))
    );
}

#[test]
fn split_g_buffer_is_stored_and_loaded() {
    let plan = Plan::new(resources(), deferred(), false);
    let [geometry, lighting] = render_passes(&plan)[..] else {
        panic!("expected two render passes")
    };
    assert_eq!(geometry.attachments[0].store, vk::AttachmentStoreOp::STORE);
    assert_eq!(lighting.attachments[0].load, vk::AttachmentLoadOp::LOAD);
    assert_eq!(
        lighting.attachments[0].initial_layout,
        L::COLOR_ATTACHMENT_OPTIMAL
    );
    assert_eq!(
        lighting.split_reason.as_deref(),
        Some("render.subpasses is false")
    );
    assert!(!plan.is_transient(ALBEDO));
}

#[test]
fn a_compute_reader_splits_the_render_pass_and_is_named() {
    let mut passes = deferred();
    passes.insert(2, pass("ssao", PassKind::Compute, &[(DEPTH, Use::Sampled)]));
    let plan = Plan::new(resources(), passes, true);
    let reason = render_passes(&plan)[1].split_reason.clone().unwrap();
    assert!(reason.starts_with("`ssao` samples `depth`"), "{reason}");
}

#[test]
fn barriers_have_narrow_masks() {
    let plan = Plan::new(resources(), deferred(), true);
    let lists = sync(&plan, "lighting:lists");
    assert_eq!(lists.place, Place::Before(1));
    assert_eq!(
        lists.src,
        Scope::new(S::COMPUTE_SHADER, A::SHADER_STORAGE_WRITE)
    );
    assert_eq!(
        lists.dst,
        Scope::new(S::FRAGMENT_SHADER, A::SHADER_STORAGE_READ)
    );
    assert_eq!(
        lists.why,
        "`lighting` reads `lists`, which `cull` must have finished writing."
    );
}

#[test]
fn shared_depth_waits_for_the_previous_frame() {
    let plan = Plan::new(resources(), deferred(), true);
    let external = sync(&plan, "external..geometry");
    assert!(
        external
            .subjects
            .iter()
            .all(|subject| subject.previous_frame)
    );
    assert!(external.src.contains(Scope::new(
        S::LATE_FRAGMENT_TESTS,
        A::DEPTH_STENCIL_ATTACHMENT_WRITE
    )));
    assert!(
        external
            .dst
            .stages
            .contains(S::EARLY_FRAGMENT_TESTS | S::LATE_FRAGMENT_TESTS)
    );
}

#[test]
fn a_barrier_that_only_another_resource_implies_is_kept() {
    // The barrier on hdr already keeps later compute work behind the fragment shaders.
    let plan = Plan::new(resources(), deferred(), true);
    assert_eq!(model::violations(&plan.without("cull:lists").unwrap()), []);
}

#[test]
fn of_two_dependencies_with_one_layout_change_the_implied_one_is_pruned() {
    // Depth becomes writable for forward after ssao and lighting, and lighting is after ssao.
    let mut passes = deferred();
    passes.insert(2, pass("ssao", PassKind::Compute, &[(DEPTH, Use::Sampled)]));
    let uses = [
        (HDR, Use::Blend(Start::Load)),
        (DEPTH, Use::Depth(Start::Load)),
    ];
    passes.insert(4, pass("forward", PassKind::Raster, &uses));
    let has_it = |plan: &Plan| plan.syncs.iter().any(|sync| sync.id == "external..forward");
    assert!(has_it(&Plan::unpruned(
        resources(),
        passes.clone(),
        Style::default()
    )));
    let plan = Plan::new(resources(), passes, true);
    assert!(!has_it(&plan));
    assert_sound_and_minimal(&plan);
}

#[test]
fn the_model_rejects_masks_that_are_too_narrow() {
    let plan = Plan::new(resources(), deferred(), true);
    let index = plan
        .syncs
        .iter()
        .position(|sync| sync.id == "lighting:lists")
        .unwrap();
    let faults: [fn(&mut Synchronisation); 4] = [
        |sync| sync.src.access = A::NONE,
        |sync| sync.dst.access = A::UNIFORM_READ,
        |sync| sync.src.stages = S::COPY,
        |sync| sync.dst.stages = S::COLOR_ATTACHMENT_OUTPUT,
    ];
    for fault in faults {
        let mut broken = plan.clone();
        fault(&mut broken.syncs[index]);
        let found = model::violations(&broken);
        assert!(
            found
                .iter()
                .any(|v| v.resource == LISTS && v.hazard == Hazard::ReadAfterWrite)
        );
    }
}

#[test]
fn presenting_needs_both_semaphores_and_both_layout_changes() {
    let mut resources = resources();
    resources[HDR.0].lifetime = Lifetime::PerFrame;
    let passes = vec![
        pass("acquire", PassKind::Outside, &[(HDR, Use::Acquire)]),
        pass(
            "window",
            PassKind::Raster,
            &[(HDR, Use::Blend(Start::DontCare))],
        ),
        pass("present", PassKind::Outside, &[(HDR, Use::Present)]),
    ];
    let plan = Plan::new(resources, passes, true);
    let ids: Vec<_> = plan.syncs.iter().map(Synchronisation::id).collect();
    assert_eq!(
        ids,
        [
            "acquire:semaphore",
            "external..window",
            "present:hdr",
            "present:semaphore"
        ]
    );
    assert_sound_and_minimal(&plan);
}

#[test]
fn what_comes_before_the_acquire_is_a_batch_of_its_own() {
    let mut resources = resources();
    resources[ALBEDO.0].lifetime = Lifetime::PerFrame;
    let window = [(HDR, Use::Sampled), (ALBEDO, Use::Color(CLEAR))];
    let passes = vec![
        pass("scene", PassKind::Raster, &[(HDR, Use::Color(CLEAR))]),
        pass("acquire", PassKind::Outside, &[(ALBEDO, Use::Acquire)]),
        pass("window", PassKind::Raster, &window),
        pass("present", PassKind::Outside, &[(ALBEDO, Use::Present)]),
    ];
    let plan = Plan::new(resources, passes, true);
    assert_eq!(plan.batches(), [0..1, 1..4]);
    assert_sound_and_minimal(&plan);
}

#[test]
fn a_barrier_ends_at_the_stages_that_the_use_declares() {
    let mut passes = deferred();
    passes[2].uses[2].stages = S::VERTEX_SHADER;
    let plan = Plan::new(resources(), passes, true);
    let lists = sync(&plan, "lighting:lists");
    assert_eq!(lists.src_stages(), ["COMPUTE_SHADER"]);
    assert_eq!(lists.src_access(), ["SHADER_STORAGE_WRITE"]);
    assert_eq!(lists.dst_stages(), ["VERTEX_SHADER"]);
    assert_eq!(lists.dst_access(), ["SHADER_STORAGE_READ"]);
    assert_eq!(lists.resources()[0].new_layout, None);
    let hdr = &sync(&plan, "post:hdr").resources()[0];
    assert_eq!(hdr.name, "hdr");
    assert_eq!(hdr.old_layout.as_deref(), Some("COLOR_ATTACHMENT_OPTIMAL"));
    assert_eq!(hdr.new_layout.as_deref(), Some("SHADER_READ_ONLY_OPTIMAL"));
}

fn assert_sound_and_minimal(plan: &Plan) {
    let is_missed = |plan: &Plan| {
        !model::Model::new(plan, Reach::OwnResource)
            .violations(plan)
            .is_empty()
    };
    assert_eq!(model::violations(plan), []);
    for sync in &plan.syncs {
        assert_eq!(
            plan.syncs
                .iter()
                .filter(|other| other.id == sync.id)
                .count(),
            1,
            "{}",
            sync.id
        );
        assert_eq!(plan.broken_rule(sync), None, "{}", sync.id);
        // The specification lets other dependencies of the same subpasses order a layout change.
        // The validation layer does not, so the planner keeps the direct one.
        let carries_a_change = sync.kind == SyncKind::SubpassDependency
            && sync.subjects.iter().any(Subject::changes_layout);
        assert!(
            carries_a_change
                || plan.style.barriers == Barriers::Full
                || is_missed(&plan.without(&sync.id).unwrap()),
            "{} is redundant",
            sync.id
        );
    }
}
