//! Notices an attempt that moves without getting anywhere.

use super::super::iterate::Iterate;
use super::super::switches::Safeguard;
use crate::linalg::vector::max_norm;

/// Progress is judged once in this many iterations.
const WINDOW: usize = 200;
/// A window must lower the error to this share, or the objective by this share.
const ERROR_SHARE: f64 = 0.5;
const OBJECTIVE_GAIN: f64 = 1e-4;
/// The objective counts only up to this violation.
const NEARLY_FEASIBLE: f64 = 1e-2;

/// The best error, and the best objective at a nearly feasible point.
#[derive(Clone, Copy)]
struct Best {
    error: f64,
    objective: f64,
}

impl Default for Best {
    fn default() -> Self {
        Self {
            error: f64::INFINITY,
            objective: f64::INFINITY,
        }
    }
}

#[derive(Default)]
pub(crate) struct Stall {
    before: Best,
    now: Best,
    next_review: usize,
}

impl Stall {
    pub fn reset(&mut self, number: usize) {
        *self = Self {
            next_review: number + WINDOW / 2,
            ..Self::default()
        };
    }

    /// The least error of this window holds no more in the new scaling.
    pub fn rescale(&mut self, objective_factor: f64) {
        self.before.objective *= objective_factor;
        self.now.objective *= objective_factor;
        self.now.error = f64::INFINITY;
    }

    /// Call once for each iterate.
    pub fn has_stalled(&mut self, iterate: &Iterate) -> bool {
        self.now.error = self.now.error.min(iterate.error(0.0));
        if max_norm(&iterate.point.c) <= NEARLY_FEASIBLE {
            self.now.objective = self.now.objective.min(iterate.point.objective);
        }
        if iterate.number < self.next_review {
            return false;
        }
        self.next_review = iterate.number + WINDOW;
        let (before, now) = (std::mem::replace(&mut self.before, self.now), self.now);
        now.error > ERROR_SHARE * before.error
            && now.objective + OBJECTIVE_GAIN * now.objective.abs() >= before.objective
            && Safeguard::Stall.acts()
    }
}
