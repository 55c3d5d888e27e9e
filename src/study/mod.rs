//! Ways to study a frame's plan: `explain`, `prove` and `capture`.
//!
//! An [`Explanation`] is the plan in names and words. It is the JSON of `explain`, and the
//! text, the graph and the page are all written from it.

#[cfg(not(target_os = "macos"))]
mod capture;
mod comparison;
mod comparison_output;
mod diagram;
mod explained_sync;
mod explanation;
mod graph;
mod kept_alive;
mod layer;
mod layer_message;
mod page;
mod proof;
mod proof_text;
mod remarks;
mod text;
mod thumbnails;
mod traffic;
mod wording;

#[cfg(not(target_os = "macos"))]
pub(crate) use capture::{Capturer, capture};
pub(crate) use comparison::Comparison;
pub(crate) use explanation::Explanation;
pub(crate) use layer::{ProvenFrame, WINDOW_FORMAT};
pub(crate) use layer_message::gist;
pub(crate) use proof::{Proof, with_redundant_barrier};
pub(crate) use remarks::Remark;
pub(crate) use thumbnails::thumbnails;
