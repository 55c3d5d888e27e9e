//! One renderer on one case, from its warm-up to its row of the report.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;
use image::RgbImage;

use super::contender::{Contender, Kind, Shot, Timing, Wait};
use super::report::{PassTime, Row};
use super::statistics::{MEASURABLE_CPU_MS, Spread};
use super::{Case, Settings};
use crate::frame::FRAMES_IN_FLIGHT;
use crate::gpu::DrawCount;
use crate::likeness::Likeness;

/// Lets a GPU's clock rise, and the driver compile what it puts off until the first use.
const WARM_UP_MS: f64 = 250.0;
/// Unless the frames are given, a renderer gets as many as fit in this time, within limits.
const BUDGET_MS: f64 = 3000.0;
const FRAMES: [u32; 2] = [3, 100];
/// The same, for the frames that carry timestamps.
const PASS_BUDGET_MS: f64 = 1000.0;
const PASS_FRAMES: [u32; 2] = [1, 15];
/// The animation moves on by this many seconds a round.
const STEP: f64 = 1.0 / 30.0;

pub(super) struct Trial {
    kind: Kind,
    sweep: BTreeMap<String, String>,
    size: [u32; 2],
    contender: Box<dyn Contender>,
    likeness: Likeness,
    picture: RgbImage,
    pipelined: bool,
    start: f64,
    orbit: f64,
    frames: u32,
    timings: Vec<Timing>,
    draws: Vec<DrawCount>,
}

impl Trial {
    pub fn warm_up(
        kind: Kind,
        case: &Case,
        mut contender: Box<dyn Contender>,
        (picture, likeness): (RgbImage, Likeness),
        settings: &Settings,
    ) -> Result<Self> {
        let (mut spent, mut fastest) = (0.0, f64::INFINITY);
        while spent < WARM_UP_MS {
            let frame = contender
                .frame(Shot::still(settings.time), Wait::ForThisFrame)?
                .frame;
            (spent, fastest) = (spent + frame, fastest.min(frame));
        }
        Ok(Self {
            kind,
            sweep: case.sweep.clone(),
            size: case.size,
            contender,
            likeness,
            picture,
            pipelined: settings.pipelined,
            start: settings.time,
            orbit: settings.orbit,
            frames: (settings.frames).unwrap_or(fitting(BUDGET_MS, fastest, FRAMES)),
            timings: Vec::new(),
            draws: Vec::new(),
        })
    }

    pub fn frames(&self) -> u32 {
        self.frames
    }

    pub fn memory(&self) -> u64 {
        self.contender.memory()
    }

    fn frame(&mut self, round: u32, wait: Wait) -> Result<Timing> {
        let steps = f64::from(round + 1);
        let shot = Shot {
            time: self.start + steps * STEP,
            orbit: steps * (self.orbit % 360.0) % 360.0,
        };
        self.contender.frame(shot, wait)
    }

    /// Draws those of its frames that fall in `turn`, a part of all the `rounds`.
    pub fn take_turn(&mut self, turn: Range<u32>, rounds: u32) -> Result<()> {
        let due = Vec::from_iter(turn.filter(|&round| is_due(self.frames, round, rounds)));
        let (Some(&first), Some(&last)) = (due.first(), due.last()) else {
            return Ok(());
        };
        let wait = if self.pipelined {
            Wait::ForFrameBeforeLast
        } else {
            Wait::ForThisFrame
        };
        // The frames that fill the pipeline, and the one that drains it, are not timed.
        for _ in 0..if self.pipelined { FRAMES_IN_FLIGHT } else { 0 } {
            self.frame(first, wait)?;
        }
        for round in due {
            let timing = self.frame(round, wait)?;
            self.timings.push(timing);
            self.draws.push(self.contender.draws());
        }
        if self.pipelined {
            self.frame(last, Wait::ForThisFrame)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Row> {
        let spread = |part: fn(&Timing) -> f64| Spread::of(self.timings.iter().map(part));
        let frame_ms = spread(|timing| timing.frame);
        let record_ms = spread(|timing| timing.record);
        let cpu: Vec<f64> = self.timings.iter().map(|timing| timing.cpu).collect();
        let cpu_ms = Spread::of_runs(&cpu, MEASURABLE_CPU_MS);

        self.draws.sort_by_key(|count| count.draws);
        let DrawCount { draws, calls } = self.draws[self.draws.len() / 2];

        self.contender.time_passes()?;
        let frames = fitting(PASS_BUDGET_MS, frame_ms.median, PASS_FRAMES);
        let stamped = (0..frames).map(|round| self.frame(round, Wait::ForThisFrame));
        let stamped = stamped.collect::<Result<Vec<_>>>()?;
        Ok(Row {
            passes: trusted_passes(&stamped),
            renderer: self.kind.name(),
            memory_mib: self.memory() as f64 / f64::from(1 << 20),
            sweep: self.sweep,
            size: self.size,
            frames: self.timings.len(),
            frame_ms,
            record_ms,
            cpu_ms,
            draws,
            draw_calls: calls,
            likeness: self.likeness,
            picture: self.picture,
            timings: self.timings.into_iter().chain(stamped).collect(),
        })
    }
}

fn fitting(budget: f64, frame: f64, [least, most]: [u32; 2]) -> u32 {
    ((budget / frame) as u32).clamp(least, most)
}

/// Spreads a renderer's frames evenly over the rounds.
fn is_due(frames: u32, round: u32, rounds: u32) -> bool {
    let drawn_by =
        |round| (2 * u64::from(round) * u64::from(frames) / u64::from(rounds)).div_ceil(2);
    drawn_by(round + 1) > drawn_by(round)
}

/// Each pass's median, if the timestamps of most frames add up to what the wall clock says.
fn trusted_passes(frames: &[Timing]) -> Option<Vec<PassTime>> {
    // The wall clock also sees the submission, and the wake-up after the wait.
    const SLACK_MS: f64 = 0.5;
    let agrees = |timing: &&Timing| {
        let sum: f64 = timing.passes.iter().map(|(_, time)| time).sum();
        let least = 0.8 * (timing.frame - timing.record) - SLACK_MS;
        sum > least.max(0.0) && sum <= 1.05 * timing.frame
    };
    let good: Vec<&Timing> = frames.iter().filter(agrees).collect();
    let first = good.first().filter(|_| 2 * good.len() >= frames.len())?;
    let passes = (0..).zip(&first.passes).map(|(index, (name, _))| PassTime {
        name: name.clone(),
        gpu_ms: Spread::of(good.iter().map(|timing| timing.passes[index].1)).median,
    });
    Some(passes.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fewer_frames_are_spread_over_all_rounds() {
        let due = |frames| (0..30).filter(move |&round| is_due(frames, round, 30));
        assert_eq!(due(3).collect::<Vec<_>>(), [4, 14, 24]);
        assert!((1..=30).all(|frames| due(frames).count() == frames as usize));
    }

    #[test]
    fn timestamps_must_agree_with_the_wall_clock() {
        let passes = |times: &[f64]| {
            let timing = Timing {
                started: std::time::Instant::now(),
                wait: Wait::ForThisFrame,
                frame: 20.0,
                record: 1.0,
                cpu: 0.0,
                passes: times.iter().map(|&time| ("pass".into(), time)).collect(),
            };
            trusted_passes(&[timing]).map(|passes| passes[1].gpu_ms)
        };
        assert_eq!(passes(&[6.0, 12.0]), Some(12.0));
        assert_eq!([&[1.0, 2.0][..], &[30.0, 2.0], &[]].map(passes), [None; 3]);
    }
}
