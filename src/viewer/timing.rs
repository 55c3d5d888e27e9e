//! The clock, and the figures that the panel shows.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crate::renderer::PassTimes;

/// How many frames the graph shows.
pub(super) const HISTORY: usize = 120;
/// After a stall, the animation goes on from where it was rather than leaping.
const LONGEST_STEP: f32 = 0.25;
/// The seconds over which figures are averaged, so that they can be read.
const SMOOTHING: f64 = 0.5;

pub(super) struct FrameTimes {
    /// The CPU's time to prepare and record the frame.
    pub recording: Duration,
    pub passes: PassTimes,
}

#[derive(Default)]
pub(super) struct Timing {
    /// How many have been presented.
    pub frames: u64,
    /// From the start of one frame to the next, oldest first.
    pub frame_ms: VecDeque<f32>,
    pub recording_ms: f64,
    pub pass_ms: PassTimes,
    last_tick: Option<Instant>,
}

impl Timing {
    /// Starts a frame. Returns the seconds by which to move things.
    pub fn tick(&mut self) -> f32 {
        let Some(last) = self.last_tick.replace(Instant::now()) else {
            return 0.0;
        };
        let seconds = last.elapsed().as_secs_f32();
        if self.frame_ms.len() == HISTORY {
            self.frame_ms.pop_front();
        }
        self.frame_ms.push_back(seconds * 1000.0);
        seconds.min(LONGEST_STEP)
    }

    pub fn record(&mut self, FrameTimes { recording, passes }: FrameTimes) {
        self.frames += 1;
        let mut passes = sum_levels(passes);
        let seconds = self
            .frame_ms
            .back()
            .map_or(f64::MAX, |&ms| f64::from(ms) / 1000.0);
        let smooth = |old: f64, new: f64| new + (old - new) * (-seconds / SMOOTHING).exp();
        self.recording_ms = smooth(self.recording_ms, recording.as_secs_f64() * 1000.0);
        for ((name, ms), (old_name, old_ms)) in passes.iter_mut().zip(&self.pass_ms) {
            if name == old_name {
                *ms = smooth(*old_ms, *ms);
            }
        }
        // The first frames of a new plan come without times.
        if !passes.is_empty() {
            self.pass_ms = passes;
        }
    }

    /// The median of the latest frames, which one stall does not move.
    pub fn typical_ms(&self) -> f32 {
        let mut latest: Vec<f32> = self.frame_ms.iter().rev().take(21).copied().collect();
        latest.sort_by(f32::total_cmp);
        latest.get(latest.len() / 2).copied().unwrap_or(0.0)
    }
}

/// Passes that differ only in their number, as the levels of bloom do, share a line.
fn sum_levels(passes: PassTimes) -> PassTimes {
    let mut sums = PassTimes::new();
    for (name, ms) in passes {
        let numbered = name
            .rsplit_once(' ')
            .filter(|(_, last)| last.parse::<u32>().is_ok());
        let name = numbered.map_or(&*name, |(stem, _)| stem);
        match sums.iter_mut().find(|(known, _)| known == name) {
            Some((_, sum)) => *sum += ms,
            None => sums.push((name.to_owned(), ms)),
        }
    }
    sums
}
