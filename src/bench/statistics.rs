//! The spread of frame times.

use serde::Serialize;

/// The least CPU time that the system's clock can measure well: on Windows, 20 ticks of 15.6 ms.
pub(super) const MEASURABLE_CPU_MS: f64 = if cfg!(windows) { 312.5 } else { 0.0 };

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) struct Spread {
    pub min: f64,
    pub median: f64,
    pub p95: f64,
}

impl Spread {
    /// Needs at least one sample. Interpolates between the two nearest.
    pub fn of(samples: impl Iterator<Item = f64>) -> Self {
        let mut sorted: Vec<f64> = samples.collect();
        sorted.sort_by(f64::total_cmp);
        let [min, median, p95] = [0.0, 0.5, 0.95].map(|share| {
            let place = share * (sorted.len() - 1) as f64;
            let (low, high) = (sorted[place as usize], sorted[place.ceil() as usize]);
            low + (high - low) * place.fract()
        });
        Self { min, median, p95 }
    }

    /// For a coarse clock: the spread of the means of runs of samples, which are long enough
    /// to add up to about `least` each.
    pub fn of_runs(samples: &[f64], least: f64) -> Self {
        let sum = |run: &[f64]| run.iter().sum::<f64>();
        let runs = ((sum(samples) / least) as usize).clamp(1, samples.len());
        let start = |run| run * samples.len() / runs;
        let runs = (0..runs).map(|run| &samples[start(run)..start(run + 1)]);
        Self::of(runs.map(|run| sum(run) / run.len() as f64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_interpolate() {
        let spread = Spread::of([40.0, 10.0, 30.0, 20.0].into_iter());
        assert_eq!([spread.min, spread.median], [10.0, 25.0]);
        assert!((spread.p95 - 38.5).abs() < 1e-9);
    }

    #[test]
    fn a_coarse_clock_is_averaged_and_a_fine_one_is_not() {
        // Frames of 3 ms, by a clock that ticks every 15.625 ms.
        let clock = |frame: u32| (f64::from(frame) * 3.0 / 15.625).floor() * 15.625;
        let ticks: Vec<_> = (0..500).map(|n| clock(n + 1) - clock(n)).collect();
        for frames in [100, 500] {
            let spread = Spread::of_runs(&ticks[..frames], 312.5);
            assert!(spread.min > 2.8 && spread.p95 < 3.2, "{spread:?}");
        }
        assert_eq!(Spread::of_runs(&ticks, 0.0), Spread::of(ticks.into_iter()));
    }
}
