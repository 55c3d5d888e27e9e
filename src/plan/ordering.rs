//! Follows each resource through the frame, and puts a synchronisation at every hazard.

use ash::vk::{self, AccessFlags2 as A, ImageLayout as L};

use super::{
    Access, Hazard, Life, Place, Plan, ResourceId, Scope, Start, Subject, SyncKind,
    Synchronisation, Use, reasons,
};

/// An access that later ones may have to wait for.
#[derive(Clone, Copy)]
struct Earlier {
    pass: usize,
    previous_frame: bool,
    scope: Scope,
}

/// What has happened to a resource since it was last written.
#[derive(Default)]
struct History {
    layout: vk::ImageLayout,
    write: Option<Earlier>,
    reads: Vec<Earlier>,
    /// The readers to which a barrier has already shown the write.
    visible: Option<Scope>,
}

pub(super) fn synchronise(plan: &mut Plan) {
    let mut histories: Vec<History> = plan.resources.iter().map(|_| History::default()).collect();
    // A frame follows one like itself, so the first walk only finds what that one leaves behind.
    walk(plan, &mut histories);
    for (history, resource) in histories.iter_mut().zip(&plan.resources) {
        if resource.life == Life::Private {
            *history = History::default();
        }
        history.visible = None;
        for earlier in history.write.iter_mut().chain(&mut history.reads) {
            earlier.previous_frame = true;
        }
    }
    let mut syncs = walk(plan, &mut histories);
    for sync in &mut syncs {
        (sync.id, sync.why) = (reasons::id(plan, sync), reasons::why(plan, sync));
    }
    plan.syncs = syncs;
}

fn walk(plan: &mut Plan, histories: &mut [History]) -> Vec<Synchronisation> {
    let mut syncs = Vec::new();
    for pass in 0..plan.passes.len() {
        for access in plan.accesses[pass].clone() {
            let history = &mut histories[access.resource.0];
            let opens = plan
                .users(access.resource, plan.step_of(pass).passes.start..pass)
                .next()
                .is_none();
            // Contents that nobody needs are discarded, which spares a GPU converting them.
            if opens && access.start != Start::Keep {
                history.layout = L::UNDEFINED;
            }
            if opens && access.attachment {
                set_initial_layout(plan, pass, access.resource, history.layout);
            }
            if access.is_presentation() {
                present(plan, pass, &access, history, &mut syncs);
            } else {
                order(plan, pass, &access, history, &mut syncs);
            }
        }
    }
    syncs
}

fn order(
    plan: &Plan,
    pass: usize,
    access: &Access,
    history: &mut History,
    syncs: &mut Vec<Synchronisation>,
) {
    let changes_layout = history.layout != access.layout;
    let modifies = access.writes() || changes_layout;
    let step = &plan.step_of(pass).passes;

    // Readers have waited for the last write, so whoever waits for them has too.
    let mut sources: Vec<(Earlier, Hazard)> = Vec::new();
    if modifies {
        sources.extend(
            history
                .reads
                .iter()
                .map(|&read| (read, Hazard::WriteAfterRead)),
        );
    }
    let reads_it = access.start == Start::Keep && access.read != Scope::NONE;
    let visible = history
        .visible
        .is_some_and(|scope| scope.contains(access.scope()));
    if let Some(write) = history.write {
        if reads_it && (history.reads.is_empty() || !changes_layout) && (modifies || !visible) {
            sources.push((write, Hazard::ReadAfterWrite));
        } else if modifies && history.reads.is_empty() {
            sources.push((write, Hazard::WriteAfterWrite));
        }
    }

    let mut dst = access.scope();
    if !access.attachment && !access.writes() {
        dst |= following_reads(plan, pass, access);
    }
    let subject = |from: Option<Earlier>, hazard| Subject {
        resource: access.resource,
        name: plan.resource(access.resource).name.clone(),
        is_image: plan.resource(access.resource).size().is_some(),
        old_layout: history.layout,
        new_layout: access.layout,
        hazard,
        from: from.map(|earlier| earlier.pass),
        previous_frame: from.is_some_and(|earlier| earlier.previous_frame),
        to: pass,
    };
    let place = |from: Option<Earlier>| {
        let from = from.filter(|from| !from.previous_frame && step.contains(&from.pass));
        match access.attachment {
            true => Place::Dependency {
                from: from.map(|earlier| earlier.pass),
                to: pass,
            },
            false => Place::Before(step.start),
        }
    };
    // Overwriting what was read needs order, but nothing to be made visible.
    let only_order = !changes_layout
        && sources
            .iter()
            .all(|(_, hazard)| *hazard == Hazard::WriteAfterRead);
    if only_order && !access.attachment {
        dst.access = A::NONE;
    }
    for &(earlier, hazard) in &sources {
        add(
            syncs,
            place(Some(earlier)),
            earlier.scope,
            dst,
            subject(Some(earlier), hazard),
        );
    }
    if sources.is_empty() && changes_layout {
        add(
            syncs,
            place(None),
            Scope::NONE,
            dst,
            subject(None, Hazard::WriteAfterWrite),
        );
    }

    let this = Earlier {
        pass,
        previous_frame: false,
        scope: access.outgoing(),
    };
    if modifies {
        // A layout change is a write that is over by the time this pass starts.
        *history = History {
            layout: access.layout,
            write: Some(this),
            ..History::default()
        };
    }
    if !access.writes() {
        history.reads.push(this);
        if !access.attachment && (modifies || !visible) {
            history.visible = Some(dst);
        }
    }
}

