//! Every timed frame in Chrome's trace format, which Perfetto opens.

use serde_json::{Value, json};

use super::contender::Wait;
use super::report::Report;

const CPU: u32 = 1;
const GPU: u32 = 2;

impl Report {
    /// Each row is a process, with a thread for the CPU and one for the GPU.
    pub(crate) fn trace(&self) -> String {
        let timings = self.results.iter().flat_map(|row| &row.timings);
        let origin = timings.map(|timing| timing.started).min();
        let mut events: Vec<Value> = Vec::new();
        for (process, row) in (1..).zip(&self.results) {
            // Perfetto wants a thread's number to be its own among all processes.
            let thread = |unit: u32| 10_000 * process + unit;
            let name = |what, thread, name: &str| json!({"ph": "M", "name": what, "pid": process, "tid": thread, "args": {"name": name}});
            events.extend([
                name("process_name", thread(CPU), &row.label()),
                name("thread_name", thread(CPU), "CPU"),
                name("thread_name", thread(GPU), "GPU"),
            ]);
            let mut span = |unit, name: &str, start: f64, length: f64| {
                // Whole microseconds, so that rounding cannot push a span past the one around it.
                let [start, end] =
                    [start, start + length].map(|milliseconds| (milliseconds * 1e3).round());
                events.push(json!({"ph": "X", "name": name, "pid": process, "tid": thread(unit), "ts": start, "dur": end - start}));
            };
            for timing in &row.timings {
                let start =
                    origin.map_or(0.0, |origin| (timing.started - origin).as_secs_f64() * 1e3);
                let (record, wait) = (timing.record, timing.frame - timing.record);
                let parts = match timing.wait {
                    Wait::ForThisFrame => [("record", record), ("submit and wait", wait)],
                    Wait::ForFrameBeforeLast => [("wait", wait), ("record", record)],
                };
                span(CPU, "frame", start, timing.frame);
                span(CPU, parts[0].0, start, parts[0].1);
                span(CPU, parts[1].0, start + parts[0].1, parts[1].1);
                // The GPU has a clock of its own. Its last pass is taken to end with the wait.
                let mut at = start + timing.frame
                    - timing.passes.iter().map(|(_, length)| length).sum::<f64>();
                let is_trusted = row.passes.is_some() && at >= start;
                for (name, length) in timing.passes.iter().filter(|_| is_trusted) {
                    span(GPU, name, at, *length);
                    at += length;
                }
            }
        }
        json!({"displayTimeUnit": "ms", "traceEvents": events}).to_string()
    }
}
