//! Holds a pass against the reflection of its shaders, and derives its uses from them.

use anyhow::{Context, Result, bail, ensure};
use ash::vk::{self, DescriptorType as D, PipelineStageFlags2 as S, ShaderStageFlags as Stage};

use super::pass::Declaration;
use super::{BindingResource, Pass};
use crate::gpu::{Program, texel_bytes};
use crate::plan::{self, Resource, ResourceId, ResourceUse, Use};
use crate::shaders::{Binding, BindingInfo, ScalarKind, constant, variant};

/// One descriptor of a pass's set 0.
pub(crate) struct Bound {
    pub info: BindingInfo,
    /// The stages whose shaders have it.
    pub stages: Stage,
    pub target: BindingResource,
}

impl<T> Pass<T> {
    /// Each binding that one of its shaders has, with what the pass gives it.
    pub fn bindings(&self) -> Result<Vec<Bound>> {
        let mut all: Vec<Bound> = Vec::new();
        for shader in self
            .pipelines
            .iter()
            .flat_map(|(_, program)| program.shaders())
        {
            let (name, interface) = (shader.name(), shader.interface());
            for info in interface.bindings.iter().filter(|info| info.set == 0) {
                let clashes = |known: &&mut Bound| {
                    known.info.number == info.number || known.info.name == info.name
                };
                if let Some(known) = all.iter_mut().find(clashes) {
                    ensure!(
                        known.info == *info,
                        "`{}` of {name} clashes with `{}` at binding {}",
                        info.name,
                        known.info.name,
                        known.info.number
                    );
                    known.stages |= interface.stage;
                    continue;
                }
                let target = self
                    .declarations
                    .iter()
                    .find_map(|declaration| match declaration {
                        Declaration::Bind(Binding(bound), target) if *bound == info.name => {
                            Some(*target)
                        }
                        _ => None,
                    });
                all.push(Bound {
                    target: target.with_context(|| {
                        format!("nothing is bound to `{}` of {name}", info.name)
                    })?,
                    info: info.clone(),
                    stages: interface.stage,
                });
            }
        }
        Ok(all)
    }

    /// Pipelines take the samples of the attachments, and shaders those of the images bound.
    pub(super) fn fit_sample_counts(&mut self, resources: &[Resource]) {
        let (mut attached, mut bound) = (1, 1);
        for declaration in &self.declarations {
            match *declaration {
                Declaration::Use(id, _) => attached = resources[id.0].samples().max(attached),
                Declaration::Bind(_, BindingResource::Image(image)) => {
                    bound = resources[image.0.0].samples().max(bound)
                }
                Declaration::Bind(..) => {}
            }
        }
        for (_, program) in &mut self.pipelines {
            if let Program::Graphics(state) = program {
                state.samples = attached;
            }
            if bound > 1 {
                program.define(variant::MULTISAMPLED);
                program.specialize(constant::SAMPLES, bound as i32);
            }
        }
    }

    pub(super) fn for_planner(&self, resources: &[Resource]) -> Result<plan::Pass> {
        let bindings = self.bindings()?;
        let mut uses: Vec<ResourceUse> = Vec::new();
        for declaration in &self.declarations {
            let bound = match *declaration {
                Declaration::Use(resource, usage) => {
                    uses.push(ResourceUse::new(resource, usage, self.kind));
                    continue;
                }
                Declaration::Bind(Binding(name), _) => {
                    bindings.iter().find(|bound| bound.info.name == name)
                }
            };
            // What no shader asks for is not used.
            let Some(bound) = bound else { continue };
            let inputs = uses
                .iter()
                .filter(|known| known.usage == Use::Input)
                .count();
            bound
                .check(resources, inputs as u32)
                .with_context(|| format!("`{}`", bound.info.name))?;
            uses.extend(bound.resource_use());
        }
        let colors = uses.iter().filter(|known| known.usage.is_color()).count();
        for (name, program) in &self.pipelines {
            check_pipeline(program, colors).with_context(|| format!("the pipeline `{name}`"))?;
        }
        Ok(plan::Pass {
            name: self.name.clone(),
            kind: self.kind,
            uses,
        })
    }
}

