//! A proof for an 80-column terminal.

use super::layer_message;
use super::proof::{Evidence, Proof};
use super::wording::paragraph;

impl Proof {
    pub fn to_text(&self) -> String {
        let mut out = String::new();
        let opening = format!(
            "The whole plan is clean, by the validation layer on {} and by the hazard model. \
             This is what breaks when each part is removed.",
            self.device
        );
        paragraph(&mut out, "", &opening);
        for removal in &self.syncs {
            out += &format!("\n{} {}\n", removal.kind, removal.id);
            let finding = match (&removal.layer, removal.model.first()) {
                (Some(message), _) => layer_message::gist(message),
                (None, Some(finding)) => {
                    format!("The layer sees nothing. The model finds a {finding}.")
                }
                (None, None) => "Neither the layer nor the model misses it.".to_owned(),
            };
            paragraph(
                &mut out,
                &format!("  {:19}", removal.evidence.label()),
                &finding,
            );
        }

        let summary = &self.summary;
        out += &format!("\nof {} removals\n", summary.total);
        for (evidence, count) in [
            (Evidence::LayerOneFrame, summary.layer_one_frame),
            (Evidence::LayerTwoFrames, summary.layer_two_frames),
            (Evidence::ModelOnly, summary.model_only),
            (Evidence::Redundant, summary.redundant),
        ] {
            let percent = 100.0 * count as f64 / summary.total as f64;
            out += &format!("  {:19}{count:3}  {percent:3.0}%\n", evidence.label());
        }
        out
    }
}

impl Evidence {
    fn label(self) -> &'static str {
        match self {
            Self::LayerOneFrame => "layer, one frame",
            Self::LayerTwoFrames => "layer, two frames",
            Self::ModelOnly => "model only",
            Self::Redundant => "REDUNDANT",
        }
    }
}
