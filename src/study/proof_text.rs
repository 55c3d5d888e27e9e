//! A proof for an 80-column terminal.

use super::layer_message;
use super::proof::{Evidence, Proof, Removal, Summary};
use super::wording::paragraph;

impl Proof {
    pub fn to_text(&self) -> String {
        let mut out = String::new();
        let opening = format!(
            "The whole plan is clean, by validation layer {} on {} and by the hazard model. \
             This is what breaks when each part is removed.",
            self.layer_version, self.device
        );
        paragraph(&mut out, "", &opening);
        for removal in &self.syncs {
            out += &format!("\n{} {}\n", removal.kind, removal.id);
            let lead = format!("  {:19}", removal.evidence.label());
            paragraph(&mut out, &lead, &removal.finding());
            let bits = self.bits.iter().flatten();
            for bit in bits.filter(|bit| bit.id == removal.id) {
                bit.write_row(&mut out);
            }
        }

        self.summary.write(&mut out, "removals");
        if let Some(summary) = &self.bit_summary {
            summary.write(&mut out, "bits");
            out += &format!(
                "\nbits witnessed by\n{}",
                summary.row("the layer", summary.layer)
            );
            out += &summary.row("the model", summary.model);
        }
        for (applies, note) in [
            (
                self.presented == Some(false),
                "This driver lacks VK_EXT_headless_surface, so nothing was presented and the \
                 layer saw no semaphore.",
            ),
            (
                self.full_barriers,
                "render.barriers is full, so most of this is redundant on purpose.",
            ),
        ] {
            if applies {
                out.push('\n');
                paragraph(&mut out, "", note);
            }
        }
        out
    }
}

impl Removal {
    fn finding(&self) -> String {
        match (&self.layer, self.model.first(), self.reason) {
            (Some(message), ..) => layer_message::gist(message),
            (_, Some(finding), _) => {
                format!("The layer sees nothing. The model finds a {finding}.")
            }
            (.., Some(reason)) => format!("Neither misses it, but {reason}."),
            _ => "Neither the layer nor the model misses it.".to_owned(),
        }
    }

    /// A bit, and who misses it.
    fn write_row(&self, out: &mut String) {
        let who = match (self.layer.is_some(), self.model.is_empty()) {
            (true, false) => "layer and model",
            (true, true) => "layer only",
            _ => self.evidence.label(),
        };
        let (mask, bit) = (self.mask.unwrap_or_default(), self.bit.as_deref());
        *out += &format!("    {mask:12}{:32}{who}\n", bit.unwrap_or_default());
        if let Some(reason) = self.reason {
            paragraph(out, &format!("{:18}", ""), reason);
        }
    }
}

impl Summary {
    fn write(&self, out: &mut String, what: &str) {
        *out += &format!("\nof {} {what}\n", self.total);
        for (evidence, count) in [
            (Evidence::LayerOneFrame, self.layer_one_frame),
            (Evidence::LayerSubmitted, self.layer_submitted),
            (Evidence::LayerTwoFrames, self.layer_two_frames),
            (Evidence::ModelOnly, self.model_only),
            (Evidence::Kept, self.kept),
            (Evidence::Redundant, self.redundant),
        ] {
            if count > 0 || ![Evidence::LayerSubmitted, Evidence::Kept].contains(&evidence) {
                *out += &self.row(evidence.label(), count);
            }
        }
    }

    fn row(&self, label: &str, count: usize) -> String {
        let percent = 100.0 * count as f64 / self.total as f64;
        format!("  {label:19}{count:3}  {percent:3.0}%\n")
    }
}

impl Evidence {
    fn label(self) -> &'static str {
        match self {
            Self::LayerOneFrame => "layer, one frame",
            Self::LayerSubmitted => "layer, submitted",
            Self::LayerTwoFrames => "layer, two frames",
            Self::ModelOnly => "model only",
            Self::Kept => "kept",
            Self::Redundant => "REDUNDANT",
        }
    }
}
