//! After many shortened steps, takes a few full ones on trust, and returns if they do not pay.

use super::acceptance::Origin;
use super::snapshot::Snapshot;
use super::state::State;
use super::step::Step;

const SHORTENED_RUN: usize = 10;
const TRUSTED_STEPS: usize = 3;

pub(super) struct Watchdog {
    shortened_run: usize,
    watch: Option<Watch>,
    /// Where the watch began, and the direction there.
    point: Snapshot,
    step: Step,
}

#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub origin: Origin,
    pub length: f64,
    steps: usize,
}

impl Watchdog {
    pub fn new(state: &State<'_>) -> Self {
        Self {
            shortened_run: 0,
            watch: None,
            point: Snapshot::new(state),
            step: Step::zeros(&state.form),
        }
    }

    /// The watch that this step belongs to, which begins now if it is due.
    pub fn watch(&mut self, state: &State<'_>, origin: Origin, length: f64) -> Option<Watch> {
        if self.watch.is_none() && self.shortened_run >= SHORTENED_RUN {
            self.point.take(state);
            self.step.assign(&state.step);
            self.watch = Some(Watch {
                origin,
                length,
                steps: 0,
            });
        }
        self.watch
    }

    /// While it is, μ must stay, since the watch compares merits.
    pub fn is_watching(&self) -> bool {
        self.watch.is_some()
    }

    /// Counts one more step on trust, if one is left.
    pub fn trusts(&mut self) -> bool {
        self.watch.as_mut().is_some_and(|watch| {
            watch.steps += 1;
            watch.steps <= TRUSTED_STEPS
        })
    }

    /// Ends a watch that failed, back at its first point and direction.
    pub fn retreat(&mut self, state: &mut State<'_>) {
        self.point.put_back(state);
        state.step.assign(&self.step);
        self.reset();
    }

    pub fn count(&mut self, was_shortened: bool) {
        self.shortened_run = if was_shortened {
            self.shortened_run + 1
        } else {
            0
        };
    }

    pub fn reset(&mut self) {
        (self.shortened_run, self.watch) = (0, None);
    }
}
