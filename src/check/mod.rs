//! Judges barriers that somebody else wrote.
//!
//! A frame file is `read` into a [`Plan`] with its synchronisation just as it is written, and
//! judged by the same model that prunes and proves the renderer's own plans. `errors` and
//! `excess` turn the model's word into findings, each with the barrier that would be right.

mod code;
pub(crate) mod confirm;
mod errors;
mod excess;
mod finding;
mod layouts;
pub(crate) mod lessons;
mod names;
mod page;
mod read;
#[cfg(test)]
mod tests;
mod wording;
mod write;

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use ash::vk::AttachmentStoreOp;

use crate::import::text::decode;
use crate::plan::model::{self, Action, Cause, Model, Reach};
use crate::plan::{Barriers, Place, Plan, SyncKind, Synchronisation};
pub use code::Language;
use errors::{Draft, Remedy};
pub use finding::{Finding, FindingKind};

/// The most that a frame file may have. `docs/check.md` lists the same figures.
mod limits {
    pub const BYTES: usize = 8 << 20;
    pub const STEPS: usize = 10_000;
    pub const PASSES: usize = 2_000;
    pub const RESOURCES: usize = 4_000;
    pub const USES: usize = 32;
    pub const SUBPASSES: usize = 32;
    pub const NAME: usize = 100;
}

/// A frame's resources and passes, with hand-written synchronisation. It needs no device.
///
/// ```
/// use afterglow::{FindingKind, FrameFile};
///
/// let frame = FrameFile::parse("mine.toml", r#"
///     version = 1
///     repeats = false
///     resources.particles = "buffer"
///     step = [
///         { compute = "simulate", uses.particles = "storage-write" },
///         { raster = "draw", uses.particles = "vertex" },
///     ]"#)?;
/// assert_eq!(frame.check()[0].kind, FindingKind::Hazard);
/// assert_eq!(frame.fixed()?.check(), []);
/// # Ok::<(), afterglow::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FrameFile {
    name: String,
    text: String,
    /// Where each line of `text` starts.
    lines: Vec<usize>,
    plan: Plan,
    source: Source,
}

/// Where each part of a plan stands in its file, and what else the file says of it.
#[derive(Clone, Debug, Default)]
struct Source {
    passes: Vec<Spot>,
    syncs: Vec<Spot>,
    /// Each `render_pass` step's name and place, by its first subpass.
    render_passes: HashMap<usize, (String, Spot)>,
    /// The synchronisations that are not to be called redundant or too wide.
    deliberate: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
struct Spot {
    /// From 1.
    step: usize,
    offset: usize,
}

impl FrameFile {
    /// Reads a frame file. An error gives its line.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
        Self::read(&path.display().to_string(), file)
    }

    pub(crate) fn read(name: &str, input: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = input.take(limits::BYTES as u64 + 1).read_to_end(&mut bytes);
        read.with_context(|| format!("cannot read {name}"))?;
        ensure!(
            bytes.len() <= limits::BYTES,
            "{name}: a frame file may have at most {} bytes",
            limits::BYTES
        );
        Self::parse(name, &decode(bytes))
    }

