//! A line on a terminal that shows up only when a step turns out to be slow.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_millis(600);
const TICK: Duration = Duration::from_millis(100);

/// Clears its line when dropped.
pub(super) struct Progress {
    pub bar: ProgressBar,
    ticker: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// With `steps` the line has a bar, and without them only a clock.
    pub fn new(doing: &str, name: &str, steps: Option<u64>) -> Self {
        let template = match steps {
            Some(_) => "{spinner} {elapsed:>3} [{bar:24}] {wide_msg}",
            None => "{spinner} {elapsed:>3} {wide_msg}",
        };
        let style = ProgressStyle::with_template(template).expect("the templates are valid");
        let bar = ProgressBar::with_draw_target(steps, ProgressDrawTarget::hidden())
            .with_style(style.progress_chars("=> "))
            .with_message(format!("{doing} {name}"));
        let ticker = (!ProgressDrawTarget::stderr().is_hidden()).then(|| {
            let (running, stopped) = mpsc::channel();
            let bar = bar.clone();
            let thread = thread::spawn(move || {
                let outlasts = |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
                if outlasts(DELAY) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while outlasts(TICK) {
                        bar.tick();
                    }
                    bar.finish_and_clear();
                }
            });
            (running, thread)
        });
        Self { bar, ticker }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.ticker.take() {
            drop(running);
            // A failure to draw the line is no reason to fail the load.
            let _ = thread.join();
        }
    }
}
