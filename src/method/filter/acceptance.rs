//! The filter, and the tests that a trial point must pass (section 2.3).

use super::point::Point;
use super::state::State;
use crate::linalg::vector::dot;

const VIOLATION_MARGIN: f64 = 1e-5;
const MERIT_MARGIN: f64 = 1e-8;
const ARMIJO: f64 = 1e-8;
/// The filter is emptied after blocking this many searches in a row, but only so often.
const BLOCKED_RUN: usize = 5;
const MOST_RESETS: usize = 5;

/// The point that a search starts from.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub mu: f64,
    pub violation: f64,
    pub merit: f64,
    /// The merit's derivative along the step.
    pub slope: f64,
    /// Above this step length the switching condition (19) holds.
    switching_length: f64,
}

impl Origin {
    pub fn of(state: &State<'_>) -> Self {
        let (point, step, mu) = (&state.point, &state.step.w, state.mu);
        let slope = dot(&point.gradient, step) + mu * point.barrier_slope(&state.form.bounds, step);
        let switching_length = match slope < 0.0 {
            true if point.violation == 0.0 => 0.0,
            true => point.violation.powf(1.1) / (-slope).powf(2.3),
            false => f64::INFINITY,
        };
        Self {
            mu,
            violation: point.violation,
            merit: point.merit(mu),
            slope,
            switching_length,
        }
    }

    fn satisfies_armijo(&self, trial: &Point, length: f64) -> bool {
        at_most(
            trial.merit(self.mu) - self.merit,
            ARMIJO * length * self.slope,
            self.merit,
        )
    }

    /// Equation (18).
    fn is_improved_by(&self, trial: &Point) -> bool {
        (self.violation > 0.0
            && at_most(
                trial.violation,
                (1.0 - VIOLATION_MARGIN) * self.violation,
                self.violation,
            ))
            || at_most(
                trial.merit(self.mu) - self.merit,
                -MERIT_MARGIN * self.violation,
                self.merit,
            )
    }
}

/// left ≤ right, up to the rounding error of a number of this size.
fn at_most(left: f64, right: f64, size: f64) -> bool {
    left - right <= 10.0 * f64::EPSILON * size.abs()
}

/// Pairs of (violation, merit) of which none dominates another.
pub(super) struct Frontier(Vec<(f64, f64)>);

impl Frontier {
    pub fn new() -> Self {
        Self(Vec::with_capacity(64))
    }

    /// Whether no entry dominates the pair.
    pub fn allows(&self, violation: f64, merit: f64) -> bool {
        self.0
            .iter()
            .all(|entry| violation <= entry.0 || at_most(merit, entry.1, entry.1))
    }

    pub fn add(&mut self, violation: f64, merit: f64) {
        self.0.retain(|old| old.0 < violation || old.1 < merit);
        self.0.push((violation, merit));
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

pub(super) struct Filter {
    /// Margins included.
    entries: Frontier,
    mu: f64,
    small_violation: f64,
    largest_violation: f64,
    was_blocking: bool,
    blocked_run: usize,
    resets: usize,
}

impl Filter {
    pub fn new(first_violation: f64) -> Self {
        Self {
            entries: Frontier::new(),
            mu: 0.0,
            small_violation: 1e-4 * first_violation.max(1.0),
            largest_violation: 1e4 * first_violation.max(1.0),
            was_blocking: false,
            blocked_run: 0,
            resets: 0,
        }
    }

    /// The entries belong to one barrier problem.
    pub fn set_barrier(&mut self, mu: f64) {
        if std::mem::replace(&mut self.mu, mu) != mu {
            self.clear();
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        (self.was_blocking, self.blocked_run) = (false, 0);
    }

    pub fn accepts(&mut self, origin: &Origin, trial: &Point, length: f64) -> bool {
        let rise = trial.merit(origin.mu) - origin.merit;
        if trial.violation > self.largest_violation || rise > 1e5 * origin.merit.abs().max(10.0) {
            return false;
        }
        let is_better = match self.judges_by_merit(origin, length) {
            true => origin.satisfies_armijo(trial, length),
            false => origin.is_improved_by(trial),
        };
        let is_allowed = is_better && self.allows(trial);
        if !is_allowed {
            self.was_blocking = is_better;
        }
        is_allowed
    }

    /// Whether no entry dominates the point.
    pub fn allows(&self, trial: &Point) -> bool {
        self.entries.allows(trial.violation, trial.merit(self.mu))
    }

    /// Notes an accepted step. Its origin enters the filter unless the merit fell as predicted.
    pub fn record(&mut self, origin: &Origin, trial: &Point, length: f64) {
        self.blocked_run = if std::mem::take(&mut self.was_blocking) {
            self.blocked_run + 1
        } else {
            0
        };
        if self.blocked_run >= BLOCKED_RUN && self.resets < MOST_RESETS {
            self.resets += 1;
            self.clear();
        }
        if !(length > origin.switching_length && origin.satisfies_armijo(trial, length)) {
            self.add(origin.violation, origin.merit);
        }
    }

    pub fn add(&mut self, violation: f64, merit: f64) {
        self.entries.add(
            (1.0 - VIOLATION_MARGIN) * violation,
            merit - MERIT_MARGIN * violation,
        );
    }

    /// Whether a step of this length is judged by a fall of the merit that rounding would hide.
    pub fn is_blind(&self, origin: &Origin, length: f64) -> bool {
        self.judges_by_merit(origin, length) && at_most(-length * origin.slope, 0.0, origin.merit)
    }

    fn judges_by_merit(&self, origin: &Origin, length: f64) -> bool {
        length > origin.switching_length && self.is_small(origin.violation)
    }

    pub fn is_small(&self, violation: f64) -> bool {
        violation <= self.small_violation
    }

    /// Below this length the linear model promises no acceptable point, equation (23).
    pub fn least_length(&self, origin: &Origin) -> f64 {
        let mut length = VIOLATION_MARGIN;
        if origin.slope < 0.0 {
            length = length.min(MERIT_MARGIN * origin.violation / -origin.slope);
            if self.is_small(origin.violation) {
                length = length.min(origin.switching_length);
            }
        }
        (0.05 * length).max(1e-20)
    }
}