    /// The same from text. `name` is what errors and findings call it.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let name = name.replace(char::is_control, "\u{fffd}");
        let lines: Vec<usize> = [0]
            .into_iter()
            .chain(text.match_indices('\n').map(|(end, _)| end + 1))
            .collect();
        let (plan, source) = read::read(text).map_err(|fault| {
            let line = lines.partition_point(|&start| start <= fault.offset);
            anyhow!("{name}: line {line}: {}", fault.problem)
        })?;
        Ok(Self {
            name,
            text: text.to_owned(),
            lines,
            plan,
            source,
        })
    }

    /// What errors and findings call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its TOML.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Everything that is wrong with it, in the order of its lines.
    pub fn check(&self) -> Vec<Finding> {
        let (drafts, mended) = self.drafts();
        let mut findings: Vec<Finding> = drafts
            .into_iter()
            .map(|draft| self.finding(draft, &mended))
            .collect();
        findings.sort_by_key(|finding| (finding.step, finding.kind));
        findings
    }

    /// With the plan that follows all their remedies, but for removals.
    fn drafts(&self) -> (Vec<Draft>, Plan) {
        let (mut drafts, mut mended) = errors::errors(&self.plan);
        let mut is_open = vec![true; self.plan.syncs.len()];
        let faulty = drafts.iter().filter_map(|draft| match draft.remedy {
            Remedy::Sync(index) | Remedy::Remove(index) => Some(index),
            _ => None,
        });
        for index in faulty.chain(self.source.deliberate.iter().copied()) {
            is_open
                .get_mut(index)
                .into_iter()
                .for_each(|open| *open = false);
        }
        let open: Vec<usize> = (0..is_open.len()).filter(|&index| is_open[index]).collect();
        drafts.extend(excess::warnings(&mut mended, &open));
        (drafts, mended)
    }

    fn finding(&self, draft: Draft, mended: &Plan) -> Finding {
        let source = &self.source;
        let pass = |pass: usize| source.passes[pass.min(source.passes.len() - 1)];
        let header = |of: usize| {
            let first = mended.step_of(of).passes.start;
            source
                .render_passes
                .get(&first)
                .map_or(pass(first), |&(_, spot)| spot)
        };
        let (spot, fix) = match draft.remedy {
            Remedy::Sync(index) => {
                let (sync, known) = (&mended.syncs[index], source.syncs.get(index));
                let place = match sync.place {
                    _ if known.is_some() => "in its place:".to_owned(),
                    Place::Before(next) if next == source.passes.len() => {
                        "at the end of the file:".to_owned()
                    }
                    Place::Before(next) => {
                        format!("ahead of the step at line {}:", self.line(header(next)))
                    }
                    place => format!(
                        "ahead of the step at line {}:",
                        self.line(pass(place.pass()))
                    ),
                };
                (
                    known.copied().unwrap_or(pass(draft.pass)),
                    format!("{place}\n[[step]]\n{}", write::sync(mended, sync)),
                )
            }
            Remedy::Remove(index) => (source.syncs[index], "remove this step".to_owned()),
            Remedy::Attachment(of, id) => {
                let entry = mended
                    .attachment(of, id)
                    .map(|attachment| write::attachment(mended, attachment, mended.is_dynamic(of)));
                (
                    header(of),
                    format!("in this step:\n{}", entry.unwrap_or_default()),
                )
            }
            Remedy::Reference(of, id) => (
                pass(of),
                format!("in this step:\n{}", write::reference(mended, of, id)),
            ),
            Remedy::Declaration(id) => {
                let line = write::resource(mended, id, mended.slot_numbers()[id.0]);
                (
                    pass(draft.pass),
                    format!(
                        "if it is filled and given its layout before the frame, say so in [resources]:\n{line}"
                    ),
                )
            }
            Remedy::Advice(advice) => (pass(draft.pass), advice.to_owned()),
        };
        let line = self.line(spot);
        let excerpt = self.text[self.lines[line - 1]..]
            .chars()
            .take_while(|&letter| letter != '\n')
            .take(120);
        Finding {
            kind: draft.kind,
            resource: draft
                .resource
                .map_or("*", |id| &mended.resource(id).name)
                .to_owned(),
            step: spot.step,
            line,
            why: draft.why,
            fix: format!("# {fix}"),
            file: self.name.clone(),
            excerpt: excerpt
                .collect::<String>()
                .trim()
                .replace(char::is_control, " "),
        }
    }

    fn line(&self, spot: Spot) -> usize {
        self.lines.partition_point(|&start| start <= spot.offset)
    }

    /// The same resources, passes and render passes, with the planner's synchronisation and
    /// layouts in place of the file's. It fails where no barrier could make the frame right.
    pub fn fixed(&self) -> Result<Self> {
        let mut plan = self.plan.clone();
        for violation in model::violations(&plan) {
            if let Cause::Discarded { by, .. } = violation.cause
                && let Some(attachment) = (by.action == Action::Store)
                    .then(|| plan.attachment_mut(by.pass, by.resource))
                    .flatten()
            {
                (attachment.store, attachment.stencil_store) =
                    (AttachmentStoreOp::STORE, AttachmentStoreOp::STORE);
            }
        }
        let plan = plan.replanned();
        let source = Source {
            deliberate: kept_for_the_layer(&plan),
            ..self.source.clone()
        };
        let mut fixed = Self::parse(&self.name, &write::frame_file(&plan, &source))?;
        if let Some(error) = errors::errors(&fixed.plan).0.first() {
            bail!(
                "{}: barriers alone cannot make this frame right: {}",
                self.name,
                error.why
            );
        }
        // The planner's own plan has the names and the reasons.
        for sync in &mut fixed.plan.syncs {
            let resource = |sync: &Synchronisation| sync.subject().map(|subject| subject.resource);
            let planned = plan
                .syncs
                .iter()
                .find(|planned| planned.place == sync.place && resource(planned) == resource(sync));
            sync.why = planned
                .map(|planned| planned.why.clone())
                .unwrap_or_default();
        }
        Ok(fixed)
    }
}

impl Plan {
    /// This plan as the text of a [`FrameFile`].
    pub fn to_frame_file(&self) -> String {
        write::frame_file(
            self,
            &Source {
                deliberate: kept_for_the_layer(self),
                ..Source::default()
            },
        )
    }
}

/// What the specification could do without, but the planner keeps: validation layers miss a chain
/// through another resource's barrier, or through another subpass's dependency. So the
/// barrier that hands memory to an alias is wider, too.
fn kept_for_the_layer(plan: &Plan) -> Vec<usize> {
    let mut model = Model::new(plan, Reach::Everything);
    let is_spare = |&index: &usize| {
        let sync = &plan.syncs[index];
        sync.subjects.iter().any(|subject| subject.alias.is_some())
            || (plan.is_removable(index) || sync.kind == SyncKind::SubpassDependency)
                && model.can_spare(index)
    };
    match plan.style.barriers {
        Barriers::Minimal => (0..plan.syncs.len()).filter(is_spare).collect(),
        Barriers::Full => Vec::new(),
    }
}
