//! How well the constraints hold. Each measure forgives a row the rounding of its own terms.

use super::super::iterate::Point;
use crate::linalg::vector::larger;
use crate::method::criteria::VANISHED_SHARE;
use crate::problem::{Layout, ROUNDING};
use crate::solve::SOLVED_VIOLATION;

/// Where a row's derivatives vanish with its terms, those at the start count, up to this multiple
/// of the present ones.
const LARGEST_FALL: f64 = 1e6;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RowErrors {
    /// The largest violation beside the row's terms.
    pub relative: f64,
    /// The largest residual in the first scaling, and in the user's units.
    pub scaled: f64,
    pub user: f64,
    /// Σ |yⱼ cⱼ|, by which the objective would change if the rows held.
    pub cost: f64,
}

pub(crate) struct Rows {
    /// The scales of section 3.8.
    pub first_scales: Vec<f64>,
    /// In the user's units.
    first_terms: Vec<f64>,
    /// Σ |J| |w| and the right side, and Σ |J| size.
    terms: Vec<f64>,
    pub usual_terms: Vec<f64>,
}

impl Rows {
    pub fn new(layout: &Layout) -> Self {
        let zeros = || vec![0.0; layout.rows.len()];
        Self {
            first_scales: zeros(),
            first_terms: zeros(),
            terms: zeros(),
            usual_terms: zeros(),
        }
    }

    /// At the start, before any scaling.
    pub fn begin(&mut self, layout: &Layout, sizes: &[f64], point: &Point) {
        self.first_terms.fill(0.0);
        layout.add_term_sizes(&point.jacobian, sizes, &mut self.first_terms);
    }

    pub fn measure(&mut self, layout: &Layout, sizes: &[f64], point: &Point) -> RowErrors {
        self.terms.fill(0.0);
        self.usual_terms.fill(0.0);
        layout.add_term_sizes(&point.jacobian, &point.w, &mut self.terms);
        layout.add_term_sizes(&point.jacobian, sizes, &mut self.usual_terms);
        let (mut errors, mut slacks) = (RowErrors::default(), layout.slacks().peekable());
        for (row, (&c, &scale)) in point.c.iter().zip(&layout.row_scales).enumerate() {
            let slack = slacks.next_if(|slack| slack.0 == row);
            // An inequality's target is its widening, which the user did not ask for.
            let c = slack.map_or(c, |_| c + layout.target(row));
            let (violation, side, slack) = match slack {
                None => (c.abs(), layout.target(row), 0.0),
                Some((_, k)) if c < 0.0 => (
                    layout.lower[k] - point.w[k] - c,
                    layout.lower[k],
                    point.w[k],
                ),
                Some((_, k)) => (
                    c - (layout.upper[k] - point.w[k]),
                    layout.upper[k],
                    point.w[k],
                ),
            };
            self.terms[row] += layout.target(row).abs() + slack.abs();
            let rounding = ROUNDING * self.terms[row];
            let residual = (c.abs() - rounding).max(0.0);
            errors.user = larger(errors.user, residual / scale);
            errors.scaled = larger(errors.scaled, residual / scale * self.first_scales[row]);
            // Terms so large that their rounding is a plain violation may be those of a point that
            // has run off. Such a row is forgiven only if the objective does not feel it.
            let is_plain = c.abs() > SOLVED_VIOLATION * scale;
            errors.cost += (point.y[row] * if is_plain { c } else { residual }).abs();
            if violation > rounding {
                let usual = self.usual_terms[row];
                let floor = if side == 0.0 {
                    (self.first_terms[row] * scale)
                        .min(LARGEST_FALL * usual)
                        .max(usual)
                } else {
                    0.0
                };
                let size = self.terms[row] + VANISHED_SHARE * floor;
                errors.relative = larger(errors.relative, violation / size);
            }
        }
        errors
    }
}
