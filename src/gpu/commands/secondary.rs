//! Secondary command buffers, which let several threads record one subpass.
//!
//! A command pool is for one thread at a time, so each buffer has its own.

use std::thread;

use anyhow::Result;
use ash::vk;

use super::Commands;
use crate::gpu::{RenderTarget, vulkan_error};

/// The subpass that a secondary buffer goes on with.
pub(crate) struct Inheritance {
    pub target: RenderTarget,
    pub samples: u32,
}

impl Commands {
    /// Executes a secondary buffer that `record` fills.
    pub fn execute(&self, inheritance: &Inheritance, record: impl FnOnce(&Self)) {
        self.with_secondaries(1, |buffers| {
            buffers[0].record_secondary(inheritance, record)
        });
    }

    /// Executes `count` of them in order. Each is filled on its own thread, the first on this one.
    pub fn execute_in_parallel(
        &self,
        inheritance: &Inheritance,
        count: usize,
        record: impl Fn(usize, &Self) + Sync,
    ) {
        let fill = &|(part, buffer): (usize, &mut Self)| {
            buffer.record_secondary(inheritance, |buffer| record(part, buffer))
        };
        self.with_secondaries(count, |buffers| {
            thread::scope(|scope| {
                let mut parts = buffers.iter_mut().enumerate();
                let first = parts.next();
                let others = Vec::from_iter(parts.map(|part| scope.spawn(move || fill(part))));
                first.map_or(Ok(()), fill)?;
                others
                    .into_iter()
                    .try_for_each(|other| other.join().expect("recording does not panic"))
            })
        });
    }

    fn with_secondaries(&self, count: usize, fill: impl FnOnce(&mut [Self]) -> Result<()>) {
        let (mut all, first) = (self.secondaries.borrow_mut(), self.used_secondaries.get());
        self.used_secondaries.set(first + count);
        let filled = (|| {
            while all.len() < first + count {
                all.push(Self::of_level(
                    self.device(),
                    "secondary",
                    vk::CommandBufferLevel::SECONDARY,
                    1,
                )?);
            }
            fill(&mut all[first..first + count])
        })();
        if let Err(error) = filled {
            return self.failure.set(Some(error));
        }
        let buffers = &all[first..first + count];
        self.draws.update(|own| {
            buffers
                .iter()
                .fold(own, |sum, buffer| sum + buffer.draws.get())
        });
        let raw = Vec::from_iter(buffers.iter().map(Self::raw));
        // SAFETY: they are ended, and were begun for the subpass that this buffer is in, whose
        // contents are secondary buffers. They are reset only after this one has finished.
        unsafe { self.device().cmd_execute_commands(self.raw(), &raw) };
    }

    fn record_secondary(
        &mut self,
        inheritance: &Inheritance,
        record: impl FnOnce(&Self),
    ) -> Result<()> {
        self.reset()?;
        let mut inherited = vk::CommandBufferInheritanceInfo::default();
        let (mut rendering, mut locations, mut inputs);
        match &inheritance.target {
            &RenderTarget::Subpass {
                render_pass,
                subpass,
                ..
            } => inherited = inherited.render_pass(render_pass).subpass(subpass),
            RenderTarget::Dynamic(target) => {
                rendering = vk::CommandBufferInheritanceRenderingInfo::default()
                    .color_attachment_formats(&target.colors)
                    .depth_attachment_format(target.depth)
                    .stencil_attachment_format(target.stencil)
                    .rasterization_samples(vk::SampleCountFlags::from_raw(inheritance.samples));
                (locations, inputs) = (target.location_info(), target.input_info());
                inherited = inherited.push_next(&mut rendering);
                if target.local_read {
                    inherited = inherited.push_next(&mut locations).push_next(&mut inputs);
                }
            }
        }
        let flags = vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT
            | vk::CommandBufferUsageFlags::RENDER_PASS_CONTINUE;
        let info = vk::CommandBufferBeginInfo::default()
            .flags(flags)
            .inheritance_info(&inherited);
        // SAFETY: the pool was just reset, and the frame owns the render pass.
        unsafe { self.device().begin_command_buffer(self.raw(), &info) }.map_err(vulkan_error)?;
        record(self);
        self.end_batch()
    }
}
