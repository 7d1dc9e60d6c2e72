//! The filter, and the tests that a trial point must pass (section 2.3, steps ).

use super::super::iterate::Point;
use super::super::pareto_front::{ParetoFront, at_most};
use crate::linalg::vector::dot;
use crate::problem::Layout;

/// γ_θ and γ_φ of equation (18), and η_φ of equation (20).
const VIOLATION_MARGIN: f64 = 1e-5;
const MERIT_MARGIN: f64 = 1e-8;
const ARMIJO: f64 = 1e-8;
/// s_θ and s_φ of equation (19).
const VIOLATION_POWER: f64 = 1.1;
const SLOPE_POWER: f64 = 2.3;
/// θ_min and θ_max, as multiples of max(1, θ at the start).
const SMALL_VIOLATION: f64 = 1e-4;
const LARGEST_VIOLATION: f64 = 1e4;
/// γ_α of equation (23), and a floor where that equation gives 0.
const LEAST_LENGTH_SHARE: f64 = 0.05;
const LEAST_LENGTH: f64 = 1e-20;
/// No step may raise the merit by more than the first times the larger of its size and the second.
const LARGEST_RISE: (f64, f64) = (1e5, 10.0);

/// The point that a search starts from.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    pub mu: f64,
    pub violation: f64,
    pub merit: f64,
    /// The merit's derivative along the step.
    pub slope: f64,
    /// Above this step length the switching condition (19) holds.
    switching_length: f64,
}

impl Origin {
    pub fn of(layout: &Layout, point: &Point, step: &[f64], mu: f64) -> Self {
        let slope = dot(&point.gradient, step) + mu * point.barrier_slope(&layout.bounds, step);
        let switching_length = if slope >= 0.0 || slope.is_nan() {
            f64::INFINITY
        } else if point.violation == 0.0 {
            0.0
        } else {
            point.violation.powf(VIOLATION_POWER) / (-slope).powf(SLOPE_POWER)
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

/// By how much noise alone can change the violation and the merit from one point to the next.
#[derive(Clone, Copy, Default)]
pub(crate) struct Allowance {
    pub violation: f64,
    pub merit: f64,
}

pub(crate) struct Filter {
    pub noise: Allowance,
    /// Margins included.
    entries: ParetoFront,
    mu: f64,
    small_violation: f64,
    largest_violation: f64,
}

impl Filter {
    pub fn new() -> Self {
        Self {
            entries: ParetoFront::new(),
            noise: Allowance::default(),
            mu: 0.0,
            small_violation: 0.0,
            largest_violation: f64::INFINITY,
        }
    }

    /// Step A-1.
    pub fn begin(&mut self, first_violation: f64) {
        self.small_violation = SMALL_VIOLATION * first_violation.max(1.0);
        self.largest_violation = LARGEST_VIOLATION * first_violation.max(1.0);
        self.clear();
    }

    /// For a new scaling, which turned one violation into another. Far from feasibility θ_max moves
    /// with the violation, or else each change would let the iterates run further off.
    pub fn rescale(&mut self, before: f64, after: f64) {
        let moved = self.largest_violation * after / before;
        self.begin(after);
        if before > 1.0 {
            self.largest_violation = self.largest_violation.min(moved.max(1.0));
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
    }

    fn is_beyond_limits(&self, origin: &Origin, trial: &Point) -> bool {
        let rise = trial.merit(origin.mu) - origin.merit;
        let largest_rise = LARGEST_RISE.0 * origin.merit.abs().max(LARGEST_RISE.1);
        trial.violation > self.largest_violation || rise > largest_rise
    }

    pub fn accepts(&self, origin: &Origin, trial: &Point, length: f64) -> bool {
        if self.is_beyond_limits(origin, trial) {
            return false;
        }
        let is_better = if self.judges_by_merit(origin, length) {
            origin.satisfies_armijo(trial, length)
        } else {
            origin.is_improved_by(trial)
        };
        (is_better && self.allows(trial)) || self.is_within_noise(origin, trial)
    }

    /// Where noise hides the change that a step should make, the derivatives are believed (Shi, Xie,
    /// Xuan and Nocedal, 2022).
    fn is_within_noise(&self, origin: &Origin, trial: &Point) -> bool {
        self.noise.merit + self.noise.violation > 0.0
            && trial.violation <= origin.violation + self.noise.violation
            && trial.merit(origin.mu) <= origin.merit + self.noise.merit
            && self.is_small(origin.violation)
    }

    /// Whether no entry dominates the point.
    pub fn allows(&self, trial: &Point) -> bool {
        self.entries.allows(trial.violation, trial.merit(self.mu))
    }

    /// Step A-7: an accepted step's origin enters the filter unless the merit fell as predicted.
    pub fn record(&mut self, origin: &Origin, trial: &Point, length: f64) {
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
        (LEAST_LENGTH_SHARE * length).max(LEAST_LENGTH)
    }
}
