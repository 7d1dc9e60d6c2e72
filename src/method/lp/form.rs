//! The form that the LP methods work on: minimise cᵀx subject to Ax = b and l ≤ x ≤ u.

use std::fmt;

use crate::linalg::SparseColumns;
use crate::linalg::vector::{dot, larger, max_norm};
use crate::problem::{LinearData, Structure};

/// The share of a sum's terms that counts as rounding error.
pub(super) const ROUNDING: f64 = 1e-15;

#[derive(Clone, Debug)]
pub(super) struct Form {
    pub matrix: SparseColumns,
    pub right_side: Vec<f64>,
    pub costs: Vec<f64>,
    pub constant: f64,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

/// A primal-dual point. At a solution Aᵀy + z = c.
#[derive(Clone, Debug)]
pub(super) struct Answer {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub z: Vec<f64>,
}

/// How far an answer is from optimal.
#[derive(Clone, Copy, Debug)]
pub(super) struct Errors {
    /// Of rows and bounds, beyond the rounding of their terms.
    pub violation: f64,
    /// The same over 1 plus those terms.
    pub relative_violation: f64,
    /// Of Aᵀy + z = c and of the signs of z, relative to the costs.
    pub dual: f64,
    /// Between the primal and the dual objective, relative.
    pub gap: f64,
}

impl fmt::Display for Errors {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            violation,
            dual,
            gap,
            ..
        } = self;
        write!(
            formatter,
            "a violation of {violation:.1e}, a dual error of {dual:.1e} and a gap of {gap:.1e}"
        )
    }
}

impl Form {
    /// Each inequality gets a slack, which is 0 at the side of the row that is nearer to 0.
    pub fn new(data: &Structure, linear: &LinearData) -> Self {
        let (mut lower, mut upper) = (data.x_lower.clone(), data.x_upper.clone());
        let (mut right_side, mut slacks) = (Vec::with_capacity(data.m), Vec::new());
        for (row, offset) in linear.offsets.iter().enumerate() {
            let (low, high) = (data.c_lower[row], data.c_upper[row]);
            let (side, sign) = if low.abs() < high.abs() {
                (low, -1.0)
            } else {
                (high, 1.0)
            };
            let is_free = side.is_infinite();
            right_side.push(if is_free { 0.0 } else { side - offset });
            if low < high {
                slacks.push((row, lower.len(), sign));
                lower.push(if is_free { f64::NEG_INFINITY } else { 0.0 });
                upper.push(high - low);
            }
        }
        let entries = data.jacobian.iter().zip(&linear.jacobian);
        let entries = entries.map(|(&(i, j), &value)| (i, j, value));
        let mut costs = linear.costs.clone();
        costs.resize(lower.len(), 0.0);
        Self {
            matrix: SparseColumns::new(data.m, lower.len(), entries.chain(slacks.iter().copied())),
            right_side,
            costs,
            constant: linear.constant,
            lower,
            upper,
        }
    }

    /// Rows, then columns.
    pub fn sizes(&self) -> (usize, usize) {
        (self.right_side.len(), self.costs.len())
    }

    pub fn objective(&self, x: &[f64]) -> f64 {
        self.constant + dot(&self.costs, x)
    }

    /// The point within the bounds that is nearest to 0, without multipliers.
    pub fn origin(&self) -> Answer {
        let (m, n) = self.sizes();
        let inside = |j: usize| self.lower[j].max(0.0).min(self.upper[j]);
        Answer {
            x: (0..n).map(inside).collect(),
            y: vec![0.0; m],
            z: vec![0.0; n],
        }
    }

    /// b − Ax.
    pub fn residual(&self, x: &[f64]) -> Vec<f64> {
        let mut residual = self.right_side.clone();
        self.matrix.subtract_product(x, &mut residual);
        residual
    }

    /// What counts as 1 in the objective: a problem whose costs are all tiny is not solved by
    /// every feasible point.
    pub fn objective_unit(&self) -> f64 {
        match max_norm(&self.costs) {
            0.0 => 1.0,
            largest => largest.min(1.0),
        }
    }

    /// See [`Errors`].
    fn violations(&self, x: &[f64]) -> (f64, f64) {
        let mut terms = vec![0.0; self.right_side.len()];
        (self.matrix.entries()).for_each(|(i, j, value)| terms[i] += (value * x[j]).abs());
        let rows = self.residual(x).into_iter().map(f64::abs).zip(terms);
        let outside = |j: usize| ((self.lower[j] - x[j]).max(x[j] - self.upper[j]), x[j].abs());
        rows.chain((0..x.len()).map(outside))
            .fold((0.0, 0.0), |most, (residual, terms)| {
                let excess = residual - ROUNDING * terms;
                (
                    larger(most.0, excess),
                    larger(most.1, excess / (1.0 + terms)),
                )
            })
    }

    pub fn errors(&self, Answer { x, y, z }: &Answer) -> Errors {
        let ((violation, relative_violation), mut dual) = (self.violations(x), 0.0_f64);
        let mut dual_objective = self.constant + dot(&self.right_side, y);
        for (j, &z) in z.iter().enumerate() {
            dual = dual.max((self.costs[j] - self.matrix.column_dot(j, y) - z).abs());
            match if z > 0.0 {
                self.lower[j]
            } else {
                self.upper[j]
            } {
                bound if bound.is_finite() => dual_objective += z * bound,
                _ => dual = dual.max(z.abs()),
            }
        }
        let (objective, unit) = (self.objective(x), self.objective_unit());
        let size = objective
            .abs()
            .max(1e-6 * (objective - self.constant).abs());
        Errors {
            violation,
            relative_violation,
            dual: dual / (unit + max_norm(&self.costs)),
            gap: (objective - dual_objective).abs() / (unit + size),
        }
    }
}
