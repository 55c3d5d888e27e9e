//! A frame's synchronisation as code to paste.

use std::fmt::Write;

use ash::vk::ImageLayout;

use super::FrameFile;
use crate::plan::{Bit, Mask, Place, Plan, Resource, Step, Synchronisation, masks};

/// What [`FrameFile::to_code`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// C99, against Vulkan 1.3's header.
    C,
    /// Rust, against ash 0.38.
    Ash,
}

impl FrameFile {
    /// Its barriers, dependencies and semaphores as statements, with a comment for each pass.
    /// They expect `cmd` (and in Rust `device`), and a handle named after each resource.
    pub fn to_code(&self, language: Language) -> String {
        let plan = &self.plan;
        let mut code = Code {
            plan,
            is_c: language == Language::C,
            handles: handles(plan),
            out: String::new(),
        };
        for id in plan
            .resource_ids()
            .filter(|id| plan.start_layouts[id.0] != ImageLayout::UNDEFINED)
        {
            code.comment(&format!(
                "Before the first frame, `{}` must be in {:?}.",
                plan.resource(id).name,
                plan.start_layouts[id.0]
            ));
        }
        for step in &plan.steps {
            code.barriers(Place::Before(step.passes.start));
            code.step(step);
        }
        code.barriers(Place::Before(plan.passes.len()));
        code.out.trim().to_owned() + "\n"
    }
}

/// For each resource, an identifier of its own that is no keyword.
fn handles(plan: &Plan) -> Vec<String> {
    let mut taken = std::collections::HashSet::new();
    let handle = |resource: &Resource| {
        let words = resource
            .name
            .split(|letter: char| !letter.is_ascii_alphanumeric());
        let mut words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let kind = if resource.size().is_some() {
            "image"
        } else {
            "buffer"
        };
        if words
            .first()
            .is_none_or(|word| word.starts_with(|letter: char| letter.is_ascii_digit()))
        {
            words.insert(0, kind);
        }
        if words.len() == 1 || words.last() != Some(&kind) {
            words.push(kind);
        }
        let mut name = words.join("_").to_lowercase();
        while !taken.insert(name.clone()) {
            name += "_";
        }
        name
    };
    plan.resources.iter().map(handle).collect()
}

struct Code<'a> {
    plan: &'a Plan,
    is_c: bool,
    handles: Vec<String>,
    out: String,
}

