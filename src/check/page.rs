//! A frame file on the page of `explain`, with its findings marked.

use std::collections::HashSet;

use super::{Finding, FrameFile, wording};
use crate::plan::model::{Model, Pairs, Reach};
use crate::plan::{Plan, Subject, Synchronisation};
use crate::study::{Explanation, Remark};

impl FrameFile {
    /// One web page: a diagram of passes against resources, with every finding marked.
    pub fn to_html(&self) -> String {
        let plan = self.annotated();
        let remark = |finding: Finding| {
            let passes = &self.source.passes;
            let pass = passes.partition_point(|spot| spot.step < finding.step);
            let sync = self
                .source
                .syncs
                .iter()
                .position(|spot| spot.step == finding.step);
            Remark {
                heading: format!("line {}: {}", finding.line, finding.kind.name()),
                is_error: finding.kind.is_error(),
                sync: sync.map(|index| plan.syncs[index].id.clone()),
                pass: plan.passes[pass.min(passes.len() - 1)].name.clone(),
                resource: finding.resource,
                why: finding.why,
                fix: finding.fix,
            }
        };
        let remarks: Vec<Remark> = self.check().into_iter().map(remark).collect();
        Explanation::of_plan(&plan).to_checked_html(&self.name, &remarks)
    }

    /// The plan with what the diagram goes by: distinct names, and the passes that each
    /// synchronisation stands between.
    fn annotated(&self) -> Plan {
        let mut plan = self.plan.clone();
        let mut taken = HashSet::new();
        for (pass, &spot) in plan.passes.iter_mut().zip(&self.source.passes) {
            if !taken.insert(pass.name.clone()) {
                pass.name += &format!(" (step {})", spot.step);
            }
        }
        let model = Model::new(&self.plan, Reach::Everything);
        for (index, sync) in plan.syncs.iter_mut().enumerate() {
            let spot = self.source.syncs[index];
            sync.id = format!("step-{}", spot.step);
            sync.why = format!(
                "The {} at line {}. {}",
                wording::noun(sync),
                self.line(spot),
                sync.why
            );
            sync.subjects = self.subjects(&model, index, sync);
        }
        plan
    }

    fn subjects(&self, model: &Model, index: usize, sync: &Synchronisation) -> Vec<Subject> {
        let plan = &self.plan;
        let count = plan.passes.len();
        let next_user = |id, pass: usize| {
            let mut users = plan
                .users(id, pass.min(count)..count)
                .chain(plan.users(id, 0..count));
            users.next().map_or(count - 1, |(user, _)| user)
        };
        let mut subjects = sync.subjects.clone();
        for subject in &mut subjects {
            subject.to = next_user(
                subject.resource,
                subject.to + usize::from(matches!(sync.place, crate::plan::Place::Wait(_))),
            );
        }
        for purpose in model.purposes(plan, index, Pairs::Own) {
            let id = purpose.later.resource;
            let known = subjects
                .iter()
                .position(|subject| subject.resource == id)
                .unwrap_or_else(|| {
                    let to = next_user(id, purpose.later.pass);
                    let layout = plan
                        .access(to, id)
                        .map(|access| access.layout)
                        .unwrap_or_default();
                    subjects.push(Subject::new(
                        &plan.resources,
                        id,
                        [layout; 2],
                        purpose.hazard,
                        to,
                    ));
                    subjects.len() - 1
                });
            let subject = &mut subjects[known];
            subject.hazard = subject.hazard.min(purpose.hazard);
            if subject.from.is_none() && purpose.earlier.pass < count {
                subject.from = Some(purpose.earlier.pass);
                subject.previous_frame = purpose.earlier.frame < purpose.later.frame;
            }
        }
        subjects
    }
}
