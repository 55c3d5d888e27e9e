//! `afterglow explain`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::common::{Common, parse_assignment};
use super::messages::{WrongUsage, print};
use crate::frame::WindowImages;
use crate::renderer::Destination;
use crate::study::{Comparison, Explanation, WINDOW_FORMAT, thumbnails};
use crate::{Gpu, Loader, Plan, RenderOptions, Stage, files};

/// Print the frame's passes and subpasses, and the reason for every barrier
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  afterglow explain
  afterglow explain volumes --lighting stencil --window
  afterglow explain --set render.ssao=true -o plan.html
  afterglow explain --against render.subpasses=false
  afterglow explain gallery --dot | dot -Tsvg > plan.svg")]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
    /// Show how the plan changes with this setting; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_assignment, conflicts_with_all = ["dot", "frame_file", "drop_sync"])]
    against: Vec<String>,
    /// Print JSON alone
    #[arg(long, conflicts_with = "dot")]
    json: bool,
    /// Print a graph for Graphviz
    #[arg(long)]
    dot: bool,
    /// Print the frame as a frame file, to edit and give to `check`
    #[arg(long, conflicts_with_all = ["json", "dot"])]
    frame_file: bool,
    /// Write to a file: .html for a page with a diagram and thumbnails; or .json, .dot, .toml or .txt
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Explain the viewer's frame, which ends in a swapchain; no window opens
    #[arg(long)]
    window: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Text,
    Json,
    Dot,
    Html,
    FrameFile,
}

impl Arguments {
    pub fn run(&self) -> Result<()> {
        let form = self.form()?;
        self.output
            .as_deref()
            .map_or(Ok(()), files::check_writable)?;
        let mut loader = Loader::default();
        let stage = self.load(&mut loader, &[])?;
        let text = match self.against.is_empty() {
            true => self
                .common
                .with_gpu(|gpu| self.explain(gpu, &stage, form))?,
            false => {
                let other = self.load(&mut loader, &self.against)?;
                self.common
                    .with_gpu(|gpu| self.compare(gpu, [&stage, &other], form))?
            }
        };
        match &self.output {
            Some(path) => files::replace_text(path, &text),
            None => print(&text),
        }
    }

    fn load(&self, loader: &mut Loader, assignments: &[String]) -> Result<Stage> {
        loader.open(&self.common.scene, &|scene| {
            self.common.apply_overrides(scene)?;
            let mut assignments = assignments.iter();
            assignments.try_for_each(|assignment| scene.set(assignment))
        })
    }

    fn plan(
        &self,
        gpu: &Gpu,
        stage: &Stage,
        options: &RenderOptions,
    ) -> Result<(Explanation, Plan)> {
        let destination = match self.window {
            // The plan needs only a format.
            true => Destination::Window(WindowImages {
                format: WINDOW_FORMAT,
                images: Vec::new(),
            }),
            false => Destination::Host,
        };
        let scene = self.common.scene.display().to_string();
        Explanation::new(&gpu.device, scene, stage, options, &destination)
    }

    fn explain(&self, gpu: &Gpu, stage: &Stage, form: Form) -> Result<String> {
        let options = self.common.render_options();
        let (explanation, plan) = self.plan(gpu, stage, &options)?;
        Ok(match form {
            Form::Text => explanation.to_text(),
            Form::Json => serde_json::to_string_pretty(&explanation)? + "\n",
            Form::FrameFile => plan.to_frame_file(),
            Form::Dot => explanation.to_dot(),
            Form::Html => {
                explanation.to_html(&thumbnails(gpu, stage, &options, self.common.time, &plan)?)
            }
        })
    }

    fn compare(&self, gpu: &Gpu, [stage, other]: [&Stage; 2], form: Form) -> Result<String> {
        let options = self.common.render_options();
        let comparison = Comparison::new(
            self.plan(gpu, stage, &options)?.0,
            self.against.clone(),
            self.plan(gpu, other, &options)?.0,
        );
        Ok(match form {
            Form::Text => comparison.to_text(),
            Form::Json => serde_json::to_string_pretty(&comparison)? + "\n",
            Form::Html => comparison.to_html(),
            Form::Dot | Form::FrameFile => bail!(WrongUsage(
                "--against gives text, JSON or a page, and no graph or frame file".to_owned()
            )),
        })
    }

    fn form(&self) -> Result<Form> {
        let asked = self
            .json
            .then_some(Form::Json)
            .or(self.dot.then_some(Form::Dot))
            .or(self.frame_file.then_some(Form::FrameFile));
        let Some(path) = &self.output else {
            return Ok(asked.unwrap_or(Form::Text));
        };
        let fault = match (asked, form_of(path)) {
            (Some(asked), Some(named)) if asked != named => {
                "its name asks for another form than the options do"
            }
            (Some(form), _) | (_, Some(form)) => return Ok(form),
            (None, None) => "its name must end in .html, .json, .dot, .toml or .txt",
        };
        bail!(WrongUsage(format!(
            "cannot write {}: {fault}",
            path.display()
        )))
    }
}

fn form_of(path: &Path) -> Option<Form> {
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "html" | "htm" => Some(Form::Html),
        "json" => Some(Form::Json),
        "dot" | "gv" => Some(Form::Dot),
        "toml" => Some(Form::FrameFile),
        "txt" => Some(Form::Text),
        _ => None,
    }
}