/// A field's name in ash, and its value in the language at hand.
type Field = (&'static str, String);

impl Code<'_> {
    fn comment(&mut self, text: &str) {
        // In C, a backslash or its trigraph would carry a comment on to the next line.
        for line in textwrap::wrap(&text.replace('\\', "/").replace("??", "?"), 96)
            .iter()
            .filter(|line| !line.is_empty())
        {
            let _ = writeln!(self.out, "// {line}");
        }
    }

    fn step(&mut self, step: &Step) {
        let plan = self.plan;
        if let Some(render_pass) = &step.render_pass {
            self.out.push('\n');
            self.comment(if render_pass.dynamic {
                "Begin rendering, with:"
            } else {
                "Begin a render pass, created with:"
            });
            for attachment in &render_pass.attachments {
                let (initial, last) = (attachment.initial_layout, attachment.final_layout);
                let layouts = if initial == last {
                    format!("in {last:?}")
                } else {
                    format!("from {initial:?} to {last:?}")
                };
                let name = &plan.resource(attachment.resource).name;
                self.comment(&format!(
                    "- `{name}`: load {:?}, store {:?}, {layouts}.",
                    attachment.load, attachment.store
                ));
            }
        }
        for (index, sync) in plan
            .syncs
            .iter()
            .enumerate()
            .filter(|(_, sync)| step.passes.contains(&sync.place.pass()))
        {
            let subpass = |pass: Option<usize>| match pass {
                Some(pass) => (pass - step.passes.start).to_string(),
                None if self.is_c => "VK_SUBPASS_EXTERNAL".to_owned(),
                None => "vk::SUBPASS_EXTERNAL".to_owned(),
            };
            match sync.place {
                Place::Dependency { from, to } => {
                    self.dependency(index, [from, Some(to)].map(subpass))
                }
                Place::Exit(from) => self.dependency(index, [Some(from), None].map(subpass)),
                Place::Wait(_) => self.semaphore(sync, "acquired", Mask::DstStage),
                Place::Signal(_) => self.semaphore(sync, "rendered", Mask::SrcStage),
                Place::Before(_) | Place::Inside(_) => {}
            }
        }
        for pass in step.passes.clone() {
            self.barriers(Place::Inside(pass));
            self.out.push('\n');
            self.comment(&format!("... `{}` ...", plan.passes[pass].name));
        }
        if step.render_pass.is_some() {
            self.comment(if plan.is_dynamic(step.passes.start) {
                "End rendering."
            } else {
                "End the render pass."
            });
        }
    }

    fn barriers(&mut self, place: Place) {
        for call in self.plan.barrier_calls(place) {
            self.out.push('\n');
            call.iter().for_each(|barrier| self.comment(&barrier.why));
            let mut lists = [
                ("MemoryBarrier2", "memory"),
                ("BufferMemoryBarrier2", "buffer_memory"),
                ("ImageMemoryBarrier2", "image_memory"),
            ]
            .map(|(kind, field)| (kind, field, Vec::new()));
            for barrier in &call {
                let (list, fields) = self.barrier(barrier);
                lists[list].2.push(self.structure(lists[list].0, &fields));
            }
            let mut fields: Vec<(String, String)> = self
                .flags(call[0])
                .map(|(name, value)| (name.to_owned(), value))
                .into_iter()
                .collect();
            for (kind, field, items) in lists.iter().filter(|(.., items)| !items.is_empty()) {
                let list = indented(&(items.join(",\n") + ","));
                if self.is_c {
                    fields.push((format!("{field}_barrier_count"), items.len().to_string()));
                    fields.push((
                        format!("p_{field}_barriers"),
                        format!("(Vk{kind}[]){{\n{list}\n}}"),
                    ));
                } else {
                    fields.push((format!("{field}_barriers"), format!("&[\n{list}\n]")));
                }
            }
            let info = self.structure("DependencyInfo", &fields);
            let _ = match self.is_c {
                true => writeln!(
                    self.out,
                    "vkCmdPipelineBarrier2(cmd, &(VkDependencyInfo){info});"
                ),
                false => writeln!(self.out, "device.cmd_pipeline_barrier2(cmd, &{info});"),
            };
        }
    }

    /// Which of a call's three lists it goes in, and its fields.
    fn barrier(&self, barrier: &Synchronisation) -> (usize, Vec<Field>) {
        let mut fields = self.masks(barrier);
        let Some(subject) = barrier.subjects.first().filter(|_| !barrier.global) else {
            return (0, fields);
        };
        let (resource, handle) = (
            self.plan.resource(subject.resource),
            self.handles[subject.resource.0].clone(),
        );
        let constant = |name: &str| format!("{}{name}", if self.is_c { "VK_" } else { "vk::" });
        fields.extend(
            ["src_queue_family_index", "dst_queue_family_index"]
                .map(|field| (field, constant("QUEUE_FAMILY_IGNORED"))),
        );
        if !subject.is_image {
            fields.extend([("buffer", handle), ("size", constant("WHOLE_SIZE"))]);
            return (1, fields);
        }
        let layout = |layout| {
            constant(&format!(
                "{}{layout:?}",
                if self.is_c {
                    "IMAGE_LAYOUT_"
                } else {
                    "ImageLayout::"
                }
            ))
        };
        let aspects = [
            ("COLOR", !resource.has_depth()),
            ("DEPTH", resource.has_depth()),
            ("STENCIL", resource.has_stencil()),
        ];
        let aspects = aspects
            .iter()
            .filter(|(_, has)| *has)
            .map(|(name, _)| match self.is_c {
                true => format!("VK_IMAGE_ASPECT_{name}_BIT"),
                false => format!("vk::ImageAspectFlags::{name}"),
            });
        let range = [
            ("aspect_mask", aspects.collect::<Vec<_>>().join(" | ")),
            ("level_count", constant("REMAINING_MIP_LEVELS")),
            ("layer_count", constant("REMAINING_ARRAY_LAYERS")),
        ];
        fields.extend([
            ("old_layout", layout(subject.old_layout)),
            ("new_layout", layout(subject.new_layout)),
            ("image", handle),
            (
                "subresource_range",
                self.structure("ImageSubresourceRange", &range),
            ),
        ]);
        (2, fields)
    }

    fn dependency(&mut self, index: usize, [from, to]: [String; 2]) {
        let sync = &self.plan.syncs[index];
        self.out.push('\n');
        self.comment(&sync.why);
        let name = format!("masks_{index}");
        self.declare("MemoryBarrier2", &name, &self.masks(sync));
        let mut fields = vec![("src_subpass", from), ("dst_subpass", to)];
        fields.extend(self.flags(sync));
        fields.push(if self.is_c {
            ("p_next", format!("&{name}"))
        } else {
            ("push_next", format!("&mut {name}"))
        });
        self.declare(
            "SubpassDependency2",
            &format!("dependency_{index}"),
            &fields,
        );
    }

    fn semaphore(&mut self, sync: &Synchronisation, event: &str, mask: Mask) {
        let name = format!("{}_{event}", self.handles[sync.subjects[0].resource.0]);
        let (role, list) = if mask == Mask::DstStage {
            ("wait", "waits of the batch that starts here")
        } else {
            ("signal", "signals of the batch that ends here")
        };
        self.out.push('\n');
        self.comment(format!("{} For the {list}:", sync.why).trim_start());
        let fields = [
            ("semaphore", name.clone()),
            ("stage_mask", self.mask(sync, mask)),
        ];
        self.declare("SemaphoreSubmitInfo", &format!("{name}_{role}"), &fields);
    }

    fn declare(&mut self, kind: &str, name: &str, fields: &[Field]) {
        let value = self.structure(kind, fields);
        let _ = match self.is_c {
            true => writeln!(self.out, "Vk{kind} {name} = {value};"),
            false => writeln!(
                self.out,
                "let {}{name} = {value};",
                if kind == "MemoryBarrier2" { "mut " } else { "" }
            ),
        };
    }

    fn flags(&self, sync: &Synchronisation) -> Option<Field> {
        let flag = if self.is_c {
            "VK_DEPENDENCY_BY_REGION_BIT"
        } else {
            "vk::DependencyFlags::BY_REGION"
        };
        sync.by_region
            .then(|| ("dependency_flags", flag.to_owned()))
    }

    fn masks(&self, sync: &Synchronisation) -> Vec<Field> {
        let names = [
            "src_stage_mask",
            "src_access_mask",
            "dst_stage_mask",
            "dst_access_mask",
        ];
        names
            .into_iter()
            .zip(Mask::ALL.map(|mask| self.mask(sync, mask)))
            .collect()
    }

    fn mask(&self, sync: &Synchronisation, mask: Mask) -> String {
        let (prefix, suffix) = match (self.is_c, mask.is_stage()) {
            (true, true) => ("VK_PIPELINE_STAGE_2_", "_BIT"),
            (true, false) => ("VK_ACCESS_2_", "_BIT"),
            (false, true) => ("vk::PipelineStageFlags2::", ""),
            (false, false) => ("vk::AccessFlags2::", ""),
        };
        let flags: Vec<String> = masks::bits(sync.mask(mask))
            .map(|value| format!("{prefix}{}{suffix}", Bit { mask, value }.name()))
            .collect();
        if flags.is_empty() {
            format!("{prefix}NONE")
        } else {
            flags.join("\n    | ")
        }
    }

    /// A designated initialiser, or a chain of ash's builder methods.
    fn structure(&self, kind: &str, fields: &[(impl AsRef<str>, String)]) -> String {
        let fields = fields.iter().map(|(name, value)| (name.as_ref(), value));
        if !self.is_c {
            let calls: Vec<String> = fields
                .map(|(name, value)| format!(".{name}({value})"))
                .collect();
            return format!("vk::{kind}::default()\n{}", indented(&calls.join("\n")));
        }
        let mut lines: Vec<String> = fields
            .map(|(name, value)| format!(".{} = {value},", camel_case(name)))
            .collect();
        if kind != "ImageSubresourceRange" {
            let words = kind.chars().flat_map(|letter| {
                [
                    (!letter.is_lowercase()).then_some('_'),
                    Some(letter.to_ascii_uppercase()),
                ]
            });
            lines.insert(
                0,
                format!(
                    ".sType = VK_STRUCTURE_TYPE{},",
                    words.flatten().collect::<String>()
                ),
            );
        }
        format!("{{\n{}\n}}", indented(&lines.join("\n")))
    }
}

fn indented(lines: &str) -> String {
    textwrap::indent(lines, "    ")
}

fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| {
        name + &word[..1].to_uppercase() + &word[1..]
    })
}
