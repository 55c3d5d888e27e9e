//! `afterglow explain`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use ash::vk;

use super::common::Common;
use super::messages::{WrongUsage, print};
use crate::frame::WindowImages;
use crate::renderer::{Destination, plan_of};
use crate::study::{Explanation, thumbnails};
use crate::{Gpu, Stage, files};

/// Print the frame's passes and subpasses, and the reason for every barrier
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  afterglow explain
  afterglow explain volumes --lighting stencil --window
  afterglow explain --set render.ssao=true -o plan.html
  afterglow explain gallery --dot | dot -Tsvg > plan.svg")]
pub(super) struct Arguments {
    #[command(flatten)]
    common: Common,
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
        let stage = self.common.load_stage()?;
        let text = self
            .common
            .with_gpu(|gpu| self.explain(gpu, &stage, form))?;
        match &self.output {
            Some(path) => files::replace_text(path, &text),
            None => print(&text),
        }
    }

    fn explain(&self, gpu: &Gpu, stage: &Stage, form: Form) -> Result<String> {
        let (common, options) = (&self.common, self.common.render_options());
        let destination = match self.window {
            // The plan needs only a format, and this is the one that desktops commonly offer.
            true => Destination::Window(WindowImages {
                format: vk::Format::B8G8R8A8_UNORM,
                images: Vec::new(),
            }),
            false => Destination::Host,
        };
        let plan = plan_of(&gpu.device, stage, &options, &destination)?;
        let (scene, lighting) = (
            common.scene.display().to_string(),
            stage.scene.render.lighting.name(),
        );
        let explanation = Explanation::new(
            &plan,
            scene,
            common.size(),
            lighting,
            gpu.info().name.clone(),
        );
        Ok(match form {
            Form::Text => explanation.to_text(),
            Form::Json => serde_json::to_string_pretty(&explanation)? + "\n",
            Form::FrameFile => plan.to_frame_file(),
            Form::Dot => explanation.to_dot(),
            Form::Html => {
                explanation.to_html(&thumbnails(gpu, stage, &options, common.time, &plan)?)
            }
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
