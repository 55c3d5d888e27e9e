//! `glMemoryBarrier`, from the same plan as Vulkan's barriers.
//!
//! OpenGL orders everything by itself but what a shader stores. So of the plan's hazards only those
//! with such a store on one side are left, and each takes the one bit for the later access.

use anyhow::Result;
use ash::vk::DescriptorType;

use crate::frame::Graph;
use crate::plan::{Plan, Use};
use crate::snapshot::Snapshot;

/// The bits to issue ahead of each pass.
pub(super) fn derive(graph: &Graph<Snapshot>, plan: &Plan) -> Result<Vec<u32>> {
    let stores = |usage| matches!(usage, Use::StorageWrite | Use::StorageReadWrite);
    // For each resource, the bits not yet issued since a shader stored to it, and since it was used.
    let mut lacking = vec![[0_u32; 2]; plan.resources.len()];
    let mut all = Vec::new();
    // The first round finds what the frame before leaves.
    for _ in 0..2 {
        all.clear();
        for (declared, planned) in graph.passes.iter().zip(&plan.passes) {
            let (bindings, mut bits) = (declared.bindings()?, 0);
            for used in &planned.uses {
                let bound = bindings
                    .iter()
                    .find(|bound| bound.resource() == Some(used.resource));
                let [since_store, since_use] = lacking[used.resource.0];
                bits |= bit(used.usage, bound.map(|bound| bound.info.kind))
                    & if stores(used.usage) {
                        since_use
                    } else {
                        since_store
                    };
            }
            lacking
                .as_flattened_mut()
                .iter_mut()
                .for_each(|lacking| *lacking &= !bits);
            for used in &planned.uses {
                let [since_store, since_use] = &mut lacking[used.resource.0];
                *since_use = u32::MAX;
                *since_store |= if stores(used.usage) { u32::MAX } else { 0 };
            }
            all.push(bits);
        }
    }
    Ok(all)
}

fn bit(usage: Use, descriptor: Option<DescriptorType>) -> u32 {
    match usage {
        Use::Sampled | Use::Input => glow::TEXTURE_FETCH_BARRIER_BIT,
        Use::Clear => glow::BUFFER_UPDATE_BARRIER_BIT,
        _ if usage.is_attachment() => glow::FRAMEBUFFER_BARRIER_BIT,
        _ if descriptor == Some(DescriptorType::STORAGE_BUFFER) => glow::SHADER_STORAGE_BARRIER_BIT,
        Use::StorageRead | Use::StorageWrite | Use::StorageReadWrite => {
            glow::SHADER_IMAGE_ACCESS_BARRIER_BIT
        }
        _ => glow::ALL_BARRIER_BITS,
    }
}
