//! A simulation of what a missing synchronisation allows.
//!
//! A race seldom shows, least of all on a CPU. So wherever the model finds two accesses unordered,
//! this adds a pass that does the harm on purpose: it leaves parts of the resource stale, as if the
//! reader had got there before the writer. The simulation itself is correctly synchronised.

use std::collections::BTreeSet;

use anyhow::Result;
use ash::vk;

use super::{Graph, Pass};
use crate::plan::model::{self, Cause, Violation};
use crate::plan::{Hazard, Lifetime, Plan, Resource, ResourceId, Style};

/// How the names of the added passes start.
pub(crate) const SIMULATED: &str = "simulated stale ";

impl<D> Graph<D> {
    /// Adds the passes for `broken`, a plan of this graph, and plans the result.
    pub fn plan_worst_case(&mut self, broken: &Plan) -> Result<Plan> {
        let violations = model::violations(broken);
        let corruptions = violations
            .iter()
            .flat_map(|found| places(broken, found).map(|before| (before, found.resource.0)));
        // From the back, so that the earlier places stay where they are.
        for (before, resource) in BTreeSet::from_iter(corruptions).into_iter().rev() {
            let target = &self.resources[resource];
            self.add_pass(Pass::spoil(
                &format!("{SIMULATED}{}", target.name),
                ResourceId(resource),
                target,
            ));
            self.passes[before..].rotate_right(1);
        }
        // Every style gives the same picture, and in this one a pass has its attachments to itself.
        self.plan(Style {
            subpasses: false,
            ..Style::default()
        })
    }
}

/// The passes before which the resource may hold the wrong contents.
fn places(plan: &Plan, found: &Violation) -> impl Iterator<Item = usize> + use<> {
    let later = found.operation.pass;
    let wanted = match (found.cause, found.hazard) {
        // The overwriting overtakes the earlier reader.
        (Cause::Unordered { earlier, .. }, Hazard::WriteAfterRead) => [earlier.pass; 2],
        // The later pass reads too soon, or the earlier write lands on top of its own.
        _ if plan
            .access(later.min(plan.passes.len() - 1), found.resource)
            .is_some_and(|access| access.writes()) =>
        {
            [later, later + 1]
        }
        _ => [later; 2],
    };
    // Stale contents matter only between the frame's first write and its last use.
    let users = || plan.users(found.resource, 0..plan.passes.len());
    let first = match plan.resource(found.resource).lifetime {
        Lifetime::Persistent => 0,
        _ => users()
            .find(|(_, access)| access.writes())
            .map_or(0, |(pass, _)| pass + 1),
    };
    let last = users().next_back().map_or(0, |(pass, _)| pass);
    wanted
        .into_iter()
        .map(move |place| place.min(last).max(first))
}

/// The squares of an image that are left stale: a third of it, in diagonals.
pub(super) fn stale_squares([width, height]: [u32; 2]) -> Vec<vk::ClearRect> {
    let side = width.max(height).div_ceil(24);
    let cells = (0..height.div_ceil(side))
        .flat_map(|row| (0..width.div_ceil(side)).map(move |column| (column, row)));
    let square = |(column, row): (u32, u32)| {
        let (x, y) = (column * side, row * side);
        let offset = vk::Offset2D {
            x: x as i32,
            y: y as i32,
        };
        let extent = vk::Extent2D {
            width: side.min(width - x),
            height: side.min(height - y),
        };
        vk::ClearRect::default()
            .rect(vk::Rect2D { offset, extent })
            .layer_count(1)
    };
    cells
        .filter(|(column, row)| (column + row) % 3 == 0)
        .map(square)
        .collect()
}

/// Undefined contents may be anything. Magenta stands out, and a depth of 0 is no surface.
pub(super) fn stale_value(image: &Resource) -> vk::ClearAttachment {
    let mut clear = vk::ClearAttachment::default().aspect_mask(vk::ImageAspectFlags::DEPTH);
    if !image.has_depth() {
        let one_channel = [vk::Format::R8_UNORM, vk::Format::R32_UINT].contains(&image.format());
        clear.aspect_mask = vk::ImageAspectFlags::COLOR;
        clear.clear_value.color = vk::ClearColorValue {
            float32: if one_channel {
                [0.0; 4]
            } else {
                [1.0, 0.0, 1.0, 1.0]
            },
        };
    }
    clear
}

/// The offsets and sizes of the stripes of a buffer that are left zero.
pub(super) fn stale_stripes(bytes: u64) -> impl Iterator<Item = (u64, u64)> {
    let stripe = bytes.div_ceil(24).next_multiple_of(4).max(4);
    (0..bytes)
        .step_by(2 * stripe as usize)
        .map(move |start| (start, stripe.min((bytes - start).next_multiple_of(4))))
}
