//! Follows each resource through the frame, and puts a synchronisation at every hazard.

use std::collections::HashMap;

use ash::vk::{self, AccessFlags2 as A, ImageLayout as L};

use super::{
    Access, Barriers, Hazard, Lifetime, Place, Plan, ResourceId, Scope, Start, Subject,
    Synchronisation, Use, full, local_read, reasons,
};

/// An access that later ones may have to wait for.
#[derive(Clone, Copy)]
struct Earlier {
    pass: usize,
    resource: ResourceId,
    previous_frame: bool,
    scope: Scope,
}

/// What has happened to a slot of memory since it was last written.
#[derive(Default)]
struct History {
    layout: vk::ImageLayout,
    write: Option<Earlier>,
    reads: Vec<Earlier>,
    /// The readers to which a barrier has already shown the write.
    visible: Option<Scope>,
    /// The last that was done to each image that has given way to an alias.
    displaced: HashMap<ResourceId, Scope>,
}

pub(super) fn synchronise(plan: &mut Plan) {
    let fresh = |plan: &Plan, id: ResourceId| History {
        layout: plan.start_layouts[id.0],
        ..History::default()
    };
    let mut histories: Vec<History> = plan.slots.iter().map(|slot| fresh(plan, slot[0])).collect();
    // A frame follows one like itself, so the first walk only finds what that one leaves behind.
    walk(plan, &mut histories);
    for (slot, history) in histories.iter_mut().enumerate() {
        let id = plan.slots[slot][0];
        if !plan.repeats || plan.resource(id).lifetime == Lifetime::PerFrame {
            *history = fresh(plan, id);
        }
        let first = plan.users(id, 0..plan.passes.len()).next();
        let inherits = first.is_some_and(|(_, access)| access.start == Start::Load);
        plan.start_layouts[id.0] = if inherits {
            history.layout
        } else {
            L::UNDEFINED
        };
        history.visible = None;
        for earlier in history.write.iter_mut().chain(&mut history.reads) {
            earlier.previous_frame = true;
        }
    }
    let mut syncs = walk(plan, &mut histories);
    if plan.style.barriers == Barriers::Full {
        syncs = full::widen(plan, syncs);
    }
    for sync in &mut syncs {
        (sync.id, sync.why) = (reasons::id(plan, sync), reasons::why(plan, sync));
    }
    plan.syncs = syncs;
}

fn walk(plan: &mut Plan, histories: &mut [History]) -> Vec<Synchronisation> {
    let slot_of = plan.slot_numbers();
    let mut syncs = Vec::new();
    for pass in 0..plan.passes.len() {
        for access in plan.accesses[pass].clone() {
            let history = &mut histories[slot_of[access.resource.0]];
            let opens = plan
                .users(access.resource, plan.step_of(pass).passes.start..pass)
                .next()
                .is_none();
            let in_instance = access.attachment && plan.is_dynamic(pass);
            // Contents that nobody needs are discarded, which spares a GPU converting them.
            if opens && access.start != Start::Load {
                history.layout = L::UNDEFINED;
            }
            if let Some(attachment) = plan.attachment_mut(pass, access.resource).filter(|_| opens) {
                attachment.initial_layout = if in_instance {
                    access.layout
                } else {
                    history.layout
                };
            }
            if access.is_presentation() {
                present(plan, pass, &access, history, &mut syncs);
            } else if !in_instance {
                order(
                    plan,
                    pass,
                    &access,
                    history,
                    &mut syncs,
                    (pass, access.outgoing()),
                );
            } else if opens {
                let (incoming, outgoing) = local_read::from_outside(plan, pass, &access);
                order(plan, pass, &incoming, history, &mut syncs, outgoing);
            } else {
                for (from, hazard, src, dst) in local_read::hazards(plan, pass, access.resource) {
                    let subject = Subject {
                        from: Some(from),
                        ..Subject::new(
                            &plan.resources,
                            access.resource,
                            [access.layout; 2],
                            hazard,
                            pass,
                        )
                    };
                    add(
                        &mut syncs,
                        Synchronisation::global(Place::Inside(pass), src, dst),
                        subject,
                    );
                }
            }
        }
    }
    syncs
}

/// The earlier accesses that `access` must wait for, and why.
fn sources(access: &Access, history: &History) -> Vec<(Earlier, Hazard)> {
    let changes_layout = history.layout != access.layout;
    let modifies = access.writes() || changes_layout;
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
    let reads_it = access.start == Start::Load && access.read != Scope::NONE;
    if let Some(write) = history.write {
        if reads_it
            && (history.reads.is_empty() || !changes_layout)
            && (modifies || !history.shows(access))
        {
            sources.push((write, Hazard::ReadAfterWrite));
        } else if modifies && history.reads.is_empty() {
            sources.push((write, Hazard::WriteAfterWrite));
        }
    }
    sources
}

impl History {
    fn shows(&self, access: &Access) -> bool {
        self.visible
            .is_some_and(|scope| scope.contains(access.scope()))
    }
}