impl Bound {
    /// The planned resource, if that is what is bound.
    pub fn resource(&self) -> Option<ResourceId> {
        match self.target {
            BindingResource::Image(image)
            | BindingResource::Filtered(image)
            | BindingResource::PartOf(image) => Some(image.0),
            BindingResource::Buffer(buffer) => Some(buffer.0),
            BindingResource::Host(_) | BindingResource::Imported(_) | BindingResource::Blank => {
                None
            }
        }
    }

    fn resource_use(&self) -> Option<ResourceUse> {
        let info = &self.info;
        let usage = match info.kind {
            D::INPUT_ATTACHMENT => Use::Input,
            D::COMBINED_IMAGE_SAMPLER => Use::Sampled,
            D::UNIFORM_BUFFER => Use::UniformRead,
            _ if !info.writes => Use::StorageRead,
            _ if info.reads || matches!(self.target, BindingResource::PartOf(_)) => {
                Use::StorageReadWrite
            }
            _ => Use::StorageWrite,
        };
        let stages = [
            (Stage::VERTEX, S::VERTEX_SHADER),
            (Stage::FRAGMENT, S::FRAGMENT_SHADER),
            (Stage::COMPUTE, S::COMPUTE_SHADER),
        ];
        let stages = stages
            .into_iter()
            .filter(|(shader, _)| self.stages.contains(*shader));
        Some(ResourceUse {
            resource: self.resource()?,
            usage,
            stages: stages.fold(S::NONE, |all, (_, stage)| all | stage),
        })
    }

    /// `inputs` counts the input attachments that the pass bound earlier.
    fn check(&self, resources: &[Resource], inputs: u32) -> Result<()> {
        let info = &self.info;
        let is_sampler = info.kind == D::COMBINED_IMAGE_SAMPLER;
        let is_image = is_sampler || [D::INPUT_ATTACHMENT, D::STORAGE_IMAGE].contains(&info.kind);
        let fits = match self.target {
            BindingResource::Image(_) => is_image,
            BindingResource::Filtered(_) | BindingResource::Imported(_) => is_sampler,
            BindingResource::PartOf(_) => info.kind == D::STORAGE_IMAGE,
            BindingResource::Buffer(_) => !is_image,
            BindingResource::Host(_) => !is_image && !info.writes,
            BindingResource::Blank => (is_sampler || !is_image) && !info.writes,
        };
        ensure!(fits, "a {:?} cannot be {:?}", info.kind, self.target);
        let index = info.input_attachment_index.unwrap_or(inputs);
        ensure!(
            index == inputs,
            "input attachment {index} is bound as number {inputs}"
        );

        if let Some(image) = self
            .resource()
            .filter(|_| is_image)
            .map(|id| &resources[id.0])
        {
            let (name, format) = (&image.name, image.format());
            let holds = if format == vk::Format::R32_UINT {
                ScalarKind::Uint
            } else {
                ScalarKind::Float
            };
            let agrees = info.format.is_none_or(|wanted| wanted == format)
                && info.holds.is_none_or(|wanted| wanted == holds)
                && info.is_multisampled == (image.samples() > 1)
                && (!info.compares || image.has_depth());
            ensure!(
                agrees,
                "its type or format qualifier does not fit `{name}`, which is {format:?}"
            );
        }
        Ok(())
    }
}

/// `colors` counts the pass's colour attachments.
fn check_pipeline(program: &Program, colors: usize) -> Result<()> {
    for (name, _) in program.constants().values() {
        let mut declared = program
            .shaders()
            .flat_map(|shader| &shader.interface().constants);
        ensure!(
            declared.any(|(known, _)| known == name),
            "it has no specialisation constant {name}"
        );
    }
    let Program::Graphics(state) = program else {
        return Ok(());
    };
    for &(location, components) in &state.vertex.interface().inputs {
        let mut attributes = state
            .streams
            .iter()
            .flat_map(|stream| (stream.first_location..).zip(stream.formats));
        match attributes.find(|(at, _)| *at == location) {
            Some((_, &format)) if texel_bytes(format) == 4 * u64::from(components) => {}
            _ => bail!("no vertex stream has {components} floats at location {location}"),
        }
    }
    if let Some(fragment) = &state.fragment {
        let outputs = fragment.interface().outputs.len();
        ensure!(
            outputs == colors || outputs == 0,
            "it writes {outputs} colours to {colors} attachments"
        );
    }
    Ok(())
}
