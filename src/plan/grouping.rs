//! Which raster passes can share a render pass, and why the others cannot.

use std::ops::Range;

use super::{PassKind, Plan, RenderPass, Rendering, Step, Use};

pub(super) fn steps(plan: &Plan) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for (index, pass) in plan.passes.iter().enumerate() {
        let mut render_pass = None;
        if pass.kind == PassKind::Raster {
            let continued = steps.iter_mut().rev().find(|step| {
                step.render_pass.is_some() && shares_attachment(plan, &step.passes, index)
            });
            let mut split_reason = (plan.style.rendering == Rendering::Dynamic
                && pass.mixes_samples(&plan.resources))
            .then(|| {
                "all attachments of a rendering instance have the same number of samples".to_owned()
            });
            if let Some(step) = continued {
                split_reason = obstacle(plan, &step.passes, index).or_else(|| {
                    (!plan.style.subpasses).then(|| "render.subpasses is false".to_owned())
                });
                if split_reason.is_none() {
                    step.passes.end += 1;
                    continue;
                }
            }
            render_pass = Some(RenderPass {
                dynamic: plan.style.rendering == Rendering::Dynamic,
                attachments: vec![],
                subpasses: vec![],
                split_reason,
            });
        }
        steps.push(Step {
            passes: index..index + 1,
            render_pass,
        });
    }
    steps
}

fn shares_attachment(plan: &Plan, group: &Range<usize>, pass: usize) -> bool {
    plan.accesses[pass]
        .iter()
        .filter(|access| access.attachment)
        .any(|access| {
            plan.users(access.resource, group.clone())
                .any(|(_, earlier)| earlier.attachment)
        })
}

/// What keeps `pass` from being the next subpass after `group`.
fn obstacle(plan: &Plan, group: &Range<usize>, pass: usize) -> Option<String> {
    if group.end < pass {
        return Some(interruption(plan, group, group.end..pass));
    }
    let name = &plan.passes[pass].name;
    let all = plan.accesses[group.start..=pass].iter().flatten();
    let mut depths =
        all.filter(|access| access.attachment && plan.resource(access.resource).has_depth());
    if let Some(first) = depths.next()
        && plan.style.rendering == Rendering::Dynamic
        && depths.any(|other| other.resource != first.resource)
    {
        return Some(format!(
            "`{name}` needs a second depth attachment, and a rendering instance has one"
        ));
    }
    plan.accesses[pass].iter().find_map(|access| {
        let resource = &plan.resource(access.resource).name;
        plan.users(access.resource, group.clone())
            .find_map(|(user, earlier)| {
                let mut uses = [pass, user]
                    .into_iter()
                    .flat_map(|pass| plan.passes[pass].uses_of(access.resource));
                let user = &plan.passes[user].name;
                if uses.all(Use::is_attachment) {
                    matches!(access.start, super::Start::Clear(_)).then(|| {
                        format!("`{name}` clears `{resource}`, which only a load op can do")
                    })
                } else {
                    let conflict = access.attachment
                        || earlier.attachment
                        || access.writes()
                        || earlier.writes()
                        || access.layout != earlier.layout;
                    conflict.then(|| {
                        format!(
                            "`{name}` and `{user}` share `{resource}` beyond a pixel's own value, \
                         which is all that subpasses can hand on"
                        )
                    })
                }
            })
    })
}

fn interruption(plan: &Plan, group: &Range<usize>, between: Range<usize>) -> String {
    let reader = between.clone().find_map(|pass| {
        let drawn = |id| {
            plan.users(id, group.clone())
                .any(|(_, access)| access.attachment)
        };
        let sampled = plan.passes[pass]
            .uses
            .iter()
            .find(|declared| declared.usage == Use::Sampled && drawn(declared.resource))?;
        Some((&plan.passes[pass], &plan.resource(sampled.resource).name))
    });
    match reader {
        Some((pass, resource)) if pass.kind == PassKind::Compute => format!(
            "`{}` samples `{resource}` in a compute shader, which cannot run between subpasses \
             and may read any pixel, so the whole image must be in memory first",
            pass.name
        ),
        _ => format!(
            "`{}` has to run in between",
            plan.passes[between.start].name
        ),
    }
}