/// `outgoing` is the pass, and the scope in it, that later accesses then have to wait for.
fn order(
    plan: &Plan,
    pass: usize,
    access: &Access,
    history: &mut History,
    syncs: &mut Vec<Synchronisation>,
    outgoing: (usize, Scope),
) {
    let changes_layout = history.layout != access.layout;
    let step = &plan.step_of(pass).passes;
    let sources = sources(access, history);
    let place = |from: Option<&Earlier>| match from
        .filter(|from| !from.previous_frame && step.contains(&from.pass))
    {
        _ if plan.is_dynamic(pass) => Place::Before(step.start),
        None if !access.attachment => Place::Before(step.start),
        from => Place::Dependency {
            from: from.map(|earlier| earlier.pass),
            to: pass,
        },
    };

    let mut dst = access.scope();
    if !access.attachment && !access.writes() {
        dst |= following_reads(plan, pass, access);
    }
    // Overwriting what was read needs order, but nothing to be made visible.
    let only_order = !changes_layout
        && sources
            .iter()
            .all(|(_, hazard)| *hazard == Hazard::WriteAfterRead);
    if only_order && matches!(place(None), Place::Before(_)) {
        dst.access = A::NONE;
    }
    let subject =
        |layouts, hazard| Subject::new(&plan.resources, access.resource, layouts, hazard, pass);
    let own_past = history.displaced.remove(&access.resource);
    for &(earlier, hazard) in &sources {
        let subject = |layouts| Subject {
            from: Some(earlier.pass),
            previous_frame: earlier.previous_frame,
            alias: Some(earlier.resource).filter(|&other| other != access.resource),
            ..subject(layouts, hazard)
        };
        let mut sync = Synchronisation::new(place(Some(&earlier)), earlier.scope, dst);
        sync.by_region &= access.attachment;
        if earlier.resource != access.resource {
            // The validation layer follows no chain through an alias, so the barrier also names
            // what its own image did in the frame before.
            sync.src |= own_past.unwrap_or(Scope::NONE);
            *history
                .displaced
                .entry(earlier.resource)
                .or_insert(Scope::NONE) |= earlier.scope;
        }
        // An image barrier reaches only what was written through its own image. What was written
        // through an alias takes a global barrier first, to which the layout change then chains.
        if !sync.global && earlier.resource != access.resource && earlier.scope.access != A::NONE {
            // The image barrier keeps its source access, without which the layer sees no chain.
            let link = Scope::new(earlier.scope.stages, A::NONE);
            add(
                syncs,
                Synchronisation::global(sync.place, earlier.scope, link),
                subject([L::UNDEFINED; 2]),
            );
        }
        add(syncs, sync, subject([history.layout, access.layout]));
    }
    if sources.is_empty() && changes_layout {
        let subject = subject([history.layout, access.layout], Hazard::WriteAfterWrite);
        add(
            syncs,
            Synchronisation::new(place(None), Scope::NONE, dst),
            subject,
        );
    }

    let this = Earlier {
        pass: outgoing.0,
        resource: access.resource,
        previous_frame: false,
        scope: outgoing.1,
    };
    if access.writes() || changes_layout {
        // A layout change is a write that is over by the time this pass starts.
        *history = History {
            layout: access.layout,
            write: Some(this),
            displaced: std::mem::take(&mut history.displaced),
            ..History::default()
        };
    }
    // The host has waited for a fence, and so for all the readers before it.
    if access.usage == Use::HostRead {
        history.reads.clear();
    }
    if !access.writes() {
        history.reads.push(this);
        if !access.attachment && !history.shows(access) {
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
    let subject = |from, to, layouts, hazard| Subject {
        from: Some(from),
        ..Subject::new(&plan.resources, resource, layouts, hazard, to)
    };
    if access.usage == Use::Acquire {
        let Some((to, first)) = plan.users(resource, pass + 1..plan.passes.len()).next() else {
            return;
        };
        let link = Scope::new(first.scope().stages, A::NONE);
        let wait = subject(pass, to, [L::UNDEFINED; 2], Hazard::WriteAfterRead);
        add(
            syncs,
            Synchronisation::new(Place::Wait(pass), Scope::NONE, link),
            wait,
        );
        history.reads = vec![Earlier {
            pass,
            resource,
            previous_frame: false,
            scope: link,
        }];
    } else if let Some(write) = history.write {
        let last = history
            .reads
            .iter()
            .fold(write.scope, |all, read| all | read.scope);
        let link = Scope::new(last.stages, A::NONE);
        let change = subject(
            write.pass,
            pass,
            [history.layout, access.layout],
            Hazard::WriteAfterWrite,
        );
        add(
            syncs,
            Synchronisation::new(Place::Before(pass), last, link),
            change,
        );
        let signal = subject(write.pass, pass, [access.layout; 2], Hazard::ReadAfterWrite);
        add(
            syncs,
            Synchronisation::new(Place::Signal(pass), link, Scope::NONE),
            signal,
        );
    }
}

/// Widens the synchronisation that is already in its place, or adds it.
fn add(syncs: &mut Vec<Synchronisation>, new: Synchronisation, subject: Subject) {
    let same = |known: &Subject| known.resource == subject.resource;
    let known = syncs.iter_mut().rev().find(|sync| {
        (sync.place, sync.global) == (new.place, new.global)
            && (sync.global || sync.subjects.iter().any(same))
    });
    let Some(sync) = known else {
        return syncs.push(Synchronisation {
            subjects: vec![subject],
            ..new
        });
    };
    sync.src |= new.src;
    sync.dst |= new.dst;
    sync.by_region &= new.by_region;
    match sync.subjects.iter_mut().find(|known| same(known)) {
        Some(known) if subject.hazard <= known.hazard && subject.to == known.to => *known = subject,
        Some(_) => {}
        None => sync.subjects.push(subject),
    }
}
