//! The form that the LP methods work on: minimise cᵀx subject to Ax = b and l ≤ x ≤ u.

use crate::linalg::SparseColumns;
use crate::linalg::vector::{dot, max_norm};
use crate::problem::{LinearData, Structure};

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

    /// With more rows below, whose right sides are 0.
    pub fn with_zero_rows(&self, count: usize, entries: &[(usize, usize, f64)]) -> Self {
        let (m, n) = self.sizes();
        let added = entries.iter().map(|&(i, j, value)| (m + i, j, value));
        Self {
            matrix: SparseColumns::new(m + count, n, self.matrix.entries().chain(added)),
            right_side: [&self.right_side[..], &vec![0.0; count]].concat(),
            ..self.clone()
        }
    }

    /// The largest error in Aᵀy + z = c or in the sign of z, beside the costs.
    pub fn dual_error(&self, Answer { y, z, .. }: &Answer) -> f64 {
        let error = |(j, &z): (usize, &f64)| {
            let bound = if z > 0.0 {
                self.lower[j]
            } else {
                self.upper[j]
            };
            let residual = (self.costs[j] - self.matrix.column_dot(j, y) - z).abs();
            if bound.is_finite() {
                residual
            } else {
                residual.max(z.abs())
            }
        };
        let costs = max_norm(&self.costs);
        let size = if costs > 0.0 {
            costs + costs.min(1.0)
        } else {
            1.0
        };
        z.iter().enumerate().map(error).fold(0.0, f64::max) / size
    }
}
