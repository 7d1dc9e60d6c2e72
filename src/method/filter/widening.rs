//! Inequalities such as x y ≤ 0 with x, y ≥ 0 leave no interior, so each step cuts their bound
//! slacks and the multipliers μ / bound slack explode. Such a row is widened by a share of μ, which
//! keeps them bounded and vanishes at the end (Raghunathan and Biegler, 2005).

use super::iterate::Point;
use super::switches::Safeguard;
use crate::problem::{Layout, StandardForm};

/// A nonlinear row with the one bound 0 is widened once its multiplier passes this and its bound
/// slack is below this.
const LARGE_MULTIPLIER: f64 = 1e3;
const SMALL_BOUND_SLACK: f64 = 1e-2;
/// Its terms must vanish too, as a product's do. Where they only cancel, the row has an interior.
const SMALL_TERMS: f64 = 0.1;
/// Its multiplier then settles near the inverse of this share.
const BARRIER_SHARE: f64 = 0.1;
const TOLERANCE_SHARE: f64 = 1e-6;

#[derive(Default)]
pub(crate) struct Widening {
    is_widening: bool,
    /// Σ |J| |w| of each row at this point, or nothing yet.
    terms: Vec<f64>,
}

impl Widening {
    /// A widened row must come to hold to its own rounding, so μ must fall further.
    pub fn share_of_tolerance(&self) -> f64 {
        if self.is_widening {
            TOLERANCE_SHARE
        } else {
            1.0
        }
    }

    /// Call before each step. True if a row's value changed.
    pub fn widen(&mut self, form: &mut StandardForm<'_>, point: &mut Point, mu: f64) -> bool {
        let (n, mut has_changed) = (form.variables.len(), false);
        self.terms.clear();
        let first = form
            .bounds
            .partition_point(|bound| (bound.index as usize) < n);
        for k in first..form.bounds.len() {
            let bound = form.bounds[k];
            let row = form.slack_rows[bound.index as usize - n] as usize;
            let before = form.target(row);
            let is_tight =
                point.z[k] > LARGE_MULTIPLIER && point.bound_slacks[k] < SMALL_BOUND_SLACK;
            if bound.is_alone()
                && (before != 0.0
                    || (is_tight
                        && bound.value == 0.0
                        && !form.row_is_linear(row)
                        && self.terms_of(form, point, row) <= SMALL_TERMS
                        && Safeguard::Widening.acts()))
            {
                form.widen(row, -bound.sign * BARRIER_SHARE * mu);
                point.c[row] += before - form.target(row);
                has_changed |= before != form.target(row);
                self.is_widening = true;
            }
        }
        if has_changed {
            point.measure(form);
        }
        has_changed
    }

    fn terms_of(&mut self, layout: &Layout, point: &Point, row: usize) -> f64 {
        if self.terms.is_empty() {
            self.terms.resize(layout.rows.len(), 0.0);
            layout.add_term_sizes(&point.jacobian, &point.w, &mut self.terms);
        }
        self.terms[row]
    }
}
