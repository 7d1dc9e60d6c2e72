//! Notices an attempt that moves without getting anywhere.

use super::state::State;
use super::termination::scaled_error;
use crate::linalg::vector::max_norm;
use crate::method::StepKind;

/// Progress is judged once in this many iterations.
const WINDOW: usize = 200;

/// Of a long run, this many iterations are kept for a second attempt.
const RESERVE: usize = 300;
const LONG_RUN: usize = 2000;
/// The watchdog has its chance before this many very short steps in a row.
const CRAWL_RUN: usize = 12;
/// This many short steps in a row put the blame on a small μ.
const JAM_RUN: usize = 5;

/// The best error, and the best objective at a nearly feasible point.
#[derive(Clone, Copy)]
struct Best {
    error: f64,
    objective: f64,
}

impl Best {
    const NONE: Self = Self {
        error: f64::INFINITY,
        objective: f64::INFINITY,
    };
}

pub(super) struct Progress {
    before: Best,
    now: Best,
    next_review: usize,
    crawl: usize,
    jam: usize,
    last_iteration: usize,
}

impl Progress {
    pub fn new(state: &State<'_>, max_iterations: usize) -> Self {
        Self {
            before: Best::NONE,
            now: Best::NONE,
            next_review: state.last.number + WINDOW / 2,
            crawl: 0,
            jam: 0,
            last_iteration: if max_iterations >= LONG_RUN {
                max_iterations - RESERVE
            } else {
                usize::MAX
            },
        }
    }

    pub fn forget(&mut self, state: &State<'_>) {
        (self.before, self.now, self.next_review) =
            (Best::NONE, Best::NONE, state.last.number + WINDOW / 2);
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

    /// A larger μ, if the steps stay short while μ is far below the optimality error. The iterates
    /// have then reached bounds too early, and only the barrier can push them off.
    pub fn unjamming_barrier(&mut self, state: &State<'_>) -> Option<f64> {
        if state.last.kind != StepKind::Watchdog {
            let is_short = state.last.primal_step < 0.1;
            self.jam = if is_short { self.jam + 1 } else { 0 };
        }
        (self.jam >= JAM_RUN && !state.form.bounds.is_empty()).then_some(())?;
        let error = scaled_error(state, 0.0).min(1.0);
        (state.mu < 1e-4 * error).then_some(())?;
        self.jam = 0;
        Some(1e-2 * error)
    }

    /// Whether a whole window has neither halved the error nor lowered the objective by 0.1%, or only
    /// the reserve is left.
    pub fn has_stalled(&mut self, state: &State<'_>) -> bool {
        self.now.error = self.now.error.min(scaled_error(state, 0.0));
        if max_norm(&state.point.c) <= 1e-2 {
            self.now.objective = self.now.objective.min(state.point.objective);
        }
        if state.last.number < self.next_review {
            return state.last.number >= self.last_iteration;
        }
        self.next_review = state.last.number + WINDOW;
        let (before, now) = (std::mem::replace(&mut self.before, self.now), self.now);
        now.error > 0.5 * before.error
            && now.objective + 1e-3 * now.objective.abs() >= before.objective
    }
}
