//! Notices an attempt that moves without getting anywhere.

use super::state::State;
use super::termination::scaled_error;
use crate::linalg::vector::max_norm;
use crate::method::StepKind;

/// Progress is judged once in this many iterations.
const WINDOW: usize = 200;

/// The watchdog has its chance before this many very short steps in a row.
const CRAWL_RUN: usize = 12;

/// The best error, and the best objective at a nearly feasible point.
#[derive(Clone, Copy)]
struct Best {
    error: f64,
    objective: f64,
}

pub(super) struct Progress {
    before: Best,
    now: Best,
    next_review: usize,
    crawl: usize,
}

impl Progress {
    pub fn new(state: &State<'_>) -> Self {
        let none = Best {
            error: f64::INFINITY,
            objective: f64::INFINITY,
        };
        Self {
            before: none,
            now: none,
            next_review: state.last.number + WINDOW / 2,
            crawl: 0,
        }
    }

    /// Whether the search keeps cutting the steps to almost nothing at an infeasible point, as it does
    /// near a singular Jacobian. The restoration phase is better at that.
    pub fn is_crawling(&mut self, state: &State<'_>) -> bool {
        let last = &state.last;
        let is_short = last.kind == StepKind::Line && last.trials > 3 && last.primal_step < 0.01;
        if last.kind != StepKind::Watchdog {
            self.crawl = if is_short && max_norm(&state.point.c) > 1e-4 {
                self.crawl + 1
            } else {
                0
            };
        }
        self.crawl >= CRAWL_RUN
    }

    /// Whether a whole window has neither halved the error nor lowered the objective by 0.1%.
    pub fn has_stalled(&mut self, state: &State<'_>) -> bool {
        self.now.error = self.now.error.min(scaled_error(state, 0.0));
        if max_norm(&state.point.c) <= 1e-2 {
            self.now.objective = self.now.objective.min(state.point.objective);
        }
        if state.last.number < self.next_review {
            return false;
        }
        self.next_review = state.last.number + WINDOW;
        let (before, now) = (std::mem::replace(&mut self.before, self.now), self.now);
        now.error > 0.5 * before.error
            && now.objective + 1e-3 * now.objective.abs() >= before.objective
    }
}