/// One barrier serves all the readers up to the next write or layout change.
fn following_reads(plan: &Plan, pass: usize, access: &Access) -> Scope {
    plan.users(access.resource, pass..plan.passes.len())
        .take_while(|(_, later)| {
            !later.writes() && !later.attachment && later.layout == access.layout
        })
        .fold(Scope::NONE, |scope, (_, later)| scope | later.read)
}

/// The presentation engine has no pipeline stage. A semaphore stands between it and the
/// queue, and names a stage through which the layout changes chain to it.
fn present(
    plan: &Plan,
    pass: usize,
    access: &Access,
    history: &mut History,
    syncs: &mut Vec<Synchronisation>,
) {
    let resource = access.resource;
    let subject = |from, to, layouts: [vk::ImageLayout; 2], hazard| Subject {
        resource,
        name: plan.resource(resource).name.clone(),
        is_image: true,
        old_layout: layouts[0],
        new_layout: layouts[1],
        hazard,
        from: Some(from),
        previous_frame: false,
        to,
    };
    if access.usage == Use::Acquire {
        let Some((to, first)) = plan.users(resource, pass + 1..plan.passes.len()).next() else {
            return;
        };
        let link = Scope::new(first.scope().stages, A::NONE);
        let wait = subject(pass, to, [L::UNDEFINED; 2], Hazard::WriteAfterRead);
        add(syncs, Place::Wait(pass), Scope::NONE, link, wait);
        history.reads = vec![Earlier {
            pass,
            previous_frame: false,
            scope: link,
        }];
    } else if let Some(write) = history.write {
        let link = Scope::new(write.scope.stages, A::NONE);
        let change = subject(
            write.pass,
            pass,
            [history.layout, access.layout],
            Hazard::WriteAfterWrite,
        );
        add(syncs, Place::Before(pass), write.scope, link, change);
        let signal = subject(write.pass, pass, [access.layout; 2], Hazard::ReadAfterWrite);
        add(syncs, Place::Signal(pass), link, Scope::NONE, signal);
    }
}

/// Widens the synchronisation that is already at `place`, or starts one.
fn add(syncs: &mut Vec<Synchronisation>, place: Place, src: Scope, dst: Scope, subject: Subject) {
    let kind = match place {
        Place::Before(_) => SyncKind::Barrier,
        Place::Dependency { .. } => SyncKind::SubpassDependency,
        Place::Wait(_) | Place::Signal(_) => SyncKind::Semaphore,
    };
    let same = |known: &Subject| known.resource == subject.resource;
    let known = syncs.iter_mut().rev().find(|sync| {
        sync.place == place
            && (kind == SyncKind::SubpassDependency || sync.subjects.iter().any(same))
    });
    let Some(sync) = known else {
        let (id, why) = Default::default();
        return syncs.push(Synchronisation {
            id,
            kind,
            place,
            src,
            dst,
            subjects: vec![subject],
            why,
        });
    };
    sync.src |= src;
    sync.dst |= dst;
    match sync.subjects.iter_mut().find(|known| same(known)) {
        Some(known) if subject.hazard <= known.hazard => *known = subject,
        Some(_) => {}
        None => sync.subjects.push(subject),
    }
}

fn set_initial_layout(plan: &mut Plan, pass: usize, resource: ResourceId, layout: vk::ImageLayout) {
    let steps = plan
        .steps
        .iter_mut()
        .filter(|step| step.passes.contains(&pass));
    for render_pass in steps.filter_map(|step| step.render_pass.as_mut()) {
        for attachment in render_pass
            .attachments
            .iter_mut()
            .filter(|a| a.resource == resource)
        {
            attachment.initial_layout = layout;
        }
    }
}
