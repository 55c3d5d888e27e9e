//! Removes each synchronisation of a plan in turn, or each bit of their masks, and asks the
//! validation layer and the hazard model what that breaks.

use anyhow::{Context, Result, bail};
use ash::vk::{self, AccessFlags2, ImageLayout, PipelineStageFlags2};
use serde::Serialize;

use super::layer::{Layer, ProvenFrame};
use crate::Gpu;
use crate::plan::{
    Barriers, Bit, Hazard, Place, Plan, Scope, Subject, Synchronisation, Use, model,
};
use crate::renderer::Rewrite;

/// Its fields are the keys of `prove --json`.
#[derive(Serialize)]
pub(crate) struct Proof {
    pub(super) device: String,
    pub(super) layer_version: String,
    /// With a window, whether the layer saw it acquired, submitted and presented.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) presented: Option<bool>,
    /// The style asks for more than is needed, so what is redundant is no fault.
    pub(super) full_barriers: bool,
    pub(super) syncs: Vec<Removal>,
    pub(super) summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) bits: Option<Vec<Removal>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) bit_summary: Option<Summary>,
}

/// Of a whole synchronisation, or of one bit.
#[derive(Serialize)]
pub(super) struct Removal {
    pub id: String,
    pub kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mask: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bit: Option<String>,
    pub evidence: Evidence,
    /// The layer's own words, if it saw the removal.
    pub layer: Option<String>,
    /// What the hazard model finds, whether the layer saw anything or not.
    pub model: Vec<String>,
    /// Why the planner keeps what the model does not miss.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'static str>,
}

/// What shows that something is needed; the strongest comes first.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Evidence {
    LayerOneFrame,
    LayerSubmitted,
    LayerTwoFrames,
    ModelOnly,
    /// Neither misses it, but there is a reason.
    Kept,
    Redundant,
}

#[derive(Serialize)]
pub(super) struct Summary {
    pub total: usize,
    pub layer_one_frame: usize,
    pub layer_submitted: usize,
    pub layer_two_frames: usize,
    pub model_only: usize,
    pub kept: usize,
    pub redundant: usize,
    /// How many each of the two misses, whatever the other says.
    pub layer: usize,
    pub model: usize,
}

impl Proof {
    /// Takes apart the plan as `rewrite` leaves it. `gpu` must be under validation.
    /// `progress` hears how many removals are done, and of how many.
    pub fn new(
        gpu: &Gpu,
        frame: ProvenFrame<'_>,
        with_bits: bool,
        rewrite: Rewrite<'_>,
        progress: impl Fn(usize, usize),
    ) -> Result<Self> {
        let mut layer = Layer::new(gpu, frame, rewrite)?;
        let whole = layer.whole.clone();
        ensure_clean("validation", layer.record(2)?)?;
        ensure_clean("the hazard model", model_findings(&whole))?;
        ensure_clean("validation", layer.submit()?)?;

        let mut targets = Vec::from_iter(whole.syncs.iter().map(|sync| (sync, None)));
        for sync in whole.syncs.iter().filter(|_| with_bits) {
            targets.extend(sync.bits().map(|bit| (sync, Some(bit))));
        }
        let mut syncs = Vec::new();
        for &(sync, bit) in &targets {
            progress(syncs.len(), targets.len());
            syncs.push(Removal::new(&mut layer, sync, bit)?);
        }
        let bits = with_bits.then(|| syncs.split_off(whole.syncs.len()));

        let version = gpu.device.instance.layer_version.unwrap_or_default();
        let [major, minor, patch] = [
            vk::api_version_major,
            vk::api_version_minor,
            vk::api_version_patch,
        ]
        .map(|part| part(version));
        Ok(Self {
            device: gpu.info().name.clone(),
            layer_version: format!("{major}.{minor}.{patch}"),
            presented: frame.window.map(|surface| surface.is_some()),
            full_barriers: whole.style.barriers == Barriers::Full,
            summary: Summary::new(&syncs),
            bit_summary: bits.as_deref().map(Summary::new),
            syncs,
            bits,
        })
    }

    /// All that the planner should not have made.
    pub fn redundant(&self) -> Vec<String> {
        let all = self.syncs.iter().chain(self.bits.iter().flatten());
        all.filter(|removal| removal.evidence == Evidence::Redundant && !self.full_barriers)
            .map(|removal| match &removal.bit {
                Some(bit) => format!("{bit} in {}", removal.id),
                None => removal.id.clone(),
            })
            .collect()
    }
}

impl Removal {
    fn new(layer: &mut Layer<'_>, sync: &Synchronisation, bit: Option<Bit>) -> Result<Self> {
        let broken = match bit {
            Some(bit) => layer.whole.without_bit(&sync.id, bit)?,
            None => layer.whole.without(&sync.id)?,
        };
        let (seen, words) = layer.misses(sync, &broken)?.unzip();
        let model = model_findings(&broken);
        let reason = (model.is_empty())
            .then(|| broken.reason_to_keep(sync, bit))
            .flatten();
        Ok(Self {
            id: sync.id.clone(),
            kind: sync.kind.name(),
            mask: bit.map(|bit| bit.mask.name()),
            bit: bit.map(Bit::name),
            evidence: match (seen, reason) {
                (Some(seen), _) => seen,
                _ if !model.is_empty() => Evidence::ModelOnly,
                (_, Some(_)) => Evidence::Kept,
                _ => Evidence::Redundant,
            },
            layer: words,
            model,
            reason,
        })
    }
}

impl Summary {
    fn new(removals: &[Removal]) -> Self {
        let count = |counts: &dyn Fn(&Removal) -> bool| {
            removals.iter().filter(|removal| counts(removal)).count()
        };
        let with = |evidence| count(&|removal| removal.evidence == evidence);
        Self {
            total: removals.len(),
            layer_one_frame: with(Evidence::LayerOneFrame),
            layer_submitted: with(Evidence::LayerSubmitted),
            layer_two_frames: with(Evidence::LayerTwoFrames),
            model_only: with(Evidence::ModelOnly),
            kept: with(Evidence::Kept),
            redundant: with(Evidence::Redundant),
            layer: count(&|removal| removal.layer.is_some()),
            model: count(&|removal| !removal.model.is_empty()),
        }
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
