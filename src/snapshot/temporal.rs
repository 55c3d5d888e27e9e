//! What temporal anti-aliasing needs of each frame: its jitter, its weight, and the camera before.

use glam::{Mat4, UVec2, Vec2};

use super::{Moment, View};
use crate::scene::Camera;
use crate::stage::Stage;

/// After this many frames of a still scene, each pixel has had all its samples.
pub(crate) const JITTERS: u32 = 16;
/// How many frames' worth of history a moving picture keeps.
const MOVING_WEIGHT: f32 = 7.0;

#[derive(Clone, Copy)]
pub(crate) struct Temporal {
    /// Since the picture started afresh.
    pub frames_before: u32,
    pub has_moved: bool,
    /// What this frame counts for, beside its history.
    pub current_weight: f32,
    /// From a position relative to the eye, to its pixel in the frame before.
    pub previous_from_world: Mat4,
    pub previous_time: f64,
    camera: Camera,
    time: f64,
    view: View,
    /// The frames that the result is worth, and those in which nothing has moved.
    weight: f32,
    still_frames: u32,
}

/// In pixels from their centres. The points form a lattice, each in a row and a column of its own,
/// and come in an order in which any few are far apart.
pub(super) fn jitter(previous: Option<&Temporal>) -> Vec2 {
    let frame = previous.map_or(0, |previous| previous.frames_before.wrapping_add(1));
    let column = frame.reverse_bits() >> (32 - JITTERS.ilog2());
    (UVec2::new(column, column * 7 % JITTERS).as_vec2() + 0.5) / JITTERS as f32 - 0.5
}

impl Temporal {
    pub(super) fn new(
        stage: &Stage,
        view: &View,
        moment: &Moment,
        previous: Option<&Self>,
    ) -> Self {
        let first = Self {
            frames_before: 0,
            has_moved: false,
            current_weight: 1.0,
            previous_from_world: Mat4::IDENTITY,
            previous_time: moment.time,
            camera: moment.camera,
            time: moment.time,
            view: *view,
            weight: 1.0,
            still_frames: 1,
        };
        let Some(previous) = previous else {
            return first;
        };
        let has_moved = previous.camera != moment.camera
            || previous.time != moment.time && stage.changes_with_time();
        let (weight, still_frames) = match has_moved {
            true => (previous.weight.min(MOVING_WEIGHT), 0),
            false => (previous.weight, previous.still_frames),
        };
        let added = f32::from(still_frames < JITTERS);
        // With the same jitter in both, a still surface stays in its pixel.
        let before = View {
            jitter: view.jitter,
            ..previous.view
        };
        Self {
            frames_before: previous.frames_before.wrapping_add(1),
            has_moved,
            current_weight: added / (weight + added),
            previous_from_world: before.pixel_from_world()
                * Mat4::from_translation(view.eye - before.eye),
            previous_time: previous.time,
            weight: weight + added,
            still_frames: JITTERS.min(still_frames + 1),
            ..first
        }
    }
}
