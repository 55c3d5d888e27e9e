//! Taking synchronisation out of a plan: what is implied anyway, or on purpose.

use anyhow::{Result, bail};
use ash::vk::{AccessFlags2 as A, PipelineStageFlags2 as S};

use super::model::{Model, Reach};
use super::{Plan, Scope, Subject, SyncKind, Synchronisation, masks};

/// One of a synchronisation's four masks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mask {
    SrcStage,
    SrcAccess,
    DstStage,
    DstAccess,
}

/// One flag of one mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bit {
    pub mask: Mask,
    pub value: u64,
}

impl Mask {
    pub const ALL: [Self; 4] = [
        Self::SrcStage,
        Self::SrcAccess,
        Self::DstStage,
        Self::DstAccess,
    ];

    /// Its key in a frame file.
    pub fn name(self) -> &'static str {
        match self {
            Self::SrcStage => "src_stage",
            Self::SrcAccess => "src_access",
            Self::DstStage => "dst_stage",
            Self::DstAccess => "dst_access",
        }
    }

    pub fn is_stage(self) -> bool {
        matches!(self, Self::SrcStage | Self::DstStage)
    }
}

impl Bit {
    /// Such as `COMPUTE_SHADER`.
    pub fn name(self) -> String {
        match self.mask.is_stage() {
            true => format!("{:?}", S::from_raw(self.value)),
            false => format!("{:?}", A::from_raw(self.value)),
        }
    }
}

impl Synchronisation {
    pub(crate) fn mask(&self, mask: Mask) -> u64 {
        match mask {
            Mask::SrcStage => self.src.stages.as_raw(),
            Mask::SrcAccess => self.src.access.as_raw(),
            Mask::DstStage => self.dst.stages.as_raw(),
            Mask::DstAccess => self.dst.access.as_raw(),
        }
    }

    pub(crate) fn set_mask(&mut self, mask: Mask, value: u64) {
        match mask {
            Mask::SrcStage => self.src.stages = S::from_raw(value),
            Mask::SrcAccess => self.src.access = A::from_raw(value),
            Mask::DstStage => self.dst.stages = S::from_raw(value),
            Mask::DstAccess => self.dst.access = A::from_raw(value),
        }
    }

    /// Every flag that is set in its four masks.
    pub(crate) fn bits(&self) -> impl Iterator<Item = Bit> {
        let bits = |mask| masks::bits(self.mask(mask)).map(move |value| Bit { mask, value });
        Mask::ALL.into_iter().flat_map(bits)
    }

    /// An access cannot stay without a stage that makes it, so those that only a removed stage
    /// could make go with it, and the masks stay valid.
    pub(crate) fn narrowed(&self, mask: Mask, value: u64) -> Self {
        let mut narrow = self.clone();
        narrow.set_mask(mask, value);
        for scope in [&mut narrow.src, &mut narrow.dst] {
            scope.access &= !scope.unsupported();
        }
        narrow
    }

    fn without(&self, bit: Bit) -> Self {
        self.narrowed(bit.mask, self.mask(bit.mask) & !bit.value)
    }
}

impl Plan {
    /// A chain of other synchronisations often orders a hazard already. One that leads through
    /// a barrier on another resource is not counted on, since validation would report a hazard.
    pub(super) fn prune(&mut self) {
        let mut model = Model::new(self, Reach::OwnResource);
        for index in (0..self.syncs.len()).rev() {
            if self.is_removable(index) && model.weaken(index, None) {
                self.syncs.remove(index);
            }
        }
    }

    /// A source stage takes in those that are logically earlier. So one of those can go, unless it
    /// makes one of the accesses.
    pub(super) fn narrow(&mut self) {
        for Synchronisation { src, .. } in &mut self.syncs {
            for stage in masks::bits(src.stages.as_raw()).map(S::from_raw) {
                let makes_no_access = Scope::new(stage, src.access).unsupported() == src.access;
                if makes_no_access && masks::with_earlier(src.stages & !stage).contains(stage) {
                    src.stages &= !stage;
                }
            }
        }
    }

    /// A semaphore must stay, since presenting would wait for it for ever. So must a layout
    /// change, unless another dependency leads to the same one.
    pub(crate) fn is_removable(&self, index: usize) -> bool {
        let is_shared = |change: &Subject| {
            let all = self.syncs.iter().flat_map(|sync| &sync.subjects);
            let same = all.filter(|other| {
                other.changes_layout() && (other.resource, other.to) == (change.resource, change.to)
            });
            same.count() > 1
        };
        let sync = &self.syncs[index];
        let mut changes = sync
            .subjects
            .iter()
            .filter(|subject| subject.changes_layout());
        match sync.kind {
            SyncKind::Barrier => changes.next().is_none(),
            SyncKind::SubpassDependency => changes.all(is_shared),
            SyncKind::Semaphore => false,
        }
    }

    /// This plan less one synchronisation. A layout change stays, with empty masks.
    pub(crate) fn without(&self, id: &str) -> Result<Self> {
        let (index, mut plan) = (self.index_of(id)?, self.clone());
        if self.is_removable(index) {
            plan.syncs.remove(index);
        } else {
            (plan.syncs[index].src, plan.syncs[index].dst) = (Scope::NONE, Scope::NONE);
        }
        Ok(plan)
    }

    pub(crate) fn without_bit(&self, id: &str, bit: Bit) -> Result<Self> {
        let (index, mut plan) = (self.index_of(id)?, self.clone());
        plan.syncs[index] = self.syncs[index].without(bit);
        Ok(plan)
    }

    /// Why the planner keeps `sync`, or one `bit` of it, although this plan lacks it and has no hazard.
    pub(crate) fn reason_to_keep(
        &self,
        sync: &Synchronisation,
        bit: Option<Bit>,
    ) -> Option<&'static str> {
        let is_beside_clear = |bit: Bit| {
            bit.mask.is_stage()
                && bit.value == S::COPY.as_raw()
                && sync.mask(bit.mask) & S::CLEAR.as_raw() != 0
        };
        let is_attached = |subject: &Subject| {
            let mut passes = subject.from.into_iter().chain([subject.to]);
            passes.any(|pass| self.attachment(pass, subject.resource).is_some())
        };
        Some(if bit.is_some_and(is_beside_clear) {
            "validation layer 1.3.239 takes the fill of a buffer for a copy"
        } else if sync.subjects.iter().any(|subject| subject.alias.is_some()) {
            "validation layer 1.3.239 follows no chain through an alias"
        } else if sync.kind == SyncKind::Semaphore {
            "the specification has drawing wait for the acquire, and presenting for the drawing"
        } else if !Model::new(self, Reach::OwnResource)
            .violations(self)
            .is_empty()
        {
            "validation layer 1.3.239 follows no chain through another resource's barrier, and \
             orders a store op only after its own subpass"
        } else if bit.is_some() && sync.subjects.iter().any(is_attached) {
            "a load op, a store op or another dependency would have to stand in for it, and \
             validation layer 1.3.239 follows only some chains of those"
        } else {
            return None;
        })
    }

    fn index_of(&self, id: &str) -> Result<usize> {
        let Some(index) = self.syncs.iter().position(|sync| sync.id == id) else {
            let ids: Vec<&str> = self.syncs.iter().map(Synchronisation::id).collect();
            bail!(
                "this frame has no synchronisation `{id}`; it has: {}",
                ids.join(", ")
            );
        };
        Ok(index)
    }
}
