//! Removes each synchronisation of a plan in turn, and looks for what that breaks.
//!
//! The validation layer finds hazards while commands are recorded. So a broken plan is
//! recorded at its full size but never submitted: that is quick, and starts no real race.

use anyhow::{Context, Result, bail};
use ash::vk::{AccessFlags2, ImageLayout, PipelineStageFlags2};
use serde::Serialize;

use super::layer_message;
use crate::plan::{Hazard, Place, Plan, Scope, Subject, Synchronisation, Use, model};
use crate::renderer::{Destination, Rewrite};
use crate::{Gpu, RenderOptions, Renderer, Stage};

/// Its fields are the keys of `prove --json`.
#[derive(Serialize)]
pub(crate) struct Proof {
    pub(super) device: String,
    pub(super) syncs: Vec<Removal>,
    pub(super) summary: Summary,
}

#[derive(Serialize)]
pub(super) struct Removal {
    pub id: String,
    pub kind: &'static str,
    pub evidence: Evidence,
    /// The layer's own words, if it saw the removal.
    pub layer: Option<String>,
    /// What the hazard model finds, whether the layer saw anything or not.
    pub model: Vec<String>,
}

/// What shows that a synchronisation is needed; the strongest comes first.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Evidence {
    LayerOneFrame,
    LayerTwoFrames,
    ModelOnly,
    Redundant,
}

#[derive(Serialize)]
pub(super) struct Summary {
    pub total: usize,
    pub layer_one_frame: usize,
    pub layer_two_frames: usize,
    pub model_only: usize,
    pub redundant: usize,
}

impl Proof {
    /// Attacks the plan as `rewrite` leaves it. `gpu` must be under validation.
    /// `progress` hears how many removals are done, and of how many.
    pub fn new(
        gpu: &Gpu,
        stage: &Stage,
        options: &RenderOptions,
        time: f64,
        rewrite: Rewrite<'_>,
        progress: impl Fn(usize, usize),
    ) -> Result<Self> {
        let log = gpu.validation_log();
        log.silence();
        let mut renderer = Renderer::with(gpu, stage, options, &Destination::Host, rewrite)?;
        let whole = renderer.plan().clone();
        renderer.record_without_submitting(time, 2)?;
        ensure_clean("validation", log.take())?;
        ensure_clean("the hazard model", model_findings(&whole))?;
        renderer.render(time)?;
        ensure_clean("validation", log.take())?;

        let mut syncs = Vec::new();
        for sync in &whole.syncs {
            progress(syncs.len(), whole.syncs.len());
            renderer.configure_with(stage, options, &Destination::Host, &|_| {
                whole.without(&sync.id)
            })?;
            let model = model_findings(renderer.plan());
            let (mut layer, mut evidence) = (
                None,
                if model.is_empty() {
                    Evidence::Redundant
                } else {
                    Evidence::ModelOnly
                },
            );
            for (frames, seen) in [(1, Evidence::LayerOneFrame), (2, Evidence::LayerTwoFrames)] {
                renderer.record_without_submitting(time, frames)?;
                if let Some(message) = layer_message::about(&whole, sync, &log.take()) {
                    (layer, evidence) = (Some(message.to_owned()), seen);
                    break;
                }
            }
            syncs.push(Removal {
                id: sync.id.clone(),
                kind: sync.kind.name(),
                evidence,
                layer,
                model,
            });
        }

        let count = |evidence| {
            syncs
                .iter()
                .filter(|removal| removal.evidence == evidence)
                .count()
        };
        let summary = Summary {
            total: syncs.len(),
            layer_one_frame: count(Evidence::LayerOneFrame),
            layer_two_frames: count(Evidence::LayerTwoFrames),
            model_only: count(Evidence::ModelOnly),
            redundant: count(Evidence::Redundant),
        };
        Ok(Self {
            device: gpu.info().name.clone(),
            syncs,
            summary,
        })
    }

    /// The ids of those that nothing shows to be needed.
    pub fn redundant(&self) -> Vec<&str> {
        let redundant = self
            .syncs
            .iter()
            .filter(|removal| removal.evidence == Evidence::Redundant);
        redundant.map(|removal| removal.id.as_str()).collect()
    }
}

fn ensure_clean(judge: &str, findings: Vec<String>) -> Result<()> {
    if !findings.is_empty() {
        bail!(
            "the plan is not clean to begin with; {judge} says:\n{}",
            findings.join("\n")
        );
    }
    Ok(())
}

fn model_findings(plan: &Plan) -> Vec<String> {
    let finding = |found: model::Violation| {
        let resource = &plan.resource(found.resource).name;
        format!(
            "{} on {resource}: {}",
            found.hazard.name(),
            found.description
        )
    };
    model::violations(plan).into_iter().map(finding).collect()
}

/// Adds a barrier that looks prudent and does nothing: it holds the copy to the host's buffer
/// back until the host has read it, although the host is done before it submits the frame.
pub(crate) fn with_redundant_barrier(mut plan: Plan) -> Result<Plan> {
    let mut accesses = plan
        .accesses
        .iter()
        .enumerate()
        .flat_map(|(pass, all)| all.iter().map(move |access| (pass, *access)));
    let (copy, access) = accesses
        .rfind(|(_, access)| access.usage == Use::TransferWrite)
        .context("this frame copies nothing to the host")?;
    let layouts = [ImageLayout::UNDEFINED; 2];
    let src = Scope::new(PipelineStageFlags2::HOST, AccessFlags2::NONE);
    let dst = Scope::new(access.write.stages, AccessFlags2::NONE);
    let barrier = Synchronisation {
        id: "deliberately-redundant".to_owned(),
        subjects: vec![Subject {
            previous_frame: true,
            ..Subject::new(
                &plan.resources,
                access.resource,
                layouts,
                Hazard::WriteAfterRead,
                copy,
            )
        }],
        why: "It is there to show that a proof can fail.".to_owned(),
        ..Synchronisation::new(Place::Before(copy), src, dst)
    };
    plan.syncs.insert(plan.syncs.len() - 1, barrier);
    Ok(plan)
}
