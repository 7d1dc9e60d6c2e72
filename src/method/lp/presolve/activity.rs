//! The range of a row's left side over the bounds, and what it implies for each variable.

use super::{Presolver, SHORT_ROW};

/// A sum of terms, some of which may be infinite with one sign.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct End {
    finite: f64,
    /// Σ |finite terms|.
    size: f64,
    infinite_terms: usize,
}

impl End {
    fn add(&mut self, term: f64) {
        if term.is_finite() {
            self.finite += term;
            self.size += term.abs();
        } else {
            self.infinite_terms += 1;
        }
    }

    pub fn value(self) -> Option<f64> {
        (self.infinite_terms == 0).then_some(self.finite)
    }

    pub fn rounding_error(self) -> f64 {
        4.0 * f64::EPSILON * self.size
    }

    /// `None` if the rest is infinite, or lost in the rounding error of a huge bound.
    fn without(self, term: f64) -> Option<f64> {
        let rest = match (term.is_finite(), self.infinite_terms) {
            (true, 0) => self.finite - term,
            (false, 1) => self.finite,
            _ => return None,
        };
        (self.rounding_error() <= 1e-9 * (1.0 + rest.abs())).then_some(rest)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Activity {
    pub least: End,
    pub most: End,
    /// The largest magnitude of a coefficient.
    pub largest: f64,
}

impl Presolver {
    /// The least and the most of coefficient · x.
    fn term_range(&self, column: usize, coefficient: f64) -> (f64, f64) {
        let ends = (
            coefficient * self.lower[column],
            coefficient * self.upper[column],
        );
        if coefficient > 0.0 {
            ends
        } else {
            (ends.1, ends.0)
        }
    }

    pub(super) fn compute_activity(&self, row: usize) -> Activity {
        let mut activity = Activity::default();
        for (column, coefficient) in self.matrix.row(row) {
            let (least, most) = self.term_range(column, coefficient);
            activity.least.add(least);
            activity.most.add(most);
            activity.largest = activity.largest.max(coefficient.abs());
        }
        activity
    }

    /// `None` for a long row that has changed: recomputing it each time would take quadratic time.
    pub(super) fn cheap_activity(&self, row: usize) -> Option<Activity> {
        let is_short = self.matrix.row_length(row) <= SHORT_ROW;
        self.activities[row].or_else(|| is_short.then(|| self.compute_activity(row)))
    }

    /// Whether the row and the other variables' bounds imply the lower and the upper bound of
    /// this one. A bound that is absent is implied.
    pub(super) fn implies_bounds(
        &self,
        row: usize,
        activity: &Activity,
        (column, coefficient): (usize, f64),
    ) -> (bool, bool) {
        let (least, most) = self.term_range(column, coefficient);
        let (side, margin) = (self.right_side[row], 1e-12 * coefficient.abs());
        let stays_above = least.is_infinite()
            || (activity.most.without(most)).is_some_and(|rest| side - rest >= least - margin);
        let stays_below = most.is_infinite()
            || (activity.least.without(least)).is_some_and(|rest| side - rest <= most + margin);
        if coefficient > 0.0 {
            (stays_above, stays_below)
        } else {
            (stays_below, stays_above)
        }
    }
}
