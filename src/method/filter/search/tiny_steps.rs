//! Steps too short to change the point. No test can judge them, so they are taken (section 3.9).

use super::super::switches::Safeguard;
use super::line::Line;
use crate::linalg::vector::max_norm;

/// A step within this many roundings of each variable is lost.
const ROUNDINGS: f64 = 10.0;
/// With a larger violation, a lost step is a case for the restoration phase.
const LARGEST_VIOLATION: f64 = 1e-4;
/// After this many in a row the barrier problem counts as solved, and after twice as many at the
/// least μ nothing more can be done.
const STUCK_RUN: usize = 2;

#[derive(Default)]
pub(crate) struct TinySteps {
    run: usize,
}

impl TinySteps {
    pub(super) fn reset(&mut self) {
        self.run = 0;
    }

    pub(super) fn is_tiny(line: &Line<'_>) -> bool {
        let is_lost =
            |(step, w): (&f64, &f64)| step.abs() <= ROUNDINGS * f64::EPSILON * (1.0 + w.abs());
        line.step.w.iter().zip(&line.from.w).all(is_lost)
            && max_norm(&line.from.c) <= LARGEST_VIOLATION
            && Safeguard::TinySteps.acts()
    }

    pub(super) fn count(&mut self) {
        self.run += 1;
    }

    pub fn is_stuck(&self) -> bool {
        self.run >= STUCK_RUN
    }

    pub fn is_hopeless(&self) -> bool {
        self.run >= 2 * STUCK_RUN
    }
}
