//! After many shortened steps, takes a few full ones on trust, and returns if they do not pay.

use super::acceptance::Origin;
use super::point::Point;
use super::state::State;
use super::step::Step;

const SHORTENED_RUN: usize = 10;
const TRUSTED_STEPS: usize = 3;

#[derive(Default)]
pub(super) struct Watchdog {
    shortened_run: usize,
    watch: Option<Watch>,
    /// The point and direction to return to. The buffers are kept for the next watch.
    saved: Option<(Point, Step)>,
}

#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub origin: Origin,
    pub length: f64,
    steps: usize,
}

impl Watchdog {
    /// The watch that this step belongs to, which begins now if it is due.
    pub fn watch(&mut self, state: &State<'_>, origin: Origin, length: f64) -> Option<Watch> {
        if self.watch.is_some_and(|watch| watch.origin.mu != origin.mu) {
            self.reset();
        }
        if self.watch.is_none() && self.shortened_run >= SHORTENED_RUN {
            match &mut self.saved {
                Some((point, step)) => {
                    point.assign(&state.point);
                    step.assign(&state.step);
                }
                None => self.saved = Some((state.point.clone(), state.step.clone())),
            }
            self.watch = Some(Watch {
                origin,
                length,
                steps: 0,
            });
        }
        self.watch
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
        if let (Some(_), Some((point, step))) = (self.watch, &mut self.saved) {
            std::mem::swap(&mut state.point, point);
            std::mem::swap(&mut state.step, step);
            state.refresh();
        }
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
