//! Times a call that is made often. On a small problem, reading the clock around each one would take
//! a tenth of the solve.

use std::time::{Duration, Instant};

/// After a call shorter than this, only one in so many is timed, and stands for them all.
const SHORT: Duration = Duration::from_micros(3);
const PERIOD: u32 = 7;

#[derive(Clone, Copy, Default)]
pub(crate) struct Stopwatch {
    is_sampling: bool,
    /// Calls since the last that was timed.
    calls: u32,
}

impl Stopwatch {
    #[inline]
    pub fn start(&mut self) -> Option<Instant> {
        self.calls += 1;
        (!self.is_sampling || self.calls >= PERIOD).then(Instant::now)
    }

    /// What to add to the total for this call.
    #[inline]
    pub fn stop(&mut self, started: Option<Instant>) -> Duration {
        let Some(elapsed) = started.map(|started| started.elapsed()) else {
            return Duration::ZERO;
        };
        self.is_sampling = elapsed < SHORT;
        // A long call is no sample of short ones: the process may have been put aside.
        elapsed + elapsed.min(SHORT) * (std::mem::take(&mut self.calls) - 1)
    }
}
