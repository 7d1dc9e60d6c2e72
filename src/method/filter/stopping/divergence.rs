//! Iterates that run off.

use super::super::ending::Ending;
use super::super::iterate::Point;
use crate::linalg::vector::max_norm;
use crate::method::Status;
use crate::method::solution::SOLVED_VIOLATION;
use crate::problem::Layout;

/// An objective or a variable of this size counts as infinite.
const DIVERGED: f64 = 1e20;
/// From this size on, a step of order 1 is lost in the objective's rounding.
const UNRESOLVED: f64 = 1e15;
/// The share of its terms to which a row can be met out there.
const ROUNDING: f64 = 1e-12;

pub(crate) struct Divergence {
    first_objective: f64,
    row_sizes: Vec<f64>,
}

impl Divergence {
    pub fn new(layout: &Layout) -> Self {
        Self {
            first_objective: 0.0,
            row_sizes: vec![0.0; layout.rows.len()],
        }
    }

    pub fn begin(&mut self, layout: &Layout, point: &Point) {
        self.first_objective = point.objective / layout.objective_scale;
    }

    pub fn check(&mut self, layout: &Layout, point: &Point) -> Option<Ending> {
        let x = &point.w[..layout.variables.len()];
        let size = max_norm(x);
        let has_fallen = point.objective / layout.objective_scale <= -DIVERGED;
        let has_left = |(i, &value): (usize, &f64)| {
            let ahead = if value > 0.0 {
                &layout.upper
            } else {
                &layout.lower
            };
            value.abs() > UNRESOLVED && ahead[i].is_infinite()
        };
        if (has_fallen || (size > UNRESOLVED && x.iter().enumerate().any(has_left)))
            && self.looks_unbounded(layout, point)
        {
            return Some(Status::Unbounded.into());
        }
        (size > DIVERGED).then(|| Ending::failure("the iterates diverge"))
    }

    /// Whether the objective has fallen out of all proportion, at a point where the constraints
    /// hold up to the rounding error of their terms.
    pub fn looks_unbounded(&mut self, layout: &Layout, point: &Point) -> bool {
        let far_down = -UNRESOLVED * self.first_objective.abs().max(1.0);
        if point.objective / layout.objective_scale > far_down {
            return false;
        }
        let sizes = &mut self.row_sizes;
        sizes.fill(0.0);
        for (&(row, column), value) in layout.jacobian.iter().zip(&point.jacobian) {
            sizes[row as usize] += (value * point.w[column as usize]).abs();
        }
        (0..sizes.len()).all(|row| {
            point.c[row].abs() <= SOLVED_VIOLATION * layout.row_scales[row] + ROUNDING * sizes[row]
        })
    }
}
